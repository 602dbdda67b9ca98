"""`doctor` and `calibrate`."""

import signal
from contextlib import closing
from typing import Annotated

import typer
from typer import Option

from chargerhil.errors import BenchError

BenchOption = Annotated[
    str, Option(help="auto, auto:SERIAL_NUMBER, a port, a URL, a bench file, or virtual.")
]


def doctor(
    bench: BenchOption = "auto",
    new: Annotated[
        bool, Option("--new", help="Take a new carrier board through its first power-up.")
    ] = False,
) -> None:
    """Check a board and its circuit, and say what to fix.

    A product may stay attached: BAT gets at most 1.2 V, TEMP and PROG 0.3 V, and VBUS its usual 5 V.
    Without one, join CELL to BAT. --new needs a meter, and no product. The exit status is 3 if a check fails.

    \b
    Example:
      chargerhil doctor --bench /dev/ttyACM1
    """
    from chargerhil.bench.real.doctor import examine
    from chargerhil.bench.real.first_power_up import walk
    from chargerhil.bench.serve.local import live_bench
    from chargerhil.cli.interactive.keyboard import Keyboard

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    grades = []
    with (
        live_bench(bench) as chosen,
        closing(walk(chosen, Keyboard()) if new else examine(chosen)) as findings,
    ):
        for finding in findings:
            print(finding, flush=True)
            grades.append(finding.grade)
    if "FAIL" in grades:
        print(f"{grades.count('FAIL')} check(s) failed.")
        raise typer.Exit(BenchError.exit_status)
    print("The bench is ready" + (f", with {grades.count('warn')} warning(s)." if "warn" in grades else "."))


def calibrate(bench: BenchOption = "auto") -> None:
    """Find each channel's gain and offset from a meter's readings, and store them on the board.

    Disconnect the product first. Each prompt takes one line, which may come from a pipe.

    \b
    Example:
      chargerhil calibrate --bench /dev/ttyACM1
    """
    from chargerhil.bench.real import calibrate as calibrating
    from chargerhil.bench.serve.local import LocalBench, live_bench
    from chargerhil.cli.interactive.keyboard import Keyboard

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with live_bench(bench) as chosen:
        stored = calibrating.calibrate(chosen, Keyboard())
    print(f"Stored and read back the calibration of {len(stored)} channel(s). The outputs are off.")
    if isinstance(chosen, LocalBench):
        print("This virtual board has now ended; one from `chargerhil serve` keeps its calibration.")
