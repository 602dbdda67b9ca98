"""CSV, TSV and aligned columns: find the separator, the first row of data and the header above it."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from chargerhil.errors import FileError
from chargerhil.recordings.importing.numbers import is_number
from chargerhil.recordings.importing.stamps import CTIME, is_date, is_stamp
from chargerhil.recordings.importing.table import Heading, Rows, Table
from chargerhil.recordings.importing.units import find_scale, split_name
from chargerhil.recordings.importing.values import LEVELS
from chargerhil.recordings.notes import Notes

Lines = Callable[[], Iterator[str]]  # starts a pass over the text

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
SPACES, ONE_COLUMN = " ", "\n"
LIMIT_COLUMNS = 1000
_JUDGED_ROWS = 7
_TIME_WORD = re.compile(r"time|sec|milli|\b(t|x|m?s)\b", re.IGNORECASE)
_CTIME = re.compile(CTIME)
_DATE_GAP = re.compile(r"(?<=[-/.]\d\d) (?=\d\d?:\d\d)|(?<=[-/.]\d{4}) (?=\d\d?:\d\d)")


def split_line(text: str, separator: str) -> list[str]:
    """A line's cells. A stray quote spoils only its own line."""
    if '"' in text:
        try:
            return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [text]
    if separator == SPACES:
        if ctime := _CTIME.search(text):
            return [*text[: ctime.start()].split(), ctime[0], *text[ctime.end() :].split()]
        return _DATE_GAP.sub("T", text).split()
    return text.split(separator)


def _is_data(cell: str) -> bool:
    text = cell.strip()
    return 0 < len(text) < 64 and (
        is_number(text) or text.lower() in LEVELS or is_stamp(text) or is_date(text)
    )


def _data_places(cells: list[str]) -> list[int]:
    return [at for at, cell in enumerate(cells[:LIMIT_COLUMNS]) if _is_data(cell)]


def _last_data_rows(head: list[str], separator: str, least: int) -> list[list[str]]:
    rows = (split_line(text, separator) for text in reversed(head))
    wide = (row for row in rows if len(row) > 1 or separator == ONE_COLUMN)
    return list(islice((row for row in wide if len(_data_places(row)) >= least), _JUDGED_ROWS))


def open_delimited(
    path: Path, head: list[str], lines: Lines, separators: list[str], notes: Notes, least: int = 2
) -> Table | None:
    """The table, if one of `separators` cuts the file's `head` into rows with `least` values."""
    found = {separator: _last_data_rows(head, separator, least) for separator in separators}
    separator = max(separators, key=lambda each: len(found[each]))
    if not found[separator]:
        return None
    rows = [split_line(text, separator) for text in head]
    start = _first_data_row(rows, found[separator], least)
    width = Counter(map(len, found[separator])).most_common(1)[0][0]
    above = [
        (line, row)
        for line, row in enumerate(rows[:start], start=1)
        if re.search(r"[\w%]|\[\]", "".join(row))
    ]
    if separator == SPACES:
        above = [(line, _aligned_names(head[line - 1], width)) for line, _ in above]
    filled = min(_filled_width(row) for row in found[separator])
    header_line, names, units = _header(above, filled, 1 if separator == ONE_COLUMN else 2)
    if header_line and filled > len(names):
        cause = f"the header has {len(names)} names and the rows {filled} values"
        raise FileError(
            path, header_line, f"{cause}; name each column, and quote numbers with a decimal comma"
        )
    width = min(max(width, len(names)), LIMIT_COLUMNS)
    form = f"columns separated by {SEPARATORS.get(separator, 'spaces')}"
    notes.decide("format", "one column" if separator == ONE_COLUMN else form)
    notes.decide("header", f"line {header_line}" if header_line else "none, so columns go by number")
    headings = [column_heading(at, names, units) for at in range(width)]
    return Table(
        path,
        header_line or start + 1,
        headings,
        lambda notes, _: data_rows(lines, start, separator, width, notes),
        separator=separator,
    )


def _first_data_row(rows: list[list[str]], last_rows: list[list[str]], least: int) -> int:
    # Title lines hold numbers too, but not in the first column where the data does.
    counts = Counter(at for row in last_rows[:3] for at in _data_places(row))
    anchor, *others = sorted(at for at, count in counts.items() if count >= min(2, max(counts.values())))
    start = next(
        at for at, row in enumerate(rows) if _has_data(row, [anchor]) and len(_data_places(row)) >= least
    )
    # A first row with a damaged cell is still data, and gets its warning. `Time,0,1` is a header.
    while start and len(above := rows[start - 1]) == len(rows[start]):
        is_damaged = others and _has_data(above, others) and not _TIME_WORD.search(above[anchor])
        if not (_has_data(above, [anchor]) or is_damaged):
            break
        start -= 1
    return start


def _has_data(row: list[str], places: list[int]) -> bool:
    return all(at < len(row) and _is_data(row[at]) for at in places)


def _filled_width(row: list[str]) -> int:
    return max((at + 1 for at, cell in enumerate(row) if cell.strip()), default=0)


def _aligned_names(text: str, width: int) -> list[str]:
    text = text.lstrip("#% ").strip()
    splits = (split_line(text, SPACES), re.split(r"\s{2,}", text), re.split(r"\s+(?![(\[])", text))
    return next((names for names in splits if len(names) == width), splits[0])


def _header(above: list[tuple[int, list[str]]], filled: int, least: int) -> tuple[int, list[str], list[str]]:
    """The header's line, its names, and the row of units below it, if there is one."""
    wide = [(line, row) for line, row in above if _filled_width(row) >= least and 2 * len(row) >= filled]
    if not wide:
        return 0, [], []
    line, last = wide[-1]
    if len(wide) > 1 and _is_units_row(last) and _filled_width(wide[-2][1]) >= _filled_width(last):
        return wide[-2][0], wide[-2][1], last
    return line, last, []


def _is_units_row(row: list[str]) -> bool:
    cells = [cell.strip() for cell in row if cell.strip() and not is_number(cell)]
    units = [cell for cell in cells if find_scale(cell) or re.fullmatch(r"\[.*\]|\(.*\)|-", cell)]
    return bool(units) and 2 * len(units) >= len(cells)


def column_heading(at: int, names: list[str], units: list[str]) -> Heading:
    """A column, from the header and the row of units below it."""
    name, below = (" ".join("".join(row[at : at + 1]).split()) for row in (names, units))
    name = name.lstrip("#/ ") or name
    stem, unit = split_name(name)
    spellings = dict.fromkeys(each for each in (name, stem, below if below.isalpha() else "") if each)
    return Heading(at, tuple(spellings), below if find_scale(below) else unit)


def data_rows(lines: Lines, start: int, separator: str, width: int, notes: Notes) -> Rows:
    """The rows after the first `start` lines."""
    plain = separator != SPACES
    for line, text in enumerate(islice(lines(), start, None), start=start + 1):
        cells = text.split(separator) if plain and '"' not in text else split_line(text, separator)
        if len(cells) > width and _filled_width(cells) > width:
            notes.warn("long rows", line, f"left out, because it has {len(cells)} cells and not {width}")
        else:
            yield line, cells
