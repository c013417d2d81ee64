title: Noise helps a neuron to follow a weak signal
stages:
  neuron:
    kind: simulate
    model:
      parameters: {A: 0.1, D: 0}
      initial: {v: 0}
      equations: dv/dt = 0.8 - v + A*sin(2*pi*t/20) + D*xi
      events:
        spike: {when: v >= 1, do: v = 0}
    sweep:
      D: {from: 0.03, to: 1.5, count: 16, log: true}
    method: heun
    dt: 0.01
    duration: 5000
  cycle: {kind: cycle-histogram, from: neuron.spike, period: 20, bins: 40}
  response: {kind: response, from: cycle}
  resonance:
    kind: plot
    caption: The spikes of a leaky neuron follow a signal below its threshold best at a middle strength of noise.
    from: response
    x: D
    y: correlation
    log: x
    xlabel: noise strength $D$
    ylabel: correlation with the signal
