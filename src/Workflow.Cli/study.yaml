# A first study: noise helps a neuron to follow a signal that is too weak to make it fire.
#
#   workflow run study.yaml                  computes it; then open results/study/index.html
#   workflow run study.yaml --set A=0.15     changes a param for one run
#   workflow describe spikes                 explains a stage kind
#
# Edit anything and run again: only what has changed is computed.
title: Stochastic resonance in a leaky neuron
# authors: [Your Name]
# license: CC-BY-4.0
seed: 1                                      # decides every random number
params: {A: 0.1, period: 20}                 # any setting below may use these

stages:
  neuron:
    kind: simulate
    model:                                   # written in place; or a file, or a shipped model's name
      parameters: {D: 0}
      initial: {v: 0}
      equations: |                           # xi is white noise
        dv/dt = 0.8 - v + A*sin(2*pi*t/period) + D*xi
      events:                                # each firing is a row of the table neuron.spike
        spike: {when: v >= 1, do: v = 0}
    sweep:                                   # a point for each value
      D: {from: 0.03, to: 3, count: 11, log: true}
    trials: 4                                # each of them again, with other noise
    method: heun
    dt: 0.01
    duration: 5000

  # These two run once for each point of the stage that they read.
  cycle: {kind: cycle-histogram, from: neuron.spike, period: period, bins: 40}
  response: {kind: response, from: cycle}

  summary:
    kind: table
    from: response
    group: D
    aggregate: {C: mean(correlation), error: sem(correlation)}

  resonance:
    kind: plot
    caption: The spikes follow the signal best at a middle strength of noise. Bars are standard errors over the trials.
    from: summary
    x: D
    y: C
    error: error
    log: x
    xlabel: noise strength $D$
    ylabel: correlation with the signal
    width: 85                                # in millimetres: one column of a journal
    formats: [pdf]                           # besides the SVG

  claims:                                    # a claim that fails makes the run fail
    kind: check
    from: summary
    claims:
      - {says: The response is best at a middle strength of noise, expect: "0.05 < argmax(D, C) < 1"}
      - {says: There the spikes follow the signal closely, expect: max(C) > 0.9}
