title: Sato and Momose's random network of threshold neurons, with a copy that is damaged once
# Each neuron j sends to n others, chosen at random, with a weight of its own; the weights are spread evenly over [-1, 1]. They are
# kept as whole numbers, since ties with the threshold are common and rounding must not decide them. y is a copy of x in which one
# neuron is flipped at t = flip.
parameters: {N: 100, n: 10, T0: 0, flip: -1}
indices: {i: N, j: N, c: {size: N - 1, edge: clamp}}
initial: {"x[i]": rand() < 0.5, "y[i]": "x[i]"}
equations: |
  x[i](t+1) = sum(j, W[i,j]*x[j]) > T0*(N - 1)
  y[i](t+1) = (sum(j, W[i,j]*y[j]) > T0*(N - 1)) != (t + 1 == flip and i == victim)
  W[i,j] = (i != j and order[mod(i - j, N), j] <= n)*(2*j - 1 - N)
  order[c,j] = shuffle(c)
  victim = sum(j, j*(pick[j] == 1))
  pick[j] = shuffle(j)
  activity = sum(i, x[i])/N
  damage = sum(i, x[i] != y[i])
  state = sum(i, label[i]*x[i])   # one number for the whole state: two states share it with a chance of about 1e-12
  label[i] = floor(2^40*rand())
