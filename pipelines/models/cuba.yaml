title: The current-based network (CUBA) of Brette and others, after Vogels and Abbott. Time is in ms, and potentials in mV
parameters: {N: 4000, NE: 0.8*N, p: 0.02, taum: 20, taue: 5, taui: 10, El: -49, Vt: -50, Vr: -60, we: 1.62, wi: -9}
indices: {i: N, j: N}
connections:
  E: {from: i, to: j, where: i <= NE, probability: p}
  I: {from: i, to: j, where: i > NE, probability: p}
initial: {"v[i]": Vr + (Vt - Vr)*rand(), "ge[i]": 0, "gi[i]": 0}
equations: |
  dv[i]/dt = (ge[i] + gi[i] - (v[i] - El))/taum
  dge[i]/dt = -ge[i]/taue
  dgi[i]/dt = -gi[i]/taui
events:
  spike:   {when: "v[i] > Vt", do: "v[i] = Vr", refractory: 5}
  excite:  {after: spike, along: E, do: "ge[j] += we"}
  inhibit: {after: spike, along: I, do: "gi[j] += wi"}
