title: Song, Miller and Abbott's neuron, whose excitatory inputs compete by STDP. Time is in ms, and potentials in mV
# Conductances are in units of the leak. P is the trace of each input, and M that of the output.
parameters:
  rate: 10        # of each excitatory input, in Hz
  tau_m: 20
  V_rest: -70
  E_ex: 0
  E_in: -70
  tau_ex: 5
  tau_in: 5
  g_in_peak: 0.05
  g_max: 0.015
  A_plus: 0.005
  A_minus: 1.05*A_plus
  tau_plus: 20
  tau_minus: 20
indices: {a: 1000, b: 200, n: 1}
connections:
  S: {from: a, to: n}
initial: {"V[n]": V_rest, "g_ex[n]": 0, "g_in[n]": 0, "M[n]": 0, "P[a]": 0, "g[S]": g_max}
equations: |
  dV[n]/dt = (V_rest - V[n] + g_ex[n]*(E_ex - V[n]) + g_in[n]*(E_in - V[n]))/tau_m
  dg_ex[n]/dt = -g_ex[n]/tau_ex
  dg_in[n]/dt = -g_in[n]/tau_in
  dM[n]/dt = -M[n]/tau_minus
  dP[a]/dt = -P[a]/tau_plus
events:
  input:      {rate: rate/1000, for: a, do: "P[a] += A_plus", table: false}
  inhibition: {rate: 10/1000, for: b, do: "g_in[n] += g_in_peak", table: false}
  spike:      {when: "V[n] >= -54", do: "V[n] = -60; M[n] -= A_minus"}
  excite:     {after: input, along: S, do: "g_ex[n] += g[S]; g[S] = max(0, g[S] + M[n]*g_max)"}
  potentiate: {after: spike, against: S, do: "g[S] = min(g_max, g[S] + P[a]*g_max)"}
