title: Chaotic synchrony and memory in networks of pulse neurons
# T. Kanamaru, "Chaotic Pattern Transitions in Pulse Neural Networks" (IEICE technical report 105(658), 2006), figures 1, 3 to 5 and 7.
# Figures 6 and 8 are in pulse-memory-long.yaml.
#
# The source does not give: the synaptic time kappa = 1, the 40 Fourier modes, the steps, the initial states, the cue, the overlap, and
# the bins of the rates. All are chosen.
seed: 1

stages:
  # ---------------------------------------------------------------- One module, as a density (figure 1)
  module:
    kind: simulate
    model: theta-density
    sweep: {active: [1, 0]}
    dt: 0.01
    duration: 6000
    record: {variables: {JE: "J[1,1]", JI: "J[2,1]"}, every: 0.1}
    keep: false
  settled: {kind: table, from: module, where: t >= 1000, keep: false}
  fixed-points: {kind: equilibria, model: theta-density, keep: false}
  fixed-rates:              # at rest, J = 2 I
    kind: table
    from: fixed-points
    where: n == 1
    group: equilibrium
    aggregate: {fixed_JE: "2*sum(I*(p == 1))", fixed_JI: "2*sum(I*(p == 2))", stable: max(stable)}
  fixed-point: {kind: table, from: fixed-rates, where: stable, aggregate: {fixed_JE: mean(fixed_JE), fixed_JI: mean(fixed_JI)}}
  rest: {kind: table, from: settled, where: not active and t == 6000, join: fixed-point}
  module-exponents: {kind: lyapunov, like: module, exponents: 3, dt: 0.02, transient: 1000, duration: 2e4}
  bursts: {kind: peaks, from: settled, variable: JE, above: 0.15}
  burst-intervals: {kind: intervals, from: bursts}

  # ---------------------------------------------------------------- ... and as 1,000 + 1,000 neurons
  neurons:
    kind: simulate
    model: theta-modules
    sweep: [{N: 1000, active: [1, 0]}]
    trials: 10
    method: heun
    dt: 0.02
    resets: grid
    duration: 3000
    keep: false
  many-neurons: {like: neurons, sweep: {N: 10000, active: [1, 0]}, trials: 1, transient: 200, duration: 1000, keep: false}
  rates: {kind: population-rate, from: neurons.spike, bin: 1, by: p, keep: false}
  many-rates: {like: rates, from: many-neurons.spike, keep: false}
  swings: {kind: residence, from: rates, variable: "if(t < 10, 0, rate)", threshold: 0.105, hysteresis: 0.045, keep: false}
  finite-bursts: {kind: table, from: swings, where: p == 1 and state == 0, group: [active, trial], aggregate: {bursts: count()}}
  fig1:
    kind: plot
    caption: >-
      One module of theta neurons, started active (above) and at rest (below): the rates of its density, and the spikes of a finite
      network.
    split: active
    columns: 3
    order: down
    height: 40
    panels:
      - {from: settled, where: t <= 3000, x: JE, y: JI, xlabel: $J_E$, ylabel: $J_I$, layers: [{style: line}, {where: t == 3000, style: points}]}
      - {from: module, where: t <= 400, x: t, y: JE, ylabel: $J_E$}
      - {from: neurons.spike, where: trial == 1 and p == 1 and t <= 400, x: t, y: i, style: raster, ylabel: excitatory neuron}
  finite-size:
    kind: plot
    free: x
    caption: With 1,000 neurons in a population, a module switches between bursts and rest. With 10,000 it stays as it was started.
    x: t
    y: rate
    ylabel: $J_E$
    split: active
    panels:
      - {from: rates, where: trial == 1 and p == 1, title: $N$ = 1000}
      - {from: many-rates, where: p == 1, title: $N$ = 10000}

  # ---------------------------------------------------------------- Sixteen modules (figures 3 to 5)
  # The cue: the modules of pattern 1 start active. A module is "on" by the height of its latest peak.
  recall:
    kind: simulate
    model: theta-density
    set: {M: 16, eps_EE: 1.2, eps_IE: 1.62, "active[k]": k <= 8}
    initial: {"I[p,k]": 0.01*rand(), "latest[k]": 0, "before[k]": 0, "peak[k]": 0}
    events:
      look:
        every: 0.5
        do: |
          peak[k] = if(latest[k] > before[k] and latest[k] >= J[1,k], latest[k], peak[k])
          before[k] = latest[k]; latest[k] = J[1,k]
        table: false
    trials: 20      # recall is metastable, so five would be too few to judge it
    dt: 0.025
    resets: grid
    transient: 200
    duration: 3000
    record:
      variables: &overlap {overlap: "sum(k, (eta[m,k] - 1/2)*max(0, min((peak[k] - 0.01)/0.09, 1)))/4"}
      every: 0.5
    keep: false
  recall-overlaps: {kind: table, from: recall, group: trial, aggregate: {cued: "mean(if(m == 1, overlap, missing))", second: "mean(if(m == 2, overlap, missing))", third: "mean(if(m == 3, overlap, missing))"}}
  wandering: {like: recall, set: {eps_IE: 1.55}, trials: 2, duration: 1e5, keep: false}
  pictures: {like: recall, sweep: {eps_IE: [1.62, 1.55]}, trials: 1, duration: 2e4, record: {variables: {JE: "J[1,k]", <<: *overlap}, every: 2}, keep: false}
  memory-exponents:
    kind: lyapunov
    model: theta-density
    set: {M: 16, eps_EE: 1.2, "active[k]": k <= 8}
    initial: {"I[p,k]": 0.01*rand()}
    sweep: {eps_IE: [1.62, 1.55]}
    dt: 0.025
    transient: 200
    duration: 5000
  picture-peaks: {kind: envelope, from: pictures, variable: JE, window: 40, keep: false}
  fig3:
    kind: plot
    caption: Sixteen modules hold a stored pattern (a), and with less inhibition move between patterns (b).
    from: picture-peaks
    where: m == 1
    x: t
    y: k
    z: value
    split: eps_IE
    ylabel: module
    zlabel: peak of $J_E$
    width: 175
    height: 40
  fig4:
    kind: plot
    caption: The overlap with each of the three patterns over a long run.
    from: wandering
    where: trial == 1
    x: t
    y: overlap
    split: m
    width: 175
    height: 25

  recalled: {kind: table, from: wandering, where: overlap > 0.8, derive: {pattern: m}, sort: [trial, t], keep: false}
  successions: {kind: table, from: recalled, derive: {t: t + 1e6*trial}, keep: false}
  switches: {kind: return-map, from: successions, variable: pattern + 10*trial, keep: false}
  stays: {kind: residence, from: wandering, variable: overlap, threshold: 0.6, keep: false}
  all-stays: {kind: table, from: stays, where: state == 1, sort: duration, keep: false}
  stay-lengths: {kind: histogram, from: all-stays, variable: duration, log: true, range: [1, 1e5], bins: 20}
  power-law: {kind: fit, from: stay-lengths, x: value, y: density, where: 10 <= value <= 1000, form: power}
  fitted: {kind: table, from: stay-lengths, join: power-law, where: count > 0, keep: false}
  fig5:
    kind: plot
    caption: The times spent in one pattern follow a power law.
    from: fitted
    x: value
    log: [x, y]
    xlabel: residence time
    ylabel: density
    layers:
      - {y: density, style: points, label: measured}
      - {y: 10^intercept*value^slope, where: 10 <= value <= 1000, style: line, label: fit}
      - {y: 3*10^intercept*100^slope*(value/100)^-1.5, where: 10 <= value <= 1000, style: line, dashed: true, label: slope −1.5}

  # ---------------------------------------------------------------- Morris-Lecar neurons (figure 7)
  onset:
    kind: simulate
    model: morris-lecar-modules
    set: {N: 1, D: 0, g_int: 0, g_ext: 0, active: 0}
    initial: {"V[p,k,i]": -0.3}
    sweep:
      H: [0.068, 0.0691, 0.06916, 0.0692, 0.0693, 0.0695, {from: 0.07, to: 0.08, step: 0.001}]
    dt: 0.01
    resets: grid
    transient: 2000
    duration: 5000
    keep: false
  onset-rates: {kind: intervals, from: onset.spike, pool: true}
  onset-diagram:
    kind: bifurcations
    model:                  # one neuron of morris-lecar-modules
      parameters: {H: 0.068}
      initial: {V: -0.3, w: 0.006}
      equations: |
        dV/dt = -0.5*(V + 0.5) - 2*w*(V + 0.7) - 1.33*open(V + 0.01, 0.15)*(V - 1) + H
        dw/dt = cosh((V - 0.1)/0.29)/3*(open(V - 0.1, 0.145) - w)
        open(V, width) = (1 + tanh(V/width))/2
    vary: {H: [0.06, 0.08]}
  snic: {kind: table, from: onset-diagram.points, where: type == "snic", aggregate: {onset: mean(H)}}
  onset-sides: {kind: table, from: onset-rates, join: snic}
  firing-onset:
    kind: plot
    caption: The Morris-Lecar neuron begins to fire at an arbitrarily low rate, as the theta neuron does.
    from: onset-rates
    x: H
    y: "if(count == 0, 0, 1/mean)"
    ylabel: firing rate

  lecar:
    kind: simulate
    model: morris-lecar-modules
    set: {N: 5000}
    method: heun
    dt: 0.1
    resets: grid
    transient: 1000
    duration: 6000
    keep: false
  lecar-rates: {kind: population-rate, from: lecar.spike, bin: 5, by: p, keep: false}
  lecar-swings: {kind: residence, from: lecar-rates, variable: rate, threshold: 0.0115, hysteresis: 0.0035, keep: false}
  lecar-rises: {kind: table, from: lecar-swings, where: state == 0 and p == 1, keep: false}
  lecar-bursts: {kind: intervals, from: lecar-rises}
  lecar-both: {kind: table, from: lecar-rates, group: t, aggregate: {JE: sum(rate*(p == 1)), JI: sum(rate*(p == 2))}, keep: false}
  fig7:
    kind: plot
    caption: >-
      One module of Morris-Lecar neurons: its rates and its spikes.
    panels:
      - {from: lecar-both, x: JE, y: JI, xlabel: $J_E$, ylabel: $J_I$}
      - {from: lecar-both, where: t <= 2000, x: t, y: JE, ylabel: $J_E$}
      - {from: lecar.spike, where: p == 1 and i <= 1000 and t <= 2000, x: t, y: i, style: raster, ylabel: excitatory neuron}

  claims:
    kind: check
    claims:
      - says: "1: the density follows an independent integration at first"
        from: module
        where: active and (t == 0 or t == 5 or t == 10 or t == 20 or t == 50)
        expect: abs(JE - if(t == 0, 0.31831, if(t == 5, 0.02366, if(t == 10, 0.020102, if(t == 20, 0.213061, 0.01289))))) <= 2e-5
      - says: "1a, b: the module fires in synchronous bursts"
        source: Kanamaru, figure 1a, b
        from: settled
        where: active
        expect: abs(max(JE) - 0.263) <= 0.002 and abs(min(JE) - 0.0068) <= 0.0003 and abs(mean(JE) - 0.0627) <= 0.002
      - {says: "1a: which are chaotic", source: "Kanamaru, figure 1a", from: module-exponents, where: active, expect: abs(lambda1 - 0.016) <= 0.004 and abs(lambda2) < 0.002 and lambda3 < -0.01}
      - {says: "1b: about 25 apart", from: burst-intervals, where: active, expect: abs(mean - 25.1) <= 1.5}
      - {says: "1d, e: a fixed point coexists", source: "Kanamaru, figure 1d, e", from: settled, where: not active, expect: abs(JE - 0.00323) <= 0.00002 and abs(JI - 0.001785) <= 0.00001}
      - {says: "1d: and is stable", source: "Kanamaru, figure 1d", from: module-exponents, where: not active, expect: abs(lambda1 + 0.022) <= 0.002}
      - {says: "1c: 1,000 neurons burst too", source: "Kanamaru, figure 1c", from: finite-bursts, where: active, expect: count() == 10 and median(bursts) >= 10}
      - {says: "1c: about as high", from: rates, where: active and trial == 1 and p == 1 and t > 10, expect: 0.22 <= max(rate) <= 0.31}
      - {says: "1c: 10,000 have the density's mean rate", from: many-rates, where: active and p == 1, expect: abs(mean(rate) - 0.06) <= 0.006}
      - {says: "1f: or stay at its fixed point", source: "Kanamaru, figure 1f", from: many-rates, where: not active and p == 1, expect: abs(mean(rate) - 0.0033) <= 0.0003 and max(rate) < 0.06}
      - {says: "1f: from which 1,000 escape now and then", source: "Kanamaru, figure 1f", from: finite-bursts, where: not active, expect: count() >= 3}

      - {says: "3a: the cued pattern is recalled stably, in four runs of five", source: "Kanamaru, figure 3a", from: recall-overlaps, expect: mean(cued > 0.85 and abs(second) <= 0.15 and abs(third) <= 0.15) >= 0.8}
      - {says: "3b, 4: with less inhibition the network switches between patterns", source: "Kanamaru, figures 3b, 4", from: switches, expect: sum(0 < abs(next - value) < 5) >= 8}
      - {says: "4: and visits all three", source: "Kanamaru, figure 4", from: recalled, expect: distinct(pattern) == 3}
      - {says: "3: chaotically", source: "Kanamaru, figure 3", from: memory-exponents, expect: lambda1 > 0.01}
      - {says: "5: residence times follow a power law of slope -1.5", source: "Kanamaru, figure 5", from: power-law, expect: abs(slope + 1.55) <= 0.3}

      - {says: "Text: the Morris-Lecar neuron is silent below H = 0.06918", source: "Kanamaru, text", from: onset-rates, where: H <= 0.06916, expect: count == 0}
      - {says: "Text: and fires above, slowly at first", from: onset-rates, where: H == 0.0692 or H == 0.07 or H == 0.08, expect: "abs(mean/if(H == 0.0692, 357.9, if(H == 0.07, 64.01, 20.89)) - 1) <= 0.01"}
      - {says: "7: its module fires at a low mean rate", from: lecar-both, expect: abs(mean(JE) - 0.0174) <= 0.0015}
      - {says: "7: in irregular bursts", source: "Kanamaru, figure 7", from: lecar-bursts, expect: abs(mean - 78) <= 8 and cv > 0.15}
      - {says: "Text: continuation finds that onset, on an invariant circle", from: snic, expect: abs(onset - 0.06918) <= 0.000005}
      - {says: "The simulated neuron fires just above it, and not below", from: onset-sides, expect: (count > 0) == (H > onset)}
      - {says: "1d, e: the simulated module rests at the stable equilibrium that Newton's method finds", from: rest, expect: abs(JE/fixed_JE - 1) <= 1e-4 and abs(JI/fixed_JI - 1) <= 1e-4}
