"""What describes a chip: parameters with their corners, pins, features and ratings."""

ASSUMED = "assumed"


class Parameter:
    """One datasheet row. A missing limit is None; a name's last word is its unit."""

    def __init__(self, low: "float | None", typical: float, high: "float | None", symbol: str) -> None:
        self.low = low
        self.typical = typical
        self.high = high
        self.symbol = symbol


def typical(value: float, symbol: str) -> Parameter:
    """A row that has no limits."""
    return Parameter(None, value, None, symbol)


class Chip:
    """A charger IC.

    `set_current` holds (from_ohm, volts, offset_a) in rising order: from that resistance up, the set current
    is volts / R + offset_a. A feature that has a parameter is present when the parameter is.
    """

    def __init__(
        self,
        name: str,
        cell: str,
        pins: "tuple[str, ...]",
        features: "tuple[str, ...]",
        set_current: "tuple[tuple[float, float, float], ...]",
        ratings: "dict[str, tuple[float, float]]",
        parameters: "dict[str, Parameter]",
    ) -> None:
        self.name = name
        self.cell = cell
        self.pins = pins
        self.features = features
        self.set_current = set_current
        self.ratings = ratings
        self.parameters = parameters

    def nominal_current_a(self, r_set_ohm: float) -> float:
        """The set current of a typical part."""
        _, volts, offset_a = [piece for piece in self.set_current if piece[0] <= r_set_ohm][-1]
        return volts / r_set_ohm + offset_a


def measured_current(table: "tuple[tuple[float, float], ...]") -> "tuple[tuple[float, float, float], ...]":
    """`set_current` from (ohm, amps) points in rising resistance, interpolated in 1/R."""
    pieces: list[tuple[float, float, float]] = []
    for (low_ohm, high_a), (high_ohm, low_a) in zip(table, table[1:]):
        volts = (high_a - low_a) / (1 / low_ohm - 1 / high_ohm)
        pieces.append((low_ohm if pieces else 0.0, volts, high_a - volts / low_ohm))
    last_ohm, last_a = table[-1]
    pieces.append((last_ohm, last_ohm * last_a, 0.0))
    return tuple(pieces)
