title: The inferior-olive neuron of Velarde and Llinás, with a sine input and noise
# As in Nobukawa, "Signal Response in Spiking Neural Systems", chapter 3. A van der Pol oscillator (x, y) drives two
# FitzHugh-Nagumo systems: the low-threshold (w, z) and the high-threshold (u, v). u is the membrane potential.
parameters: {alpha: 0.95, beta: 0.9, I1: 0.9, I2: -0.7, h: -3.1, eps: 0.01, A: 0, f: 0.01, D: 0}
initial: {x: 1, y: 1, w: 1, z: 1, u: 1, v: 1}
equations: |
  dx/dt = y
  dy/dt = (0.21*(1 + alpha*u) - x^2)*y - 0.63*(1 + beta*u)*x
  eps*dw/dt = G(w) - z - x
  dz/dt = 0.5*(w - I2)*(w^2 + 0.1)
  eps*du/dt = F(u) - v + h*w + S + D*xi
  dv/dt = 0.05*(u - I1)*(u^2 + 0.5)
  S = A*sin(2*pi*f*t)
  F(u) = if(u < 1.8, -1.5*u, if(u <= 4, 0.2*u - 3.06, 4.14 - 1.6*u))
  G(w) = if(w < 0.5, -2*w, if(w <= 1, 3*w - 2.5, 5.5 - 5*w))
