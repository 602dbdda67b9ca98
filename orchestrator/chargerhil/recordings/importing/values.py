"""Read one signal's cells: numbers in the base unit, logic levels, or words."""

import math
from collections.abc import Callable
from itertools import islice
from statistics import median

from chargerhil.errors import FileError, UsageError
from chargerhil.files.quantities import AMP, CELSIUS, OHM, PERCENT, VOLT, Unit
from chargerhil.files.signals import BY_SIGNAL, PIN_WORDS, Column
from chargerhil.recordings.importing.mapping import Choice
from chargerhil.recordings.importing.numbers import reads_both_ways, split_number
from chargerhil.recordings.importing.options import Options
from chargerhil.recordings.importing.table import SAMPLED_ROWS, SEARCHED_ROWS, Table
from chargerhil.recordings.importing.units import Scale, find_scale, symbols

# Raises ValueError for a cell that it cannot read.
Reader = Callable[[str], float | str]

LEVELS = dict.fromkeys(("0", "0.0", "low", "lo", "l", "false"), False)
LEVELS |= dict.fromkeys(("1", "1.0", "released", "high", "hi", "h", "z", "true"), True)
_SWITCHED = {"off": False, "on": True, "no": False, "yes": True}
_EXPONENTS = {1: "", 1e-3: "e-3", 1e-6: "e-6"}
# Without a unit, a typical value past these is not taken for the base unit.
_LARGEST_BARE = {VOLT: 30, AMP: 20, CELSIUS: 150, OHM: math.inf, PERCENT: math.inf}


def value_reader(table: Table, choice: Choice, options: Options) -> tuple[Reader, str]:
    """The reader of a signal's cells, and how it reads them."""
    column = BY_SIGNAL.get(choice.signal)
    is_pin = column is None or column.words == PIN_WORDS
    if choice.signal in options.thresholds_v and not is_pin:
        raise UsageError(
            f"--threshold makes a logic level, which {choice.signal} is not; use it on chrg or done"
        )
    if column and column.unit:
        return _number_reader(table, choice, options, column.unit, column.words)
    if is_pin and (column or choice.signal in options.thresholds_v or choice.signal in options.inverted):
        return _level_reader(table, choice, options, PIN_WORDS if column else ("low", "high"))
    if choice.signal in options.scales or choice.signal in options.inverted:
        raise UsageError(f"{choice.signal} is kept as written; remove its --scale or --invert")
    return (_word_reader(column), "words") if column else (_product_value, "as written")


def _product_value(text: str) -> str:
    text = text.strip()
    # A spreadsheet would run text that starts like a formula.
    if not text or (text[0] in "=+-@" and not split_number(text, ".")):
        raise ValueError(text)
    return text


def _word_reader(column: Column) -> Reader:
    return lambda text: column.words[column.words.index(text.strip().lower())]


def _level_reader(
    table: Table, choice: Choice, options: Options, words: tuple[str, ...]
) -> tuple[Reader, str]:
    low, high = reversed(words) if choice.signal in options.inverted else words
    if (threshold_v := options.thresholds_v.get(choice.signal)) is not None:
        volts, how = _number_reader(table, choice, Options(scales=options.scales), VOLT)
        return (
            lambda text: low if float(volts(text)) < threshold_v else high,
            f"{how}; {low} below {threshold_v:g} V",
        )
    by_text = {text: high if level else low for text, level in (LEVELS | _SWITCHED).items()}

    def read(text: str) -> str:
        if word := by_text.get(text) or by_text.get(text.strip().lower()):
            return word
        number = split_number(text, table.decimal_mark)
        if not number or float(number[0]) not in (0, 1):
            raise ValueError(text)
        return high if float(number[0]) else low

    others = [(line, text) for line, text, number in _first_numbers(table, choice) if number != 1]
    if len(others) > 1 or (others and len(table.sample(choice.heading)) < 10):
        fix = f"add `--threshold {choice.signal}=1.5V` with the voltage between low and released"
        raise FileError(table.path, others[0][0], f"{choice.heading} holds {others[0][1]}, not 0 or 1; {fix}")
    return read, f"0 is {low} and 1 is {high}"


def _first_numbers(table: Table, choice: Choice) -> list[tuple[int, str, float]]:
    """The first values other than zero, as (line, text, number): a log may open with a long rest."""
    cells = islice(table.cells(choice.heading), SEARCHED_ROWS)
    parts = ((line, text, split_number(text, table.decimal_mark)) for line, text in cells if text != "0")
    numbers = ((line, text, float(part[0])) for line, text, part in parts if part)
    return list(islice((each for each in numbers if each[2]), SAMPLED_ROWS))


