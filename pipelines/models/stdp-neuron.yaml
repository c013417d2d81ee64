title: A noisy Izhikevich neuron whose inputs fire in packets and learn by all-to-all STDP. Time is in ms
# Each input fires once in every packet, at a normally distributed time that is drawn again beyond 3 widths. A spike kicks v by
# gain times its weight. The traces x and y decay only on paper: each is brought up to date when a spike needs it, so that a
# synapse costs by its spikes.
parameters: {a: 0.02, b: 0.2, c: -65, d: 8, D: 4, N: 100, period: 20, width: 1, gain: 0.01, up: 0.1, down: 0.12, tau: 20}
indices: {i: N}
initial:
  v: c
  u: b*c
  w[i]: 10
  next[i]: period/2 + jitter(randn(), randn())
  x[i]: 0     # each input's trace, as of its last spike
  tx[i]: 0
  y: 0        # the output's
  ty: 0
equations: |
  dv/dt = 0.04*v^2 + 5*v + 140 - u + D*xi
  du/dt = a*(b*v - u)
  decayed(trace, since) = trace*exp((since - t)/tau)
  jitter(z, spare) = width*if(abs(z) <= 3, z, max(-3, min(spare, 3)))
events:
  input:
    when: t >= next[i]
    do: |
      v += gain*w[i]
      w[i] = max(0, w[i] - decayed(y, ty))
      x[i] = decayed(x[i], tx[i]) + up; tx[i] = t
      next[i] = period*(floor(next[i]/period) + 1.5) + jitter(randn(), randn())
    table: false
  spike:
    when: v >= 30
    do: |
      v = c; u += d
      w[i] += decayed(x[i], tx[i])
      y = decayed(y, ty) + down; ty = t
