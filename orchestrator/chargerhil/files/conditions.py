"""Conditions on a signal: a value, a list of values, or a range."""

import math
import re
from dataclasses import dataclass, replace

from chargerhil.files import quantities
from chargerhil.files.product import regular_expression
from chargerhil.files.product.reports import Span
from chargerhil.files.quantities import Unit, parse_quantity
from chargerhil.files.schema import bounded, choose
from chargerhil.files.signals import BY_SIGNAL

Value = float | str | tuple[str, ...] | Span | None

# Values travel as short floats, so limits give way: by half the resolution that inputs are promised,
# which still tells 1 µA from none.
_SLACK = {"V": 5e-6, "A": 5e-7, "%": 1e-4, "C": 1e-4}
_ROUNDING = 5e-7  # two steps of a board's 22-bit float
_PRINTED_PERCENT = replace(quantities.PERCENT, may_be_bare=True)
_PLUS_MINUS = re.compile(r"±|\+/?-")
_RELATIVE = re.compile(r"([a-z_]+)\s*((?:±|[-+]|\.\.).*)")
# A limit outside these is a slip, and makes a check that cannot fail. They are the inputs' own, with room for
# what only an output can do: a current that flows back, and a cell past empty or full.
_SPANS = {
    quantities.VOLT: (-30, 30),
    quantities.AMP: (-20, 20),
    quantities.OHM: (0, 1e9),
    quantities.CELSIUS: (-100, 200),
    quantities.PERCENT: (-25, 125),
    quantities.SECOND: (0, 365 * 86400),
}


@dataclass(frozen=True)
class Condition:
    """What one signal must be. `text` is how the user wrote it.

    With `relative_to`, the ranges are those of the difference from that signal.
    """

    text: str
    words: frozenset[str] = frozenset()
    ranges: tuple[tuple[float, float], ...] = ()
    pattern: re.Pattern[str] | None = None
    relative_to: str = ""

    def holds(self, value: Value) -> bool:
        """A tuple is a report with several meanings, of which any will do."""
        if isinstance(value, float | int):
            return any(low <= value <= high for low, high in self.ranges)
        if isinstance(value, Span):
            return any(low <= value.high and value.low <= high for low, high in self.ranges)
        if isinstance(value, tuple):
            return not self.words.isdisjoint(map(str.lower, value)) or (
                bool(self.ranges) and self.holds(_as_number(value[0]))
            )
        return value in self.words

    def shifted(self, origin: float) -> "Condition":
        """The same with `origin` added to each limit."""
        return Condition(self.text, ranges=tuple((low + origin, high + origin) for low, high in self.ranges))


def plain(value: Value) -> float | str | None:
    """A value for a program or a file. Several meanings are joined by `|`."""
    if isinstance(value, Span):
        return str(value)
    return "|".join(value) if isinstance(value, tuple) else value


def _as_number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def parse_condition(raw: object, unit: Unit | None, words: tuple[str, ...] | None) -> Condition:
    """Parse for a signal that takes numbers in `unit` and any of `words`; None takes every word."""
    items = raw if isinstance(raw, list) else [raw]
    if not items or any(item is None or isinstance(item, list | dict) for item in items):
        raise ValueError("give a value, a list of values, or a range such as a..b")
    found, ranges = set(), []
    for item in items:
        if unit is not None and str(item).lower() not in (words or ()):
            ranges.append(parse_range(item, unit))
        else:
            found.add(str(item).lower() if words is None else choose("value", item, words))
    return Condition(" or ".join(map(str, items)), frozenset(found), tuple(ranges))


def parse_reported(raw: object, unit: Unit | None) -> Condition:
    """Parse for a report. With no unit it is text, which also compares as a number where it is one."""
    if unit is not None and isinstance(raw, str) and (relative := _RELATIVE.fullmatch(raw.strip())):
        return Condition(raw, ranges=(_difference(relative[1], relative[2], unit),), relative_to=relative[1])
    if unit is not None:
        # Firmware prints a percentage as 0 to 100, so a bare one is clear here.
        return parse_condition(raw, _PRINTED_PERCENT if unit is quantities.PERCENT else unit, ())
    condition, ranges = parse_condition(raw, None, None), []
    for word in map(str, raw if isinstance(raw, list) else [raw]):
        try:
            ranges.append(parse_range(word, quantities.NUMBER))
        except ValueError as error:
            if re.search(r"\d", word) and (".." in word or "±" in word):
                raise ValueError(f"{error}; for a quantity, give the report a `unit`") from None
    return replace(condition, ranges=tuple(ranges))


def _difference(signal: str, text: str, unit: Unit) -> tuple[float, float]:
    choose("signal to compare with", signal, [name for name, each in BY_SIGNAL.items() if each.unit is unit])
    if text.endswith("%") and unit is not quantities.PERCENT:
        raise ValueError(f"give the difference from {signal} as {unit.noun}, such as {unit.example}")
    unit = _PRINTED_PERCENT if unit is quantities.PERCENT else unit
    return parse_range(f"0 {text}" if _PLUS_MINUS.match(text) else text, unit)


def parse_size(raw: object, unit: Unit) -> float:
    """A distance between two values."""
    size = abs(parse_quantity(raw, unit))
    low, high = _SPANS.get(unit, (0, math.inf))
    if size > high - low:
        raise ValueError(f"{raw} is out of range; use at most {quantities.format_quantity(high - low, unit)}")
    return size


def _level(raw: object, unit: Unit) -> float:
    return bounded(raw, unit, *_SPANS.get(unit, (-math.inf, math.inf)))


def parse_range(raw: object, unit: Unit) -> tuple[float, float]:
    """`a..b`, `..b`, `a..`, `a ±b`, `a ±b%` or one value."""
    text = str(raw).strip()
    if len(parts := _PLUS_MINUS.split(text)) == 2:
        middle = _level(parts[0].strip(), unit)
        relative = parts[1].endswith("%") and unit.symbol != "%"
        spread = parse_size(parts[1].strip(), quantities.PERCENT if relative else unit)
        spread = abs(middle * spread / 100 if relative else spread)
        low, high = middle - spread, middle + spread
    elif len(parts := text.split("..")) == 2 and text != "..":
        low = _level(parts[0].strip(), unit) if parts[0].strip() else -math.inf
        high = _level(parts[1].strip(), unit) if parts[1].strip() else math.inf
    else:
        low = high = _level(raw, unit)
    if low > high:
        raise ValueError(f"the range {text} is empty; give the lower limit first")
    slack = _SLACK.get(unit.symbol, 1e-9)
    return low - slack - abs(low) * _ROUNDING, high + slack + abs(high) * _ROUNDING


def parse_console(raw: object) -> Condition:
    """A regular expression, or a list of them, to search console lines for."""
    items = raw if isinstance(raw, list) else [raw]
    if not items or any(item is None or isinstance(item, list | dict) for item in items):
        raise ValueError("give a regular expression, in quotes")
    texts = [regular_expression(str(item)) for item in items]
    joined = texts[0] if len(texts) == 1 else regular_expression("|".join(map(_as_group, texts)))
    return Condition(" or ".join(f"/{text}/" for text in texts), pattern=re.compile(joined))


def _as_group(pattern: str) -> str:
    """Leading flags, such as (?i), go on to cover this pattern alone."""
    flags = re.match(r"\(\?([aimsux]+)\)", pattern)
    return f"(?{flags[1]}:{pattern[flags.end() :]})" if flags else f"(?:{pattern})"
