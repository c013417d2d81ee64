# examples/script.yaml
params: {gap: 10}
stages:
  neuron:
    kind: simulate
    model: izhikevich
    set: {a: 0.02, b: 0.2, d: 2, I: 10}
    sweep:
      c: {from: -60, to: -48, step: 2}
    dt: 0.01
    transient: 200
    duration: 1000
  bursts:
    kind: command
    run: [python3, bursts.py, spikes.csv, "{gap}"]
    scripts: [bursts.py]
    inputs: {spikes.csv: neuron.spike}
    outputs:
      bursts.csv: {columns: [bursts, size]}
    timeout: 60
  figure: {kind: plot, from: bursts, x: c, y: size, ylabel: spikes in a burst}
