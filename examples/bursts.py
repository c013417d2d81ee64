"""Counts the bursts in a list of spikes: bursts.py SPIKES.csv GAP"""

import csv
import sys

with open(sys.argv[1], newline="") as file:
    times = [float(row["t"]) for row in csv.DictReader(file)]
gap = float(sys.argv[2])
bursts = sum(later - earlier > gap for earlier, later in zip([float("-inf"), *times], times))

with open("bursts.csv", "w", newline="") as file:
    csv.writer(file).writerows([["bursts", "size"], [bursts, len(times) / bursts if bursts else ""]])
