"""`chargerhil chips`."""

from typing import Annotated

from typer import Argument

from chargerhil.errors import UsageError


def chips(name: Annotated[str | None, Argument(help="A chip, to list its parameters.")] = None) -> None:
    """List the chips, or one chip's parameters with their limits and datasheet symbols.

    \b
    Example:
      chargerhil chips PT4058
    """
    from chargerhil.charger.datasheet import chip_table, parameter_table
    from chargerhil.files.schema import choose
    from chargerhil_device.model.chips import CHIPS

    try:
        print(parameter_table(CHIPS[choose("chip", name, CHIPS)]) if name else chip_table(CHIPS.values()))
    except ValueError as error:
        raise UsageError(str(error)) from None
