title: Modules of N excitatory and N inhibitory noisy Morris-Lecar neurons
# Coupled as in theta-modules.yaml. Run it with resets on the grid. The initial values are chosen.
parameters:
  M: 1
  N: 1000
  H: 0.068
  D: 1.7e-5
  g_int: 0.3
  g_ext: 0.1875
  kappa: 7
  gamma: 0.7
  eps_EE: 0
  eps_IE: 0
  active[k]: 1    # whether a module starts with its potentials spread, or all near rest
indices: {p: 2, k: M, l: M, m: 3, i: N}
initial:
  V[p,k,i]: if(active[k], 0.3*rand() - 0.4, -0.27)
  w[p,k,i]: 0.006
  I[p,k]: 0
equations: |
  dV[p,k,i]/dt = -0.5*(V[p,k,i] + 0.5) - 2*w[p,k,i]*(V[p,k,i] + 0.7) - 1.33*open(V[p,k,i] + 0.01, 0.15)*(V[p,k,i] - 1)
                 + H + T[p,k] + sqrt(D)*xi
  dw[p,k,i]/dt = cosh((V[p,k,i] - 0.1)/0.29)/3*(open(V[p,k,i] - 0.1, 0.145) - w[p,k,i])
  dI[p,k]/dt = -I[p,k]/kappa
  open(V, width) = (1 + tanh(V/width))/2
  T[p,k] = if(p == 1, g_int - gamma*eps_EE, g_ext - gamma*eps_IE)*I[1,k] - if(p == 1, g_ext, g_int)*I[2,k] + sum(l, C[p,k,l]*I[1,l])
  C[p,k,l] = if(p == 1, eps_EE*max(hebb[k,l], 0), eps_IE*abs(hebb[k,l]))
  hebb[k,l] = sum(m, eta[m,k]*(eta[m,l] - 1/2))/4
  eta[m,k] = if(m == 1, k <= 8, if(m == 2, 5 <= k <= 12, mod(k, 2)))
events:
  spike: {when: "w[p,k,i] >= 0.25", do: "I[p,k] += 1/(N*kappa)"}
