title: A signal through a chain of tanh maps with a two-way middle
# T. Ito and I. Tsuda, "Propagation and Retention of Input Signals in a Network with Feedback Connections" (in Japanese).
#
# The source gives the map and the form of the chain, and no other value. All else is chosen. No one setting was found that gives
# both its picture of a pulse and its result on information, so there are two: an excitable chain, and one at a stable high state.
seed: 1

stages:
  # ---------------------------------------------------------------- The map (figure 1)
  graph:
    kind: simulate
    model:
      initial: {x: x0}
      equations: x(t+1) = tanh(20*(x - 0.125)) - tanh(8*(x - 0.875))
    sweep:
      x0: {from: -0.3, to: 1.5, step: 0.002}
    duration: 1
    final: [x]
  fig1:
    kind: plot
    caption: The map of one element.
    from: graph.final
    x: x0
    y: x
    xlabel: $x$($t$)
    ylabel: $x$($t$ + 1)

  # ---------------------------------------------------------------- A pulse (figure 2)
  rest:
    kind: simulate
    model: tanh-chain
    set: {J: -0.04, start: 0}
    sweep: {D: [0.06, 0.08, 0.1, 0.12, 0.16, 0.3]}
    duration: 2000
    final: [x]
    keep: false
  pulse:
    kind: simulate
    model: tanh-chain
    from: rest.final
    sweep: {pulse: [0, 0.5]}
    duration: 301
    record: {variables: [x]}
    keep: false
  moved: {kind: table, from: pulse, join: rest.final, on: [D, k], derive: {step: t - 1, change: abs(x - rest_final_x)}, where: step >= 0, keep: false}
  arrivals: {kind: table, from: moved, group: [D, pulse, k], aggregate: {arrival: "min(if(change > 0.7, step, missing))", largest: max(change), top: max(x)}}
  fig2:
    kind: plot
    caption: A pulse enters the chain at its first element, is reshaped in the two-way middle, and passes on.
    from: moved
    where: D == 0.06 and pulse > 0
    x: step
    y: k
    z: x
    zrange: [0.7, 2.3]
    colors: grey
    ylabel: element $k$

  # ---------------------------------------------------------------- A chaotic input
  driven:
    kind: simulate
    model: tanh-chain
    set: {J: 1.12, D: 0.28, start: 1.2}
    sweep: [{J_mid: [1.12, 0.9, 0.87], drive: 0.05}, {J_mid: 1.12, drive: 0.2}]
    transient: 4000
    duration: 1e5
    record: {variables: [x, input]}
    keep: false
  information: {kind: mutual-information, from: driven, variable: input, with: x, max_lag: 150, bins: 16}
  peaks:
    kind: table
    from: information
    where: k >= 3
    group: [J_mid, drive, k]
    aggregate: {bits: max(information), lag: "argmax(lag, information)", baseline: max(baseline)}
  delayed-information:
    kind: plot
    caption: The information that each element holds about a chaotic input, by the lag.
    from: information
    x: lag
    panels:
      - {where: J_mid == 1.12 and drive == 0.05 and k >= 3, y: k, z: information, zlabel: bits, zrange: [0, 0.4], ylabel: element $k$}
      - {where: J_mid == 1.12 and drive == 0.05 and (k == 10 or k == 20 or k == 30), y: information, ylabel: bits}
      - {from: peaks, where: J_mid == 1.12 and drive == 0.05, x: k, log: y, ylabel: most bits, layers: [{y: bits, label: input}, {y: baseline, label: shuffled input}]}
  travel-time:
    kind: plot
    caption: How long information (a) and a pulse (b) take along the chain.
    columns: 2
    panels:
      - {from: peaks, where: drive == 0.05, x: k, y: lag, title: a chaotic input, xlabel: element $k$, ylabel: lag of the most information, style: line}
      - {from: arrivals, where: pulse > 0 and k == 30, x: D, y: arrival, title: a pulse, ylabel: steps to element 30}

  # ---------------------------------------------------------------- How fast a map forgets its own past
  # The shift x -> 1.4 x mod 1 stretches alike everywhere; the tanh map is flat in most places and steep in a few. With the source's
  # values one tanh map alone is never chaotic, so it is made twice as wide here. The two exponents are matched.
  maps:
    kind: simulate
    model:
      parameters: {uniform: 0}
      initial: {x: 0.9}
      equations: x(t+1) = if(uniform, mod(1.4*x, 1), tanh(10*(x - 0.25)) - tanh(4*(x - 1.75)) - 0.04)
    sweep: {uniform: [1, 0]}
    transient: 1000
    duration: 1e6
    keep: false
  map-exponents: {kind: lyapunov, like: maps}
  memory: {kind: mutual-information, from: maps, variable: x, max_lag: 60, bins: 128}
  early-loss: {kind: fit, from: memory, x: lag, y: information, where: 4 <= lag <= 9}
  forgetting:
    kind: plot
    caption: How the information about a map's past fades, on a linear and on a logarithmic scale.
    from: memory
    x: lag
    y: information
    ylabel: bits about the past
    columns: 2
    layers: [{where: uniform, label: uniform shift}, {where: not uniform, label: tanh map}]
    panels: [{xrange: [0, 30]}, {log: y}]

  claims:
    kind: check
    claims:
      - {says: "1: the map has one hump", source: "Ito and Tsuda, figure 1", from: graph.final, expect: "abs(max(x) - 1.99931) <= 1e-4 and abs(argmax(x0, x) - 0.356) <= 0.002"}
      - says: "2: a pulse travels through the two-way middle"
        source: Ito and Tsuda, figure 2
        from: arrivals
        where: D == 0.06 and pulse > 0 and (k == 4 or k == 10 or k == 11 or k == 20 or k == 21 or k == 30)
        expect: abs(arrival - if(k == 4, 4, if(k == 10, 22, if(k == 11, 25, if(k == 20, 53, if(k == 21, 56, 83)))))) <= 1
      - {says: "2: and reaches every element beyond", source: "Ito and Tsuda, figure 2", from: arrivals, where: D == 0.06 and pulse > 0 and k >= 21, expect: largest > 0.7}
      - {says: "2: but none before the third", from: arrivals, where: D == 0.06 and k <= 2, expect: largest < 1e-9}
      - {says: "2: without a pulse nothing moves", from: arrivals, where: D == 0.06 and pulse == 0, expect: largest < 1e-9}
      - {says: "2: the spikes rise to about 2.16", from: arrivals, where: D == 0.06 and pulse > 0, expect: abs(max(top) - 2.16) <= 0.1}
      - says: "2: the state ranges over [0.7, 2.3]"
        source: Ito and Tsuda, figure 2
        from: moved
        where: D == 0.06 and pulse > 0
        expect: min(x) >= 0.6
        differs: The rest lies near 0 with these chosen values. The range serves as the window of the grey scale.
      - says: Information about a chaotic input survives to the end
        source: Ito and Tsuda
        from: peaks
        where: J_mid == 1.12 and drive == 0.05 and k == 30
        expect: abs(bits - 0.175) <= 0.03 and abs(lag - 76) <= 3 and bits > 20*baseline
      - {says: Its lag grows along the chain, from: peaks, where: J_mid == 1.12 and drive == 0.05, expect: "corr(k, lag) > 0.98"}
      - {says: A stronger input destroys it, from: peaks, where: drive == 0.2 and k == 30, expect: bits < 0.01}
      - says: The middle's parameter sets the travel time
        source: Ito and Tsuda
        from: peaks
        where: drive == 0.05 and k == 30
        expect: abs(lag - if(J_mid == 1.12, 76, if(J_mid == 0.9, 86, 100))) <= 3
      - {says: But not before the middle, from: peaks, where: drive == 0.05 and k == 10, expect: abs(lag - 24) <= 3}
      - says: The coupling sets that of a pulse
        from: arrivals
        where: pulse > 0 and k == 30
        expect: abs(arrival - if(D == 0.06, 83, if(D == 0.08, 87, if(D == 0.1, 67, if(D == 0.12, 57, if(D == 0.16, 55, 43)))))) <= 1
      - {says: The two maps stretch alike on average, from: map-exponents, expect: abs(lambda1 - log(1.4)) <= 0.02}
      - {says: "The uniform one loses information at the rate of its exponent, in bits", from: early-loss, where: uniform, expect: abs(slope/-log2(1.4) - 1) <= 0.15}
      - says: The tanh map starts with less, but keeps some of it for longer
        from: memory
        expect: >-
          sum(information*(lag == 0)*(2*uniform - 1)) > 0
          and sum(information*(lag == 20)*(1 - uniform)) > 2*sum(information*(lag == 20)*uniform)
