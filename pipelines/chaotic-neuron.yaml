title: From the formal neuron to the chaotic neural network
# T. Ikeguchi, "Chaos in Neural Systems" (lecture slides, Saitama University; in Japanese).
#
# The slides give the equations and no values. All parameters, the patterns and the graph are chosen.
seed: 1
params: {largest_cut: 378}   # of the graph below, by enumeration

stages:
  # ---------------------------------------------------------------- McCulloch and Pitts; Caianiello
  gates:
    kind: simulate
    model:
      parameters: {s1: 0, s2: 0}
      initial: {AND: 0, OR: 0, NOT: 0}
      equations: |
        AND(t+1) = fires(s1 + s2 - 1.5)
        OR(t+1) = fires(s1 + s2 - 0.5)
        NOT(t+1) = fires(0.5 - s1)
        fires(u) = u >= 0
    sweep: {s1: [0, 1], s2: [0, 1]}
    duration: 1
    final: true

  # Two inputs, each too weak, make a spike if the first has not faded.
  summation:
    kind: simulate
    model:
      parameters: {k: 0.7, theta: 1.3, gap: 1}
      initial: {u: 0}
      equations: |
        u(t+1) = k*u + (t == 2 or t == 2 + gap)
        x = u >= theta
    sweep: {gap: [1, 3, 4, 8]}
    duration: 16
    record: {variables: [u, x]}
  summed: {kind: table, from: summation, group: gap, aggregate: {fired: max(x)}}
  caianiello:
    kind: plot
    caption: Caianiello's neuron sums its inputs over time, so two pulses make it fire only if they are close.
    from: summation
    x: t
    y: u
    split: gap
    lines: {y: 1.3, label: threshold}
    layers: [{label: input so far}, {where: x, style: points, label: spike}]

  # ---------------------------------------------------------------- Nagumo and Sato (eps = 0); Aihara
  neurons:
    kind: simulate
    model: chaotic-neuron
    sweep:
      eps: [0, 0.01, 0.02]
      a: {from: 0, to: 1, step: 0.001}
    transient: 2000
    duration: 6000
    record: {variables: [y, x]}
    keep: false
  rates: {kind: table, from: neurons, where: t > 2000, group: [eps, a], aggregate: {rate: mean(x >= 0.5)}}
  orbits: {kind: orbit-diagram, from: neurons, variable: y, last: 120, keep: false}
  exponents: {kind: lyapunov, like: neurons, duration: 2e5}
  staircase: {kind: table, from: rates, where: eps == 0, derive: {t: a}, keep: false}
  stairs: {kind: return-map, from: staircase, variable: rate, keep: false}
  nagumo-sato:
    kind: plot
    caption: The orbit, the exponent and the firing rate against the input. The rate is a staircase, and the exponent is always negative.
    title: Nagumo and Sato's neuron
    where: eps == 0
    x: a
    xrange: [0, 1]
    panels:
      - {from: orbits, y: value, style: points, ylabel: $y$}
      - {from: exponents, y: lambda1, ylabel: '$\lambda$', lines: {y: 0}, yrange: [-1.5, 0.6]}
      - {from: rates, y: rate, ylabel: firing rate}
  aihara:
    like: nagumo-sato
    caption: With a smooth output in place of the step, the same neuron has chaotic ranges.
    title: "Aihara's neuron, $ε$ = 0.02"
    where: eps == 0.02

  # ---------------------------------------------------------------- The network holds the simpler models
  as-neuron:
    kind: simulate
    model: chaotic-network
    set: {kr: 0.7, alpha: 1}
    initial: {"zeta[i]": 0.1}
    sweep: {eps: [0, 0.02], a: [0.1, 0.35]}
    transient: 2000
    duration: 500
    record: {variables: {whole: "y[1]"}}
    keep: false
  same-neuron: {kind: table, from: neurons, join: as-neuron, aggregate: {rows: count(), apart: max(abs(whole - y))}}
  as-gates:
    kind: simulate
    model: chaotic-network
    set:
      N: 3
      M: 3   # the third input is a bias
      V[i,m]: [[1, 1, -1.5], [1, 1, -0.5], [-1, 0, 0.5]]
      held[m]: if(m == 1, s1, if(m == 2, s2, 1))
      kr: 0
      alpha: 0
      a: 0
      eps: 0
    sweep: {s1: [0, 1], s2: [0, 1]}
    duration: 1
    final: {first: "x[1]", second: "x[2]", third: "x[3]"}
  same-gates: {kind: table, from: gates.final, join: as-gates.final}
  as-caianiello:
    kind: simulate
    model: chaotic-network
    set: {V: 1, ks: 0.7, on: 2, again: 2 + gap, kr: 0, alpha: 0, a: -1.3, eps: 0}
    initial: {"zeta[i]": -1.3}
    sweep: {gap: [1, 3, 4, 8]}
    duration: 16
    record: {variables: {whole: "x[1]"}}
    keep: false
  same-summation: {kind: table, from: as-caianiello, join: summation, aggregate: {rows: count(), apart: max(abs(whole - x))}}

  # ---------------------------------------------------------------- Wandering among four stored patterns
  memory:
    kind: simulate
    model:
      parameters:
        kr: 0.9
        a: 2
        eps: 0.05
        pattern[m,i]:
          - [0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 0, 1, 0, 1, 1, 1, 0, 0, 0, 1, 0, 1, 0, 1, 1, 1, 1, 0, 0, 1,
             0, 0, 1, 0, 1, 0, 0, 0, 1, 0, 1, 0, 0, 1, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0, 1, 1, 1, 1, 1, 1, 0, 1,
             0, 1, 1, 1, 1, 1, 1, 0, 0, 0, 1, 0, 1, 1, 1, 1, 1, 1, 0, 1, 0, 0, 0, 0, 1, 1, 1, 0, 1, 0, 0, 0, 1]
          - [0, 0, 0, 0, 1, 0, 0, 1, 0, 1, 0, 1, 1, 1, 1, 0, 1, 0, 0, 0, 0, 1, 0, 1, 1, 0, 1, 0, 1, 1, 0, 1, 0, 0,
             1, 0, 0, 0, 1, 1, 0, 1, 0, 1, 1, 0, 1, 1, 0, 0, 0, 1, 1, 1, 1, 1, 1, 0, 1, 1, 1, 0, 1, 1, 0, 0, 0,
             1, 1, 1, 0, 0, 0, 0, 0, 1, 0, 1, 1, 1, 0, 0, 0, 0, 1, 0, 0, 1, 1, 1, 1, 0, 1, 0, 1, 0, 0, 1, 0, 1]
          - [1, 1, 1, 1, 1, 1, 0, 1, 1, 0, 1, 1, 1, 0, 0, 0, 0, 0, 1, 1, 1, 0, 0, 1, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0,
             1, 1, 0, 0, 1, 0, 1, 1, 1, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1, 1, 1, 0, 1, 0, 1, 1, 0, 0, 0, 1, 0, 0, 0,
             0, 1, 1, 0, 1, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 0, 0, 0, 1, 1, 0, 1]
          - [0, 0, 0, 0, 0, 1, 0, 1, 1, 1, 0, 0, 0, 1, 1, 0, 1, 1, 1, 0, 0, 1, 1, 0, 1, 1, 1, 1, 1, 0, 1, 0, 1, 0,
             0, 0, 1, 0, 1, 1, 0, 1, 0, 1, 0, 0, 0, 1, 0, 1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 1, 1, 0, 0, 1,
             0, 0, 0, 0, 0, 1, 1, 1, 1, 0, 1, 0, 0, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 1, 1, 0, 1, 0, 1, 1, 0]
      indices: {m: 4, i: 100, j: 100}
      initial: {"eta[i]": 0, "zeta[i]": 0.2*(rand() - 0.5)}
      equations: |
        eta[i](t+1) = 0.2*eta[i] + sum(j, W[i,j]*x[j])
        zeta[i](t+1) = kr*zeta[i] - 10*x[i] + a
        x[i] = 1/(1 + exp(-(eta[i] + zeta[i])/eps))
        W[i,j] = (i != j)*sum(m, (2*pattern[m,i] - 1)*(2*pattern[m,j] - 1))/4
        distance[m] = sum(i, (x[i] > 0.5) != pattern[m,i])
        near = sum(m, m*(abs(distance[m] - 50) >= 45))   # the pattern that it is within 5 of, or of whose inverse
    sweep: [{kr: 0.9, a: 2, eps: [0.015, 0.05, 0.1]}, {kr: 0.95, a: 6.4, eps: 0.05}]
    trials: 8
    transient: 2000
    duration: 2e4
    record: {variables: [distance, near]}
    keep: false
  memory-exponents: {kind: lyapunov, like: memory}
  memory-chaos: {kind: table, from: memory-exponents, group: [kr, eps], aggregate: {lambda1: mean(lambda1)}}
  visits: {kind: table, from: memory, where: m == 1 and near > 0, keep: false}
  successions: {kind: return-map, from: visits, variable: near, keep: false}
  switches: {kind: table, from: successions, group: [kr, eps, trial], aggregate: {switches: sum(next != value)}}
  recalls: {kind: table, from: memory, where: distance == 0 or distance == 100, group: [kr, eps, trial], aggregate: {patterns: distinct(m), times: count()}}
  itinerancy:
    kind: plot
    caption: The overlap of the chaotic network with each of its four stored patterns.
    from: memory
    where: kr == 0.95 and trial == 1 and t <= 2600
    x: t
    y: 1 - distance/50
    ylabel: overlap
    split: m
    columns: 1
    width: 175
    height: 20

  # ---------------------------------------------------------------- The largest cut of a graph
  # Each neuron is a node, and firing is one side of the cut. Without refractoriness (alpha = 0) the network stops at a local best.
  cuts:
    kind: simulate
    model:
      parameters: {alpha: 0, kr: 0.8, eps: 0.3}
      indices: {i: 16, j: 16}
      initial: {"side[i]": rand(), "zeta[i]": 0, best: 0}
      equations: |
        weight[i,j] = (i != j)*mod(i*j*(i + j) + 3*i*j, 11)
        pull[i] = sum(j, weight[i,j]*(1 - 2*side[j]))
        turn[i] = mod(t, 16) + 1 == i   # one neuron at a time, or all would flip together
        side[i](t+1) = if(turn[i], 1/(1 + exp(-(pull[i] + zeta[i])/eps)), side[i])
        zeta[i](t+1) = if(turn[i], kr*zeta[i] - alpha*(side[i] - 0.5), zeta[i])
        cut = sum(i, j, weight[i,j]*(side[i] > 0.5)*(side[j] <= 0.5))
        best(t+1) = max(best, cut)
    sweep: {alpha: [0, 12]}
    trials: 24
    duration: 16000
    record: {variables: [cut, best], every: 16}
    keep: false
  best-cuts: {kind: table, from: cuts, group: [alpha, trial], aggregate: {best: max(best)}}
  optimisation:
    kind: plot
    caption: >-
      The search for the largest cut of a graph, without and with refractoriness: one run (a), and the best cut of each trial (b).
    columns: 2
    panels:
      - {from: cuts, where: trial == 1 and t <= 4000, x: t/16, y: cut, xlabel: sweeps over the nodes}
      - {from: best-cuts, x: trial, y: best, style: points, series: alpha, ylabel: best cut found}

  claims:
    kind: check
    claims:
      - {says: "Formal neurons compute AND, OR and NOT", source: Ikeguchi, from: gates.final, expect: AND == (s1 and s2) and OR == (s1 or s2) and NOT == (not s1)}
      - {says: Caianiello's neuron sums inputs that come close together, from: summed, expect: fired == (gap <= 3)}
      - {says: Nagumo and Sato's neuron is never chaotic, source: Ikeguchi, from: exponents, where: eps == 0, expect: abs(lambda1 - log(0.7)) < 1e-9}
      - {says: Its rate never falls as the input rises, from: stairs, expect: next - value >= -1/6000}
      - says: And has plateaus at simple fractions
        from: rates
        where: eps == 0 and (a == 0.27 or a == 0.5 or a == 0.73)
        expect: abs(rate - if(a < 0.4, 1/3, if(a > 0.6, 2/3, 1/2))) <= 0.001
      - says: A sigmoid makes it chaotic
        source: Ikeguchi
        from: exponents
        where: eps == 0.02 and (a == 0.1 or a == 0.35 or a == 0.36)
        expect: abs(lambda1 - if(a == 0.1, 0.343, if(a == 0.35, 0.355, 0.3945))) <= 0.015
      - {says: With periodic windows, from: exponents, where: eps == 0.02 and (a == 0.3 or a == 0.5), expect: "abs(lambda1 - if(a == 0.3, -0.7537, -0.3567)) <= 0.001"}
      - says: So does a steeper one
        source: Ikeguchi
        from: exponents
        where: eps == 0.01 and (a == 0.05 or a == 0.12 or a == 0.39)
        expect: abs(lambda1 - if(a == 0.05, 0.4685, if(a == 0.12, 0.3655, 0.3935))) <= 0.015
      - {says: For about 30% of the inputs, from: exponents, where: eps == 0.02, expect: abs(mean(lambda1 > 0.01) - 0.3) <= 0.02}
      - {says: The network of one neuron is Aihara's or Nagumo and Sato's to the bit, source: Ikeguchi, from: same-neuron, expect: rows == 2004 and apart == 0}
      - {says: Without memory it is McCulloch and Pitts's, source: Ikeguchi, from: same-gates, expect: first == AND and second == OR and third == NOT}
      - {says: With memory of its inputs alone it is Caianiello's, from: same-summation, expect: rows == 68 and apart == 0}
      - {says: The network recalls all four patterns, from: recalls, where: eps >= 0.05, expect: count() == 24 and min(patterns) == 4}
      - {says: Wandering from one to another, from: switches, where: eps == 0.05, expect: "switches >= if(kr == 0.9, 80, 500)"}
      - says: Chaotically
        from: memory-chaos
        where: eps >= 0.05
        expect: abs(lambda1 - if(eps == 0.1, 0.137, if(kr == 0.9, 0.05, 0.041))) <= if(eps == 0.1, 0.025, if(kr == 0.9, 0.015, 0.012))
      - {says: With the steeper sigmoid that is usual the wandering is not chaotic, from: memory-exponents, where: eps == 0.015, expect: abs(median(lambda1) + 0.044) <= 0.01}
      - {says: With refractoriness the network finds the largest cut from most starts, from: best-cuts, where: alpha > 0, expect: mean(best == largest_cut) > 0.5 and max(best) == largest_cut}
      - {says: Without it from fewer than half, from: best-cuts, where: alpha == 0, expect: mean(best == largest_cut) < 0.5}
