"""Read a log's times, as nanoseconds from some fixed moment."""

from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise
from statistics import median

from chargerhil.errors import FileError, UsageError
from chargerhil.files.quantities import SECOND
from chargerhil.recordings.importing.mapping import Choice
from chargerhil.recordings.importing.numbers import split_number
from chargerhil.recordings.importing.stamps import (
    DATE_ORDERS,
    DAY_NS,
    SECOND_NS,
    day_number,
    is_date,
    is_stamp,
    parse_stamp,
)
from chargerhil.recordings.importing.table import Heading, Table
from chargerhil.recordings.importing.units import find_scale, symbols
from chargerhil.recordings.notes import Notes

# From a row's cells. Raises ValueError or IndexError for a row with no time.
Clock = Callable[[list[str]], int]

_UNIX_UNITS = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
_SPREADSHEET_DAYS = (36526, 73051)  # The years 2000 to 2100.
_RESTARTED_NS = 600 * SECOND_NS
_SUMMER_TIME_NS = 3600 * SECOND_NS


def open_clock(table: Table, choice: Choice, notes: Notes) -> Clock:
    """The reader of the chosen column's times."""
    scale = find_scale(choice.unit)
    if choice.unit and choice.unit.lower() not in DATE_ORDERS and (scale is None or scale.kind is not SECOND):
        units = f"{symbols(SECOND)}, or for dates {', '.join(DATE_ORDERS)}"
        raise UsageError(f"--map: '{choice.unit}' is no unit of time; use {units}")
    sample = table.sample(choice.heading)
    numbers = [part for text in sample if (part := split_number(text, table.decimal_mark))]
    if sum(map(is_stamp, sample)) > len(numbers):
        return _stamp_clock(table, choice, [text for text in sample if is_stamp(text)], notes)
    if not numbers:
        cause = f"{choice.heading} holds no times" + "".join(f", but '{text[:40]}'" for text in sample[:1])
        raise FileError(table.path, table.header_line, f"{cause}; choose another with `--map time=COLUMN`")
    tick_s, how = _tick_s(table, choice, numbers)
    notes.decide("time", f"{choice.heading}, {how}")
    return _number_clock(choice.heading.index, tick_s, table.decimal_mark)


def _tick_s(table: Table, choice: Choice, numbers: list[tuple[str, str]]) -> tuple[Decimal, str]:
    if choice.heading == table.time and (tick_s := table.tick_s):
        if not 1e-18 < float(tick_s) < 1e9:
            raise FileError(table.path, table.header_line, f"{tick_s} s is no time step; correct it")
        return Decimal(tick_s), f"in steps of {float(tick_s):g} s"
    stated = (
        (choice.unit, "as given"),
        (choice.heading.unit, "from the header"),
        (numbers[0][1], "from the values"),
    )
    for text, origin in stated:
        if (scale := find_scale(text)) and scale.kind is SECOND:
            return Decimal(repr(scale.factor)), f"{scale.symbol} {origin}"
    values = [float(digits) for digits, _ in numbers]
    for symbol, per_second in _UNIX_UNITS.items():
        if 9e8 < values[0] / per_second < 4e9:
            return Decimal(repr(1 / per_second)), f"Unix time in {symbol}"
    if doubt := _doubt(values):
        cause = f"{choice.heading} has no unit, and its values could be {doubt[0]}"
        fix = f"state it with `{choice.option(doubt[1])}` or `{choice.option('s')}`"
        raise FileError(table.path, table.header_line, f"{cause}; {fix}")
    return Decimal(1), f"taken as seconds (if not: {choice.option('UNIT')})"


def _doubt(values: list[float]) -> tuple[str, str] | None:
    """Why times with no unit may not be seconds, and the likeliest other unit."""
    steps = [after - before for before, after in pairwise(values)]
    if not steps:
        return None
    if not all(value.is_integer() for value in values):
        is_serial = _SPREADSHEET_DAYS[0] < values[0] < _SPREADSHEET_DAYS[1] and median(steps) < 0.1
        return ("seconds or a spreadsheet's days", "d") if is_serial else None
    if median(steps) >= 100 and median(steps) % 60:
        return "seconds or milliseconds", "ms"
    return ("seconds or minutes", "min") if 0 in steps and 4 * steps.count(0) >= len(steps) > 3 else None


def _number_clock(at: int, tick_s: Decimal, mark: str) -> Clock:
    tick_ns = tick_s.scaleb(9)
    rough_ns = float(tick_ns)

    def read(cells: list[str]) -> int:
        digits = cells[at] if mark == "." else cells[at].replace(".", "?").replace(",", ".")
        try:
            time_ns = float(digits) * rough_ns
        except ValueError:
            digits, suffix = split_number(cells[at], mark) or ("", "")
            time_ns = float(digits) * rough_ns
            if suffix:
                return _with_unit_ns(digits, suffix)
        if -1e15 < time_ns < 1e15:  # Past this, a float loses nanoseconds.
            return round(time_ns)
        if not abs(time_ns) < 1e19:
            raise ValueError(digits)
        return round(Decimal(digits) * tick_ns)

    return read


