"""Read a recording or a trace, row by row. It needs only the standard library."""

import csv
import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from chargerhil.errors import FileError
from chargerhil.files.signals import BY_NAME, DUT_PREFIX, LIMIT_TIME_S, PIN_WORDS, TIME_COLUMN, Column
from chargerhil.recordings.lines import read_lines

Value = float | str
Row = tuple[int, int, dict[str, Value]]

_LIMIT_TITLE_LINES = 200
_HEADER = re.compile(r"""(?:^|[,;\t|])[ "]*time_s[ "]*(?:$|[,;\t|])""", re.IGNORECASE)


class Layout(NamedTuple):
    """A recording's header. A name is empty where the column is unknown."""

    path: Path
    line: int
    names: list[str]
    separator: str


def recording_columns(path: Path) -> tuple[str, ...]:
    """The known columns of a recording, in its order and without `time_s`."""
    return tuple(name for name in open_recording(path)[0].names if name and name != TIME_COLUMN)


def read_recording(path: Path) -> Iterator[Row]:
    """Each row as (line, time in ns, values by column). Empty cells are left out; times never fall."""
    layout, lines = open_recording(path)
    return parse_rows(layout, lines, layout.line + 1)


def open_recording(path: Path) -> tuple[Layout, Iterator[str]]:
    """The header, and the lines after it."""
    lines = read_lines(path)
    for line, text in enumerate(islice(lines, _LIMIT_TITLE_LINES), start=1):
        if _HEADER.search(text) and not text.startswith("#"):
            separator = max(",;\t|", key=text.count)
            names = [_known_name(cell) for cell in next(_rows(path, iter([text]), separator, line))[1]]
            if twice := [name for name in names if name and names.count(name) > 1]:
                raise FileError(path, line, f"the column {twice[0]} appears twice; remove one")
            if TIME_COLUMN in names:
                return Layout(path, line, names, separator), lines
            break
    cause = "this is not a recording (no time_s column); make one with `chargerhil import FILE -o rec.csv`"
    raise FileError(path, 1, cause)


def parse_rows(layout: Layout, lines: Iterator[str], first: int, previous_ns: int = -1) -> Iterator[Row]:
    """The rest of a recording, from line number `first`. `previous_ns` is the time of the row before."""
    path, header_line, names, separator = layout
    time_at = names.index(TIME_COLUMN)
    fields = [(at, name, _parser(name)) for at, name in enumerate(names) if name and at != time_at]
    for line, cells in _rows(path, lines, separator, first):
        if not any(cell.strip() for cell in cells) or cells[0].startswith("# "):
            continue
        if len(cells) <= time_at or any(cell.strip() for cell in cells[len(names) :]):
            cause = f"this row has {len(cells)} cells and the header {len(names)}; correct or remove it"
            raise FileError(path, line, cause)
        try:
            time_ns = _time_ns(cells[time_at])
            values = {
                name: parse(text)
                for at, name, parse in fields
                if at < len(cells) and (text := cells[at].strip())
            }
        except ValueError as error:
            raise FileError(path, line, str(error)) from None
        if time_ns < previous_ns:
            raise FileError(path, line, "time goes backwards here; sort the rows, or split the file")
        previous_ns = time_ns
        yield line, time_ns, values
    if previous_ns < 0:
        raise FileError(path, header_line, "no rows follow the header; record or import it again")


def _rows(path: Path, lines: Iterator[str], separator: str, first: int) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield first + reader.line_num - 1, cells
    except csv.Error as error:
        raise FileError(path, first + reader.line_num - 1, f"not CSV ({error}); check its quotes") from None


def _known_name(cell: str) -> str:
    name = cell.strip()
    if name.lower().startswith(DUT_PREFIX):
        return DUT_PREFIX + name[len(DUT_PREFIX) :]
    return name.lower() if name.lower() in (TIME_COLUMN, *BY_NAME) else ""


def _number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        try:
            number = float(_plain(text))
        except ValueError:
            return None
    return number if math.isfinite(number) else None


def _plain(text: str) -> str:
    return text.replace(",", ".").replace("−", "-")


def _time_ns(text: str) -> int:
    seconds = _number(text)
    if seconds is None or not 0 <= seconds < LIMIT_TIME_S:
        raise ValueError(f"time_s is '{text[:40]}'; write seconds from 0, such as 1.5")
    # A float keeps nanoseconds for only a few weeks.
    return round(seconds * 1e9) if seconds < 1e6 else round(Decimal(_plain(text)).scaleb(9))


def _parser(name: str) -> Callable[[str], Value]:
    column = BY_NAME.get(name)
    return _product_value if column is None else lambda text: cell_value(column, text)


def _product_value(text: str) -> Value:
    number = _number(text)
    return text if number is None else number


def cell_value(column: Column, text: str) -> Value:
    """Raises ValueError, with what to write."""
    if column.unit and (number := _number(text)) is not None:
        return number
    if text.lower() in column.words:
        return text.lower()
    if column.words == PIN_WORDS and text in ("0", "1"):
        return PIN_WORDS[int(text)]
    choices = ["a plain number"] * bool(column.unit) + list(column.words)
    raise ValueError(f"{column.name} is '{text[:40]}'; write {' or '.join(choices)}")
