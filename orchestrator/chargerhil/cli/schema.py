"""`chargerhil schema`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chargerhil.errors import UsageError
from chargerhil.files.text import printable, replacing


def schema(
    kind: Annotated[str | None, Argument(help="scenario, product, bench, cell or rack.")] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write KIND.json here; with no KIND, all of them.")
    ] = None,
) -> None:
    """Print or write the JSON Schemas with which editors complete and check the files.

    \b
    Example:
      chargerhil schema --out .schemas
    """
    from chargerhil.files.json_schemas import MODELS, schema_file_name, schema_text
    from chargerhil.files.schema import choose

    if not kind and not out:
        raise UsageError(f"give a kind of file ({', '.join(MODELS)}), or --out DIR for all of them")
    try:
        kinds = [choose("kind of file", kind, MODELS)] if kind else list(MODELS)
    except ValueError as error:
        raise UsageError(str(error)) from None
    if out is None:
        sys.stdout.buffer.write(schema_text(kinds[0]).encode())
        return
    for each in kinds:
        with replacing(path := out / schema_file_name(each)) as file:
            file.write(schema_text(each))
        print(printable(str(path)))
