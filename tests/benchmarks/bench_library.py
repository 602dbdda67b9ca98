"""The fault library: its speed, and the correct firmware that it passes. `--speed` times it and no more."""

import math
import os
import sys
import tempfile
import time
from pathlib import Path

from tests.support.cli import chargerhil
from tests.support.library import example_products, failures, run_library
from tests.support.mutants import EXAMPLE, LOGGER
from tests.support.plain_firmware import BOARDS, plain_product
from tests.support.scenarios import scenario, write

MOST_S, MOST_MONTH_S = 10, 2
CORNERS = ("typ", "min", "max")
WIRINGS = [
    ("chrg", {"poll_s": 0.5}),
    ("chrg vbat", {"poll_s": 0.25, "quiet": True}),
    ("chrg done vbat", {"load": "20mA"}),
    ("chrg done vin", {"poll_s": 1, "pull_up": "vin"}),
    ("chrg vbat vin vtemp", {"poll_s": 0.2, "load": "100mA"}),
]


def timed(label, most_s, *arguments):
    """The whole command, with its start."""
    began_s, cpu_before_s = time.monotonic(), sum(os.times()[2:4])
    done = chargerhil("run", *arguments)
    wall_s, cpu_s = time.monotonic() - began_s, sum(os.times()[2:4]) - cpu_before_s
    target = f"(target {most_s} s)" if most_s else "(no target)"
    print(
        f"{label}: {wall_s:.1f} s, {cpu_s:.1f} s CPU {target}; {done.stdout.splitlines()[-1]}",
        flush=True,
    )
    return done.returncode == 0 and wall_s < (most_s or math.inf)


def is_fast(example):
    return timed(
        f"library on {example.name}, -j 2",
        MOST_S,
        "builtin:faults",
        "--product",
        example / "product.yaml",
        "-j",
        2,
    )


def is_month_fast(scratch):
    """The library's month, and thirty days at their own pace, in which the logger wakes every 10 minutes."""
    product = LOGGER / "product.yaml"
    asleep = {"expect": {"mcu": "deep_sleep", "protection": "none", "for": "720h", "share": "99%"}}
    month = write(scratch / "month.yaml", scenario(asleep, product=str(product), start={"ocv": "3.4V"}))
    is_met = timed("shelf-month", MOST_MONTH_S, "builtin:faults/shelf-month", "--product", product)
    return timed("30 days at speed 1, with 4,320 wakings", None, month) and is_met


def passes(label, products):
    runs = wrong = 0
    for product in products:
        results = run_library(product, corners=CORNERS)
        runs += sum(result.verdict != "skip" for result in results.values())
        for name, message in failures(results).items():
            wrong += 1
            print(f"  {product.parent.name}: {name}: {message}")
    print(f"{label} at three corners: {wrong} of {runs} runs failed (target 0)", flush=True)
    return not wrong


def plain_products(scratch):
    for chip in BOARDS:
        lacked = {"PT4058": (), "TP4056": (), "CN3085": ("done",)}.get(chip, ("done", "vtemp"))
        for index, (wires, options) in enumerate(WIRINGS):
            fitted = " ".join(wire for wire in wires.split() if wire not in lacked)
            yield plain_product(scratch / f"{chip}-{index}", chip, fitted, **options)


def main():
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        met = [
            is_fast(EXAMPLE),
            is_fast(LOGGER),
            is_month_fast(scratch),
        ]
        met += (
            []
            if "--speed" in sys.argv
            else [
                passes("the examples", example_products(scratch)),
                passes(f"plain firmware on {len(BOARDS) * len(WIRINGS)} boards", plain_products(scratch)),
            ]
        )
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
