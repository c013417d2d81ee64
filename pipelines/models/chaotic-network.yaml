title: The chaotic neural network of Aihara, Takabe and Toyoda
# Each neuron has three decaying internal states: from the M outer inputs (ext), from the other neurons (eta), and from its own
# firing (zeta). The inputs are 1 at the times given by 'on' and 'again', or for good from t = 0 where 'held'. With eps = 0 the
# output is a step.
parameters:
  N: 1
  M: 1
  V[i,m]: 0
  W[i,j]: 0
  held[m]: 0
  on: -1
  again: -1
  ks: 0
  kf: 0.2
  kr: 0.9
  alpha: 10
  a: 2
  eps: 0.05
indices: {i: N, j: N, m: M}
initial: {"ext[i]": 0, "eta[i]": 0, "zeta[i]": 0.2*(rand() - 0.5)}
equations: |
  ext[i](t+1) = ks*ext[i] + sum(m, V[i,m]*(held[m] or t == on or t == again))
  eta[i](t+1) = kf*eta[i] + sum(j, W[i,j]*x[j])
  zeta[i](t+1) = kr*zeta[i] - alpha*x[i] + a
  y[i] = ext[i] + eta[i] + zeta[i]
  x[i] = if(eps == 0, y[i] >= 0, 1/(1 + exp(-y[i]/eps)))
