title: Hodgkin and Huxley's membrane at a rest of -60 mV, with a sine current and noise. Time is in ms, and f in Hz
# The leak of 0.24 is that of Ikeguchi's lecture, "Chaos in Neural Systems". exprel keeps am and an finite at V = -35 and -50.
parameters: {I0: 20, A: 0, f: 100, D: 0, gL: 0.24}
initial: {V: -60, m: 0.0529, h: 0.5961, n: 0.3177}
equations: |
  dV/dt = I0 + A*sin(2*pi*f*t/1000) + D*xi - 120*m^3*h*(V - 55) - 36*n^4*(V + 72) - gL*(V + 49.387)
  dm/dt = gate(m, 1/exprel(-(V + 35)/10), 4*exp(-(V + 60)/18))
  dh/dt = gate(h, 0.07*exp(-(V + 60)/20), 1/(1 + exp(-(V + 30)/10)))
  dn/dt = gate(n, 0.1/exprel(-(V + 50)/10), 0.125*exp(-(V + 60)/80))
  gate(x, opening, closing) = opening*(1 - x) - closing*x
