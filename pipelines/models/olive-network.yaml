title: Inferior-olive neurons on a torus, coupled by gap junctions; one row makes a ring
# The neuron of inferior-olive.yaml. Each has its own noise, and starts from its own state: identical ones would stay identical.
parameters: {rows: 1, columns: 10, J: 6e-4, alpha: 0.95, beta: 0.9, I1: 0.9, I2: -0.7, h: -3.108, eps: 0.01, A: 0, f: 0.01, D: 0}
indices:
  i: {size: rows, edge: wrap}
  j: {size: columns, edge: wrap}
initial:
  x[i,j]: 2*rand()
  y[i,j]: 2*rand()
  w[i,j]: 2*rand()
  z[i,j]: 2*rand()
  u[i,j]: 2*rand()
  v[i,j]: 2*rand()
equations: |
  dx[i,j]/dt = y[i,j]
  dy[i,j]/dt = (0.21*(1 + alpha*u[i,j]) - x[i,j]^2)*y[i,j] - 0.63*(1 + beta*u[i,j])*x[i,j]
  eps*dw[i,j]/dt = G(w[i,j]) - z[i,j] - x[i,j]
  dz[i,j]/dt = 0.5*(w[i,j] - I2)*(w[i,j]^2 + 0.1)
  eps*du[i,j]/dt = F(u[i,j]) - v[i,j] + h*w[i,j] + J*gap[i,j] + S + D*xi
  dv[i,j]/dt = 0.05*(u[i,j] - I1)*(u[i,j]^2 + 0.5)
  gap[i,j] = u[i-1,j] + u[i+1,j] + u[i,j-1] + u[i,j+1] - 4*u[i,j]
  S = A*sin(2*pi*f*t)
  F(u) = if(u < 1.8, -1.5*u, if(u <= 4, 0.2*u - 3.06, 4.14 - 1.6*u))
  G(w) = if(w < 0.5, -2*w, if(w <= 1, 3*w - 2.5, 5.5 - 5*w))
