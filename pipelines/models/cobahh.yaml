title: The Hodgkin-Huxley network (COBAHH) of Brette and others, with Traub and Miles's gates. Units are ms, mV, pF and nS
parameters:
  N: 4000
  NE: 0.8*N
  p: 0.02
  C: 200
  gl: 10
  gNa: 20000
  gK: 6000
  El: -60
  ENa: 50
  EK: -90
  VT: -63
  Ee: 0
  Ei: -80
  taue: 5
  taui: 10
  we: 6
  wi: 67
indices: {i: N, j: N}
connections:
  E: {from: i, to: j, where: i <= NE, probability: p}
  I: {from: i, to: j, where: i > NE, probability: p}
initial:
  v[i]: El - 5 + 5*randn()
  m[i]: 0
  n[i]: 0
  h[i]: 0
  ge[i]: 40 + 15*randn()
  gi[i]: 200 + 120*randn()
equations: |
  dv[i]/dt = (gl*(El - v[i]) + ge[i]*(Ee - v[i]) + gi[i]*(Ei - v[i]) - INa[i] - IK[i])/C
  INa[i] = gNa*m[i]^3*h[i]*(v[i] - ENa)
  IK[i] = gK*n[i]^4*(v[i] - EK)
  u[i] = v[i] - VT
  dm[i]/dt = 0.32*4/exprel((13 - u[i])/4)*(1 - m[i]) - 0.28*5/exprel((u[i] - 40)/5)*m[i]
  dn[i]/dt = 0.032*5/exprel((15 - u[i])/5)*(1 - n[i]) - 0.5*exp((10 - u[i])/40)*n[i]
  dh[i]/dt = 0.128*exp((17 - u[i])/18)*(1 - h[i]) - 4/(1 + exp((40 - u[i])/5))*h[i]
  dge[i]/dt = -ge[i]/taue
  dgi[i]/dt = -gi[i]/taui
events:
  spike:   {when: "v[i] > -20", dead_time: 3}
  excite:  {after: spike, along: E, do: "ge[j] += we"}
  inhibit: {after: spike, along: I, do: "gi[j] += wi"}
