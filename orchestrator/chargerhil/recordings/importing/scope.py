"""Scope exports that give the time between samples once, under `Increment`."""

from collections.abc import Collection
from pathlib import Path

from chargerhil.recordings.importing.delimited import SEPARATORS, Lines, column_heading, data_rows, split_line
from chargerhil.recordings.importing.numbers import split_number
from chargerhil.recordings.importing.table import Rows, Table
from chargerhil.recordings.importing.units import simplified
from chargerhil.recordings.notes import Notes

_COUNTERS = ("x", "sequence", "index", "sample", "samples", "point", "n", "no", "time", "")


def open_scope(path: Path, head: list[str], lines: Lines, notes: Notes) -> Table | None:
    """The table, if this is one. Its first column may number the samples, or be a channel."""
    for at, (text, below) in enumerate(zip(head, head[1:], strict=False)):
        if "increment" in text.lower():
            separator = max(SEPARATORS, key=text.count)
            names, units = split_line(text, separator), split_line(below, separator)
            settings = dict(zip(map(simplified, names), units, strict=False))
            step = settings.get("increment", "")
            if number := split_number(step, ".") or split_number(step, ","):
                notes.decide("format", f"a scope's export, separated by {SEPARATORS[separator]}")
                return _table(path, lines, at + 1, separator, names, units, number[0])
    return None


def _table(
    path: Path, lines: Lines, line: int, separator: str, names: list[str], units: list[str], step_s: str
) -> Table:
    def read(notes: Notes, _wanted: Collection[int]) -> Rows:
        return data_rows(lines, line + 1, separator, len(names), notes)

    width = next(at for at, name in enumerate(names) if simplified(name) in ("start", "increment"))
    headings = [column_heading(at, names, units) for at in range(width or len(names))]
    table = Table(path, line, headings, read, separator=separator)
    counts = table.sample(headings[0])[:3]
    is_counter = simplified(names[0]) in _COUNTERS or (width > 1 and counts == ["0", "1", "2"])
    if not is_counter:
        return table.numbered(step_s)
    table.time, table.tick_s = headings[0], step_s
    return table
