title: A pulse packet that passes through layers of noisy Izhikevich neurons with fixed weights. Time is in ms
# A layer is M trials of one neuron: 10 ms without input, then a window of 20 ms with a packet at its centre. A share p of the N inputs
# fires in it, with the spread sigma. The share of trials that spike, and the spread of their first spikes, make the next packet.
# The inputs that fire are a block that starts at random; that is as good as any subset, since the weights have no order.
parameters:
  a: 0.02
  b: 0.2
  c: -65
  d: 8
  D: 4
  gain: 0.01
  N: 100
  M: 100
  w[i]: 100
  p0: 1
  sigma0: 1
  start: c        # the potential at which a trial starts
  widest: 3       # a packet that spreads further is given up
indices: {m: M, i: N}
initial:
  v[m]: start
  u[m]: b*start
  p: p0
  sigma: sigma0
  opens: 10       # when the window does
  first[m]: 0     # the first spike in the window, counted from its start; 0 for none
  block[m]: floor(N*rand())
  next[m,i]: arrival(i + block[m], randn(), randn())
equations: |
  dv[m]/dt = 0.04*v[m]^2 + 5*v[m] + 140 - u[m] + D*xi
  du[m]/dt = a*(b*v[m] - u[m])
  arrival(place, z, spare) = if(mod(place, N) < round(N*p), opens + 10 + sigma*if(abs(z) <= 3, z, max(-3, min(spare, 3))), 1/0)
  fired = sum(m, first[m] > 0)
  centre = sum(m, first[m])/max(fired, 1)
  p_out = fired/M
  sigma_out = sqrt(max(0, sum(m, first[m]^2)/max(fired, 1) - centre^2))
events:
  input: {when: "t >= next[m,i]", do: "v[m] += gain*w[i]", table: false}
  spike:
    when: v[m] >= 30
    do: v[m] = c; u[m] += d; first[m] = if(first[m] == 0, max(0, t - opens), first[m])
    table: false
  layer:
    when: t >= opens + 20
    record: [p, sigma, p_out, sigma_out]
    do: |
      p = if(sigma_out > widest, 0, p_out); sigma = sigma_out; opens += 30
      v[m] = start; u[m] = b*start; first[m] = 0; block[m] = floor(N*rand())
      next[m,i] = arrival(i + block[m], randn(), randn())
