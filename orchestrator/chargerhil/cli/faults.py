"""`chargerhil faults`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chargerhil.errors import FileError, UsageError
from chargerhil.files.text import printable, replacing


def faults(
    name: Annotated[str | None, Argument(help="A scenario, to print or copy it.")] = None,
    product: Annotated[
        Path | None, Option(metavar="FILE", help="The product to fit the scenarios to.")
    ] = None,
    out: Annotated[
        Path | None, Option("-o", "--out", metavar="FILE", help="Copy the scenario to this new file.")
    ] = None,
) -> None:
    """List the fault library, or copy one scenario out as an ordinary file that suits a product.

    \b
    Example:
      chargerhil faults hot-cell --product product.yaml -o hot-cell.yaml
    """
    from chargerhil.faults.library import copied_text, known_name, listing
    from chargerhil.faults.subject import Subject
    from chargerhil.scenario.case import load_product

    loaded = load_product(product) if product else None
    if name is None:
        if out:
            raise UsageError("name the scenario to copy; `chargerhil faults` lists them")
        print(printable("\n".join(listing(Subject(loaded) if loaded else None))))
        return
    text = copied_text(known_name(name), Subject(loaded), out.parent if out else Path())
    if out is None:
        print(text, end="")
        return
    if out.exists():
        raise FileError(out, None, "this is already there; remove it, or choose another name")
    with replacing(out) as file:
        file.write(text)
    print(printable(f"Wrote {out}"))
