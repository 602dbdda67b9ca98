"""Why a run failed, in the words that the user sees."""

from chargerhil.errors import ChargerHilError
from chargerhil.files.conditions import Value
from chargerhil.files.product import ProductFile, report_unit
from chargerhil.files.quantities import format_quantity
from chargerhil.files.signals import BY_SIGNAL, DUT_PREFIX


class ExpectationFailed(ChargerHilError, AssertionError):
    """A condition did not hold. `details` are labelled lines: expected, saw, console."""

    exit_status = 1

    def __init__(self, line: int, place: str, time_s: float, details: list[tuple[str, str]]) -> None:
        super().__init__(line, place, time_s, details)
        self.line, self.place, self.time_s, self.details = line, place, time_s, details

    def __str__(self) -> str:
        return "\n".join([f"{self.place}, at {self.time_s:.3f} s", *labelled(self.details)])


def labelled(details: list[tuple[str, str]]) -> list[str]:
    """Lines with their labels in a column."""
    lines = []
    for label, text in details:
        for index, line in enumerate(text.splitlines() or [""]):
            lines.append(f"  {'' if index else label:<9} {line}")
    return lines


def show_value(signal: str, value: Value, product: ProductFile) -> str:
    """A signal's value with its unit."""
    if value is None:
        return "(not reported)"
    if isinstance(value, str | tuple):
        return value if isinstance(value, str) else " or ".join(value)
    if signal in BY_SIGNAL:
        unit = BY_SIGNAL[signal].unit
    else:
        name = signal.removeprefix(DUT_PREFIX)
        unit = scale[0] if (scale := report_unit(name, product.reports[name])) else None
    return format_quantity(round(value, 7), unit, 6) if unit else f"{value:g}"
