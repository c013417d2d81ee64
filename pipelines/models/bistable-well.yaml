title: An overdamped particle in a double well, with a sine input and noise
parameters: {A: 0, f: 0.01, sigma: 0}
initial: {x: 1}
equations: |
  dx/dt = x - x^3 + S + sigma*xi
  S = A*sin(2*pi*f*t)
