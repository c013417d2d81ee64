title: The bursting pancreatic beta cell of Sherman, Rinzel and Keizer, in Sherman's three variables. Time is in ms
# The slow gate s is 1,750 times slower than the spikes, so the rests between the bursts are stiff.
parameters: {gCa: 3.6, gK: 10, gs: 4, VCa: 25, VK: -75, tau: 20, tau_s: 35000, lambda: 0.85, Vs: -38.34}
initial: {V: -60, n: 0, s: 0.18}
equations: |
  tau*dV/dt = -gCa*gate(-20, 12)*(V - VCa) - (gK*n + gs*s)*(V - VK)
  tau*dn/dt = lambda*(gate(-16, 5.6) - n)
  tau_s*ds/dt = gate(Vs, 10) - s
  gate(half, slope) = 1/(1 + exp((half - V)/slope))
