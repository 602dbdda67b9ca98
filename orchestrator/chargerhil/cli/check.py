"""`chargerhil check`."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from chargerhil.cli.run import ProductOption
from chargerhil.errors import FileError, UsageError
from chargerhil.files.text import printable


def check(
    paths: Annotated[
        list[str], Argument(metavar="PATH", help="Files of any kind, folders, or builtin:faults.")
    ],
    product: ProductOption = None,
) -> None:
    """Check files without running them, and say what each circuit's resistors mean.

    \b
    Example:
      chargerhil check product.yaml scenarios/
    """
    from chargerhil.faults.collect import BUILTIN_PREFIX, collect_cases
    from chargerhil.files.kinds import yaml_files
    from chargerhil.scenario.case import load_product
    from chargerhil.scenario.checking import check_file

    given = load_product(product) if product else None
    builtin = [name for name in paths if name.startswith(BUILTIN_PREFIX)]
    places = [Path(name) for name in paths if name not in builtin]
    files = [file for place in places for file in (yaml_files(place) if place.is_dir() else [place])]
    if not files and not builtin:
        raise UsageError(f"no .yaml file was found in {', '.join(paths)}")
    for name in builtin:
        print(f"ok  {printable(name)} ({len(collect_cases([name], given))} scenarios)")
    explained, all_good = [], True
    for file in files:
        try:
            kind, lines = check_file(file, given)
        except FileError as error:
            print(f"error: {printable(str(error))}", file=sys.stderr)
            all_good = False
            continue
        print(
            printable(f"ok  {file} ({kind})"),
            *(f"    {line}" for line in lines if lines not in explained),
            sep="\n",
        )
        explained.append(lines)
    raise typer.Exit(0 if all_good else 2)
