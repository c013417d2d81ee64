title: Izhikevich's neuron, with a sine input; the defaults spike regularly. Time is in ms
parameters: {a: 0.02, b: 0.2, c: -65, d: 8, I: 10, A: 0, f: 0.1, D: 0}
initial: {v: c, u: b*c}
equations: |
  dv/dt = 0.04*v^2 + 5*v + 140 - u + I + S + D*xi
  du/dt = a*(b*v - u)
  S = A*sin(2*pi*f*t)
  v0 = (b - 5 - sqrt((b - 5)^2 - 0.16*(140 + I)))/0.08   # the lower equilibrium, where there is one
  u0 = b*v0
events:
  spike: {when: v >= 30, do: v = c; u += d}
