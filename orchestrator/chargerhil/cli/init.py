"""`chargerhil init`."""

import textwrap
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chargerhil.errors import UsageError
from chargerhil.files.text import command_line, printable


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Made if it is not there. No file is replaced.")],
    chip: Annotated[str | None, Option(metavar="NAME", help="One that `chargerhil chips` lists.")] = None,
    firmware: Annotated[
        str | None, Option(metavar="TYPE", help="circuitpython (the default), avr, process or serial.")
    ] = None,
    source: Annotated[
        Path | None,
        Option(
            "--from",
            metavar="FOLDER",
            help="Your own Python firmware or sketch, or a product file that names it.",
        ),
    ] = None,
) -> None:
    """Start a project: a product file, firmware and a scenario that pass as they are.

    With --from, run your own firmware instead, and write the product file that fits it.

    \b
    Examples:
      chargerhil init my-product --from ~/my-firmware
      chargerhil init my-product --chip SD8065B --firmware avr
    """
    from chargerhil.cli.starter.project import KINDS, build, project_files, write_project
    from chargerhil.files.schema import choose
    from chargerhil_device.model.chips import CHIPS

    try:
        chip = chip and choose("chip", chip, CHIPS)
        if source and firmware:
            raise ValueError("--from finds the firmware's type itself; leave out --firmware")
        firmware = choose("firmware type", firmware or "circuitpython", KINDS)
    except ValueError as error:
        raise UsageError(str(error)) from None
    if source:
        _describe(source, folder, chip)
        return
    files = project_files(CHIPS[chip or "PT4058"], firmware)
    write_project(folder, files)
    lines = [f"Wrote {', '.join(dict.fromkeys(name.split('/')[0] for name in files))} in {folder}"]
    lines += _next_steps(folder, firmware, "Makefile" in files, build(folder, firmware))
    print(printable("\n".join(lines)))


def _describe(source: Path, folder: Path, chip: str | None) -> None:
    from chargerhil.cli.starter.project import refuse_taken, schema_files, write_project
    from chargerhil.cli.starter.survey import survey

    schemas = schema_files()
    refuse_taken(folder, ["product.yaml", *schemas])
    print(printable(f"Running {source} to see what it reads and shows. This can take a minute."), flush=True)
    draft = survey(source, folder)
    text, product = draft.text(chip), _quoted(folder, "/product.yaml")
    write_project(folder, {"product.yaml": text} | schemas)
    print(printable(f"Wrote {product}:\n\n" + textwrap.indent(text.partition("\n")[2], "  ")))
    if draft.trouble:
        print(printable(f"The firmware stopped: {draft.trouble}"))
    if not draft.reports:
        raise UsageError(
            f"nothing that it shows follows the battery. Fill in `wiring` and `reports` in {product}, "
            f"or mend `firmware` there and run `chargerhil init NEW --from {product}`"
        )
    print(printable(f"Check each GUESS, then:\n  chargerhil run builtin:faults --product {product}"))


def _quoted(folder: Path, name: str) -> str:
    return command_line([(f"./{folder}" if str(folder).startswith("-") else str(folder)) + name])


def _next_steps(folder: Path, firmware: str, is_compiled: bool, not_built: str | None) -> list[str]:
    place, product, real = (_quoted(folder, name) for name in ("", "/product.yaml", "/real-product.yaml"))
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
