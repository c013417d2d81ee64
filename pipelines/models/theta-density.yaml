title: Modules of noisy theta neurons, as the Fokker-Planck equation of their phases in Fourier modes
# After Kanamaru, "Chaotic Pattern Transitions in Pulse Neural Networks". Each module k has an excitatory (p = 1) and an inhibitory
# (p = 2) population, with the density 1/(2 pi) + sum of a[n] cos(n theta) + b[n] sin(n theta) and the firing rate J. With M = 1 it is
# one module alone; with M = 16, three patterns are stored in the couplings by a modified Hebb rule. kappa and K are chosen.
parameters:
  M: 1
  K: 40
  r: -0.025
  D: 0.0032
  g_int: 4
  g_ext: 2.5
  kappa: 1
  gamma: 0.7
  eps_EE: 0
  eps_IE: 0
  active[k]: 1    # whether a module starts with its phases spread evenly, or gathered at rest
indices: {p: 2, k: M, l: M, m: 3, n: {size: K, edge: zero}}
initial:
  a[p,k,n]: (1 - active[k])*exp(-(0.3*n)^2/2)*cos(n*rest)/pi
  b[p,k,n]: (1 - active[k])*exp(-(0.3*n)^2/2)*sin(n*rest)/pi
  I[p,k]: 0
equations: |
  da[p,k,n]/dt = -n*(u[p,k] + 1)*b[p,k,n] - n/2*(u[p,k] - 1)*(b[p,k,n-1] + b[p,k,n+1])
                 - D*n/8*(spread(n, a[p,k,n-2], a[p,k,n-1], a[p,k,n], a[p,k,n+1], a[p,k,n+2]) + spread(n, n == 2, n == 1, 0, 0, 0)/pi)
  db[p,k,n]/dt = n*(u[p,k] + 1)*a[p,k,n] + n/2*(u[p,k] - 1)*(a[p,k,n-1] + (n == 1)/pi + a[p,k,n+1])
                 - D*n/8*spread(n, b[p,k,n-2], b[p,k,n-1], b[p,k,n], b[p,k,n+1], b[p,k,n+2])
  dI[p,k]/dt = (J[p,k]/2 - I[p,k])/kappa
  # The mode a[0] = 1/pi is constant; it is the terms with n == 1 and n == 2 above.
  spread(n, x1, x2, x3, x4, x5) = (n - 1)*x1 + 2*(2*n - 1)*x2 + 6*n*x3 + 2*(2*n + 1)*x4 + (n + 1)*x5
  J[p,k] = 1/pi + 2*sum(n, (-1)^n*a[p,k,n])
  rest = -acos((1 + r)/(1 - r))

  u[p,k] = r + if(p == 1, g_int - gamma*eps_EE, g_ext - gamma*eps_IE)*I[1,k] - if(p == 1, g_ext, g_int)*I[2,k] + sum(l, C[p,k,l]*I[1,l])
  C[p,k,l] = if(p == 1, eps_EE*max(hebb[k,l], 0), eps_IE*abs(hebb[k,l]))
  hebb[k,l] = sum(m, eta[m,k]*(eta[m,l] - 1/2))/4
  eta[m,k] = if(m == 1, k <= 8, if(m == 2, 5 <= k <= 12, mod(k, 2)))
