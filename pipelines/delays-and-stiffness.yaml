title: A delay that leads to chaos, and a stiff bursting cell
# M. C. Mackey and L. Glass, "Oscillation and chaos in physiological control systems" (1977).
# J. D. Farmer, "Chaotic attractors of an infinite-dimensional dynamical system" (1982), whose parameters these are.
# A. Sherman, J. Rinzel and J. Keizer, "Emergence of organized bursting in clusters of pancreatic beta-cells by channel sharing" (1988).
#
# No stage has a dt. The ranges, the durations and the cell's parameters are chosen.

stages:
  # ---------------------------------------------------------------- Mackey and Glass's route to chaos
  route:
    kind: simulate
    model: mackey-glass
    sweep: {tau: {from: 3, to: 20, step: 0.05}}
    events:
      peak: {when: beta*x(t - tau)/(1 + x(t - tau)^n) < gamma*x, record: {height: x}}
    transient: 8000
    duration: 2000
    final: {swing: abs(x - 1)}
    keep: false
  exponents:
    kind: lyapunov
    model: mackey-glass
    sweep: {tau: {from: 3, to: 20, step: 0.25}}
    rtol: 1e-6
    transient: 2000
    duration: 3e4
    exponents: 2
  spectrum: {like: exponents, sweep: {tau: 17}, duration: 3e5, exponents: 4}
  heights: {kind: table, from: route.peak, where: 12 <= tau <= 14.5, group: tau, aggregate: {kinds: "distinct(round(1e4*height))"}}
  rests: {kind: table, from: route.final, where: 4.4 < tau < 5}
  route-to-chaos:
    kind: plot
    caption: >-
      The peaks of Mackey and Glass's equation against its delay (a), and its two largest exponents (b). The rest gives way to a cycle,
      which doubles its period until it is chaotic.
    x: tau
    xlabel: delay $\tau$
    xrange: [3, 20]
    height: 45
    panels:
      - {from: route.peak, y: height, style: points, ylabel: peaks of $x$}
      - from: exponents
        ylabel: exponent
        lines: {y: 0}
        layers: [{y: lambda1, label: $\lambda_1$}, {y: lambda2, label: $\lambda_2$}]
  orbits:
    kind: simulate
    model: mackey-glass
    sweep: {tau: [10, 15, 17]}
    transient: 4000
    duration: 1500
    record: {variables: {now: x, before: x(t - tau)}, every: 0.5}
    keep: false
  attractors:
    kind: plot
    caption: A cycle, a doubled cycle and the strange attractor.
    from: orbits
    x: before
    y: now
    split: tau
    columns: 3
    height: 45
    xlabel: $x(t - \tau)$
    ylabel: $x(t)$

  # ---------------------------------------------------------------- The beta cell
  cell:
    kind: simulate
    model: beta-cell
    events: {spike: {when: V > -35}}
    transient: 1e5
    duration: 6e4
    record: {variables: [V, s], every: 2}
    keep: false
  explicit: {like: cell, method: adaptive, keep: false}
  traces: {kind: table, from: cell, join: explicit, aggregate: {apart: max(abs(V - explicit_V))}}
  firing: {kind: intervals, from: cell.spike}
  bursts:
    kind: plot
    caption: Bursts of the beta cell (a). The slow gate rises during the spikes, and falls in the rest between them (b).
    from: cell
    x: t/1000 - 100
    xlabel: $t$ (s)
    height: 36
    panels: [{y: V, ylabel: $V$ (mV)}, {y: s, ylabel: $s$}]

  claims:
    kind: check
    claims:
      - says: The rest is stable up to the delay 4.708, which its characteristic equation gives
        from: rests
        where: abs(tau - 4.708) > 0.03
        expect: (swing < 1e-6) == (tau < 4.708)
      - {says: The cycle beyond it has the exponent 0, from: exponents, where: 5.5 <= tau <= 16, expect: abs(lambda1) < 3e-4}
      - {says: "Farmer: its period doubles near 13.3", source: Farmer, from: heights, where: tau < 13 or tau >= 13.6, expect: "kinds == if(tau < 13, 1, 2)"}
      - {says: "Farmer: it is chaotic at 17", source: Farmer, from: spectrum, expect: lambda1 > 10*error1}
      - says: The spectrum there is 0.0051, 0, -0.0387 and -0.0527, as an independent program finds
        from: spectrum
        expect: max(abs(lambda1 - 0.0051), abs(lambda2), abs(lambda3 + 0.0387), abs(lambda4 + 0.0527)) < 5e-4
      - {says: The cell fires in bursts, from: firing, expect: count > 20 and cv > 1.5}
      - {says: "Its potential is that of the explicit method alone, to 0.1 mV", from: traces, expect: apart < 0.1}
