"""Chip data as tables of text."""

from collections.abc import Iterable, Sequence

from chargerhil.charger.parameters import unit_of
from chargerhil.files.quantities import format_quantity
from chargerhil_device.model.chips.chip import Chip

_PIN_NAMES = {
    "chrg": "CHRG",
    "stat": "(three-state)",
    "done": "DONE",
    "vprog": "PROG",
    "vtemp": "TEMP",
    "fb": "FB",
}


def chip_table(chips: Iterable[Chip]) -> str:
    """One line for each chip."""
    rows = [("chip", "cell", "float", "rated", "pins")]
    for chip in chips:
        at_fb = " at FB" if "fb_divider" in chip.features else ""
        float_text = _shown("float_v", chip.parameters["float_v"].typical) + at_fb
        pins = " ".join(_PIN_NAMES[pin] for pin in chip.pins)
        rows.append(
            (chip.name, chip.cell, float_text, _shown("current_a", chip.ratings["current_a"][1]), pins)
        )
    return _aligned(rows)


def parameter_table(chip: Chip) -> str:
    """Every parameter and rating. A dash is a limit that the datasheet does not give."""
    rows = [("parameter", "min", "typ", "max", "symbol")]
    for name, row in chip.parameters.items():
        rows.append(
            (name, _shown(name, row.low), _shown(name, row.typical), _shown(name, row.high), row.symbol)
        )
    ratings = [("rating", "from", "to")]
    ratings += [(name, _shown(name, low), _shown(name, high)) for name, (low, high) in chip.ratings.items()]
    return "\n\n".join([chip_table([chip]), _aligned(rows), _aligned(ratings)])


def _shown(name: str, value: float | None) -> str:
    return "-" if value is None else format_quantity(value, unit_of(name), 4)


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
