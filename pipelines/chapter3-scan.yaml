title: Stochastic against chaotic resonance in networks of the inferior olive
# Figure 3.21 of S. Nobukawa, "Signal Response in Spiking Neural Systems": 1,440 settings for a ring and for a lattice. The rule for
# a spike and the scaling of the noise are those of chapter3.yaml. The thesis takes ten values of D in each decade, without naming
# them; these are chosen. All neurons of a network are alike, so the rhythm is measured on the first.
seed: 1
params: {f: 0.01, threshold: 3}

stages:
  noisy:
    kind: simulate
    model: olive-network
    set: {columns: "if(rows == 1, 10, 3)", A: 0.1, f: f}
    events:
      spike: {when: "u[i,j] >= threshold", dead_time: 2}
    sweep:
      rows: [1, 3]
      h: &depths {from: -4, to: -0.5, step: 0.5}
      J: &couplings {from: 1e-5, to: 1, count: 6, log: true}
      D: [0.001, 0.0015, {from: 0.002, to: 0.01, step: 0.001}, 0.015, {from: 0.02, to: 0.1, step: 0.01}, 0.15, {from: 0.2, to: 0.9, step: 0.1}]
    dt: if(J < 1, 5e-3, 2.5e-3)   # the strongest coupling is unstable at the longer step
    accept:
      step: >-
        strong noise throws u onto its fast branches, as in the single neurons of chapter3.yaml, so the counts hold for
        this step only
    transient: 500
    duration: 1e4
    record: {variables: {first: "u[1,1]"}, every: 0.4}
    stream: true
    keep: false
  cycle: {kind: cycle-histogram, from: noisy.spike, period: 1/f, bins: 50, keep: false}
  response: {kind: response, from: cycle, keep: false}
  rates: {kind: intervals, from: noisy.spike, pool: true, keep: false}
  synchrony: {kind: coherence, from: noisy.spike, bin: 10, keep: false}
  memory: {kind: correlation-time, from: noisy, variable: first, max_lag: 150, keep: false}   # about 20 periods

  # Without noise: whether a network fires by itself, and the period of its subthreshold oscillation.
  quiet:
    like: noisy
    events:
      swing: {when: "x[1,1] >= 0"}
    sweep: {rows: [1, 3], h: *depths, J: *couplings}
    duration: 2000
    keep: false
  unaided: {kind: intervals, from: quiet.spike, pool: true, keep: false}
  rhythms: {kind: intervals, from: quiet.swing, keep: false}
  stochastic:
    kind: table
    from: response
    join: [rates, synchrony, memory, rhythms, unaided]
    derive: {C: correlation, FSR: rate*rhythms_mean, K: coherence, tau_c: mean_square, silent: unaided_count == 0}
    columns: [rows, h, J, D, C, FSR, K, tau_c, silent]

  coupled:
    like: noisy
    set: {h: -3.108, A: 1e-3}
    sweep:
      rows: [1, 3]
      J: [1e-5, {from: 1e-4, to: 1e-3, step: 1e-4}]
    trials: 4
    keep: false
  coupled-cycle: {like: cycle, from: coupled.spike, keep: false}
  coupled-response: {kind: response, from: coupled-cycle, keep: false}
  coupled-rates: {like: rates, from: coupled.spike, keep: false}
  coupled-synchrony: {like: synchrony, from: coupled.spike, keep: false}
  coupled-memory: {like: memory, from: coupled, max_lag: 158, keep: false}
  chaotic:
    kind: table
    from: coupled-response
    join: [coupled-rates, coupled-synchrony, coupled-memory]
    group: [rows, J]
    aggregate: {C: mean(correlation), FSR: 7.9*mean(rate), K: mean(coherence), tau_c: mean(mean_square)}

  fig3-21:
    kind: plot
    caption: >-
      The settings at which a network resonates at a low rate, by the coherence $K$ of its spikes and by how well it keeps its rhythm
      ($τ_c$).
    x: K
    y: tau_c
    style: points
    xrange: [0, 1]
    yrange: [-0.02, 0.46]
    columns: 2
    height: 55
    lines: {y: 0.3, label: weakest rhythm of a real neuron}
    panels:
      - title: ring
        layers:
          - {from: stochastic, where: rows == 1 and silent and C > 0.7 and 0.01 < FSR < 0.2, label: stochastic resonance}
          - {from: chaotic, where: rows == 1 and C > 0.7 and 0.01 < FSR < 0.2, label: chaotic resonance}
      - title: lattice
        layers:
          - {from: stochastic, where: rows == 3 and silent and C > 0.7 and 0.01 < FSR < 0.2, label: stochastic resonance}
          - {from: chaotic, where: rows == 3 and C > 0.7 and 0.01 < FSR < 0.2, label: chaotic resonance}

  claims:
    kind: check
    from: stochastic
    claims:
      - says: "3.21: every setting with chaotic resonance fires out of step and keeps its rhythm"
        source: thesis, figure 3.21
        from: chaotic
        where: C > 0.7 and 0.01 < FSR < 0.2
        expect: K < 0.2 and tau_c > 0.3
      - says: "3.21: about 28 settings of each network give stochastic resonance at a low rate"
        source: thesis, figure 3.21
        where: silent and C > 0.7 and 0.01 < FSR < 0.2
        expect: abs(sum(rows == 1)/28 - 1) <= 0.3 and abs(sum(rows == 3)/28 - 1) <= 0.3
        differs: About 70 do here. The count depends on the rule for a spike and on the values of D, neither of which the thesis gives.
      - says: "3.21: and most of them have lost their rhythm"
        source: thesis, figure 3.21
        where: silent and C > 0.7 and 0.01 < FSR < 0.2
        expect: mean(tau_c > 0.3) < 0.5
      - says: "3.21: only 3 of the ring and 2 of the lattice keep it"
        source: thesis, figure 3.21
        where: silent and C > 0.7 and 0.01 < FSR < 0.2 and tau_c > 0.3
        expect: abs(sum(rows == 1) - 3) <= 2 and abs(sum(rows == 3) - 2) <= 2
        differs: >-
          The thesis's five all have h = -2.5, where nine are found here. Three times as many again keep it at h = -3, where the thesis
          lists none; why is not known.
      - says: "3.21: apart from h = -3, only settings at h = -2.5 keep it, as in the thesis"
        where: silent and C > 0.7 and 0.01 < FSR < 0.2 and tau_c > 0.3 and h != -3
        expect: h == -2.5
