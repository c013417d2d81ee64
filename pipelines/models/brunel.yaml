title: Brunel's sparse network of excitatory and inhibitory neurons (his model A). Time is in ms, and potentials in mV
# g is the strength of inhibition against excitation. eta is the external rate over nu_thr, which alone would just reach threshold.
parameters:
  NE: 10000
  NI: NE/4
  CE: NE/10
  CI: CE/4
  tau: 20
  theta: 20
  Vr: 10
  tau_rp: 2
  J: 0.1
  D: 1.5
  g: 5
  eta: 2
  nu_thr: theta/(J*CE*tau)
indices: {i: NE + NI, j: NE + NI}
connections:
  E: {from: i, to: j, where: i <= NE, indegree: CE}
  I: {from: i, to: j, where: i > NE, indegree: CI}
initial: {"V[i]": theta*rand()}
equations: dV[i]/dt = -V[i]/tau
events:
  external: {every: dt, for: i, do: "V[i] += J*poisson(CE*eta*nu_thr*dt)", table: false}
  spike:    {when: "V[i] >= theta", do: "V[i] = Vr", refractory: tau_rp}
  excite:   {after: spike, along: E, delay: D, do: "V[j] += J"}
  inhibit:  {after: spike, along: I, delay: D, do: "V[j] -= g*J"}
