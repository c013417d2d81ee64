title: Three standard studies of spiking networks
# N. Brunel, "Dynamics of sparsely connected networks of excitatory and inhibitory spiking neurons" (2000).
# R. Brette and others, "Simulation of networks of spiking neurons: a review of tools and strategies" (2007).
# S. Song, K. D. Miller and L. F. Abbott, "Competitive Hebbian learning through spike-timing-dependent synaptic plasticity" (2000).
#
# Time is in ms, so a rate times 1000 is in Hz. The steps, the durations and Brunel's initial potentials are chosen.
seed: 1

stages:
  # ---------------------------------------------------------------- Brunel's four regimes
  regimes:
    kind: simulate
    model: brunel
    sweep: &regimes [{g: 3, eta: 2}, {g: 6, eta: 4}, {g: 5, eta: 2}, {g: 4.5, eta: 0.9}]
    method: exponential
    dt: 0.1
    transient: 200
    duration: if(g == 3, 200, 2000)
    keep: false
  activity: {kind: population-rate, from: regimes.spike, bin: 0.5, keep: false}
  firing: {kind: intervals, from: regimes.spike, keep: false}
  spectra: {kind: spectrum, from: activity, variable: rate, segment: 200, window: hann, keep: false}
  rhythms: {kind: table, from: spectra, where: frequency > 0.005, group: [g, eta], argmax: power}
  synchrony: {kind: table, from: activity, group: [g, eta], aggregate: {Hz: 1000*mean(rate), swing: sd(rate)/mean(rate)}}
  regularity: {kind: table, from: firing, where: count >= 5, group: [g, eta], aggregate: {cv: mean(cv)}}
  four-regimes:
    kind: plot
    caption: >-
      Brunel's figure 8: the spikes of 50 of the 12,500 neurons, and the rate of all. Synchronous and regular (a, b), synchronous and
      irregular with a fast rhythm (c, d), asynchronous and irregular (e, f), and synchronous and irregular with a slow rhythm (g, h).
    columns: 2
    height: 28
    x: t
    xlabel: $t$ (ms)
    panels:
      - {from: regimes.spike, where: g == 3 and i <= 50 and t <= 300, y: i, style: raster, ylabel: neuron, title: "$g$ = 3, $\\eta$ = 2"}
      - {from: activity, where: g == 3 and t <= 300, y: 1000*rate, ylabel: rate (Hz)}
      - {from: regimes.spike, where: g == 6 and i <= 50 and t <= 300, y: i, style: raster, ylabel: neuron, title: "$g$ = 6, $\\eta$ = 4"}
      - {from: activity, where: g == 6 and t <= 300, y: 1000*rate, ylabel: rate (Hz)}
      - {from: regimes.spike, where: g == 5 and i <= 50 and t <= 400, y: i, style: raster, ylabel: neuron, title: "$g$ = 5, $\\eta$ = 2"}
      - {from: activity, where: g == 5 and t <= 400, y: 1000*rate, ylabel: rate (Hz)}
      - {from: regimes.spike, where: g == 4.5 and i <= 50 and t <= 600, y: i, style: raster, ylabel: neuron, title: "$g$ = 4.5, $\\eta$ = 0.9"}
      - {from: activity, where: g == 4.5 and t <= 600, y: 1000*rate, ylabel: rate (Hz)}

  # ---------------------------------------------------------------- The rate against the mean field
  balance:
    like: regimes
    sweep: {g: [4.5, 5, 6, 7, 8], eta: [1.5, 2]}
    transient: 100
    duration: 400
    keep: false
  balance-firing: {kind: intervals, from: balance.spike, pool: true}
  theory:
    kind: simulate
    model:
      title: The stationary rate of Brunel's equations 20 and 21, found by relaxation. The integral is a sum over midpoints
      parameters: {CE: 1000, gamma: 0.25, tau: 20, theta: 20, Vr: 10, tau_rp: 2, J: 0.1, g: 5, eta: 2, nu_ext: eta*theta/(J*CE*tau)}
      indices: {k: 100}
      initial: {nu: 0.02}
      equations: |
        mu = CE*J*tau*(nu_ext + nu*(1 - g*gamma))
        sigma = J*sqrt(CE*tau*(nu_ext + nu*(1 + g^2*gamma)))
        du = (theta - Vr)/sigma/100
        u[k] = (Vr - mu)/sigma + (k - 1/2)*du
        dnu/dt = 1/(tau_rp + tau*sqrt(pi)*sum(k, exp(u[k]^2)*erfc(-u[k])*du)) - nu
    sweep: {g: {from: 4.25, to: 8, step: 0.125}, eta: [1.5, 2]}
    dt: 0.01
    duration: 30
    final: [nu]
  theory-of-regimes: {like: theory, sweep: *regimes}
  compared: {kind: table, from: balance-firing, join: theory.final, on: [g, eta], derive: {ratio: rate/nu}}
  mean-field:
    kind: plot
    caption: The rate of the network (points) and Brunel's mean-field formula (lines), against the strength of inhibition.
    x: g
    xlabel: $g$
    ylabel: rate (Hz)
    layers:
      - {from: theory.final, where: eta == 2, y: 1000*nu, style: line, color: blue, label: "$\\eta$ = 2"}
      - {from: theory.final, where: eta == 1.5, y: 1000*nu, style: line, color: vermilion, label: "$\\eta$ = 1.5"}
      - {from: balance-firing, where: eta == 2, y: 1000*rate, style: points, color: blue, label: ""}
      - {from: balance-firing, where: eta == 1.5, y: 1000*rate, style: points, color: vermilion, label: ""}

  # ---------------------------------------------------------------- CUBA
  cuba: {kind: simulate, model: cuba, trials: 8, method: exponential, dt: 0.1, duration: 2000, keep: false}
  cuba-firing: {kind: intervals, from: cuba.spike, pool: true}
  cuba-activity: {kind: population-rate, from: cuba.spike, bin: 2, keep: false}
  current-based:
    kind: plot
    caption: "The CUBA network: the spikes of 400 of its 4,000 neurons (a), and the rate of all (b)."
    x: t
    xlabel: $t$ (ms)
    height: 36
    panels:
      - {from: cuba.spike, where: trial == 1 and i <= 400 and t <= 1000, y: i, style: raster, ylabel: neuron}
      - {from: cuba-activity, where: trial == 1 and t <= 1000, y: 1000*rate, ylabel: rate (Hz)}

  # ---------------------------------------------------------------- Competition by STDP
  learning:
    kind: simulate
    model: song-miller-abbott
    sweep: {rate: [10, 40]}
    method: heun
    dt: 0.1
    transient: 1.4e6
    duration: 1e5
    synapses: [S]
  weights: {kind: histogram, from: learning.S, variable: g/0.015, bins: 20, range: [0, 1]}
  shares:
    kind: table
    from: learning.S
    group: rate
    aggregate: {weak: mean(g < 0.2*0.015), middle: mean(0.4*0.015 <= g < 0.6*0.015), strong: mean(g >= 0.8*0.015)}
  output: {kind: table, from: learning.spike, group: rate, aggregate: {Hz: count(t)/100}}
  bimodal-weights:
    kind: plot
    caption: Song, Miller and Abbott's figure 2a and b. After 1,500 s the weights have gathered at their bounds.
    from: weights
    x: value
    y: count/1000
    style: histogram
    split: rate
    columns: 2
    xlabel: $g/g_{max}$
    ylabel: share of the synapses

  claims:
    kind: check
    claims:
      - {says: "Brunel 8A: weak inhibition makes the neurons fire regularly", source: "Brunel, figure 8A", from: regularity, where: g == 3, expect: cv < 0.05}
      - {says: "Brunel 8A: and in synchrony", source: "Brunel, figure 8A", from: synchrony, where: g == 3, expect: swing > 1}
      - {says: "Brunel 8B to 8D: strong inhibition makes them irregular", source: "Brunel, figures 8B to 8D", from: regularity, where: g > 4, expect: cv > 0.3}
      - {says: "Brunel 8B: a fast rhythm of about 180 Hz", source: "Brunel, figure 8B", from: rhythms, where: g == 6, expect: abs(1000*frequency - 180) <= 18}
      - {says: "Brunel 8D: a slow rhythm of about 22 Hz", source: "Brunel, figure 8D", from: rhythms, where: g == 4.5, expect: abs(1000*frequency - 22) <= 5}
      - {says: "Brunel 8C: the asynchronous state swings least", source: "Brunel, figure 8C", from: synchrony, expect: "argmin(g, swing) == 5"}
      - says: "Brunel, table 1: the networks fire at 60.7, 37.7 and 5.5 Hz, to a tenth"
        source: Brunel, table 1
        from: synchrony
        where: g > 4
        expect: abs(Hz/if(g == 6, 60.7, if(g == 5, 37.7, 5.5)) - 1) <= 0.1
      - says: "Brunel, table 1: the formula gives 55.8, 38.0 and 6.5 Hz"
        source: Brunel, table 1
        from: theory-of-regimes.final
        where: g > 4
        expect: abs(1000*nu - if(g == 6, 55.8, if(g == 5, 38.0, 6.5))) <= 0.1
      - {says: "Brunel: the formula gives the asynchronous network's rate to 6%", from: compared, expect: abs(ratio - 1) <= 0.06}
      - {says: "CUBA fires at 5.6 Hz, as it does in Brian2", from: cuba-firing, expect: abs(1000*mean(rate) - 5.56) <= 0.3}
      - {says: "Song 2: the weights become bimodal", source: "Song, Miller and Abbott, figure 2", from: shares, expect: weak > 3*middle and strong > 3*middle}
      - {says: "Song 2a: at 10 Hz about half end strong", source: "Song, Miller and Abbott, figure 2a", from: shares, where: rate == 10, expect: abs(strong - 0.5) <= 0.1}
      - {says: "Song 2b: at 40 Hz about a tenth do", source: "Song, Miller and Abbott, figure 2b", from: shares, where: rate == 40, expect: abs(strong - 0.1) <= 0.05}
      - {says: "Song 2c: 30 Hz more input raises the output by under 10 Hz", source: "Song, Miller and Abbott, figure 2c", from: output, expect: 0 < last(Hz) - first(Hz) < 10}
