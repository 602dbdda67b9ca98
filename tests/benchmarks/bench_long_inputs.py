"""Scenarios at the limits: a replay of a million rows, and 999,999 waits."""

import random
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.bench_virtual import report, run
from tests.support.scenarios import scenario

ROWS = 1_000_000


def replay_s(folder, period_s, noise_v):
    """A slow charge, read to the millivolt, with CHRG changing twenty times."""
    pick = random.Random(0)
    with (folder / "rec.csv").open("w") as file:
        file.write("time_s,vbat_v,chrg\n")
        for row in range(ROWS):
            vbat_v = 3.6 + 0.5 * row / ROWS + pick.gauss(0, noise_v)
            file.write(f"{row * period_s:.5f},{vbat_v:.3f},{row * 20 // ROWS % 2}\n")
    return run(folder, scenario({"replay": {"file": "rec.csv"}}))[0]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        waits = scenario({"repeat": {"times": 999_999, "steps": [{"wait": "2ms"}]}}, start={"vin": "5V"})
        figures = {
            "a million rows, a second apart": (replay_s(folder, 1, 0), 4),
            "a million rows in 10 s, with 2 mV of noise": (replay_s(folder, 1e-5, 0.002), 4),
            "999,999 waits": (run(folder, waits)[0], 20),
        }
        print(f"     a million rows in 100 s, with 2 mV of noise: {replay_s(folder, 1e-4, 0.002):.1f} s")
    met = [report(what, f"{took:.1f} s", f"{most} s", took <= most) for what, (took, most) in figures.items()]
    sys.exit(not all(met))
