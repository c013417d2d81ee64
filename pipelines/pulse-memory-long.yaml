title: Memory in sixteen modules of 1,000 + 1,000 pulse neurons
# T. Kanamaru, "Chaotic Pattern Transitions in Pulse Neural Networks" (IEICE technical report 105(658), 2006), figures 6 and 8.
#
# Chosen, as in pulse-memory.yaml: the steps, the cue and the overlap. The peaks of a finite network's rate are noise, so a module is
# "on" by its highest recent rate.
seed: 1

stages:
  theta:
    kind: simulate
    model: theta-modules
    set: {M: 16, eps_EE: 1.2, "active[k]": k <= 8}
    sweep: {eps_IE: [1.55, 1.62]}
    method: heun
    dt: 0.04
    resets: grid
    transient: 200
    duration: if(eps_IE == 1.55, 4e4, 1e4)
    keep: false
  theta-rates: {kind: population-rate, from: theta.spike, bin: 1, by: [p, k], keep: false}
  theta-excitatory: {kind: table, from: theta-rates, where: p == 1, keep: false}
  theta-peaks: {kind: envelope, from: theta-excitatory, variable: rate, window: 50, keep: false}
  theta-overlaps:
    kind: table
    from: theta-peaks
    derive: {on: "max(0, min((value - 0.03)/0.12, 1))"}
    where: t > 250 and mod(t - 0.5, 10) == 0
    group: [eps_IE, t]
    aggregate: &overlaps
      m1: sum(((k <= 8) - 1/2)*on)/4
      m2: sum(((5 <= k <= 12) - 1/2)*on)/4
      m3: sum((mod(k, 2) - 1/2)*on)/4
  fig6:
    kind: plot
    caption: >-
      Sixteen finite modules of theta neurons: the activity of each (a), and the overlap with each pattern (b).
    where: eps_IE == 1.55
    x: t
    width: 175
    height: 40
    panels:
      - {from: theta-peaks, y: k, z: value, ylabel: module, zlabel: peak of $J_E$}
      - {from: theta-overlaps, y: [m1, m2, m3], ylabel: overlap}

  lecar:
    kind: simulate
    model: morris-lecar-modules
    set: {M: 16, eps_EE: 0.09, eps_IE: 0.12, "active[k]": k <= 8}
    method: heun
    dt: 0.1
    resets: grid
    transient: 1000
    duration: 5e4
    keep: false
  lecar-rates: {like: theta-rates, from: lecar.spike, bin: 5, keep: false}
  lecar-excitatory: {like: theta-excitatory, from: lecar-rates, keep: false}
  lecar-peaks: {kind: envelope, from: lecar-excitatory, variable: rate, window: 150, keep: false}
  lecar-overlaps:
    kind: table
    from: lecar-peaks
    derive: {on: "max(0, min((value - 0.01)/0.04, 1))"}
    where: t > 1150 and mod(t - 2.5, 20) == 0
    group: t
    aggregate: *overlaps
  fig8:
    like: fig6
    caption: The same with Morris-Lecar neurons.
    where: t > 0
    panels:
      - {from: lecar-peaks, y: k, z: value, ylabel: module, zlabel: peak of $J_E$}
      - {from: lecar-overlaps, y: [m1, m2, m3], ylabel: overlap}

  claims:
    kind: check
    claims:
      - {says: "6: with strong inhibition the finite network holds its pattern", source: "Kanamaru, figure 6", from: theta-overlaps, where: eps_IE == 1.62, expect: mean(m1) > 0.95}
      - {says: "6: with less it moves between patterns", source: "Kanamaru, figure 6", from: theta-overlaps, where: eps_IE == 1.55, expect: (max(m1) > 0.8) + (max(m2) > 0.8) + (max(m3) > 0.8) >= 2}
      - {says: "8: and so does the Morris-Lecar network", source: "Kanamaru, figure 8", from: lecar-overlaps, expect: (max(m1) > 0.8) + (max(m2) > 0.8) + (max(m3) > 0.8) >= 2}
