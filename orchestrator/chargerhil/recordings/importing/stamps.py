"""Dates and clock times, to the nanosecond."""

import re
from datetime import date
from functools import lru_cache

SECOND_NS = 10**9
DAY_NS = 86400 * SECOND_NS
DATE_ORDERS = ("dmy", "mdy", "ymd")

# As C's `ctime` and the `date` command write it: Sun Mar  1 08:00:00 CET 2026.
CTIME = r"(?:[A-Z][a-z]{2} )?[A-Z][a-z]{2} +\d\d? \d\d:\d\d:\d\d(?:\.\d+)?(?: [AP]M)?(?: [A-Z]{3,4})? \d{4}\b"

_YEAR_LAST = re.compile(r"(.*) (\d\d?:\S+(?: [AP]M)?)(?: ([A-Z]{3,4}))? (\d{4})")
_SUMMER_ZONE = re.compile(r".*DT|[CEW]EST|MESZ|BST")
_CLOCK = r"(\d{1,6}):(\d\d?)(?::(\d\d?))?(?:[.,:](\d{1,12}))?"
_STAMP = re.compile(
    rf"(?:(.{{1,40}}?)[T\s_,]+)??{_CLOCK}\s*(?:([ap])\.?m\.?)?\s*(?:Z|UTC|GMT)?(?:([-+]\d\d):?(\d\d)?)?", re.I
)
_MINUTE = re.compile(r"[^:]{1,50}:\d\d")
_SECONDS = re.compile(r"(\d\d)(?:[.,](\d{1,9}))?((?:[^\d.,:].{0,20})?)")
_LONGEST_STAMP = 100
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ELAPSED_DAYS = re.compile(r"(\d{1,5})\s*(?:d|days?)?", re.I)

# (the date's text or "", nanoseconds into that day in UTC, whether it has only two fields)
Stamp = tuple[str, int, bool]


def parse_stamp(text: str, short_is_seconds: bool = False) -> Stamp | None:
    """Split `[date] clock [AM] [zone]`. Two fields are hours and minutes, unless told or with a fraction."""
    # Rows share their minute, and minutes share their seconds, so each half is cached.
    head, _, tail = text.rpartition(":")
    if len(text) < _LONGEST_STAMP and (seconds := _seconds(tail)) and (minute := _minute(head, seconds[1])):
        return minute[0], minute[1] + seconds[0], False
    return _parse(text, short_is_seconds)


@lru_cache(maxsize=60_000)  # every millisecond of a minute
def _seconds(text: str) -> tuple[int, str] | None:
    """Nanoseconds, and what follows them."""
    match = _SECONDS.fullmatch(text)
    return (int(match[1] + (match[2] or "").ljust(9, "0")), match[3]) if match else None


@lru_cache(maxsize=16)
def _minute(text: str, suffix: str) -> Stamp | None:
    return _parse(f"{text}:00{suffix}", False) if _MINUTE.fullmatch(text) else None


@lru_cache(maxsize=16)
def _parse(text: str, short_is_seconds: bool) -> Stamp | None:
    if ctime := _YEAR_LAST.fullmatch(text.strip()):
        text = f"{ctime[1]} {ctime[4]} {ctime[2]}" + " +01" * bool(_SUMMER_ZONE.fullmatch(ctime[3] or ""))
    match = _STAMP.fullmatch(text.strip())
    if not match:
        return None
    day, first, second, third, fraction, half, zone_hours, zone_minutes = match.groups()
    if third is None and (fraction or short_is_seconds):
        hours, minutes, seconds = 0, int(first), int(second)
    else:
        hours, minutes, seconds = int(first), int(second), int(third or 0)
    if half:
        hours = hours % 12 + (12 if half in "pP" else 0)
    if zone_hours:
        hours -= int(zone_hours)
        minutes -= int(zone_hours[0] + (zone_minutes or "0"))
    nanoseconds = int(fraction[:9].ljust(9, "0")) if fraction else 0
    return day or "", ((hours * 60 + minutes) * 60 + seconds) * SECOND_NS + nanoseconds, third is None


@lru_cache(maxsize=256)
def day_number(text: str, order: str) -> int | None:
    """Days from a fixed date. `order` counts only where the text does not show its own."""
    if elapsed := _ELAPSED_DAYS.fullmatch(text):
        return int(elapsed[1])
    fields = re.findall(r"\d{1,8}", text)
    months = [
        _MONTHS.index(word[:3]) + 1 for word in re.findall("[a-z]{3,}", text.lower()) if word[:3] in _MONTHS
    ]
    if len(fields) == 1 and len(fields[0]) == 8:
        fields = [fields[0][:4], fields[0][4:6], fields[0][6:]]
    if months and len(fields) == 2:
        fields, order = [fields[0], str(months[0]), fields[1]], "dmy"
    if len(fields) != 3:
        return None
    by_letter = dict(zip("ymd" if len(fields[0]) == 4 else order, map(int, fields), strict=True))
    year = by_letter["y"] + (2000 if by_letter["y"] < 100 else 0)
    try:
        return date(year, by_letter["m"], by_letter["d"]).toordinal()
    except ValueError:
        return None


def is_date(text: str) -> bool:
    """Whether this is a calendar date and nothing else."""
    shaped = re.fullmatch(r"(?:\w{1,9}[-/., ]{1,2}){2,3}\d{1,4}", text) and not re.search(r"\d,\d", text)
    return bool(shaped) and any(day_number(text, order) is not None for order in DATE_ORDERS)


def is_stamp(text: str) -> bool:
    """Whether this is a clock time, with or without a date."""
    stamp = parse_stamp(text)
    return stamp is not None and (
        not stamp[0] or any(day_number(stamp[0], each) is not None for each in DATE_ORDERS)
    )
