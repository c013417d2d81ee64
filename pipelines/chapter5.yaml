title: Learning by STDP under noise, and the propagation of synchronous firing
# Chapter 5 of S. Nobukawa, "Signal Response in Spiking Neural Systems" (doctoral thesis, University of Hyogo, 2013).
#
# As in its appendix, the method is Euler's with dt = 0.01 and resets on the grid, and an input kicks v by dt times its weight.
# The neurons are regular spiking (RS, c = -65), intrinsically bursting (IB, c = -55) and chattering (CH, c = -50). Time is in ms.
seed: 1
params: {period: 20}   # from one packet to the next

stages:
  # ---------------------------------------------------------------- The neurons (5.2) and the rule (5.4)
  patterns:
    kind: simulate
    model: izhikevich
    set: {d: &d "if(c == -65, 8, if(c == -55, 4, 2))"}
    sweep: {c: &types [-65, -55, -50]}
    method: euler
    dt: 0.01
    resets: grid
    duration: 250
    record: {variables: [v]}
    keep: false
  fig5-2:
    kind: plot
    caption: >-
      The three kinds of neuron: regular spiking (RS), intrinsically bursting (IB) and chattering (CH).
    from: patterns
    x: t
    y: v
    xlabel: &ms $t$ (ms)
    panels: &each-type [{where: c == -65, title: RS}, {where: c == -55, title: IB}, {where: c == -50, title: CH}]

  # One input spike at t = 100, and one output spike forced before or after it.
  pair:
    kind: simulate
    model: stdp-neuron
    set: {N: 1, D: 0, period: 1000}
    initial: {"next[i]": 100}
    events:
      force: {at: 100 + delay, do: v = 30, table: false}
    sweep:
      delay: [{from: -80, to: -2, step: 2}, -0.01, 0.01, {from: 2, to: 80, step: 2}]
    method: euler
    dt: 0.01
    resets: grid
    duration: 200
    final: [w]
    keep: false
  fig5-4:
    kind: plot
    caption: >-
      The rule of STDP: the change of a weight against the time between the two spikes.
    from: pair.final
    x: delay
    y: w - 10
    style: line
    color: blue
    xlabel: $t$_{post} − $t$_{pre} (ms)
    ylabel: \Delta$w$
    lines: [{x: 0}, {y: 0}]
    layers: [{where: delay < 0}, {where: delay > 0}]

  # ---------------------------------------------------------------- Learning (5.5 to 5.7)
  learning:
    kind: simulate
    model: stdp-neuron
    set: {d: *d, D: 4, period: period}
    initial: {"hit[i]": 0, answered: 0, packet: 1}
    events:
      # hit[i] says which of the last 100 packets got a spike from 3 ms before their centre to 7 ms after.
      answer: {when: v >= 30, do: "answered = max(answered, -3 <= mod(t, period) - period/2 <= 7)", table: false}
      score:
        when: t >= packet*period
        record: {share: "sum(i, hit[i])/N"}
        do: hit[i] = if(i < N, hit[min(i + 1, N)], answered); answered = 0; packet += 1
    sweep: {c: *types}
    trials: 5
    method: euler
    dt: 0.01
    resets: grid
    duration: 6500*period
    keep: false
  before: {like: learning, trials: 1, duration: 400, record: {variables: [v], every: 0.02}, keep: false}
  after: {like: before, transient: 5500*period, keep: false}
  fig5-5:
    kind: plot
    caption: The potential before and after learning.
    x: t
    y: v
    xlabel: *ms
    yrange: [-90, 35]
    columns: 2
    height: 26
    panels:
      - {from: before, where: c == -65, title: RS before learning}
      - {from: after, where: c == -65, title: RS after 5500 packets}
      - {from: before, where: c == -55, title: IB before learning}
      - {from: after, where: c == -55, title: IB after 5500 packets}
      - {from: before, where: c == -50, title: CH before learning}
      - {from: after, where: c == -50, title: CH after 5500 packets}
  spikes-per-packet:
    kind: table
    from: learning.spike
    group: c
    aggregate: {early: sum(t <= 200*period)/200/5, late: sum(5300*period < t <= 5500*period)/200/5}

  first-trial: {kind: table, from: learning.spike, where: trial == 1, keep: false}
  spike-pairs: {kind: return-map, from: first-trial, variable: t, keep: false}
  fig5-6:
    kind: plot
    caption: The intervals between spikes as learning goes on.
    from: spike-pairs
    x: t/1000
    y: next - value
    style: points
    log: y
    xlabel: $t$ (s)
    ylabel: interval (ms)
    xrange: [0, 130]
    panels: *each-type
  settling: {kind: table, from: learning.score, where: share >= 0.9, group: [c, trial], aggregate: {settled: min(t)}}

  noise:
    kind: simulate
    model: stdp-neuron
    set: {d: *d, period: period}
    sweep:
      c: *types
      D: [0, 1, 2, 3, 4, 5, 6, 7, 8, 10]
    trials: 5
    method: euler
    dt: 0.01
    resets: grid
    duration: 5500*period
    final: {w: "sum(i, w[i])/N"}
    keep: false
  weights: {kind: table, from: noise.final, group: [c, D], aggregate: {mean: mean(w), sd: sd(w)}}
  fig5-7:
    kind: plot
    caption: The weights grow only under a middle strength of noise. Bars are standard deviations.
    from: weights
    x: D
    y: mean
    error: sd
    ylabel: mean weight after 5500 packets
    layers: [{where: c == -65, label: RS}, {where: c == -55, label: IB}, {where: c == -50, label: CH}]

  # ---------------------------------------------------------------- Propagation with the learned weights (5.10 to 5.12)
  learned:
    like: noise
    set: {D: 4}
    sweep:
      - {c: -65, packets: [2250, 5000, 5500]}
      - {c: -55, packets: [2000, 4000, 5000]}
      - {c: -50, packets: [1750, 3500, 4000]}
    trials: 3   # the weights grow steeply at this stage, so one run may be well ahead of another
    duration: packets*period
    final: [w]
    keep: false
  layers:
    kind: simulate
    model: synfire-layers
    from: learned.final
    set: {d: *d, sigma0: 3}
    sweep:
      p0: {from: 0.1, to: 1, step: 0.05}
    method: euler
    dt: 0.01
    resets: grid
    duration: 20*30
    keep: false
  successes:
    kind: table
    from: layers.layer
    where: t == 20*30
    group: [c, packets]
    aggregate: {starts: sum(p_out >= 0.9 and sigma_out < 3)/3}   # of 19
  # After 4000 packets the mean weight of CH lies anywhere from 60 to 165, and the count follows it. Three runs cannot judge that.
  late-learned: {like: learned, sweep: {c: -50, packets: 4000}, trials: 24, keep: false}
  late-layers: {like: layers, from: late-learned.final, keep: false}
  late-counts: {like: successes, from: late-layers.layer, group: trial, aggregate: {starts: sum(p_out >= 0.9 and sigma_out < 3)}, keep: false}
  late-weights: {kind: table, from: late-learned.final, group: trial, aggregate: {weight: mean(w)}, keep: false}
  late-successes: {kind: table, from: late-weights, join: late-counts, sort: weight}
  fig5-10:
    kind: plot
    caption: >-
      How a packet of spikes changes from layer to layer, in its spread $σ$ and the share $p$ of neurons that fire, at three stages of
      learning.
    from: layers.layer
    title: RS
    where: c == -65 and trial == 1 and p >= 0.1
    x: sigma
    y: p
    dx: if(p_out < 0.05, 0, sigma_out - sigma)   # a few stray spikes have no spread to speak of
    dy: p_out - p
    xlabel: $\sigma$ (ms)
    yrange: [0, 1.04]
    split: packets
    columns: 3
    height: 48
  fig5-11:
    like: fig5-10
    caption: The same for intrinsically bursting neurons.
    title: IB
    where: c == -55 and trial == 1 and p >= 0.1
  fig5-12:
    like: fig5-10
    caption: The same for chattering neurons.
    title: CH
    where: c == -50 and trial == 1 and p >= 0.1

  one-layer:
    kind: simulate
    model: synfire-layers
    set: {M: 1e4, start: -70}
    sweep: {w: [20, 100]}
    method: euler
    dt: 0.01
    resets: grid
    duration: 30

  # ---------------------------------------------------------------- The claims
  claims:
    kind: check
    claims:
      - says: "5.4: a pair of spikes changes a weight by the STDP curve"
        from: pair.final
        expect: abs(w - 10 - if(delay > 0, 0.1, -0.12)*exp(-abs(delay)/20)) < 1e-9
      - {says: "5.5: before learning the neurons seldom fire", source: "thesis, figure 5.5", from: spikes-per-packet, expect: early < 0.35}
      - {says: "5.5: afterwards RS answers each packet with a spike", source: "thesis, figure 5.5", from: spikes-per-packet, where: c == -65, expect: 0.7 <= late <= 1.1}
      - {says: "5.5: IB with a short burst", source: "thesis, figure 5.5", from: spikes-per-packet, where: c == -55, expect: 1.7 <= late <= 2.6}
      - {says: "5.5: and CH with a longer one", source: "thesis, figure 5.5", from: spikes-per-packet, where: c == -50, expect: 3.3 <= late <= 4.8}
      - {says: "5.6: RS settles last", source: "thesis, figure 5.6", from: settling, where: c == -65, expect: count() == 5 and abs(mean(settled) - 108e3) <= 10e3}
      - {says: "5.6: IB sooner", source: "thesis, figure 5.6", from: settling, where: c == -55, expect: count() == 5 and abs(mean(settled) - 75e3) <= 10e3}
      - {says: "5.6: and CH first", source: "thesis, figure 5.6", from: settling, where: c == -50, expect: count() == 5 and abs(mean(settled) - 62e3) <= 10e3}
      - {says: "5.7: moderate noise makes the weights of RS grow", source: "thesis, figure 5.7", from: weights, where: c == -65 and D == 4, expect: abs(mean - 93) <= 15}
      - {says: "5.7: those of IB more", source: "thesis, figure 5.7", from: weights, where: c == -55 and D == 4, expect: abs(mean - 165) <= 18}
      - {says: "5.7: and those of CH most", source: "thesis, figure 5.7", from: weights, where: c == -50 and D == 4, expect: abs(mean - 244) <= 30}
      - {says: "5.7: weak noise teaches nothing", source: "thesis, figure 5.7", from: weights, where: D <= 1, expect: abs(mean - 10) <= 0.2}
      - {says: "5.7: and strong noise erases the weights", source: "thesis, figure 5.7", from: weights, where: D == 10, expect: mean < 1}
      - {says: "5.10 to 5.12: early in learning every packet dies", source: "thesis, figures 5.10 to 5.12", from: successes, where: packets <= 2250, expect: starts == 0}
      - says: "5.10 to 5.12: later some pass and some die"
        source: thesis, figures 5.10 to 5.12
        from: successes
        where: packets == if(c == -65, 5000, if(c == -55, 4000, 3500))
        expect: 6 <= starts <= 17
        depends_on: [seed]   # the weights grow most steeply just then, so three runs may all be early or late
      - says: "5.10 to 5.12: in the end most pass"
        source: thesis, figures 5.10 to 5.12
        from: successes
        where: packets == if(c == -65, 5500, if(c == -55, 5000, 0))
        expect: count() == 2 and min(starts) >= 11
      - {says: "5.12: for CH too, on average", source: "thesis, figure 5.12", from: late-successes, expect: mean(starts) >= 11}
      - {says: "One layer with strong weights passes a sharp packet", from: one-layer.layer, where: w == 100, expect: p_out > 0.99 and abs(sigma_out - 1.21) <= 0.15}
      - {says: "With weak ones it blurs it", from: one-layer.layer, where: w == 20, expect: abs(p_out - 0.62) <= 0.03 and abs(sigma_out - 2.75) <= 0.2}
