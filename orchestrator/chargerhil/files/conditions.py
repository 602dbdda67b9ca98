"""Conditions on a signal: a value, a list of values, or a range."""

import math
import re
from dataclasses import dataclass, replace

from chargerhil.files import quantities
from chargerhil.files.product import regular_expression
from chargerhil.files.quantities import Unit, parse_quantity
from chargerhil.files.schema import choose

Value = float | str | tuple[str, ...] | None

# Values travel as short floats, so limits give way: by half the resolution that inputs are promised,
# which still tells 1 µA from none.
_SLACK = {"V": 5e-6, "A": 5e-7, "%": 1e-4, "C": 1e-4}
_ROUNDING = 5e-7  # two steps of a board's 22-bit float
_PRINTED_PERCENT = replace(quantities.PERCENT, may_be_bare=True)
_PLUS_MINUS = re.compile(r"±|\+/?-")


@dataclass(frozen=True)
class Condition:
    """What one signal must be. `text` is how the user wrote it."""

    text: str
    words: frozenset[str] = frozenset()
    ranges: tuple[tuple[float, float], ...] = ()
    pattern: re.Pattern[str] | None = None

    def holds(self, value: Value) -> bool:
        """A tuple is a report with several meanings, of which any will do."""
        if isinstance(value, float | int):
            return any(low <= value <= high for low, high in self.ranges)
        if isinstance(value, tuple):
            return not self.words.isdisjoint(value) or (
                bool(self.ranges) and self.holds(_as_number(value[0]))
            )
        return value in self.words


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
            found.add(str(item) if words is None else choose("value", item, words))
    return Condition(" or ".join(map(str, items)), frozenset(found), tuple(ranges))


def parse_reported(raw: object, unit: Unit | None) -> Condition:
    """Parse for a report. With no unit it is text, which also compares as a number where it is one."""
    if unit is not None:
        # Firmware prints a percentage as 0 to 100, so a bare one is clear here.
        return parse_condition(raw, _PRINTED_PERCENT if unit is quantities.PERCENT else unit, ())
    condition, ranges = parse_condition(raw, None, None), []
    for word in sorted(condition.words):
        try:
            ranges.append(parse_range(word, quantities.NUMBER))
        except ValueError as error:
            if re.search(r"\d", word) and (".." in word or "±" in word):
                raise ValueError(f"{error}; for a quantity, give the report a `unit`") from None
    return replace(condition, ranges=tuple(ranges))


def parse_range(raw: object, unit: Unit) -> tuple[float, float]:
    """`a..b`, `..b`, `a..`, `a ±b`, `a ±b%` or one value."""
    text = str(raw).strip()
    if len(parts := _PLUS_MINUS.split(text)) == 2:
        middle = parse_quantity(parts[0], unit)
        relative = parts[1].endswith("%") and unit.symbol != "%"
        spread = parse_quantity(parts[1], quantities.PERCENT if relative else unit)
        spread = abs(middle * spread / 100 if relative else spread)
        low, high = middle - spread, middle + spread
    elif len(parts := text.split("..")) == 2 and text != "..":
        low = parse_quantity(parts[0], unit) if parts[0].strip() else -math.inf
        high = parse_quantity(parts[1], unit) if parts[1].strip() else math.inf
    else:
        low = high = parse_quantity(raw, unit)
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
