title: Modules of N excitatory and N inhibitory noisy theta neurons
# The network whose limit is theta-density.yaml. Its noise is Stratonovich's: run it with heun, and with resets on the grid.
parameters:
  M: 1
  N: 1000
  r: -0.025
  D: 0.0032
  g_int: 4
  g_ext: 2.5
  kappa: 1
  gamma: 0.7
  eps_EE: 0
  eps_IE: 0
  active[k]: 1    # whether a module starts with its phases spread evenly, or all at rest
indices: {p: 2, k: M, l: M, m: 3, i: N}
initial:
  theta[p,k,i]: if(active[k], pi*(2*rand() - 1), -acos((1 + r)/(1 - r)))
  I[p,k]: 0
equations: |
  dtheta[p,k,i]/dt = 1 - cos(theta[p,k,i]) + (1 + cos(theta[p,k,i]))*(u[p,k] + sqrt(D)*xi)
  dI[p,k]/dt = -I[p,k]/kappa
  u[p,k] = r + if(p == 1, g_int - gamma*eps_EE, g_ext - gamma*eps_IE)*I[1,k] - if(p == 1, g_ext, g_int)*I[2,k] + sum(l, C[p,k,l]*I[1,l])
  C[p,k,l] = if(p == 1, eps_EE*max(hebb[k,l], 0), eps_IE*abs(hebb[k,l]))
  hebb[k,l] = sum(m, eta[m,k]*(eta[m,l] - 1/2))/4
  eta[m,k] = if(m == 1, k <= 8, if(m == 2, 5 <= k <= 12, mod(k, 2)))
events:
  spike:
    when: theta[p,k,i] >= pi
    do: theta[p,k,i] -= 2*pi; I[p,k] += 1/(2*N*kappa)