def _scale(table: Table, choice: Choice, kind: Unit, factor: float) -> tuple[Scale, str]:
    """The column's unit, and where that came from."""
    if choice.unit:
        if (scale := find_scale(choice.unit)) is None or scale.kind is not kind:
            raise UsageError(f"--map: '{choice.unit}' is no unit of {choice.signal}; use {symbols(kind)}")
        return scale, "as given"
    numbers = _first_numbers(table, choice)
    behind = [part[1] for _, text, _ in numbers[:1] if (part := split_number(text, table.decimal_mark))]
    for text, origin in ((choice.heading.unit, "from the header"), ("".join(behind), "from the values")):
        if (scale := find_scale(text)) and scale.kind is kind:
            return scale, origin
        if scale and len(text) > 1 or (scale and scale.kind in (VOLT, AMP)):
            cause = f"{choice.heading} is in {scale.symbol}, and {choice.signal} is {kind.noun}"
            fix = f"map another column, or state the unit, as in `{choice.option(kind.symbol)}`"
            raise FileError(table.path, table.header_line, f"{cause}; {fix}")
    base = find_scale(kind.spellings[0])
    assert base is not None
    if (
        numbers
        and (typical := median(abs(number) for _, _, number in numbers)) * abs(factor) > _LARGEST_BARE[kind]
    ):
        other = "K" if kind is CELSIUS else f"m{kind.symbol}"
        cause = f"{choice.heading} has no unit, and values near {typical:g} may be {other} or raw counts"
        fix = f"state it with `{choice.option(other)}`, or give `--scale {choice.signal}=FACTOR`"
        raise FileError(table.path, numbers[0][0], f"{cause}; {fix}")
    return base, f"judging by the values (if not: {choice.option('UNIT')})"


def _number_reader(
    table: Table, choice: Choice, options: Options, kind: Unit, words: tuple[str, ...] = ()
) -> tuple[Reader, str]:
    gain = options.scales.get(choice.signal, 1) * (-1 if choice.signal in options.inverted else 1)
    scale, origin = _scale(table, choice, kind, gain)
    mark = table.decimal_mark
    if choice.signal in ("vbat", "vin") and scale.factor < 1 and gain == 1:
        _refuse_thousands(table, choice, scale)
    # For speed: a change of prefix is written into the text, where it is also exact.
    exponent = _EXPONENTS.get(scale.factor) if gain == 1 and not scale.offset else None
    behind = scale.symbol if any(text.endswith(scale.symbol) for text in table.sample(choice.heading)) else ""

    def read_any(text: str) -> float | str:
        if text.strip().lower() in words:
            return text.strip().lower()
        digits, suffix = split_number(text, mark) or ("", "")
        unit = find_scale(suffix) or find_scale(suffix + kind.symbol) if suffix else scale
        if unit is None or unit.kind is not kind:
            raise ValueError(text)
        return _scaled(float(digits), unit, gain)

    def read(text: str) -> float | str:
        digits = text if mark == "." else text.replace(".", "?").replace(",", ".")
        if behind:
            digits = digits.removesuffix(behind).rstrip()
        try:
            number = _scaled(float(digits), scale, gain) if exponent is None else float(digits + exponent)
        except ValueError:
            number = math.nan
        return number if math.isfinite(number) else read_any(text)

    return read, f"{scale.symbol} {origin}" + (f", times {gain:g}" if gain != 1 else "")


def _refuse_thousands(table: Table, choice: Choice, scale: Scale) -> None:
    """No cell or supply is at 1.487 mV."""
    sample = table.sample(choice.heading)
    if sample and all(reads_both_ways(text) and table.decimal_mark in text[:2] for text in sample):
        cause = f"{choice.heading} holds {sample[0]} {scale.symbol}, which is almost nothing"
        other = "comma" if table.decimal_mark == "." else "point"
        fix = f"add `--decimal {other}` if that marks thousands, or `{choice.option('V')}`"
        raise FileError(table.path, table.header_line, f"{cause}; {fix}")


def _scaled(number: float, unit: Scale, gain: float) -> float:
    # Fifteen digits drop the float's own error, so that 4.7 mV becomes 0.0047 V.
    scaled = float(f"{(number * unit.factor + unit.offset) * gain + 0.0:.15g}")
    if not math.isfinite(scaled):
        raise ValueError(number)
    return scaled
