title: Stochastic resonance in a double well, and chaotic resonance in the cubic map
# Chapter 2 of S. Nobukawa, "Signal Response in Spiking Neural Systems" (doctoral thesis, University of Hyogo, 2013).
#
# The thesis does not say how its noise enters. Its figures fit a fresh N(0, D^2) at each of the four stages of RK4 with dt = 0.01,
# which has the statistics of white noise of strength 0.0527 D. The run lengths, the hysteresis and the bands of the SNR are chosen.
# "Two-state" means sign(x) in place of x.
seed: 1
params:
  f: 0.01
  scale: sqrt(10)/6*sqrt(0.01)

stages:
  # ---------------------------------------------------------------- The well under noise (2.2 to 2.4)
  well:
    kind: simulate
    model: bistable-well
    set: {A: 0.4, f: f, sigma: scale*D}
    sweep:
      A: [0.4, 0.1]
      D: [0, 1, 2, 4, 5, 7, 8, 10, 12, 14, 20, 30, 40]
    trials: 8
    dt: 0.01
    transient: 200
    duration: 1e4
    record: {variables: [x, S], every: 0.5}
    keep: false
  fig2-2:
    kind: plot
    caption: A particle in the double well, with a signal too weak to move it across. At a middle noise $D$ it hops in time with the signal.
    from: well
    where: A == 0.4 and trial == 1 and t <= 1000 and (D == 0 or D == 4 or D == 7 or D == 10 or D == 20 or D == 40)
    x: t
    ylabel: $x$
    split: D
    layers: [{y: x, label: $x$}, {y: S, label: signal, dashed: true}]

  calm:
    like: well
    set: {sigma: 0}
    sweep: {A: [0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.3, 0.4, 0.42, 0.5, 0.7, 1]}
    trials: 1
    keep: false
  calm-stays: {kind: residence, from: calm, variable: x, hysteresis: 0.5, keep: false}
  calm-switches: {kind: intervals, from: calm-stays}
  calm-response: {kind: table, from: calm, group: A, aggregate: &correlations {C: "corr(x, S)", C2: "corr(sign(x), S)"}}
  fig2-3:
    kind: plot
    caption: >-
      Without noise: the correlation with the signal against its amplitude. It falls where the particle begins to cross the barrier.
    from: calm-response
    x: A
    log: x
    ylabel: $C$(0)
    layers: [{y: C, label: complete}, {y: C2, label: two-state}]

  well-spectrum: {kind: spectrum, from: well, variable: "if(two, sign(x), x)", sweep: {two: [0, 1]}, max_frequency: f + 3e-3, keep: false}
  well-snr: {kind: snr, from: well-spectrum, frequency: f, band: 5e-5, background: 3e-3, keep: false}
  well-response: {kind: table, from: well, group: [A, D, trial], aggregate: *correlations, keep: false}
  by-noise:
    kind: table
    from: well-snr
    join: well-response
    where: D > 0
    group: [A, D]
    aggregate: &means {SNR: "mean(if(two, missing, snr))", SNR2: "mean(if(two, snr, missing))", C: mean(C), C2: mean(C2)}
  fig2-4:
    kind: plot
    caption: >-
      Stochastic resonance: the signal-to-noise ratio and the correlation against the noise, of the whole motion and of its sign alone.
    from: by-noise
    x: D
    split: A
    panels: &both-measures
      - {ylabel: SNR (dB), layers: [{y: SNR, label: complete}, {y: SNR2, label: two-state}]}
      - {ylabel: $C$(0), layers: [{y: C, label: complete}, {y: C2, label: two-state}]}

  # ---------------------------------------------------------------- ... under the signal's amplitude (2.5, 2.6)
  amplitudes:
    like: well
    set: {sigma: scale*10}
    sweep: {A: [0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.3, 0.4, 0.7, 1]}
    keep: false
  amplitude-spectrum: {like: well-spectrum, from: amplitudes, keep: false}
  amplitude-snr: {like: well-snr, from: amplitude-spectrum, keep: false}
  amplitude-response: {like: well-response, from: amplitudes, group: [A, trial], keep: false}
  by-amplitude: {kind: table, from: amplitude-snr, join: amplitude-response, group: A, aggregate: *means}
  fig2-5:
    kind: plot
    caption: The response of the noisy double well against the amplitude of the signal.
    from: by-amplitude
    x: A
    log: x
    panels: *both-measures
  fig2-6:
    like: fig2-2
    caption: The motion for five amplitudes, with noise (left) and without (right).
    where: trial == 1 and t <= 800 and (A == 0.001 or A == 0.01 or A == 0.1 or A == 0.4 or A == 1)
    split: A
    yrange: [-2, 2]
    columns: 2
    order: down
    height: 20
    panels: [{from: amplitudes, title: $D$ = 10}, {from: calm, title: $D$ = 0}]

  # ---------------------------------------------------------------- ... and its frequency (2.7 to 2.9)
  frequencies:
    like: amplitudes
    sweep: {f: [1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1]}
    trials: 4
    record: {variables: [x, S], every: "if(f > 0.1, 0.1, 0.5)"}
    keep: false
  frequency-spectrum: {like: well-spectrum, from: frequencies, keep: false}
  frequency-snr: {like: well-snr, from: frequency-spectrum, keep: false}
  frequency-response: {like: well-response, from: frequencies, group: [f, trial], keep: false}
  by-frequency: {kind: table, from: frequency-snr, join: frequency-response, group: f, aggregate: *means}
  fig2-7:
    like: fig2-5
    caption: The response against the frequency of the signal. The hops cannot follow a fast one.
    from: by-frequency
    x: f
  fig2-8:
    like: fig2-2
    caption: The motion over six periods of the signal, for four frequencies.
    from: frequencies
    where: trial == 1 and t <= 200 + max(6/f, 50) and (f == 1e-3 or f == 0.01 or f == 0.1 or f == 1)
    x: (t - 200)*f
    xlabel: periods of the signal
    xrange: [0, 6]
    split: f

  long:
    like: amplitudes
    sweep: {f: [0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1]}
    trials: 2
    duration: 1.1e5
    record: {variables: [x], every: 0.1}
    keep: false
  stays: {kind: residence, from: long, variable: x, hysteresis: 0.5, keep: false}
  stay-lengths: {kind: histogram, from: stays, variable: duration*f, range: [0, 5], bins: 100, keep: false}
  near-half-period: {kind: table, from: stays, group: f, aggregate: {P1: mean(0.25 <= duration*f <= 0.75)}}
  fig2-9:
    kind: plot
    caption: >-
      Residence times gather at odd multiples of half a period (a). The share $P_1$ in the first peak is largest at a middle frequency
      (b).
    panels:
      - {from: stay-lengths, where: f == 0.05 and trial == 1, title: $f$ = 0.05, x: value, y: density, style: histogram, xlabel: residence time in periods}
      - {from: near-half-period, x: f, y: P1, log: x}

  # ---------------------------------------------------------------- The cubic map (2.10, 2.11)
  orbits:
    kind: simulate
    model: cubic-map
    initial: {x: 0.7*side}
    sweep:
      a: &gains {from: 1.8, to: 3, step: 0.002}
      side: [-1, 1]
    transient: 1000
    duration: 200
    keep: false
  attractors: {kind: orbit-diagram, from: orbits, variable: x, keep: false}
  map-chaos: {kind: lyapunov, model: cubic-map, sweep: {a: [*gains, 2.8425]}, transient: 1000, duration: 5e4}
  map-diagram: {kind: bifurcations, model: cubic-map, vary: {a: [1.8, 2.46]}}
  doublings:                # a fixed point has no period
    kind: table
    from: map-diagram.points
    where: type == "period-doubling"
    aggregate: {first: min(a), second: "max(if(period == 2, a, 0))", third: "max(if(period == 4, a, 0))"}
  early-orbits: {kind: table, from: orbits, where: a <= 2.46, keep: false}
  early-periods: {kind: cycle, from: early-orbits, variables: x, tolerance: 1e-3, keep: false}
  doubled: {kind: table, from: early-periods, join: doublings, keep: false}
  fig2-10:
    kind: plot
    caption: >-
      The cubic map: its orbit diagram (a) and its Lyapunov exponent (b).
    x: a
    xrange: [1.8, 3]
    lines: {x: 2.8397513, label: the attractors merge}
    panels:
      - {from: attractors, y: value, style: points, ylabel: $x$}
      - {from: map-chaos, y: lambda1, yrange: [-1, 1], ylabel: $\lambda$}
    height: 45

  merging: {kind: simulate, model: cubic-map, sweep: {a: [2.83, 2.839, 2.84, 2.85]}, transient: 1000, duration: 1e6, keep: false}
  merging-stays: {kind: residence, from: merging, variable: x, keep: false}
  merging-switches: {kind: intervals, from: merging-stays}
  densities: {kind: histogram, from: merging, variable: x, range: [-2, 2], bins: 400}
  fig2-11:
    kind: plot
    caption: The density of the cubic map just before and just after its two attractors merge.
    from: densities
    x: value
    y: density
    style: histogram
    split: a
    xlabel: $x$

  # ---------------------------------------------------------------- Chaotic resonance in the map (2.12 to 2.15)
  driven:
    kind: simulate
    model: cubic-map
    set: {A: 0.005}
    sweep:
      a: [{from: 2.82, to: 2.86, step: 0.0025}, 2.87, 2.88, 2.89, 2.9]
    trials: 4
    transient: 1000
    duration: 5e4
    record: {variables: [x, S]}
    keep: false
  driven-chaos: {kind: lyapunov, like: driven, keep: false}
  driven-spectrum: {like: well-spectrum, from: driven, max_frequency: 0.06, keep: false}
  driven-snr: {like: well-snr, from: driven-spectrum, frequency: 0.05, keep: false}
  driven-lags: {kind: cross-correlation, from: driven, variable: "if(two, sign(x), x)", with: S, sweep: {two: [0, 1]}, max_lag: 10, keep: false}
  by-gain:
    kind: table
    from: driven-snr
    join: [driven-lags, driven-chaos]
    where: lag == 4*two
    group: a
    aggregate: &map-means
      <<: *means
      C: mean(if(two, missing, correlation))
      C2: mean(if(two, correlation, missing))
      lambda: mean(lambda1)
  fig2-12:
    kind: plot
    caption: >-
      Chaotic resonance: the response of the cubic map to a weak signal is best just after the attractors merge.
    from: by-gain
    x: a
    panels:
      - &snr {ylabel: SNR (dB), layers: [{y: SNR, label: complete}, {y: SNR2, label: two-state}]}
      - {ylabel: "$C$(0), two-state $C$(4)", layers: [{y: C, label: complete}, {y: C2, label: two-state}]}
      - {y: lambda}

  forced:
    like: driven
    sweep: {A: [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2]}
    keep: false
  forced-chaos: {kind: lyapunov, like: forced, keep: false}
  forced-spectrum: {like: driven-spectrum, from: forced, keep: false}
  forced-snr: {like: driven-snr, from: forced-spectrum, keep: false}
  forced-lags: {like: driven-lags, from: forced, keep: false}
  forced-best: {kind: table, from: forced-lags, group: [A, two, trial], argmax: correlation, keep: false}
  by-force: {kind: table, from: forced-snr, join: [forced-best, forced-chaos], group: A, aggregate: *map-means}
  fig2-13:
    kind: plot
    caption: The response and the exponent of the cubic map against the amplitude of the signal.
    from: by-force
    x: A
    log: x
    xrange: [7e-4, 3]
    panels:
      - {<<: *snr, where: A <= 1}   # beyond, the orbit is periodic and has no noise
      - {ylabel: 'max_{$\tau$} $C$($\tau$)', layers: [{y: C, label: complete}, {y: C2, label: two-state}]}
      - {y: lambda, lines: {y: 0}}

  periods:
    like: driven
    sweep: {Omega: [0.001, 0.002, 0.003, 0.005, 0.007, 0.01, 0.02, 0.05, 0.1]}
    trials: 1
    duration: 5e5
    record: {variables: [x]}
    keep: false
  map-stays: {kind: residence, from: periods, variable: sign(x), keep: false}
  map-stay-lengths: {kind: histogram, from: map-stays, variable: duration, range: [0.5, 200.5], bins: 100, keep: false}
  map-near-half-period: {kind: table, from: map-stays, group: Omega, aggregate: {P1: mean(0.25 <= duration*Omega/2 <= 0.75)}}
  fig2-14:
    kind: plot
    caption: The times that the driven cubic map stays on one side.
    from: map-stay-lengths
    where: Omega == 0.1
    x: value
    y: density
    style: histogram
    xlabel: residence time
  fig2-15:
    kind: plot
    caption: The share $P_1$ of stays that last about half a period, against the frequency of the signal.
    from: map-near-half-period
    x: Omega
    y: P1
    log: x

  slow: {like: driven, set: {Omega: 0.005}, sweep: {}, keep: false}
  slow-lags: {kind: cross-correlation, from: slow, variable: sign(x), with: S, max_lag: 200, keep: false}
  slow-spectrum: {kind: spectrum, from: slow, variable: sign(x), max_frequency: 0.01, keep: false}
  slow-snr: {kind: snr, from: slow-spectrum, frequency: 0.0025, band: band, sweep: {band: [0, 5e-5]}, background: 3e-3}
  slow-best: {kind: table, from: slow-lags, group: trial, argmax: correlation}

  # ---------------------------------------------------------------- The claims
  claims:
    kind: check
    claims:
      - {says: "2.3: without noise there is no switch at A = 0.4", source: "thesis, figure 2.3", from: calm-switches, where: A == 0.4, expect: count == 0}
      - {says: "2.3: and one every half period at A = 0.42", source: "thesis, figure 2.3", from: calm-switches, where: A == 0.42, expect: count >= 190}
      - {says: "2.4: the response peaks near D = 10", source: "thesis, figure 2.4", from: by-noise, where: A == 0.4, expect: "8 <= argmax(D, C2) <= 14"}
      - {says: "2.4: strongly", from: by-noise, where: A == 0.4 and D == 10, expect: abs(C2 - 0.66) <= 0.05 and abs(SNR2 - 29) <= 3}
      - {says: "2.4: and is weak on both sides", from: by-noise, where: A == 0.4 and (D == 4 or D == 40), expect: C2 < 0.25}
      - {says: "2.5: noise gives a response to a signal too weak to switch", source: "thesis, figure 2.5", from: by-amplitude, where: A == 0.2, expect: abs(C2 - 0.45) <= 0.07}
      - {says: "2.5: which alone switches nothing", from: calm-switches, where: A == 0.2, expect: count == 0}
      - {says: "2.7: a slow signal is followed", source: "thesis, figure 2.7", from: by-frequency, where: f == 1e-3, expect: abs(C2 - 0.82) <= 0.05}
      - {says: "2.7: a fast one is not, whatever its SNR", source: "thesis, figure 2.7", from: by-frequency, where: f == 0.1, expect: abs(C2) < 0.05 and SNR2 > 20}
      - {says: "2.9: P1 peaks near f = 0.02", source: "thesis, figure 2.9", from: near-half-period, expect: "0.01 <= argmax(f, P1) <= 0.03"}
      - {says: "2.9: at about 0.8", from: near-half-period, where: f == 0.02, expect: abs(P1 - 0.8) <= 0.05}

      - {says: "2.10: the attractors are apart at a = 2.839", source: "thesis, figure 2.10", from: merging-switches, where: a == 2.839, expect: count == 0}
      - {says: "2.11: and have merged at 2.84", source: "thesis, figure 2.11", from: merging-switches, where: a == 2.84, expect: count > 1000}
      - {says: "2.10: the motion is chaotic there", source: "thesis, figure 2.10", from: map-chaos, where: a == 2.8425, expect: abs(lambda1 - 0.686) <= 0.01}
      - {says: "2.12: the response peaks just after the merging", source: "thesis, figure 2.12", from: by-gain, expect: "2.8375 <= argmax(a, SNR2) <= 2.8475 and 2.8375 <= argmax(a, C2) <= 2.8475"}
      - {says: "2.12: with a clear SNR but a small correlation", from: by-gain, where: a == 2.8425, expect: abs(SNR2 - 17) <= 1.5 and abs(C2 - 0.084) <= 0.02}
      - {says: "2.13: the map is still chaotic at A = 1", source: "thesis, figure 2.13", from: by-force, where: A == 1, expect: lambda > 0.4}
      - {says: "2.13: and forced at A = 2", source: "thesis, figure 2.13", from: by-force, where: A == 2, expect: lambda < 0}
      - {says: "2.15: P1 peaks at a slow signal", source: "thesis, figure 2.15", from: map-near-half-period, expect: "0.005 <= argmax(Omega, P1) <= 0.015"}
      - {says: "2.15: and is high at Omega = 0.005", from: map-near-half-period, where: Omega == 0.005, expect: abs(P1 - 0.67) <= 0.04}
      - {says: "Text: that signal is followed well", source: "thesis, text", from: slow-best, expect: abs(mean(correlation) - 0.76) <= 0.07}
      - {says: "Text: its SNR is about 22 dB in the stated band", from: slow-snr, where: band > 0, expect: abs(mean(snr) - 22) <= 3}
      - says: "Text: its SNR is 30 dB"
        source: thesis, text
        from: slow-snr
        where: band > 0
        expect: abs(mean(snr) - 30) <= 3
        differs: The stated band spans five bins, and the signal lies in one of them. Only that bin alone gives about 30 dB.
      - {says: "Text: as it does in one bin", from: slow-snr, where: band == 0, expect: abs(mean(snr) - 30) <= 3}
      - says: "2.10: the simulated period doubles where continuation finds its first three doublings"
        from: doubled
        where: min(abs(a - first), abs(a - second), abs(a - third)) > 0.002   # nearer, an orbit settles too slowly
        expect: period == 2^((a > first) + (a > second) + (a > third))
