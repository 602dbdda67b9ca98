"""Read a run's trace and console log, keeping only the moments at which something changes."""

import csv
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, islice
from operator import ne
from pathlib import Path

from chargerhil.errors import FileError
from chargerhil.files.signals import DUT_PREFIX, LIMIT_TIME_S, TIME_COLUMN
from chargerhil.files.text import printable

_CHUNK_ROWS = 2_000
_CONSOLE_LINE = re.compile(r"(\d{1,10}\.\d+) (-- | ?)(.*)")


@dataclass
class Changes:
    """A column's texts, each of which holds from its time until the next."""

    times_ms: list[int] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)


@dataclass
class Trace:
    """Changes by column name."""

    columns: dict[str, Changes] = field(default_factory=dict)
    end_ms: int = 0


@dataclass
class Console:
    """Lines at their times. `restarts` holds the indexes of those that mark a restart."""

    times_ms: list[int] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    restarts: set[int] = field(default_factory=set)


def file_inside(folder: Path, name: str) -> Path:
    """The file that results.json names. Results get passed around, so it may not lie outside their folder."""
    try:
        path = (folder / name).resolve()
        if not path.is_relative_to(folder.resolve()):
            raise FileError(name, None, "it lies outside the results folder, so it was not read")
        if path.is_file():
            return path
    except (OSError, ValueError, RuntimeError):
        pass
    raise FileError(name, None, "it is not in the results folder; copy the whole folder")


def read_trace(path: Path, wanted: Iterable[str]) -> Trace:
    """The wanted columns that the file has, and all of the product's."""
    rows = csv.reader(_lines(path))
    try:
        header = next(rows, [])
        if TIME_COLUMN not in header:
            raise ValueError(f"it has no {TIME_COLUMN} column")
        known = set(wanted)
        trace = Trace({name: Changes() for name in header if name in known or name.startswith(DUT_PREFIX)})
        whole_rows = (row for row in rows if len(row) == len(header))  # a killed run ends in half a row
        while chunk := list(islice(whole_rows, _CHUNK_ROWS)):
            _extend(trace, dict(zip(header, zip(*chunk, strict=True), strict=True)))
    except (ValueError, csv.Error) as error:
        raise FileError(path.name, None, f"not a trace ({error}); run the scenario again") from None
    return trace


def _extend(trace: Trace, chunk: dict[str, tuple[str, ...]]) -> None:
    times_ms = [milliseconds(float(text)) for text in chunk[TIME_COLUMN]]
    if times_ms != sorted(times_ms) or times_ms[0] < trace.end_ms:
        raise ValueError("its time runs backward")
    trace.end_ms = times_ms[-1]
    for name, changes in trace.columns.items():
        is_new = list(map(ne, chunk[name], chain(changes.texts[-1:] or [None], chunk[name])))
        changes.times_ms += compress(times_ms, is_new)
        changes.texts += compress(chunk[name], is_new)


def milliseconds(time_s: float) -> int:
    """Whole milliseconds, which is what a bench counts. A time that no run can have is 0."""
    return round(time_s * 1000) if math.isfinite(time_s) and 0 <= time_s <= LIMIT_TIME_S else 0


def read_console(path: Path) -> Console:
    """A line with no time of its own gets that of the one before."""
    console, time_ms = Console(), 0
    for index, line in enumerate(_lines(path)):
        text = line.rstrip("\r\n")
        if match := _CONSOLE_LINE.match(text):
            time_ms, text = max(time_ms, milliseconds(float(match[1]))), match[3]
            if match[2] == "-- ":
                console.restarts.add(index)
        console.times_ms.append(time_ms)
        console.texts.append(printable(text))
    return console


def _lines(path: Path) -> Iterator[str]:
    try:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            yield from file
    except OSError as error:
        raise FileError(path.name, None, f"cannot read it ({error.strerror}); check its rights") from None
