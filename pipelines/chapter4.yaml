title: Strong and "weak" chaos in the Izhikevich neuron
# Chapter 4 of S. Nobukawa, "Signal Response in Spiking Neural Systems" (doctoral thesis, University of Hyogo, 2013).
#
# Two methods stand side by side. The thesis's is Euler's with dt = 1e-4 and resets on the grid. The exact one is RK4 with resets
# located inside the step. The run lengths are chosen. Time is in ms.
seed: 1
params: {f: 0.1}

stages:
  # ---------------------------------------------------------------- Firing patterns (4.1)
  patterns:
    kind: simulate
    model: izhikevich
    sweep: [{c: -65, d: 8}, {c: -50, d: 2}]
    dt: 0.01
    duration: 250
    record: {variables: [v]}
    keep: false
  fig4-1:
    kind: plot
    caption: Two firing patterns of the Izhikevich neuron.
    from: patterns
    x: t
    y: v
    xlabel: &ms $t$ (ms)
    panels: [{where: c == -65, title: regular spiking}, {where: c == -50, title: chattering}]

  # ---------------------------------------------------------------- The two methods, and the two sections through the equilibrium
  exact:
    kind: simulate
    model: izhikevich
    set: {a: 0.2, b: 2, c: -56, d: -16, I: -99, f: f}
    events:
      on-u: {when: v >= v0, record: {u: u, counts: u < u0}}
      on-v: {when: u >= u0, record: {v: v, counts: v > v0}}
    sweep: {d: [-16, -11]}
    dt: 0.01
    transient: 1000
    duration: 3000
    record: {variables: [v, u], every: 0.01}
    keep: false
  grid: {like: exact, method: euler, dt: 1e-4, resets: grid, keep: false}

  exact-u:
    kind: section-exponent
    like: exact
    when: v >= v0
    where: u < u0
    variable: u
    dead_time: 5
    offset: delta
    sweep:
      d: &resets {from: -17, to: 5, step: 0.5}
      delta: [0.1, 1e-6]
  exact-v: {like: exact-u, when: u >= u0, where: v > v0, variable: v}
  grid-u: {like: exact-u, method: euler, dt: 1e-4, resets: grid}
  grid-v: {like: exact-v, method: euler, dt: 1e-4, resets: grid}

  # ---------------------------------------------------------------- Strong chaos (4.2) and the "weak" kind (4.6)
  plane: {kind: phase-plane, like: exact, sweep: {}, x: v, y: u, xrange: [-85, 35], yrange: [-125, -80], grid: 161, keep: false}
  grid-u-crossings: {kind: table, from: grid.on-u, where: counts, keep: false}
  grid-v-crossings: {kind: table, from: grid.on-v, where: counts, keep: false}
  exact-u-crossings: {kind: table, from: exact.on-u, where: counts, keep: false}
  exact-v-crossings: {kind: table, from: exact.on-v, where: counts, keep: false}
  grid-u-map: {kind: return-map, from: grid-u-crossings, variable: u}
  grid-v-map: {kind: return-map, from: grid-v-crossings, variable: v}
  exact-u-map: {kind: return-map, from: exact-u-crossings, variable: u}
  exact-v-map: {kind: return-map, from: exact-v-crossings, variable: v}
  fig4-2:
    kind: plot
    caption: >-
      Strong chaos at $d$ = −16: the potential, the phase plane with its nullclines, and two return maps.
    where: d == -16
    height: 48
    panels: &portrait
      - {from: grid, x: t, y: v, xrange: [1000, 1200], xlabel: *ms}
      - x: v
        y: u
        layers:
          - {from: plane, where: "1", style: directions, dx: dv, dy: du, color: grey}
          - {from: grid, x: "if(t <= 1300, v, missing)", style: line, color: blue}
          - {from: plane, where: "1", style: contour, z: dv, dashed: true, color: vermilion, label: "d$v$/d$t$ = 0"}
          - {from: plane, where: "1", style: contour, z: du, dashed: true, color: green, label: "d$u$/d$t$ = 0"}
      - &returns
        x: value
        y: next
        style: points
        xlabel: $v_n$
        ylabel: $v_{n+1}$
        layers: [{from: grid-v-map, label: &thesis thesis's method}, {from: exact-v-map, label: exact}]
      - <<: *returns
        xlabel: $u_n$
        ylabel: $u_{n+1}$
        layers: [{from: grid-u-map, label: *thesis}, {from: exact-u-map, label: exact}]
  fig4-6:
    like: fig4-2
    caption: The same at $d$ = −11. What the thesis's method scatters is one point when the resets are located.
    where: d == -11

  strong-u: {like: grid-u, sweep: {}, offset: 0.1, duration: 2e4}
  strong-v: {like: grid-v, sweep: {}, offset: 0.1, duration: 2e4}

  # ---------------------------------------------------------------- Where the cycle really loses its stability
  cycles: {kind: bifurcations, model: izhikevich, set: {a: 0.2, b: 2, c: -56, I: -99}, vary: {d: [-12, -10.5]}, doublings: 1}
  doubling: {kind: table, from: cycles.points, where: type == "period-doubling", aggregate: {doubles: max(d)}}
  near-doubling:            # begun beside the cycle, since the doubling is subcritical and chaos coexists with it
    kind: simulate
    model: izhikevich
    set: {a: 0.2, b: 2, c: -56, I: -99}
    initial: {v: -56, u: d - 98.1}
    events: {peak: {when: v >= 29, record: {u: u}}}
    sweep: {d: {from: -11.88, to: -10.9, step: 0.02}}
    transient: 2e4
    duration: 500
    keep: false
  near-periods: {kind: cycle, from: near-doubling.peak, variables: u, tolerance: 1e-3, keep: false}
  doubled: {kind: table, from: near-periods, join: doubling}

  # ---------------------------------------------------------------- Under the input current (4.3)
  current-u:
    like: grid-u
    offset: 0.1
    sweep:
      I: &currents {from: -105, to: -94, step: 0.5}
  current-v: {like: grid-v, offset: 0.1, sweep: {I: *currents}}
  current-firing: {kind: simulate, model: izhikevich, set: {a: 0.2, b: 2, c: -56, d: -16}, sweep: {I: *currents}, dt: 0.02, transient: 1000, duration: 3000, keep: false}
  current-exact: {kind: lyapunov, like: current-firing, duration: 1e5}
  current-spikes: {kind: intervals, from: current-firing.spike}
  fig4-3:
    kind: plot
    caption: Exponents against the input current, by the thesis's method of finite offsets (a) and from the tangent equations (b).
    x: I
    lines: {y: 0}
    panels:
      - {title: *thesis, y: lambda, ylabel: '$\lambda$ for one return', layers: [{from: current-v, label: $\lambda_v$}, {from: current-u, label: $\lambda_u$}]}
      - {title: exact, from: current-exact, y: lambda1, ylabel: &per-ms '$\lambda_1$ (ms^{-1})'}

  # ---------------------------------------------------------------- Under the reset d (4.4, 4.5)
  branches:
    like: exact
    sweep:
      d: {from: -17, to: -9, step: 0.02}
    duration: 2000
    record: {every: 2000}
    keep: false
  branch-u-crossings: {like: exact-u-crossings, from: branches.on-u, keep: false}
  branch-v-crossings: {like: exact-v-crossings, from: branches.on-v, keep: false}
  branch-u: {kind: orbit-diagram, from: branch-u-crossings, variable: u, last: 150, keep: false}
  branch-v: {kind: orbit-diagram, from: branch-v-crossings, variable: v, last: 150, keep: false}
  spectra:
    kind: lyapunov
    like: current-exact
    set: {I: -99}
    exponents: 2
    sweep:
      d: [*resets, -11.9, -11.8]
  fig4-4:
    kind: plot
    caption: Orbit diagrams and exponents against the reset $d$.
    x: d
    xrange: [-17.2, -9]
    panels:
      - {from: branch-v, y: value, style: points, ylabel: $v_n$}
      - {from: branch-u, y: value, style: points, ylabel: $u_n$}
      - &lambda-v {where: delta == 0.1 and d <= -9, y: lambda, ylabel: $\lambda_v$, lines: {y: 0}, layers: [{from: grid-v, label: *thesis}, {from: exact-v, label: exact}]}
      - &lambda-u {<<: *lambda-v, ylabel: $\lambda_u$, layers: [{from: grid-u, label: *thesis}, {from: exact-u, label: exact}]}
      - {from: spectra, where: d <= -9, y: lambda1, ylabel: *per-ms, title: exact}

  exact-firing: {like: current-firing, set: {I: -99}, sweep: {d: *resets}, dt: 0.01, keep: false}
  grid-firing: {like: exact-firing, method: euler, dt: 1e-4, resets: grid, keep: false}
  exact-intervals: {kind: intervals, from: exact-firing.spike}
  grid-intervals: {kind: intervals, from: grid-firing.spike}
  fig4-5:
    kind: plot
    caption: The variation $R$ of the intervals, and the exponents for a small offset. Above $d$ ≈ −12 only the thesis's method finds chaos.
    x: d
    panels:
      - {y: cv, ylabel: $R$, log: y, layers: [{from: grid-intervals, label: *thesis}, {from: exact-intervals, label: exact}]}
      - {<<: *lambda-v, where: delta == 1e-6, title: &fine "offset 10^{-6}"}
      - {<<: *lambda-u, where: delta == 1e-6, title: *fine}

  # ---------------------------------------------------------------- The "weak chaos" is an artefact
  # Both runs use Euler's method at d = -11, and differ only in where the reset falls.
  on-grid:
    like: grid-firing
    set: {d: -11}
    sweep: &steps {step: [1e-2, 1e-3, 1e-4, 1e-5]}
    dt: step
    duration: 2000
    keep: false
  located: {like: on-grid, resets: located, keep: false}
  on-grid-intervals: {kind: intervals, from: on-grid.spike}
  located-intervals: {kind: intervals, from: located.spike}
  on-grid-exponent: {like: grid-u, set: {d: -11}, sweep: *steps, dt: step, offset: 1e-6, duration: 2000}
  located-exponent: {like: on-grid-exponent, resets: located}
  weak-chaos:
    kind: plot
    caption: The "weak chaos" comes from rounding each reset to the grid. With located resets the exponent is negative at every step size.
    title: 'Euler''s method at $d$ = −11: a finer step shrinks the jitter, but not the false exponent'
    x: step
    xlabel: step (ms)
    columns: 2
    panels:
      - {y: cv, ylabel: $R$, log: [x, y], layers: [{from: on-grid-intervals, label: resets on the grid}, {from: located-intervals, label: located resets}]}
      - y: lambda
        ylabel: '$\lambda_u$, offset 10^{-6}'
        log: x
        lines: {y: 0}
        layers: [{from: on-grid-exponent, label: resets on the grid}, {from: located-exponent, label: located resets}]

  # ---------------------------------------------------------------- With a signal (4.7 to 4.12)
  driven:
    like: exact-firing
    set: {A: 0.3, f: f}
    sweep:
      d: &driven-resets [{from: -17, to: -10, step: 0.5}, -8, -6, -5, -4, -2, 0, 2, 5]
    dt: 0.02
    duration: 1e5
    keep: false
  driven-grid: {like: driven, method: euler, dt: 1e-4, resets: grid, duration: 5e4, keep: false}
  driven-trace: {like: driven, sweep: {d: [-16, -11, 5]}, duration: 200, record: {variables: [v]}, keep: false}
  driven-samples: {like: driven-trace, duration: 1e5, record: {every: 1/f}, keep: false}
  strobe: {kind: section, from: driven-samples, period: 1/f, keep: false}
  fig4-7:
    kind: plot
    caption: The driven neuron's state, taken once in each period of the signal.
    from: strobe
    x: v
    y: u
    style: points
    split: d
    columns: 3
    height: 45
  fig4-8:
    kind: plot
    caption: The same sections, enlarged just below the threshold.
    from: strobe
    x: v
    y: u
    style: points
    columns: 2
    panels: [{where: d == -11 and v >= 24, title: $d$ = −11}, {where: d == 5 and v >= 24, title: $d$ = 5}]

  cycle: {kind: cycle-histogram, from: driven.spike, period: 1/f, bins: 50}
  cycle-grid: {like: cycle, from: driven-grid.spike, keep: false}
  response: {kind: response, from: cycle}
  response-grid: {kind: response, from: cycle-grid}
  driven-intervals: {kind: intervals, from: driven.spike}
  depth: {kind: table, from: cycle, group: d, aggregate: {depth: sqrt(2*49/50)*sd(count)/mean(count), occupied: sum(count > 0)}}
  fig4-9:
    kind: plot
    caption: The spikes by their phase in the signal (left), and the potential (right), for three resets.
    where: d == -16 or d == -11 or d == 5
    split: d
    columns: 2
    order: down
    height: 28
    panels:
      - from: cycle
        x: phase/f
        xlabel: $t$ mod $T_0$ (ms)
        ylabel: spikes
        y2label: $S$/$A$
        layers:
          - {y: count, style: histogram, label: spikes}
          - {y: sin(2*pi*phase), style: line, dashed: true, axis: right, label: signal}
      - {from: driven-trace, x: t, y: v, xlabel: *ms}
  fig4-10:
    kind: plot
    caption: The response to a weak signal against the reset $d$, by both methods.
    x: d
    layers: [{from: response-grid, label: *thesis}, {from: response, label: exact}]
    panels:
      - &correlation {y: correlation, ylabel: 'max_{$\tau$} $C$($\tau$)'}
      - &information {y: information, ylabel: MI (bits)}

  locking:
    like: branches
    set: {A: 0.3}
    sweep:
      d: {from: -12.4, to: -10.8, step: 0.005}
    keep: false
  locking-u-crossings: {like: exact-u-crossings, from: locking.on-u, keep: false}
  locking-v-crossings: {like: exact-v-crossings, from: locking.on-v, keep: false}
  locking-u: {like: branch-u, from: locking-u-crossings, keep: false}
  locking-v: {like: branch-v, from: locking-v-crossings, keep: false}
  locking-exponent: {kind: lyapunov, like: driven, sweep: {d: -12}}
  fig4-11:
    kind: plot
    caption: Orbit diagrams of the driven neuron around the range in which it locks to the signal.
    x: d
    y: value
    style: points
    panels: [{from: locking-v, ylabel: $v_n$}, {from: locking-u, ylabel: $u_n$}]

  amplitudes:
    like: driven
    sweep:
      d: [-16, -11, 5]
      A: [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.7, 1, 2]
    keep: false
  amplitude-cycle: {like: cycle, from: amplitudes.spike, keep: false}
  amplitude-response: {kind: response, from: amplitude-cycle}
  fig4-12:
    kind: plot
    caption: The response against the amplitude of the signal.
    from: amplitude-response
    x: A
    log: x
    panels: [*correlation, *information]

  # ---------------------------------------------------------------- The claims
  claims:
    kind: check
    claims:
      - {says: "4.2: λ_v is about 1.2 at d = -16", source: "thesis, figure 4.2", from: strong-v, expect: abs(lambda - 1.22) <= 0.08}
      - {says: "4.2: and λ_u about 1.15", source: "thesis, figure 4.2", from: strong-u, expect: abs(lambda - 1.16) <= 0.06}
      - {says: "4.2: this chaos is real", from: spectra, where: d == -16, expect: abs(lambda1 - 0.098) <= 0.004}
      - {says: "4.3: the neuron is silent at I = -105", source: "thesis, figure 4.3", from: current-spikes, where: I == -105, expect: count == 0}
      - {says: "4.3: chaotic above", source: "thesis, figure 4.3", from: current-exact, where: I == -104 or I == -102 or I == -99 or I == -96, expect: lambda1 > 0.03}
      - {says: "4.3: and periodic at I = -94", source: "thesis, figure 4.3", from: current-exact, where: I == -94, expect: abs(lambda1) < 0.002}
      - {says: "4.4: strong chaos reaches d = -12", source: "thesis, figure 4.4", from: spectra, where: d == -12, expect: lambda1 > 0.015}
      - {says: "4.4: and has ended at d = -11.5", source: "thesis, figure 4.4", from: spectra, where: d == -11.5, expect: abs(lambda1) < 0.001}

      - {says: "4.5: on the grid, the intervals jitter by about a step", depends_on: [step, resets], from: on-grid-intervals, expect: 0.4 <= cv/step <= 1.1}
      - {says: "4.5: and a tiny offset seems to grow, at every step size", depends_on: [resets], from: on-grid-exponent, expect: lambda > 1}
      - says: "4.5, 4.6: the neuron is weakly chaotic at d = -11"
        source: thesis, figures 4.5, 4.6
        from: exact-u
        where: d == -11 and delta == 1e-6
        expect: lambda > 0
        differs: >-
          It is an artefact of resetting on the grid, which rounds each spike's time. With located resets the orbit is a stable cycle.
          A finer step cannot show this, since the false exponent does not shrink with it. See the figure weak-chaos.
      - {says: "4.6: locating the resets ends it, even with Euler's method", from: located-exponent, where: step <= 1e-4, expect: lambda < 0}
      - {says: "4.6: the exact orbit is periodic", from: exact-intervals, where: d == -11, expect: abs(mean - 8.849) <= 0.0005 and cv < 1e-6}
      - {says: "4.6: and stable", from: spectra, where: d == -11, expect: abs(lambda1) < 1e-4 and abs(lambda2 + 0.0141) <= 0.0005}

      - {says: "4.9: the chaotic neuron follows the signal", source: "thesis, figure 4.9", from: response, where: d == -16, expect: correlation > 0.7 and abs(lag - 6.8) <= 0.5 and information > 0.9}
      - {says: "4.10: better at d = -13", source: "thesis, figure 4.10", from: response, where: d == -13, expect: correlation > 0.88 and abs(lag - 7.8) <= 0.4}
      - {says: "4.9: and best at d = -11, with a short lag", source: "thesis, figure 4.9", from: response, where: d == -11, expect: correlation > 0.95 and abs(lag - 1.1) <= 0.3}
      - {says: "4.9: deeply there", from: depth, where: d == -11, expect: abs(depth - 0.35) <= 0.03}
      - says: "4.9: the periodic neuron at d = 5 does not respond"
        source: thesis, figure 4.9
        from: response
        where: d == 5
        expect: correlation < 0.7
        differs: Its histogram follows the signal closely, by both methods. Only the depth of the modulation and the information are small.
      - {says: "4.9: its response is close but carries little information", from: response, where: d == 5, expect: correlation > 0.95 and information < 0.4}
      - {says: "4.9: and is shallow", from: depth, where: d == 5, expect: abs(depth - 0.078) <= 0.01}
      - says: "4.10: the information falls above d = -11"
        source: thesis, figure 4.10
        from: response
        expect: sum(information*(d == -11)) > sum(information*(d == -5)) > sum(information*(d == 5))
      - {says: "4.11: at d = -12 the neuron locks to two phases", source: "thesis, figure 4.11", from: depth, where: d == -12, expect: occupied == 2}
      - {says: "4.11: with one spike a period", from: driven-intervals, where: d == -12, expect: abs(mean - 10) <= 0.005}
      - {says: "4.11: so that the correlation collapses", from: response, where: d == -12, expect: correlation < 0.3}
      - says: "4.11: the locked response is weakly chaotic"
        source: thesis, figure 4.11
        from: locking-exponent
        expect: lambda1 > 0
        differs: The same artefact. With located resets the locked orbit is stable.
      - {says: "4.12: d = -11 is sensitive to weak signals", source: "thesis, figure 4.12", from: amplitude-response, where: d == -11 and (A == 0.03 or A == 0.1), expect: correlation > 0.9}
      - {says: "4.12: more so than d = -16", source: "thesis, figure 4.12", from: amplitude-response, where: d == -16 and (A == 0.03 or A == 0.1), expect: correlation < 0.75}
      - says: With located resets the cycle is stable down to the doubling that continuation finds, well below d = -11
        from: doubled
        where: abs(d - doubles) > 0.02   # nearer, the multiplier is within 0.001 of -1, and an orbit settles too slowly
        expect: doubles < -11.5 and if(d < doubles, missing(period), period == 1)