def _with_unit_ns(digits: str, suffix: str) -> int:
    scale = find_scale(suffix)
    if scale is None or scale.kind is not SECOND or not abs(float(digits)) * scale.factor < 1e10:
        raise ValueError(suffix)
    return round(Decimal(digits) * Decimal(repr(scale.factor)).scaleb(9))


def _stamp_clock(table: Table, choice: Choice, sample: list[str], notes: Notes) -> Clock:
    at, (day, _, is_short) = choice.heading.index, parse_stamp(sample[0]) or ("", 0, False)
    dates = choice.heading if day else _date_column(table)
    if dates is None:
        return _dateless_clock(table, choice, sample[0], is_short, notes)
    order, how = _date_order(table, choice, dates)
    notes.decide("time", f"{choice.heading}, {how}" + ("" if day else f" in {dates}"))

    def read(cells: list[str]) -> int:
        stamp = parse_stamp(cells[at])
        if stamp is None and is_date(cells[at].strip()):  # Spreadsheets drop the time at midnight.
            stamp = cells[at].strip(), 0, False
        days = stamp and day_number(stamp[0] or cells[dates.index].strip(), order)
        if stamp is None or days is None:
            raise ValueError(cells[at])
        return days * DAY_NS + stamp[1]

    return read


def _date_column(table: Table) -> Heading | None:
    return next((each for each in table.headings[:20] if any(map(is_date, table.sample(each)[:1]))), None)


def _date_order(table: Table, choice: Choice, dates: Heading) -> tuple[str, str]:
    """Settle day against month, reading on through the file for as long as both fit."""
    if choice.unit.lower() in DATE_ORDERS:
        return choice.unit.lower(), f"with dates as {choice.unit.lower()}"
    first, doubt = None, None
    for line, text in table.cells(dates):
        day = stamp[0] if (stamp := parse_stamp(text)) else text
        by_day, by_month = day_number(day, "dmy"), day_number(day, "mdy")
        if by_day is None and by_month is None:
            continue
        if day[:4].isdigit() or day.isdigit() or any(each.isalpha() for each in day):
            return "dmy", "with dates"
        if by_day is None or by_month is None or "." in day and by_day is not None:
            return ("mdy", "with dates, month first") if by_day is None else ("dmy", "with dates, day first")
        first = first or (by_day, by_month)
        if doubt is None and by_day - first[0] != by_month - first[1]:
            doubt = line, day
    if doubt:
        fix = f"add `{choice.option('dmy')}` or `{choice.option('mdy')}`"
        raise FileError(
            table.path, doubt[0], f"the date {doubt[1]} may have the day or the month first; {fix}"
        )
    return "dmy", "with dates that read the same day first or month first"


def _dateless_clock(table: Table, choice: Choice, first: str, is_short: bool, notes: Notes) -> Clock:
    scale = find_scale(choice.unit)
    layout = choice.heading.unit.lower()
    has_no_hours = is_short and (
        "." in first or "," in first or layout == "mm:ss" or bool(scale and scale.factor == 1)
    )
    if is_short and not (has_no_hours or scale or layout == "hh:mm" or first[-1] in "mM."):
        fix = f"give the last field's unit with `{choice.option('min')}` or `{choice.option('s')}`"
        raise FileError(table.path, table.header_line, f"{first} may be hh:mm or mm:ss; {fix}")
    lap_ns, lap = (3600 * SECOND_NS, "the hour") if has_no_hours else (DAY_NS, "midnight")
    notes.decide("time", f"{choice.heading}, {'minutes and seconds' if has_no_hours else 'the time of day'}")
    at, laps, latest_ns = choice.heading.index, 0, 0
    half_lap_ns, least_back_ns = lap_ns // 2, min(lap_ns // 2, _SUMMER_TIME_NS)

    def read(cells: list[str]) -> int:
        nonlocal laps, latest_ns
        stamp = parse_stamp(cells[at], has_no_hours)
        if stamp is None:
            raise ValueError(cells[at])
        days, time_ns, _ = stamp
        if days:
            time_ns += (day_number(days, "dmy") or 0) * DAY_NS
        # A step back to nearly zero is more likely an uptime that has restarted.
        if (half_lap_ns if time_ns < _RESTARTED_NS else least_back_ns) < latest_ns - time_ns < lap_ns:
            laps += 1
            if laps == 1:
                notes.decide("time", f"passes {lap} before {cells[at].strip()}")
        latest_ns = time_ns
        return time_ns + laps * lap_ns

    return read
