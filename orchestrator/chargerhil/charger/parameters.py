"""The parameters of one part: a corner, or a draw within the datasheet's limits."""

import random
from collections.abc import Mapping

from chargerhil.files import quantities
from chargerhil.files.quantities import Unit
from chargerhil.files.schema import BadValue, bounded, unknown
from chargerhil_device.model.chips.chip import Chip, Parameter

CORNERS = ("typ", "min", "max")
_UNITS = {
    "v": quantities.VOLT,
    "a": quantities.AMP,
    "s": quantities.SECOND,
    "c": quantities.CELSIUS,
    "pct": quantities.PERCENT,
    "ohm": quantities.OHM,
    "ja": quantities.THERMAL,
    "gain": quantities.NUMBER,
    "f": quantities.FARAD,
}


def unit_of(name: str) -> Unit:
    """A parameter's name ends in its unit."""
    return _UNITS[name.rpartition("_")[2]]


def part_corner(number: int) -> str:
    """The corner name of the `number`th random part."""
    return f"part-{number}"


def parameter_values(chip: Chip, corner: str = "typ", seed: int = 0) -> dict[str, float]:
    """Every parameter at `corner`: typ, min, max, or part-N, which `seed` draws."""
    draw = random.Random(f"{seed}/{corner}")
    return {name: _pick(parameter, corner, draw) for name, parameter in chip.parameters.items()}


def _pick(parameter: Parameter, corner: str, draw: random.Random) -> float:
    low = parameter.typical if parameter.low is None else parameter.low
    high = parameter.typical if parameter.high is None else parameter.high
    return {"min": low, "typ": parameter.typical, "max": high}.get(corner, draw.uniform(low, high))


def parse_overrides(chip: Chip, overrides: Mapping[str, object]) -> dict[str, float]:
    """Check `overrides`. A name may drop its unit ending."""
    names = {name.rpartition("_")[0]: name for name in chip.parameters} | {n: n for n in chip.parameters}
    values = {}
    for key, raw in overrides.items():
        try:
            if key not in names:
                raise ValueError(unknown(f"{chip.name} parameter", key, chip.parameters))
            least = 1e-6 if names[key] in ("current_pct", "float_v") else 0
            values[names[key]] = bounded(raw, unit_of(names[key]), least, 1e9)
        except ValueError as error:
            raise BadValue(str(error), "overrides", key) from None
    return values
