"""What every form of log is read into: named columns, and rows of text."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from chargerhil.recordings.importing.units import split_name
from chargerhil.recordings.notes import Notes

Rows = Iterator[tuple[int, list[str]]]

SAMPLED_ROWS = 500
SEARCHED_ROWS = 100_000


@dataclass(frozen=True)
class Heading:
    """A column. Any of its `names` selects it, and the first is shown; a file with no header gives none."""

    index: int
    names: tuple[str, ...] = ()
    unit: str = ""
    doubt: str = ""  # why it is never guessed, and is read only with a warning

    @property
    def label(self) -> str:
        """How `--map` names it."""
        return self.names[0] if self.names else str(self.index + 1)

    def __str__(self) -> str:
        return f"column {self.index + 1}" + (f" '{self.names[0]}'" if self.names else "")


def named_heading(index: int, name: str, unit: str = "", doubt: str = "") -> Heading:
    """A column that also goes by its name less the unit, and less a path such as `sensor.`."""
    stem, written_unit = split_name(name)
    names = (name.strip(), stem, stem.replace("/", ".").rpartition(".")[2])
    return Heading(index, tuple(dict.fromkeys(filter(None, names))), unit or written_unit, doubt)


@dataclass
class Table:
    """A log. `read` starts a pass over its (line, cells), in which at least the wanted columns are filled.

    A row may be short, and its list may be reused.
    """

    path: Path
    header_line: int
    headings: list[Heading]
    read: Callable[[Notes, Collection[int]], Rows]
    time: Heading | None = None  # where the form itself says which column that is
    tick_s: str = ""  # where that column counts ticks: the length of one
    is_sparse: bool = False  # most rows are about something else
    is_in_series: bool = False  # each column is in order of time, but the rows together need not be
    separator: str = ""
    decimal_mark: str = "."

    def cells(self, heading: Heading) -> Iterator[tuple[int, str]]:
        """A column's filled cells with their lines, for deciding how to read it."""
        return _filled(self.read(Notes(), (heading.index,)), heading.index)

    def sample(self, heading: Heading) -> list[str]:
        """The filled cells among a column's first rows."""
        rows = islice(self.read(Notes(), (heading.index,)), SAMPLED_ROWS)
        return [text for _, text in _filled(rows, heading.index)]

    def numbered(self, tick_s: str) -> "Table":
        """The table with a last column that counts its rows, as its time."""
        time = Heading(len(self.headings), ("row number",))

        def read(notes: Notes, wanted: Collection[int]) -> Rows:
            rows = self.read(notes, {*wanted} - {time.index} or range(time.index))
            for count, (line, cells) in enumerate(row for row in rows if "".join(row[1]).strip()):
                yield line, [*cells[: time.index], *[""] * (time.index - len(cells)), str(count)]

        return replace(self, headings=[*self.headings, time], read=read, time=time, tick_s=tick_s)


def _filled(rows: Rows, at: int) -> Iterator[tuple[int, str]]:
    return ((line, text) for line, cells in rows if at < len(cells) and (text := cells[at].strip()))
