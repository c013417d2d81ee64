title: Locking, quasi-periodicity and chaos in the forced Hodgkin-Huxley membrane
# K. Aihara and G. Matsumoto, "Chaos and Its Bifurcations at the Level of the Nerve Membrane" (in Japanese).
#
# The abstract gives no number. Its membrane oscillates through changed ion concentrations; a bias current of 20 stands in for that.
# All amplitudes, frequencies and noise strengths are chosen. Time is in ms, f in Hz, and currents in uA/cm^2.
seed: 1

stages:
  # ---------------------------------------------------------------- The membrane alone
  diagram: {kind: bifurcations, model: hodgkin-huxley, vary: {I0: [0, 200]}}
  steady:                   # begun by the step to I0, which kicks it onto its cycle if there is one
    kind: simulate
    model: hodgkin-huxley
    sweep: {I0: [5.5, 5.65, 8, {from: 20, to: 140, step: 20}, 154, 157, 180]}
    transient: 5000
    duration: 100
    record: {variables: [V], every: 0.01}
    keep: false
  swings: {kind: table, from: steady, group: I0, aggregate: {low: min(V), high: max(V)}}
  firing-range:
    kind: table
    from: diagram.points
    where: type == "cycle-fold" or type == "hopf"
    aggregate: {first: min(I0), last: max(I0)}
  swings-in-range: {kind: table, from: swings, join: firing-range}
  membrane:
    kind: plot
    caption: >-
      The membrane under a constant current, by continuation. Dashed branches are unstable. The points are simulated extremes.
    x: I0
    xlabel: $I_0$ (µA/cm^2)
    ylabel: $V$ (mV)
    layers:
      - {from: diagram, y: V}
      - {from: swings, y: high, style: points, color: green, label: simulated}
      - {from: swings, y: low, style: points, color: green, label: ""}

  # ---------------------------------------------------------------- The three kinds of response
  responses:
    kind: simulate
    model: hodgkin-huxley
    sweep: [{A: 10, f: [100, 140]}, {A: [1, 8], f: 140}]
    events:
      spike: {when: V >= 0}
    dt: 1000/f/(12*round(1000/f/0.24))   # about 0.02, and a whole number of steps in a twelfth of the period
    transient: 5000
    duration: 5e4
    record: {variables: [V, m, h, n], every: 1000/f/12}
    keep: false
  exponents: {kind: lyapunov, like: responses}
  firing: {kind: intervals, from: responses.spike}
  strobes: {kind: section, from: responses, period: 1000/f, phase: phase, sweep: {phase: [0, 0.25, 0.5, 0.75]}, keep: false}
  periods: {kind: cycle, from: strobes, variables: V, tolerance: 1e-3, max_period: 64}
  returns: {kind: return-map, from: strobes, variable: V, keep: false}
  spectra: {kind: spectrum, from: responses, variable: V, segment: 2100, window: hann, max_frequency: 0.3, keep: false}
  waves: {like: responses, duration: 150, record: {variables: [V]}, keep: false}
  locked:
    kind: plot
    caption: >-
      A locked response: the potential, stroboscopic sections at four phases, their return maps, and the spectrum.
    title: Locked, with period 3
    where: A == 10 and f == 140
    panels:
      - {from: waves, x: t - 5000, y: V, xlabel: $t$ (ms), ylabel: &mV $V$ (mV)}
      - {from: strobes, x: V, y: m, style: points, series: phase, xlabel: *mV}
      - {from: returns, x: value, y: next, style: points, series: phase, xlabel: $V_n$, ylabel: "$V_{n+1}$"}
      - {from: spectra, x: 1000*frequency, y: "max(power, 1e-4)", log: y, xlabel: frequency (Hz), ylabel: "power (mV^2 ms)"}
    height: 48
  quasi-periodic:
    like: locked
    caption: A quasi-periodic response. Its sections are closed curves.
    title: Quasi-periodic
    where: A == 1 and f == 140
  chaotic:
    like: locked
    caption: A chaotic response. Its sections are folded, and its spectrum is broad.
    title: Chaotic
    where: A == 8 and f == 140

  # ---------------------------------------------------------------- Three routes to chaos
  cascade:
    like: responses
    set: {f: 50}
    sweep:
      f: 50
      A: [{from: 4.9, to: 5.45, step: 0.002}, 5.328]
    transient: 1e4
    duration: 4000
    record: {variables: [V], every: 1000/f}
    keep: false
  cascade-orbit: {kind: orbit-diagram, from: cascade, variable: V, tolerance: 1e-3, keep: false}
  cascade-periods: {like: periods, from: cascade}
  cascade-exponents: {kind: lyapunov, like: cascade, duration: 2e4}
  cascade-end: {kind: lyapunov, like: cascade, sweep: {f: 50, A: 5.4}, duration: 5e4}
  cascade-diagram: {kind: bifurcations, model: hodgkin-huxley, set: {f: 50}, vary: {A: [4.9, 5.31]}}
  doublings:
    kind: table
    from: cascade-diagram.points
    where: type == "period-doubling" and period <= 41
    aggregate: {first: min(A), second: max(A)}
  doubled:                  # below A = 4.95 a period of 3 coexists, up to its fold in the diagram
    {kind: table, from: cascade-periods, where: 4.95 <= A <= 5.31, join: doublings, keep: false}
  period-doubling:
    kind: plot
    caption: >-
      The route to chaos by period doubling: the orbit diagram (a) and the exponent (b).
    title: $f$ = 50 Hz
    x: A
    xrange: [4.9, 5.45]
    panels:
      - {from: cascade-orbit, y: value, style: points, ylabel: $V_n$ (mV)}
      - {from: cascade-exponents, y: lambda1, ylabel: &per-ms '$\lambda_1$ (ms^{-1})', lines: {y: 0}}

  bursts: {like: cascade, sweep: {f: 140, A: [8.4, 8.44, 8.45, 8.5]}, transient: 5000, duration: 5e4, keep: false}
  burst-periods: {like: periods, from: bursts}
  burst-exponents: {kind: lyapunov, like: bursts}
  third-returns: {kind: return-map, from: bursts, variable: V, lag: 3, keep: false}
  laminar: {kind: residence, from: third-returns, variable: abs(next - value), threshold: 3, hysteresis: 2, keep: false}
  laminar-lengths: {kind: table, from: laminar, where: state == 0, group: A, aggregate: {length: mean(duration), phases: count(duration)}}
  intermittency:
    kind: plot
    caption: >-
      The route by intermittency: the locked stretches lengthen as the amplitude rises.
    title: $f$ = 140 Hz
    from: third-returns
    where: t <= 11000
    x: (t - 5000)/1000
    y: next
    style: points
    split: A
    xlabel: $t$ (s)
    ylabel: $V_n$ (mV)

  torus: {like: bursts, sweep: {f: 100, A: [1.5, 2.5, 3, 3.5]}, record: {variables: [V, h], every: 1000/f}, keep: false}
  torus-periods: {like: periods, from: torus}
  torus-exponents: {kind: lyapunov, like: torus}
  torus-break-up:
    kind: plot
    caption: The route by the break-up of a torus, in stroboscopic sections.
    title: $f$ = 100 Hz
    from: torus
    x: V
    y: h
    style: points
    split: A
    xlabel: *mV

  # ---------------------------------------------------------------- Locking and chaos alternate
  plane:
    kind: lyapunov
    model: hodgkin-huxley
    sweep:
      f: {from: 40, to: 200, step: 2}
      A: {from: 0, to: 20, step: 0.25}
    dt: 0.025
    transient: 500
    duration: 2500
  line: {like: plane, sweep: {A: 8, f: {from: 40, to: 200, step: 0.25}}, transient: 1000, duration: 5000}
  regimes: {kind: table, from: line, where: abs(lambda1) > 0.005, derive: {t: f, chaotic: lambda1 > 0}, sort: f, keep: false}
  alternations: {kind: return-map, from: regimes, variable: chaotic, keep: false}
  exponent-map:
    kind: plot
    caption: The largest exponent over the frequency and amplitude of the current (a), and along one line (b).
    x: f
    xlabel: $f$ (Hz)
    height: 55
    panels:
      - {from: plane, y: A, z: lambda1, colors: diverging, zrange: [-0.05, 0.05], zlabel: *per-ms}
      - {from: line, y: lambda1, ylabel: *per-ms, title: $A$ = 8, lines: {y: 0}}

  # ---------------------------------------------------------------- Pulses of 0.8 ms, every 8 ms
  pulses:
    kind: simulate
    model: hodgkin-huxley
    set: {I0: height}
    events:
      rise: {every: 8, do: I0 = height, table: false}
      fall: {every: 8, start: 0.8, do: I0 = 0, table: false}
    sweep: {height: [12, 20]}
    dt: 0.02
    resets: grid
    transient: 4000
    duration: 5e4
    record: {variables: [V], every: 8}
    keep: false
  pulse-exponents: {kind: lyapunov, like: pulses}
  pulse-periods: {like: periods, from: pulses}
  pulse-returns: {kind: return-map, from: pulses, variable: V, keep: false}
  pulse-map:
    kind: plot
    caption: Return maps of the membrane under a train of pulses.
    from: pulse-returns
    x: value
    y: next
    style: points
    series: height
    xlabel: $V_n$ (mV)
    ylabel: "$V_{n+1}$ (mV)"

  # ---------------------------------------------------------------- Weak noise
  noisy:
    like: torus
    sweep:
      f: 140
      A: [8, 8.5]
      D: [0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1]
    duration: 3e5
    keep: false
  noisy-exponents: {kind: lyapunov, like: noisy, duration: 5e4}
  noisy-blocks:             # the scatter in stretches of 10 s, for its standard error
    kind: table
    from: noisy
    derive: {block: floor((t - 5000)/10001)}
    group: [A, D, block]
    aggregate: {spread: sd(V), top: max(V)}
    keep: false
  noisy-scatter: {kind: table, from: noisy-blocks, group: [A, D], aggregate: {scatter: mean(spread), error: sem(spread), highest: max(top)}}
  noise:
    kind: plot
    caption: Weak noise spreads a locked response ($A$ = 8.5) over the neighbouring chaotic attractor, while its exponent stays negative.
    columns: 2
    panels:
      - {from: noisy, where: t <= 55000 and (D == 0 or D == 0.3), x: V, y: h, style: points, series: A, split: [A, D], xlabel: *mV}
      - {from: noisy-exponents, where: D > 0, x: D, y: lambda1, error: error1, log: x, ylabel: *per-ms, lines: {y: 0}}
      - {from: noisy-scatter, where: D > 0, x: D, y: scatter, error: error, log: x, ylabel: sd of $V_n$ (mV)}

  claims:
    kind: check
    claims:
      - {says: The membrane locks to 100 Hz, source: Aihara and Matsumoto, from: periods, where: f == 100 and phase == 0, expect: period == 1}
      - {says: At a fixed potential, from: strobes, where: f == 100 and phase == 0, expect: abs(V + 57.517) <= 0.05}
      - {says: And to 140 Hz with period 3, from: periods, where: A == 10 and f == 140, expect: period == 3}
      - {says: Both stably, from: exponents, where: A == 10, expect: "abs(lambda1 - if(f == 100, -0.0834, -0.1048)) <= 0.002"}
      - {says: A weak current gives quasi-periodicity, source: Aihara and Matsumoto, from: exponents, where: A == 1, expect: abs(lambda1) < 0.001}
      - {says: With no period up to 64, from: periods, where: A == 1, expect: missing(period)}
      - {says: And 0.62 spikes in a cycle, from: firing, where: A == 1, expect: abs(1000*rate/f - 0.62) <= 0.002}
      - {says: Between them lies chaos, source: Aihara and Matsumoto, from: exponents, where: A == 8, expect: abs(lambda1 - 0.033) <= 0.004}
      - says: The period doubles
        source: Aihara and Matsumoto
        from: cascade-periods
        where: A == 5 or A == 5.2 or A == 5.3 or A == 5.328
        expect: period == if(A == 5, 1, if(A == 5.2, 2, if(A == 5.3, 4, 8)))
      - {says: And ends in chaos, source: Aihara and Matsumoto, from: cascade-end, expect: abs(lambda1 - 0.0175) <= 0.003}
      - {says: Period 3 holds at A = 8.5, from: burst-periods, where: A == 8.5, expect: period == 3}
      - {says: And gives way to chaos just below, from: burst-exponents, where: A == 8.44, expect: lambda1 > 0.004}
      - says: By intermittency, whose laminar phases lengthen towards the border
        source: Aihara and Matsumoto
        from: laminar-lengths
        expect: sum(length*(A == 8.45)) > sum(length*(A == 8.44)) > sum(length*(A == 8.4))
      - {says: The motion on the torus is neutral, from: torus-exponents, where: A == 2.5, expect: abs(lambda1) < 0.001}
      - {says: It locks, from: torus-exponents, where: A == 3, expect: lambda1 < -0.001}
      - {says: And breaks up into chaos, source: Aihara and Matsumoto, from: torus-exponents, where: A == 3.5, expect: lambda1 > 0.005}
      - {says: Locking and chaos alternate along the frequency, source: Aihara and Matsumoto, from: alternations, expect: sum(next != value) >= 6}
      - {says: Pulses give chaos, source: Aihara and Matsumoto, from: pulse-exponents, where: height == 12, expect: abs(lambda1 - 0.052) <= 0.005}
      - {says: And stronger ones period 2, from: pulse-periods, where: height == 20, expect: period == 2}
      - says: Weak noise makes a locked response look chaotic, as its three points spread over the neighbouring attractor
        source: Aihara and Matsumoto
        from: noisy-scatter
        where: A == 8.5 and (D == 0 or D == 0.3)
        expect: if(D == 0, highest < -50, highest > 0)
      - {says: "The chaos is only apparent, for the exponent stays negative", from: noisy-exponents, where: A == 8.5, expect: lambda1 < 0}
      - says: Noise can lessen the scatter of a chaotic response, by more than three standard errors
        from: noisy-scatter
        where: A == 8 and (D == 0 or D == 1)
        expect: sum(if(D == 0, scatter, -scatter)) > 3*sqrt(sum(error^2))
      - says: The simulated membrane fires from the first fold of its cycles to its last Hopf point
        from: swings-in-range
        expect: (high - low > 1) == (first < I0 < last)
      - says: The simulated period doubles where continuation finds its first two doublings
        from: doubled
        where: abs(A - first) > 0.004 and abs(A - second) > 0.004   # nearer, an orbit settles too slowly
        expect: period == if(A < first, 1, if(A < second, 2, 4))
