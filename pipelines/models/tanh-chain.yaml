title: Ito and Tsuda's chain of 30 tanh maps, coupled one way at its ends and both ways in its middle
# The third element takes a pulse in the first step, or a logistic orbit u in every step from t = 'from_time' on. The first
# element is its own neighbour, which is chosen.
parameters: {J: -0.04, J_mid: J, D: 0.06, start: 0, pulse: 0, drive: 0, from_time: 2000}
indices: {k: {size: 30, edge: clamp}}
initial: {"x[k]": start, u: 0.1 + 0.8*rand(), input: 0}
equations: |
  x[k](t+1) = g(x[k]) + if(middle[k], J_mid, J) + D*(x[k-1] - x[k] + middle[k]*x[k+1]) + (k == 3)*kick
  u(t+1) = 4*u*(1 - u)
  input(t+1) = u   # what the present state has just received
  kick = pulse*(t == 0) + drive*(u - 0.5)*(t >= from_time)
  middle[k] = 11 <= k <= 20
  g(x) = tanh(20*(x - 0.125)) - tanh(8*(x - 0.875))
