"""`chargerhil rack`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from chargerhil.errors import UsageError
from chargerhil.files.text import printable

rack = typer.Typer(no_args_is_help=True, rich_markup_mode=None)


@rack.callback()
def _rack() -> None:
    """Look after a rack of benches.

    \b
    Example:
      chargerhil rack status rack.yaml
    """


@rack.command()
def status(
    file: Annotated[Path | None, Argument(metavar="FILE", help="The rack file (rack.yaml).")] = None,
    named: Annotated[
        Path | None, Option("--rack", metavar="FILE", help="The same, as `run` takes it.")
    ] = None,
) -> None:
    """Show who holds each bench, who waits for it, and its health.

    \b
    Example:
      chargerhil rack status rack.yaml
    """
    from chargerhil.rack.rack import load_rack
    from chargerhil.rack.status import rack_status, status_table

    if file and named and file != named:
        raise UsageError(f"both {file} and --rack {named} were given; give one")
    loaded = load_rack(file or named or Path("rack.yaml"), with_products=False)
    print(printable(status_table(rack_status(loaded.file))))
