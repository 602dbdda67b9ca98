"""Read a run's trace and console log, keeping only the moments at which something changes."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from chargerhil.errors import FileError
from chargerhil.files.signals import DUT_PREFIX, LIMIT_TIME_S, TIME_COLUMN
from chargerhil.files.text import printable
from chargerhil.recordings.blocks import Floats, Texts, numbers, split_block

Integers = NDArray[np.int64]

_BLOCK_BYTES = 1 << 19
_LONGEST_CELL = 400
_STAMP_BYTES = 24
_STAMP = re.compile(r"\d{1,10}\.\d+ (?:-- | ?)")
_RESTART = re.compile(rb"\d{1,10}\.\d+ -- ")


@dataclass
class Changes:
    """A column's texts, each of which holds from its time until the next."""

    times_ms: Integers
    texts: Texts


@dataclass
class Trace:
    """Changes by column name."""

    columns: dict[str, Changes] = field(default_factory=dict)
    end_ms: int = 0


@dataclass
class Console:
    """Lines as they are in the file, and their times. `restarts` holds the indexes of those that mark one."""

    times_ms: Integers = field(default_factory=lambda: np.zeros(0, np.int64))
    texts: list[bytes] = field(default_factory=list)
    restarts: set[int] = field(default_factory=set)

    def text(self, index: int) -> str:
        """A line without its time. Most are never shown, so this is put off."""
        text = self.texts[index].decode(errors="replace")
        return printable(text[stamp.end() :] if (stamp := _STAMP.match(text)) else text)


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
    blocks, known, end_ms = _blocks(path), set(wanted), 0
    first_line, _, rest = next(blocks, b"").partition(b"\n")
    try:
        header = next(csv.reader([first_line.decode(errors="replace")]), [])
        if TIME_COLUMN not in header:
            raise ValueError(f"it has no {TIME_COLUMN} column")
        parts: dict[str, list[Changes]] = {n: [] for n in header if n in known or n.startswith(DUT_PREFIX)}
        for column in filter(None, (_columns(data, len(header)) for data in chain([rest], blocks))):
            times_ms = _times_ms(numbers(column(header.index(TIME_COLUMN))), end_ms)
            end_ms = int(times_ms[-1])
            for name, changes in parts.items():
                changes.append(_changes(times_ms, column(header.index(name))))
    except (ValueError, csv.Error) as error:
        raise FileError(path.name, None, f"not a trace ({error}); run the scenario again") from None
    return Trace({name: _joined(changes) for name, changes in parts.items() if changes}, end_ms)


def _columns(data: bytes, width: int) -> Callable[[int], Texts] | None:
    if block := split_block(data, ",", width):
        return block.column
    rows = csv.reader(io.StringIO(data.decode(errors="replace")))
    whole_rows = [row for row in rows if len(row) == width]  # a killed run ends in half a row
    if not whole_rows:
        return None
    return lambda at: np.array([row[at][:_LONGEST_CELL].encode() for row in whole_rows])


def _times_ms(times_s: Floats, earliest_ms: int) -> Integers:
    if np.isnan(times_s).any():
        raise ValueError("a time is no number")
    times_ms = _all_milliseconds(times_s)
    if (np.diff(times_ms, prepend=earliest_ms) < 0).any():
        raise ValueError("its time runs backward")
    return times_ms


def _changes(times_ms: Integers, texts: Texts) -> Changes:
    is_new = np.append(True, texts[1:] != texts[:-1])
    return Changes(times_ms, texts) if is_new.all() else Changes(times_ms[is_new], texts[is_new])


def _joined(parts: list[Changes]) -> Changes:
    """A text may repeat where two blocks meet."""
    return Changes(*map(np.concatenate, zip(*((each.times_ms, each.texts) for each in parts), strict=True)))


def milliseconds(time_s: float) -> int:
    """Whole milliseconds, which is what a bench counts. A time that no run can have is 0."""
    return int(_all_milliseconds(np.array([time_s]))[0])


def _all_milliseconds(times_s: Floats) -> Integers:
    is_possible = (times_s >= 0) & (times_s <= LIMIT_TIME_S)
    return np.asarray(np.rint(np.where(is_possible, times_s, 0) * 1000), np.int64)


def read_console(path: Path) -> Console:
    """A line with no time of its own gets that of the one before."""
    data = b"".join(_blocks(path))
    if not (lines := data.splitlines()):
        return Console()
    heads = np.array(lines, f"S{_STAMP_BYTES}")
    characters = heads.view(np.uint8).reshape(len(lines), _STAMP_BYTES)
    lengths = (characters == ord(" ")).argmax(axis=1) * (characters == ord(".")).any(axis=1)
    characters *= np.arange(_STAMP_BYTES) < lengths[:, None]
    times_ms = _all_milliseconds(numbers(heads.astype(f"S{max(lengths.max(), 1)}")))
    marked = enumerate(lines) if b" -- " in data else ()
    return Console(
        np.maximum.accumulate(times_ms), lines, {at for at, line in marked if _RESTART.match(line)}
    )


def _blocks(path: Path) -> Iterator[bytes]:
    """Whole lines, each ending in a line feed but for the file's last."""
    try:
        with path.open("rb") as file:
            while data := file.read(_BLOCK_BYTES) + file.readline():
                data = data.removeprefix(codecs.BOM_UTF8)
                yield data.replace(b"\r\n", b"\n") if b"\r" in data else data
    except OSError as error:
        raise FileError(path.name, None, f"cannot read it ({error.strerror}); check its rights") from None
