title: Order and chaos in random threshold networks
# K. Sato and Y. Momose, "Order and Chaos in a Neural Network Model" (in Japanese).
#
# The source stops after its definition of the model, before any result. What follows are reference values, not a reproduction: the
# claims compare with an independent simulation. Chosen here: every size and threshold, distinct targets, a strict threshold, and a
# start with each neuron firing by a fair coin. Each trial is a new network.
seed: 1

stages:
  runs:
    kind: simulate
    model: random-network
    sweep:
      - {N: 100, n: 10, T0: [1, 0]}
      - {N: 100, n: 2, T0: -0.5}
      - {N: 100, n: 3, T0: 0}
      - {N: [25, 50, 200], n: 10, T0: 0}
    trials: 500
    duration: 1e4
    record: {variables: [state]}
    keep: false
  large:
    like: runs
    sweep: [{N: 400, n: 20, T0: 0}, {N: 1000, n: 10, T0: 0}]
    trials: 100
    keep: false
  cycles: {kind: cycle, from: runs, confirm: 1, keep: false}
  large-cycles: {like: cycles, from: large, keep: false}
  endings:
    kind: table
    from: cycles
    derive: &outcomes
      p: if(missing(period), 1/0, period)   # a cycle that was not found ranks last
      tr: if(missing(period), 1/0, transient)
    group: [N, n, T0]
    aggregate: &shares
      fixed: mean(p == 1)
      short: mean(2 <= p <= 20)
      long: mean(20 < p < 1/0)
      none: mean(p == 1/0)
      period: median(p)
      transient: median(tr)
  large-endings: {like: endings, from: large-cycles}

  flipped: {like: runs, set: {flip: 100}, duration: 200, record: {variables: [activity, damage]}, keep: false}
  large-flipped: {like: large, set: {flip: 100}, duration: 200, record: {variables: [activity, damage]}, keep: false}
  spreading: {kind: table, from: flipped, group: [N, n, T0, t], aggregate: {activity: mean(activity), damage: mean(damage)}}
  large-spreading: {like: spreading, from: large-flipped}

  fan-out:
    like: flipped
    sweep:
      n: [1, 2, 3, 4, 5, 6, 8, 10, 14, 20]
      T0: {from: -1, to: 1, step: 0.25}
    trials: 104
    keep: false
  order-to-chaos:
    kind: table
    from: fan-out
    group: [n, T0]
    aggregate:
      activity: mean(if(t == 200, activity, missing))
      first: mean(if(t == 101, damage, missing))
      final: mean(if(t == 200, damage, missing))/100

  examples: {like: runs, set: {N: 100}, sweep: {n: [2, 3, 10]}, trials: 1, duration: 120, record: {variables: [x]}, keep: false}
  firing:
    kind: plot
    caption: The firing of 100 neurons with $n$ targets each. With few targets the network freezes.
    from: examples
    x: t
    y: i
    z: x
    colors: grey
    split: n
    ylabel: neuron
    zlabel: firing
  activity:
    kind: plot
    caption: The share of neurons that fire (a), and how far one flipped neuron spreads (b).
    from: spreading
    x: t
    series: [n, T0]
    columns: 2
    panels:
      - {where: N == 100 and t <= 30, y: activity, style: line}
      - {where: N == 100 and 100 <= t <= 160, x: t - 100, y: damage, style: line, xlabel: steps after the flip, ylabel: neurons that differ}
  cycle-lengths:
    kind: plot
    caption: The lengths of the cycles in which the networks end, and how they grow with the size.
    columns: 2
    panels:
      - {from: cycles, where: N == 100 and n == 10 and T0 == 0, x: period, style: histogram, series: N, bins: 20, log: x, title: "$N$ = 100, $n$ = 10"}
      - {from: endings, where: n == 10 and T0 == 0, x: N, y: [period, transient], log: [x, y], ylabel: median (steps), title: $n$ = 10}
  phases:
    kind: plot
    caption: Activity and the spread of a flip, over the number of targets $n$ and the threshold $T_0$.
    from: order-to-chaos
    x: n
    y: T0
    log: x
    columns: 2
    panels:
      - {z: activity}
      - {z: first, zlabel: damage after one step}
      - {z: final, zlabel: share damaged after 100 steps}
      - {where: T0 == 0, y: first, ylabel: damage after one step, title: $T_0$ = 0, lines: {y: 1, label: neither grows nor heals}}

  claims:
    kind: check
    claims:
      - {says: A high threshold silences the network, from: spreading, where: T0 == 1 and t == 200, expect: activity <= 0.01}
      - {says: For good, from: endings, where: T0 == 1, expect: fixed >= 0.98}
      - {says: With two targets most networks freeze, from: endings, where: n == 2, expect: fixed >= 0.85}
      - {says: And a flip heals, from: spreading, where: n == 2 and t == 101, expect: abs(damage - 0.4) <= 0.08}
      - {says: With three targets short cycles are the rule, from: endings, where: n == 3, expect: abs(short - 0.59) <= 0.1}
      - {says: With ten the cycles are long, from: endings, where: N == 100 and n == 10 and T0 == 0, expect: 20 <= period <= 100}
      - {says: And a flip spreads, from: spreading, where: N == 100 and n == 10 and T0 == 0 and t == 101, expect: abs(damage - 1.65) <= 0.15}
      - {says: At 200 neurons a third find no cycle in 10000 steps, from: endings, where: N == 200, expect: abs(none - 0.36) <= 0.1}
      - {says: At 400 hardly any does, from: large-endings, where: N == 400, expect: none >= 0.9}
      - {says: There a flip spreads quickly, from: large-spreading, where: N == 400 and t == 101, expect: abs(damage - 2.3) <= 0.3}
      - {says: To a seventh of the network, from: large-spreading, where: N == 400 and t == 200, expect: abs(damage/N - 0.14) <= 0.05}
      - {says: At 1000 neurons no cycle is found, from: large-endings, where: N == 1000, expect: none >= 0.95}
