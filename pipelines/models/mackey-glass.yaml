title: Mackey and Glass's control of blood cells, whose production answers with a delay. Time is in days
parameters: {beta: 0.2, gamma: 0.1, n: 10, tau: 17}
history: {x: 1.2}
equations: dx/dt = beta*x(t - tau)/(1 + x(t - tau)^n) - gamma*x
