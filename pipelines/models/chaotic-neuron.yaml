title: Aihara's chaotic neuron; with eps = 0 its output is a step, and it is the neuron of Nagumo and Sato
parameters: {a: 0.35, k: 0.7, alpha: 1, eps: 0.02}
initial: {y: 0.1}
equations: |
  y(t+1) = k*y - alpha*x + a
  x = if(eps == 0, y >= 0, 1/(1 + exp(-y/eps)))
