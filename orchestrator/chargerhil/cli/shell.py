"""`chargerhil shell`."""

import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from chargerhil.cli.board import BenchOption

_CHARGER = {"chip": "PT4058", "r_set": "2.43k", "ntc": {"r25": "10k", "beta": 3950, "window": ["0C", "45C"]}}
_CELL = {"type": "li-ion", "capacity": "1000mAh"}


def shell(
    product: Annotated[
        Path | None,
        Option(metavar="FILE", help="Its charger, cell and firmware. Otherwise a PT4058 and a Li-ion cell."),
    ] = None,
    bench: BenchOption = "auto",
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the trace here.")] = None,
) -> None:
    """Change inputs by hand, with a live view of the pins.

    Commands may also come from a pipe. `help` lists them.

    \b
    Example:
      chargerhil shell --product product.yaml --bench virtual
    """
    from chargerhil.api import emulate
    from chargerhil.bench.choose import choose_bench
    from chargerhil.bench.virtual.rig import VirtualBench
    from chargerhil.cli.interactive.keyboard import Keyboard
    from chargerhil.cli.interactive.shell import Shell
    from chargerhil.scenario.case import load_product

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    file = load_product(product).file if product else None
    chosen = choose_bench(bench)
    charger, cell = (None if file and file.charger else _CHARGER), (None if file and file.cell else _CELL)
    status = 0
    with (
        suppress(KeyboardInterrupt),
        emulate(product, charger=charger, cell=cell, bench=chosen, out=out) as emulation,
    ):
        status = Shell(emulation, Keyboard(), isinstance(chosen, VirtualBench)).run()
    raise typer.Exit(status)
