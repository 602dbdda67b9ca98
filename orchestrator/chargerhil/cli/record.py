"""`chargerhil record`."""

import signal
import sys
import threading
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from chargerhil.cli.board import BenchOption
from chargerhil.errors import BenchError, UsageError
from chargerhil.files.quantities import SECOND, parse_quantity
from chargerhil.files.text import printable

_LONGEST = "12d"  # a board counts ticks in a small int
_LONGEST_BEFORE = "10min"


def record(
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The recording to write.")],
    duration: Annotated[
        str | None, Option("--for", metavar="TIME", help="How long to record, or to wait for the trigger.")
    ] = None,
    trigger: Annotated[
        str | None, Option(metavar="COND", help="The event to keep, such as chrg=released or 'vbat<3.3V'.")
    ] = None,
    before: Annotated[str | None, Option(metavar="TIME", help="Kept before the trigger (5s).")] = None,
    after: Annotated[str | None, Option(metavar="TIME", help="Kept after the trigger (10s).")] = None,
    signals: Annotated[
        str | None,
        Option(metavar="A,B", help="What is wired: vbat, vin, vprog, vtemp, chrg, done, dut.NAME."),
    ] = None,
    product: Annotated[
        Path | None, Option(metavar="FILE", help="Be this product's cell, for its own charger to fill.")
    ] = None,
    soc: Annotated[str, Option(metavar="PERCENT", help="With --product: the cell's charge at first.")] = "0%",
    bench: BenchOption = "auto",
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Listen to a real charger and cell, with every output off, and write a recording.

    Never join the cell to the BAT terminal, which would drain it: docs/reference/bench.md shows the wiring.
    With --product there is no real cell: a carrier board plays it, and gives 5 V on VBUS.
    Ctrl-C ends the recording and leaves it valid.

    \b
    Example:
      chargerhil record -o rec.csv --trigger chrg=released --before 5s --after 10s
    """
    from chargerhil.bench.real import record as recording
    from chargerhil.bench.real.charging import Charging
    from chargerhil.bench.real.listening import Listening
    from chargerhil.bench.real.trigger import Trigger
    from chargerhil.bench.serve.local import live_bench
    from chargerhil.scenario.case import load_product

    if trigger is None and (before or after):
        raise UsageError("--before and --after count from an event; give --trigger, or use --for")
    longest_ms = _milliseconds("--for", duration or _LONGEST, "1ms", _LONGEST)
    before_ms = _milliseconds("--before", before or "5s", "0", _LONGEST_BEFORE)
    after_ms = _milliseconds("--after", after or "10s", "0", _LONGEST)
    if output.exists() and not output.is_file():
        raise UsageError(f"{output} is not a plain file; give a name such as rec.csv")
    if output.exists() and not force:
        raise recording.refuse_overwrite(output)
    interrupted = _catch_interrupts()
    with live_bench(bench) as chosen:
        names = signals.lower().replace(",", " ").split() if signals else None
        listening = (
            Charging(chosen, load_product(product), soc, names) if product else Listening(chosen, names)
        )
        event = None if trigger is None else Trigger(trigger, listening.signals)
        file = recording.RecordingFile(output, listening.signals, force)
        print(printable(f"Listening to {', '.join(listening.wiring())}. Ctrl-C ends it."), flush=True)
        try:
            window = recording.Window(longest_ms, event, before_ms, after_ms)
            fired_ms = recording.record(listening, file, window, interrupted.is_set)
        finally:
            if file.rows:
                print(printable(f"Wrote {file.rows} rows, {file.length_ms / 1000:g} s, to {output}."))
    if not file.rows:
        raise BenchError("it ended before the first sample, so nothing was written")
    if listening.late_ticks:
        late = (
            f"{listening.late_ticks} tick(s) ran late, so an edge may be off by {listening.worst_lag_ms} ms"
        )
        print(f"warning: {late}", file=sys.stderr)
    if fired_ms is not None:
        print(f"The trigger is at {fired_ms / 1000:g} s.")
    elif event:
        print("The trigger did not fire: it waits for its condition to change to true.", file=sys.stderr)
        raise typer.Exit(1)


def _milliseconds(option: str, text: str, least: str, most: str) -> int:
    try:
        time_s = parse_quantity(text, SECOND)
    except ValueError as error:
        raise UsageError(f"{option}: {error}") from None
    if not parse_quantity(least, SECOND) <= time_s <= parse_quantity(most, SECOND):
        raise UsageError(f"{option}: give a time from {least} to {most}")
    return round(time_s * 1000)


def _catch_interrupts() -> threading.Event:
    """A signal only asks for the end, so that no row is cut short."""
    interrupted = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:  # as by nohup
            signal.signal(getattr(signal, name), lambda *_: interrupted.set())
    return interrupted
