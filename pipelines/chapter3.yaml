title: Chaotic and stochastic resonance in the inferior olive
# Chapter 3 of S. Nobukawa, "Signal Response in Spiking Neural Systems" (doctoral thesis, University of Hyogo, 2013).
#
# The thesis gives no rule for a spike, no scaling for its noise and no run lengths. Chosen here: a spike is u rising through 3,
# with a dead time of 2; D scales a Wiener process; each stage states its length. Trials differ in their initial values.
seed: 1
params:
  f: 0.01           # of the signal
  threshold: 3
  rhythm: 7.9       # the period of the subthreshold oscillation near h = -3.1; FSR is the spikes in one such period

stages:
  # ---------------------------------------------------------------- Four kinds of behaviour (3.3)
  behaviours:
    kind: simulate
    model: inferior-olive
    set: {h: 0.5, beta: -0.1}
    sweep:
      - {alpha: 0.1, I1: 0.9, I2: -0.7}
      - {alpha: 0.1, I1: 1.68, I2: -0.65}
      - {alpha: -0.05, I1: 1.14, I2: 0.7}
      - {alpha: -0.05, I1: 2, I2: 0.7}
    events:
      spike: &spike {when: u >= threshold, dead_time: 2}
      swing: &swing {when: x >= 0}
    dt: 5e-3
    accept:
      step: >-
        above w = 1 the neuron relaxes within one step, near the limit of RK4; this figure shows only the kind of firing
    transient: 500
    duration: 500
    record: {variables: [u, w], every: 0.01}
    keep: false
  behaviour-spikes: {kind: intervals, from: behaviours.spike}
  behaviour-swings: {kind: intervals, from: behaviours.swing}
  fig3-3:
    kind: plot
    caption: >-
      Four behaviours of the olive neuron: its membrane potential $u$ and its low-threshold variable $w$.
    from: behaviours
    where: t <= 600
    x: t
    y: [u, w]
    split: [alpha, I1, I2]

  # ---------------------------------------------------------------- Where the neuron is chaotic (3.5 to 3.8)
  chaos-plane:
    kind: lyapunov
    model: inferior-olive
    sweep:
      alpha: {from: -1, to: 2, step: 0.05}
      beta: {from: 0, to: 2, step: 0.1}
    dt: 5e-3
    accept:
      step: >-
        from beta = 1.2 up, exponents can be off by 0.02 or so (0.027 at alpha = 0.5 and beta = 1.8, and 0.005 with
        a fifth of the step); the rest of the chapter has beta = 0.9 or less
    transient: 500
    duration: 2000
  fig3-5:
    kind: plot
    caption: The largest Lyapunov exponent over the plane of $α$ and $β$.
    from: chaos-plane
    x: alpha
    y: beta
    z: lambda1
    zrange: [0, 0.1]

  chaos-wide:
    like: chaos-plane
    sweep:
      h: {from: -3.5, to: 1, step: 0.02}
    duration: 5000
  fig3-6:
    kind: plot
    caption: The largest exponent against the coupling $h$. Chaos is confined to a narrow window.
    from: chaos-wide
    x: h
    y: lambda1
    lines: {y: 0}

  chaos-window:
    like: chaos-plane
    sweep:
      h: {from: -3.11, to: -3.09, step: 0.0005}
    duration: 1e4
  fig3-7:
    kind: plot
    caption: The chaotic window, enlarged. Bars are standard errors.
    from: chaos-window
    x: h
    y: lambda1
    lines: {y: 0}
    layers:
      - {error: error1}
      - {where: h == -3.108 or h == -3.104 or h == -3.102 or h == -3.099, style: points, label: shown in figure 3.8}

  regimes:
    like: behaviours
    set: {beta: 0.9}
    sweep: {h: [-3.108, -3.104, -3.102, -3.099]}
    duration: 1e4
    record: {variables: [u], every: 0.05}
    keep: false
  regime-spikes: {kind: intervals, from: regimes.spike}
  regime-swings: {kind: intervals, from: regimes.swing}
  fig3-8:
    kind: plot
    caption: The membrane potential without input, from regular firing through chaos to silence.
    from: regimes
    where: t <= 1000
    x: t
    y: u
    split: h

  # ---------------------------------------------------------------- Chaotic resonance under h (3.9, 3.10)
  driven:
    kind: simulate
    model: inferior-olive
    set: {h: -3.1045, A: 1e-3, f: f}
    initial: {x: 0.9 + 0.2*rand(), y: 0.9 + 0.2*rand(), w: 0.9 + 0.2*rand(), z: 0.9 + 0.2*rand(), u: 0.9 + 0.2*rand(), v: 0.9 + 0.2*rand()}
    events: {spike: *spike}
    sweep:
      h: {from: -3.11, to: -3.1, step: 0.0005}
    trials: 4
    dt: 5e-3
    transient: 500
    duration: 5e4
    keep: false
  driven-trace: {like: driven, duration: 4000, record: {variables: [u], every: 0.2}, keep: false}
  driven-chaos: {kind: lyapunov, like: driven, duration: 2e4}
  driven-cycle: {kind: cycle-histogram, from: driven.spike, period: 1/f, bins: 50}
  driven-response: {kind: response, from: driven-cycle}
  driven-intervals: {kind: intervals, from: driven.spike, period: 1/f}
  driven-memory: {kind: correlation-time, from: driven-trace, variable: u, max_lag: 20*rhythm}
  by-h:
    kind: table
    from: driven-response
    join: [driven-intervals, driven-chaos, driven-memory]
    group: h
    aggregate: &measures
      C: mean(correlation)
      C_sd: sd(correlation)
      lag: median(lag)
      MI: mean(information)
      MI_sd: sd(information)
      lambda1: mean(lambda1)
      R: mean(cv)
      FSR: mean(rate)*rhythm
      P1: mean(p1)
  fig3-9:
    kind: plot
    caption: >-
      With a weak signal: the membrane potential (left), and the spikes by their phase in the signal (right).
    where: trial == 1 and (h == -3.108 or h == -3.106 or h == -3.104 or h == -3.103 or h == -3.102)
    split: h
    columns: 2
    order: down
    height: 22
    panels:
      - {from: driven-trace, x: t, y: u, xrange: [500, 1500]}
      - from: driven-cycle
        x: phase/f
        xlabel: $t$ mod $T_0$
        ylabel: spikes
        layers:
          - {y: count, style: histogram, label: spikes}
          - {y: sin(2*pi*phase), style: line, dashed: true, axis: right, label: signal}
        y2label: $S$/$A$
  fig3-10:
    kind: plot
    caption: >-
      Chaotic resonance. Across the chaotic window: the correlation with the signal, the mutual information, the exponent with the
      variation $R$ of the intervals, and the spikes for each subthreshold oscillation (FSR).
    from: by-h
    x: h
    panels: &response-panels
      - {y: C, error: C_sd, ylabel: 'max_{$\tau$} $C$($\tau$)'}
      - {y: MI, error: MI_sd, ylabel: MI (bits)}
      - layers: [{y: lambda1}, {y: R, axis: right}]
      - {y: FSR}

  # ---------------------------------------------------------------- ... under the signal's amplitude (3.11) and frequency (3.12)
  amplitudes:
    like: driven
    sweep:
      A: [1e-5, 3e-5, 1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 3e-3, 5e-3, 0.01, 0.02, 0.03]
    keep: false
  amplitude-chaos: {kind: lyapunov, like: amplitudes, duration: 2e4}
  amplitude-cycle: {like: driven-cycle, from: amplitudes.spike, keep: false}
  amplitude-response: {kind: response, from: amplitude-cycle}
  amplitude-intervals: {like: driven-intervals, from: amplitudes.spike}
  by-amplitude:
    kind: table
    from: amplitude-response
    join: [amplitude-intervals, amplitude-chaos]
    group: A
    aggregate: *measures
  fig3-11:
    kind: plot
    caption: The same measures against the amplitude of the signal.
    from: by-amplitude
    x: A
    log: x
    panels: *response-panels

  frequencies:
    like: driven
    sweep:
      A: [0, 1e-3]
      f: [0.001, 0.002, 0.005, 0.007, 0.008, 0.009, 0.01, 0.012, 0.015, 0.02, 0.03, 0.05, 0.1]
    keep: false
  frequency-chaos: {kind: lyapunov, like: frequencies, duration: 1e4}
  frequency-intervals: {like: driven-intervals, from: frequencies.spike}
  by-frequency:
    kind: table
    from: frequency-intervals
    join: frequency-chaos
    group: [A, f]
    aggregate: {P1: mean(p1), P1_sd: sd(p1), lambda1: mean(lambda1), lambda1_sd: sd(lambda1)}
  fig3-12:
    kind: plot
    caption: The share $P_1$ of intervals near one period, and the exponent, against the frequency. The peak is there without a signal too.
    from: by-frequency
    x: f
    log: x
    panels:
      - {y: P1, error: P1_sd}
      - {y: lambda1, error: lambda1_sd, lines: {y: 0}}

  # ---------------------------------------------------------------- Stochastic against chaotic resonance (3.13)
  noisy-scan:
    kind: simulate
    model: inferior-olive
    set: {A: 0.1, f: f}
    events: {spike: *spike}
    sweep:
      h: &depths {from: -4, to: -0.1, step: 0.1}   # the thesis's grid. It counts 1200, with D = 0.01 and 0.1 in two decades
      D: [{from: 0.001, to: 0.009, step: 0.001}, {from: 0.01, to: 0.09, step: 0.01}, {from: 0.1, to: 1, step: 0.1}]
    dt: 5e-3
    accept:
      step: >-
        strong noise throws u onto its fast branches; with a fifth of the step the rate at D = 0.9 moves by under 1%,
        but at h = -1 and D = 0.1 it rises from 0.084 to 0.118, so the counts of figure 3.13 hold for this step only
    transient: 500
    duration: 2e4
    keep: false
  scan-trace: {like: noisy-scan, duration: 4000, record: {variables: [u], every: 0.2}, keep: false}
  scan-cycle: {like: driven-cycle, from: noisy-scan.spike, keep: false}
  scan-response: {kind: response, from: scan-cycle, keep: false}
  scan-intervals: {kind: intervals, from: noisy-scan.spike, keep: false}
  scan-memory: {kind: correlation-time, from: scan-trace, variable: u, max_lag: 150, keep: false}   # about 20 periods
  quiet:
    like: noisy-scan
    set: {A: 0}
    events: {swing: *swing}
    sweep: {h: *depths}
    duration: 2000
    keep: false
  rhythms: {kind: intervals, from: quiet.swing}
  signal-alone: {like: noisy-scan, sweep: {h: *depths}, keep: false}
  unaided: {kind: intervals, from: signal-alone.spike}
  stochastic:
    kind: table
    from: scan-response
    join: [scan-intervals, scan-memory, rhythms, unaided]
    where: unaided_count == 0     # as in the thesis: where the signal alone makes spikes, the noise is not their cause
    derive: {C: correlation, FSR: rate*rhythms_mean, tau_c: mean_square}
    columns: [h, D, C, FSR, tau_c]
  # One setting lies so near C = 0.7 that a single run falls on either side of it. Many runs decide.
  borderline: {like: noisy-scan, sweep: {h: -3, D: 0.01}, trials: 32, keep: false}
  borderline-cycle: {like: driven-cycle, from: borderline.spike, keep: false}
  borderline-response: {kind: response, from: borderline-cycle}
  chaotic:
    kind: table
    from: driven-response
    join: [driven-intervals, driven-memory]
    group: h
    aggregate: {C: mean(correlation), FSR: mean(rate)*rhythm, tau_c: mean(mean_square)}
  fig3-13:
    kind: plot
    caption: The settings that resonate, by their firing (FSR) and by how well they keep their rhythm ($τ_c$).
    where: C > 0.7
    x: FSR
    y: tau_c
    log: x
    style: points
    lines: [{x: 0.2, label: highest rate of a real neuron}, {y: 0.3, label: its weakest rhythm}]
    layers:
      - {from: stochastic, label: stochastic resonance}
      - {from: chaotic, label: chaotic resonance}

  # ---------------------------------------------------------------- Stochastic resonance under the noise (3.14 to 3.16)
  noisy:
    like: noisy-scan
    sweep:
      h: [-2.8, -2.5]
      D: [0.001, 0.003, 0.01, 0.02, 0.03, 0.04, 0.05, 0.07, 0.1, 0.2, 0.3, 0.5]
    trials: 4
    dt: 1e-3
    keep: false
  noisy-trace: {like: noisy, duration: 4000, record: {variables: [u], every: 0.2}, keep: false}
  noisy-cycle: {like: driven-cycle, from: noisy.spike, keep: false}
  noisy-response: {kind: response, from: noisy-cycle}
  noisy-intervals: {kind: intervals, from: noisy.spike}
  noisy-memory: {kind: correlation-time, from: noisy-trace, variable: u, max_lag: "20*if(h == -2.8, 7.51, 7.2)"}
  by-noise:
    kind: table
    from: noisy-response
    join: [noisy-intervals, noisy-memory, rhythms]
    group: [h, D]
    aggregate:
      C: mean(correlation)
      MI: mean(information)
      tau_c: mean(mean_square)
      FSR: mean(rate*rhythms_mean)
      spikes: sum(count)
  fig3-14:
    kind: plot
    caption: Noise destroys the subthreshold rhythm of a single neuron.
    from: by-noise
    x: D
    y: tau_c
    log: x
    lines: {y: 0.3, label: weakest rhythm of a real neuron}
    layers:
      - {where: h == -2.8}
      - {where: h == -2.8 and (D == 0.001 or D == 0.02 or D == 0.05 or D == 0.1), style: points, label: shown in figure 3.15}
  fig3-15:
    kind: plot
    caption: The membrane potential at four strengths of noise.
    from: noisy-trace
    where: h == -2.8 and trial == 1 and (D == 0.001 or D == 0.02 or D == 0.05 or D == 0.1) and t <= 800
    x: t
    y: u
    split: D
  fig3-16:
    kind: plot
    caption: >-
      Stochastic resonance in a single neuron: its response, rhythm and firing against the noise.
    from: by-noise
    x: D
    log: x
    panels:
      - {y: C, ylabel: 'max_{$\tau$} $C$($\tau$)'}
      - {y: MI, ylabel: MI (bits)}
      - {y: tau_c, lines: {y: 0.3}}
      - {y: FSR, lines: {y: 0.2}}

  # ---------------------------------------------------------------- Chaotic resonance through coupling (3.17 to 3.20)
  # A ring of 10 has one row, and the 3 by 3 lattice three. Alone, each neuron would fire periodically.
  network:
    kind: simulate
    model: olive-network
    set: {columns: "if(rows == 1, 10, 3)", h: -3.108, J: "if(rows == 1, 6e-4, 4e-4)", A: 1e-3, f: f}
    events:
      spike: {when: "u[i,j] >= threshold", dead_time: 2}
    sweep:
      rows: [1, 3]
      J: [1e-5, 1e-4, 2e-4, 3e-4, 4e-4, 6e-4, 8e-4, 1e-3]
    trials: 4
    dt: 5e-3
    transient: 500
    duration: 1e4
    record: {variables: {u1: "u[1,1]"}, every: 0.2}   # all neurons are alike, so one stands for the rhythm
    keep: false
  network-chaos: {kind: lyapunov, like: network, trials: 2}
  network-cycle: {like: driven-cycle, from: network.spike}
  network-response: {kind: response, from: network-cycle}
  network-intervals: {kind: intervals, from: network.spike, period: 1/f, pool: true}
  network-synchrony: {kind: coherence, from: network.spike, bin: 10}
  network-memory: {kind: correlation-time, from: network, variable: u1, max_lag: 20*rhythm}
  by-coupling:
    kind: table
    from: network-response
    join: [network-intervals, network-synchrony, network-memory]
    group: [rows, J]
    aggregate:
      <<: &network-measures {C: mean(correlation), MI: mean(information), K: mean(coherence), FSR: mean(rate)*rhythm}
      tau_c: mean(mean_square)
  chaos-by-coupling: {kind: table, from: network-chaos, group: [rows, J], aggregate: {lambda1: mean(lambda1)}}
  fig3-17:
    kind: plot
    caption: >-
      A ring with weak and with stronger coupling: one neuron's potential, all spikes, and the spikes by their phase in the signal.
    where: rows == 1 and trial == 1 and (J == 1e-5 or J == 4e-4)
    split: J
    columns: 3
    order: down
    height: 30
    panels:
      - {from: network, x: t, y: u1, xrange: [9500, 10500]}
      - {from: network.spike, x: t, y: j, style: raster, xrange: [9500, 10500], ylabel: neuron}
      - {from: network-cycle, x: phase/f, y: count, style: histogram, xlabel: $t$ mod $T_0$, ylabel: spikes}
  fig3-18:
    kind: plot
    caption: Chaotic resonance in a ring and a lattice against the coupling $J$. $K$ is the coherence of the neurons' spikes.
    from: by-coupling
    x: J
    log: x
    layers: [{where: rows == 1, label: ring}, {where: rows == 3, label: lattice}]
    panels:
      - &correlation {y: C, ylabel: 'max_{$\tau$} $C$($\tau$)'}
      - &information {y: MI, ylabel: MI (bits)}
      - {y: K}
      - {y: FSR}
      - {from: chaos-by-coupling, y: lambda1}

  network-amplitudes:
    like: network
    sweep:
      rows: [1, 3]
      A: [1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1]
    trials: 2
    keep: false
  network-amplitude-chaos: {kind: lyapunov, like: network-amplitudes, trials: 1}
  network-amplitude-cycle: {like: driven-cycle, from: network-amplitudes.spike, keep: false}
  network-amplitude-response: {kind: response, from: network-amplitude-cycle}
  network-amplitude-intervals: {like: network-intervals, from: network-amplitudes.spike}
  network-amplitude-synchrony: {like: network-synchrony, from: network-amplitudes.spike}
  network-by-amplitude:
    kind: table
    from: network-amplitude-response
    join: [network-amplitude-intervals, network-amplitude-synchrony]
    group: [rows, A]
    aggregate: *network-measures
  fig3-19:
    like: fig3-18
    caption: The same measures against the amplitude of the signal.
    from: network-by-amplitude
    x: A
    panels: [*correlation, *information, {y: K}, {y: FSR}, {from: network-amplitude-chaos, y: lambda1}]

  network-frequencies:
    like: network
    sweep:
      rows: [1, 3]
      f: [0.001, 0.002, 0.005, 0.008, 0.01, 0.02, 0.05, 0.1]
    trials: 1
    keep: false
  network-frequency-chaos: {kind: lyapunov, like: network-frequencies}
  network-frequency-intervals: {like: network-intervals, from: network-frequencies.spike}
  fig3-20:
    like: fig3-18
    caption: The share $P_1$ of intervals near one period, and the exponent, in the networks against the frequency.
    x: f
    panels:
      - {from: network-frequency-intervals, y: p1, ylabel: $P_1$}
      - {from: network-frequency-chaos, y: lambda1, error: error1, lines: {y: 0}}

  # ---------------------------------------------------------------- Stochastic resonance in networks (3.22 to 3.24)
  # Figure 3.21 is in chapter3-scan.yaml.
  noisy-network:
    like: network
    set: {h: -2.5, J: "if(rows == 1, 1e-3, 1e-5)", A: 0.1}
    sweep:
      rows: [1, 3]
      D: [0.001, 0.01, 0.03, 0.04, 0.05, 0.07, 0.1, 0.3]
    trials: 2
    dt: if(rows == 1, 2e-3, 5e-3)
    keep: false
  noisy-network-cycle: {like: driven-cycle, from: noisy-network.spike, keep: false}
  noisy-network-response: {kind: response, from: noisy-network-cycle}
  noisy-network-intervals: {like: network-intervals, from: noisy-network.spike}
  noisy-network-synchrony: {like: network-synchrony, from: noisy-network.spike}
  noisy-network-memory: {like: network-memory, from: noisy-network, max_lag: 20*7.2}
  network-by-noise:
    kind: table
    from: noisy-network-response
    join: [noisy-network-intervals, noisy-network-synchrony, noisy-network-memory]
    group: [rows, D]
    aggregate: {<<: *network-measures, FSR: mean(rate)*7.2, tau_c: mean(mean_square)}
  fig3-22:
    like: fig3-14
    caption: Noise destroys the subthreshold rhythm in a ring too.
    from: network-by-noise
    layers:
      - {where: rows == 1}
      - {where: rows == 1 and (D == 0.001 or D == 0.03 or D == 0.05 or D == 0.1), style: points, label: shown in figure 3.23}
  fig3-23:
    like: fig3-15
    caption: One neuron of the ring at four strengths of noise.
    from: noisy-network
    where: rows == 1 and trial == 1 and (D == 0.001 or D == 0.03 or D == 0.05 or D == 0.1) and t <= 800
    y: u1
  fig3-24:
    like: fig3-18
    caption: >-
      Stochastic resonance in the networks: their response, rhythm, coherence and firing against the noise.
    from: network-by-noise
    x: D
    panels: [*correlation, *information, {y: tau_c, lines: {y: 0.3}}, {y: K}, {y: FSR, lines: {y: 0.2}}]

  # ---------------------------------------------------------------- The claims
  claims:
    kind: check
    claims:
      - says: "3.3a: the neuron oscillates below the threshold"
        source: thesis, figure 3.3a
        from: behaviours
        where: I1 == 0.9
        expect: abs(min(u) - 0.722) <= 0.02 and abs(max(u) - 1.042) <= 0.02
      - {says: "3.3a: with the period 8.338", from: behaviour-swings, where: I1 == 0.9, expect: abs(mean/8.338 - 1) <= 0.01}
      - says: "3.3b: u fires and w does not"
        source: thesis, figure 3.3b
        from: behaviours
        where: I1 == 1.68
        expect: abs(max(u) - 4.224) <= 0.02 and abs(max(w) - 0.105) <= 0.02
      - {says: "3.3b: every 34.73", from: behaviour-spikes, where: I1 == 1.68, expect: abs(mean/34.73 - 1) <= 0.01}
      - says: "3.3c: only w fires"
        source: thesis, figure 3.3c
        from: behaviours
        where: I1 == 1.14
        expect: abs(max(w) - 1.299) <= 0.02 and abs(min(u) - 0.814) <= 0.02 and abs(max(u) - 1.465) <= 0.02
      - {says: "3.3c: with the period 8.427", from: behaviour-swings, where: I1 == 1.14, expect: abs(mean/8.427 - 1) <= 0.01}
      - {says: "3.3d: both fire", source: "thesis, figure 3.3d", from: behaviours, where: I1 == 2, expect: abs(max(u) - 4.266) <= 0.02 and max(w) > 1}
      - {says: "3.3d: every 8.626", from: behaviour-spikes, where: I1 == 2, expect: abs(mean/8.626 - 1) <= 0.01}

      - {says: "3.5: the chosen α and β are chaotic", source: "thesis, figure 3.5", from: chaos-plane, where: alpha == 0.95 and beta == 0.9, expect: lambda1 > 0.03}
      - {says: "3.6: there is chaos at h = -3.1", source: "thesis, figure 3.6", from: chaos-wide, where: h == -3.1, expect: lambda1 > 0.03}
      - {says: "3.6: and nowhere else on this grid", from: chaos-wide, where: h != -3.1, expect: lambda1 < 0.01}
      - {says: "3.7: a chaotic window", source: "thesis, figure 3.7", from: chaos-window, where: -3.105 <= h <= -3.101, expect: lambda1 > 0.025}
      - {says: "3.7: with periodic motion on both sides", source: "thesis, figure 3.7", from: chaos-window, where: h <= -3.107 or h >= -3.099, expect: abs(lambda1) < 0.005}

      - {says: "3.8a: periodic firing", source: "thesis, figure 3.8a", from: regime-spikes, where: h == -3.108, expect: abs(mean - 65) <= 0.2}
      - {says: "3.8b: chaotic firing", source: "thesis, figure 3.8b", from: chaos-window, where: h == -3.104, expect: abs(lambda1 - 0.052) <= 0.01}
      - {says: "3.8c: chaos", source: "thesis, figure 3.8c", from: chaos-window, where: h == -3.102, expect: abs(lambda1 - 0.068) <= 0.007}
      - {says: "3.8c, d: without spikes", source: "thesis, figure 3.8c, d", from: regime-spikes, where: h >= -3.102, expect: count == 0}
      - {says: "3.8d: a periodic oscillation", source: "thesis, figure 3.8d", from: chaos-window, where: h == -3.099, expect: abs(lambda1) < 0.003}
      - {says: "3.8d: its period is the one that FSR counts by", from: regime-swings, where: h == -3.099, expect: abs(mean/rhythm - 1) <= 0.01}

      - {says: "3.9: the periodic neuron ignores the signal", source: "thesis, figure 3.9", from: by-h, where: h == -3.108, expect: C < 0.15}
      - {says: "3.9: the chaotic neuron follows it, best with a shift of about 30", source: "thesis, figure 3.9", from: by-h, where: -3.106 <= h <= -3.1025, expect: 20 <= lag <= 36}
      - {says: "3.10: the response is strong at h = -3.1045", source: "thesis, figure 3.10", from: by-h, where: h == -3.1045, expect: abs(C - 0.83) <= 0.1}
      - says: "3.10: where the firing is chaotic, irregular and sparse"
        source: thesis, figure 3.10
        from: by-h
        where: h == -3.1045
        expect: abs(lambda1 - 0.046) <= 0.005 and abs(R - 0.45) <= 0.12 and abs(FSR - 0.07) <= 0.006

      - {says: "3.11: the response peaks near A = 0.001", source: "thesis, figure 3.11", from: by-amplitude, expect: "1e-3 <= argmax(A, C) <= 5e-3"}
      - {says: "3.11: and is weak on both sides", from: by-amplitude, where: A == 1e-4 or A == 0.01, expect: C < 0.6}
      - {says: "3.12: P1 peaks near f = 0.01", source: "thesis, figure 3.12", from: by-frequency, where: A > 0, expect: "0.007 <= argmax(f, P1) <= 0.012"}
      - {says: "3.12: at about 0.83", from: by-frequency, where: A > 0 and f == 0.01, expect: abs(P1 - 0.83) <= 0.06}
      - {says: "3.12: the neuron is chaotic at every frequency", source: "thesis, figure 3.12", from: by-frequency, where: A > 0, expect: lambda1 > 0.015}
      - says: "3.12: the peak of P1 is a resonance with the signal"
        source: thesis, figure 3.12
        from: by-frequency
        where: f == 0.01
        expect: sum(P1*(A > 0)) - sum(P1*(A == 0)) > 0.06
        differs: Without any signal P1 is nearly the same. The peak shows the neuron's own mean interval.

      - says: "3.13: few settings give stochastic resonance with a real neuron's rate and rhythm"
        source: thesis, figure 3.13
        from: stochastic
        where: C > 0.7 and FSR < 0.2 and tau_c > 0.3
        expect: 4 <= count() <= 15
      - says: "3.13: all at moderate noise"
        source: thesis, figure 3.13
        from: stochastic
        where: C > 0.7 and FSR < 0.2 and tau_c > 0.3 and not (h == -3 and D == 0.01)
        expect: 0.02 <= D <= 0.05
        depends_on: [seed]   # each setting is run once, as in the thesis, and several lie near C = 0.7
      - {says: "3.13: and the borderline setting is not among them", from: borderline-response, expect: mean(correlation) < 0.7}
      - {says: "3.13: every setting with chaotic resonance has both", source: "thesis, figure 3.13", from: chaotic, where: C > 0.7, expect: FSR < 0.2 and tau_c > 0.3}
      - says: "3.13: 175 settings give stochastic resonance"
        source: thesis, figure 3.13
        from: stochastic
        where: C > 0.7
        expect: abs(count()/175 - 1) <= 0.2
        differs: >-
          About half as many do here, on the thesis's own grid. The count depends on the rule for a spike and the run length,
          which it does not give. Its conclusion stands.

      - {says: "3.14: weak noise leaves the rhythm intact", source: "thesis, figure 3.14", from: by-noise, where: h == -2.8 and D == 0.001, expect: abs(tau_c - 0.438) <= 0.01}
      - {says: "3.14: it begins to fade at D = 0.02", source: "thesis, figure 3.14", from: by-noise, where: h == -2.8 and D == 0.02, expect: abs(tau_c - 0.39) <= 0.025}
      - {says: "3.15: it is mostly gone at D = 0.1", from: by-noise, where: h == -2.8 and D == 0.1, expect: abs(tau_c - 0.113) <= 0.02}
      - {says: "3.14: and wholly at D = 0.3", source: "thesis, figure 3.14", from: by-noise, where: h == -2.8 and D == 0.3, expect: tau_c < 0.02}
      - {says: "3.16: the signal alone makes no spike", source: "thesis, figure 3.16", from: by-noise, where: h == -2.8 and D == 0.001, expect: spikes == 0}
      - says: "3.16: moderate noise gives a strong response at a low rate"
        source: thesis, figure 3.16
        from: by-noise
        where: h == -2.8 and D == 0.03
        expect: abs(C - 0.87) <= 0.08 and abs(FSR - 0.11) <= 0.025
      - {says: "3.16: strong noise drowns it", source: "thesis, figure 3.16", from: by-noise, where: h == -2.8 and D == 0.1, expect: C < 0.3}

      - {says: "3.17: weakly coupled neurons ignore the signal", source: "thesis, figure 3.17", from: by-coupling, where: J == 1e-5, expect: C < 0.1}
      - {says: "3.18: the ring responds best at moderate coupling", source: "thesis, figure 3.18", from: by-coupling, where: rows == 1, expect: "3e-4 <= argmax(J, C) <= 6e-4"}
      - {says: "3.18: and so does the lattice", source: "thesis, figure 3.18", from: by-coupling, where: rows == 3, expect: "3e-4 <= argmax(J, C) <= 6e-4"}
      - says: "3.18: strongly, out of step, at a low rate and with the rhythm intact"
        source: thesis, figure 3.18
        from: by-coupling
        where: &best J == if(rows == 1, 6e-4, 4e-4)
        expect: abs(C - 0.9) <= 0.07 and K < 0.2 and 0.04 <= FSR <= 0.08 and tau_c > 0.3
      - {says: "3.18: coupling has made them chaotic", source: "thesis, figure 3.18", from: chaos-by-coupling, where: *best, expect: "abs(lambda1 - if(rows == 1, 0.068, 0.074)) <= 0.008"}
      - {says: "3.19: the ring's response peaks near A = 0.001", source: "thesis, figure 3.19", from: network-by-amplitude, where: rows == 1, expect: "1e-3 <= argmax(A, C) <= 3e-3"}
      - {says: "3.19: and the lattice's", source: "thesis, figure 3.19", from: network-by-amplitude, where: rows == 3, expect: "1e-3 <= argmax(A, C) <= 3e-3"}
      - {says: "3.19: a strong signal synchronises the neurons", source: "thesis, figure 3.19", from: network-by-amplitude, where: A == 0.03, expect: K > 0.65}
      - {says: "3.19: and ends the chaos", source: "thesis, figure 3.19", from: network-amplitude-chaos, where: A == 0.03, expect: lambda1 < 0.01}
      - {says: "3.20: the ring's P1 peaks near f = 0.01", source: "thesis, figure 3.20", from: network-frequency-intervals, where: rows == 1, expect: "0.005 <= argmax(f, p1) <= 0.012"}
      - {says: "3.20: and the lattice's", source: "thesis, figure 3.20", from: network-frequency-intervals, where: rows == 3, expect: "0.005 <= argmax(f, p1) <= 0.012"}
      - {says: "3.20: both are chaotic at every frequency", source: "thesis, figure 3.20", from: network-frequency-chaos, expect: lambda1 > 0.03}
      - {says: "3.22: the ring's rhythm begins to fade at D = 0.03", source: "thesis, figure 3.22", from: network-by-noise, where: rows == 1 and D == 0.03, expect: abs(tau_c - 0.38) <= 0.025}
      - says: "3.24: at the peak of stochastic resonance the rhythm is barely left, and the rate too high"
        source: thesis, figure 3.24
        from: network-by-noise
        where: D == 0.05
        expect: C > 0.9 and abs(K - 0.39) <= 0.08 and abs(tau_c - 0.29) <= 0.02 and FSR > 0.2
      - {says: "3.24: the rate is low up to D = 0.04", source: "thesis, figure 3.24", from: network-by-noise, where: D == 0.04, expect: FSR < 0.2}
