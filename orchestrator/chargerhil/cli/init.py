"""`chargerhil init`."""

import shlex
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chargerhil.errors import UsageError
from chargerhil.files.text import printable


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Made if it is not there. No file is replaced.")],
    chip: Annotated[str, Option(metavar="NAME", help="One that `chargerhil chips` lists.")] = "PT4058",
    firmware: Annotated[
        str, Option(metavar="TYPE", help="circuitpython, avr, process or serial.")
    ] = "circuitpython",
) -> None:
    """Start a project: a product file, firmware and a scenario that pass as they are.

    \b
    Example:
      chargerhil init my-product --chip SD8065B --firmware avr
    """
    from chargerhil.cli.starter.project import KINDS, build, project_files, write_project
    from chargerhil.files.schema import choose
    from chargerhil_device.model.chips import CHIPS

    try:
        chip, firmware = choose("chip", chip, CHIPS), choose("firmware type", firmware, KINDS)
    except ValueError as error:
        raise UsageError(str(error)) from None
    files = project_files(CHIPS[chip], firmware)
    write_project(folder, files)
    lines = [f"Wrote {', '.join(dict.fromkeys(name.split('/')[0] for name in files))} in {folder}"]
    lines += _next_steps(folder, firmware, "Makefile" in files, build(folder, firmware))
    print(printable("\n".join(lines)))


def _next_steps(folder: Path, firmware: str, is_compiled: bool, not_built: str | None) -> list[str]:
    here = f"./{folder}" if str(folder).startswith("-") else str(folder)
    place, product, real = (shlex.quote(here + name) for name in ("", "/product.yaml", "/real-product.yaml"))
    lines = []
    if not_built:
        lines += [f"The firmware is NOT built yet: {not_built}", "Then:", f"  make -C {place}"]
    elif is_compiled:
        lines += ["The firmware is built. After each change to it:", f"  make -C {place}"]
    if firmware == "avr" and not find_spec("yasimavr"):
        lines += [
            "The AVR simulator is NOT installed. In chargerhil's source folder:",
            "  pip install '.[avr]'",
        ]
    lines += ["Run its scenario, then the fault library:", f"  chargerhil run {place} --report"]
    lines += [f"  chargerhil run builtin:faults --product {product}"]
    if firmware == "serial":
        lines += ["Those simulate the board. For the real one, put its port in real-product.yaml, then:"]
        lines += [f"  chargerhil run {place} --product {real} --bench auto"]
    return lines
