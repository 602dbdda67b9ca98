"""A recording's own signals as arrays, many rows at a time, for replaying long ones."""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chargerhil.files.signals import BY_NAME, COLUMNS, LIMIT_TIME_S, TIME_COLUMN, Column
from chargerhil.recordings.blocks import Floats, Texts, numbers, split_block
from chargerhil.recordings.reader import Layout, Row, Value, cell_value, open_recording, parse_rows

Lines = NDArray[np.int64]

# A word is held as a number that no signal can reach, so that a column is one array.
LEAST_WORD = 1e300
WORDS = {
    LEAST_WORD * place: word
    for place, word in enumerate(sorted({word for column in COLUMNS for word in column.words}), start=1)
}
_CODES: dict[Value, float] = {word: code for code, word in WORDS.items()}
_BATCH_ROWS = 20_000


class Batch(NamedTuple):
    """`values` has an array for each column, with NaN for an empty cell."""

    lines: Lines
    times_s: Floats
    values: dict[str, Floats]


def read_batches(path: Path) -> Iterator[Batch]:
    """What `read_recording` gives, less the product's columns. That takes over at anything unusual."""
    layout, lines = open_recording(path)
    first, previous_s = layout.line + 1, -1.0
    while (texts := list(islice(lines, _BATCH_ROWS))) and (batch := _plain_batch(layout, texts, first)):
        if batch.times_s[0] < previous_s:
            break
        yield batch
        first, previous_s = first + len(texts), batch.times_s[-1]
    rows = parse_rows(layout, chain(texts, lines), first, round(previous_s * 1e9))
    while taken := list(islice(rows, _BATCH_ROWS)):
        yield _of_rows(taken, [name for name in layout.names if name in BY_NAME])


def _plain_batch(layout: Layout, texts: list[str], first: int) -> Batch | None:
    data = "\n".join([*texts, ""]).encode(errors="replace")
    if b"#" in data or not (block := split_block(data, layout.separator, len(layout.names))):
        return None
    times_s = numbers(block.column(layout.names.index(TIME_COLUMN)))
    if not (times_s[0] >= 0 and times_s[-1] < LIMIT_TIME_S and (np.diff(times_s) >= 0).all()):
        return None
    try:
        known = [(at, name) for at, name in enumerate(layout.names) if name in BY_NAME]
        values = {name: _coded(BY_NAME[name], block.column(at)) for at, name in known}
    except ValueError:
        return None
    return Batch(np.arange(first, first + len(texts)), times_s, values)


def _coded(column: Column, texts: Texts) -> Floats:
    values = numbers(texts) if column.unit else np.full(len(texts), np.nan)
    if (is_other := ~(np.abs(values) < LEAST_WORD)).any():
        others, places = np.unique(texts[is_other], return_inverse=True)
        cells = [each.decode().strip() for each in others.tolist()]
        values[is_other] = np.array([_code(cell_value(column, each) if each else None) for each in cells])[
            places
        ]
    return values


def _code(value: Value | None) -> float:
    if isinstance(value, float):
        return min(value, LEAST_WORD / 2)
    return np.nan if value is None else _CODES[value]


def _of_rows(rows: list[Row], names: list[str]) -> Batch:
    lines, times_ns, cells = zip(*rows, strict=True)
    values = {name: np.array([_code(row.get(name)) for row in cells]) for name in names}
    return Batch(np.array(lines), np.array(times_ns) / 1e9, values)
