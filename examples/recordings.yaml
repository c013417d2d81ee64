# examples/recordings.yaml
stages:
  cells:
    kind: load
    file: data/cell_*.csv
    columns: [t, v]
    scale: {t: 1000}   # from s to ms
    keep: false
  spikes: {kind: spikes, from: cells, variable: v, threshold: 0}
  firing: {kind: intervals, from: spikes}
  counts: {kind: fano, from: spikes, bin: 100}
  traces: {kind: plot, from: cells, where: t <= 400, x: t, y: v, split: file, xlabel: $t$ (ms), ylabel: $V$ (mV), height: 25}
