"""`chargerhil report`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chargerhil.errors import UsageError
from chargerhil.files.text import printable


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder that `run --out` wrote.")],
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="In place of DIR/report.html.")
    ] = None,
) -> None:
    """Write one HTML file that shows every run in a results folder, and works offline.

    \b
    Example:
      chargerhil report results
    """
    from chargerhil.results.report.page import write_report

    if output and output.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"{output} would not open in a browser; end its name with .html")
    path, problems = write_report(folder, output)
    for problem in problems:
        print(f"warning: {printable(problem)}", file=sys.stderr)
    print(f"Report: {printable(str(path))}")


@contextmanager
def reporting(folder: Path | None) -> Iterator[None]:
    """Report on the results that the block leaves in `folder`, however it ends."""
    try:
        yield
    finally:
        if folder and (folder / "results.json").is_file():
            report(folder)
