"""Writes three made-up recordings to data/, as a German spreadsheet would save them."""

import random
from pathlib import Path

folder = Path(__file__).parent / "data"
folder.mkdir(exist_ok=True)
for cell, drive in enumerate([19, 21, 24], start=1):
    noise, v = random.Random(cell), -70.0
    lines = [f"Cell {cell}, made up", "Time (s);V (mV)"]
    for step in range(20_000):  # a leaky integrator, sampled at 10 kHz
        v = -70 if v > 0 else 30 if v > -50 else v + (drive - 70 - v) / 100 + noise.gauss(0, 0.2)
        lines.append(f"{step / 1e4:.4f};{v:.2f}".replace(".", ","))
    (folder / f"cell_{cell}.csv").write_text("\n".join(lines) + "\n")
