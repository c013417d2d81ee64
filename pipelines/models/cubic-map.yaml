title: The cubic map, whose two chaotic attractors merge at a = 2.8398, with a sine input of period 2/Omega
parameters: {a: 2.8425, b: 10, A: 0, Omega: 0.1}
initial: {x: 0.5 + 0.3*rand()}
equations: |
  x(t+1) = (a*x - x^3)*exp(-x^2/b) + S
  S = A*sin(pi*Omega*t)
