title: The bursting pancreatic beta cell of Sherman, Rinzel and Keizer, with a slow gate for the calcium. Time is in ms
# The gate m, which is often set to its steady state, has a time constant here. It is a million times faster than s.
parameters: {gCa: 3.6, gK: 10, gs: 4, VCa: 25, VK: -75, tau: 20, tau_m: 0.02, tau_s: 35000, lambda: 0.93, Vs: -38.34}
initial: {V: -60, m: 0, n: 0, s: 0.18}
equations: |
  tau*dV/dt = -gCa*m*(V - VCa) - (gK*n + gs*s)*(V - VK)
  tau_m*dm/dt = gate(-20, 12) - m
  tau*dn/dt = lambda*(gate(-16, 5.6) - n)
  tau_s*ds/dt = gate(Vs, 10) - s
  gate(half, slope) = 1/(1 + exp((half - V)/slope))
