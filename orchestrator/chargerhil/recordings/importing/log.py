"""A log as samples: every decision made, and then each row read and checked."""

import heapq
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from chargerhil.errors import FileError, UsageError
from chargerhil.files.quantities import AMP, CELSIUS, VOLT
from chargerhil.files.signals import BY_SIGNAL, LIMIT_TIME_S
from chargerhil.recordings.importing.clock import Clock, open_clock
from chargerhil.recordings.importing.cut_off import without_cut_value
from chargerhil.recordings.importing.detect import decimal_mark, open_table
from chargerhil.recordings.importing.mapping import Choice, choose_columns, listing
from chargerhil.recordings.importing.options import TIME, Options
from chargerhil.recordings.importing.timeline import Timeline
from chargerhil.recordings.importing.values import Reader, value_reader
from chargerhil.recordings.notes import Notes

# (line, time in ns from the first row, a value for each signal or "" where the row has none)
Sample = tuple[int, int, list[float | str]]
TimedRows = Iterator[tuple[int, int, list[str]]]  # (line, the clock in ns, cells)

_PLAUSIBLE = {VOLT: (-7.0, 15.0), AMP: (-20.0, 20.0), CELSIUS: (-60.0, 200.0)}
_ANY = (-1e300, 1e300)
_FEW_ROWS = 3
_LIMIT_TIME_NS = (LIMIT_TIME_S - 1) * 10**9


class LogFile:
    """A log in any form. `signals` names the values of each sample."""

    def __init__(self, path: Path, options: Options, notes: Notes) -> None:
        self._table, self._notes = open_table(path, options, notes), notes
        choices = choose_columns(self._table, options)
        used = [choice.heading for choice in choices.values()]
        self._table.decimal_mark = options.decimal_mark or decimal_mark(self._table, used, notes)
        self._time, self._timeless = choices.pop(TIME), 0
        self._clock = open_clock(self._table, self._time, notes)
        self._readers = self._open_readers(choices, options)
        self.signals = [choice.signal for choice in self._readers]
        for signal in {*options.scales, *options.thresholds_v, *options.inverted} - {*self.signals}:
            raise UsageError(
                f"no column is read as {signal}; add `--map {signal}=COLUMN`, or drop its options"
            )
        taken = [choice.heading for choice in (self._time, *self._readers)]
        unused = [heading for heading in self._table.headings if heading not in taken and heading.names]
        if unused:
            notes.decide("not used", f"{listing(unused)} (to use one: --map NAME=COLUMN)")
        for heading in taken:
            if heading.doubt:
                notes.warn("mixed columns", None, heading.doubt)

    def missing(self, what: str, example: str) -> FileError:
        """The error for a signal that no column was found for."""
        fix = f"add `--map {example}`. The columns are {listing(self._table.headings)}"
        return FileError(
            self._table.path, self._table.header_line, f"cannot tell which column holds {what}; {fix}"
        )

    def _open_readers(self, choices: dict[str, Choice], options: Options) -> dict[Choice, Reader]:
        has_maps = options.only is None and any(not choice.is_guess for choice in choices.values())
        readers = {}
        for choice in choices.values():
            try:
                readers[choice], how = value_reader(self._table, choice, options)
            except FileError as error:
                # The user did not ask for this column, so it does not stand in the way of those asked for.
                if not (choice.is_guess and has_maps):
                    raise
                self._notes.warn("columns left out", None, f"{choice.signal} is left out: {error.cause}")
            else:
                self._notes.decide(choice.signal, f"{choice.heading}, {how}")
        return readers

    def samples(self) -> Iterator[Sample]:
        """Read the rows, once. Whatever is odd or left out gets a warning."""
        fields = [
            (choice.heading.index, read, *_plausible(choice), choice)
            for choice, read in self._readers.items()
        ]
        timeline, count = Timeline(self._notes), 0
        unseen = set(range(len(fields)))
        is_sparse = self._table.is_sparse
        for line, clock_ns, cells in self._timed_rows():
            values: list[float | str] = []
            for at, read, lowest, highest, choice in fields:
                try:
                    value = read(cells[at])
                except (ValueError, IndexError):
                    value = self._warn_unread(line, cells, choice)
                if type(value) is float and not lowest <= value <= highest:
                    text = f"{BY_SIGNAL[choice.signal].name} = {value:g} is implausible, and kept as recorded"
                    self._notes.warn(f"implausible values of {choice.signal}", line, text)
                values.append(value)
            if is_sparse and values.count("") == len(values):
                continue
            if (time_ns := timeline.place(line, clock_ns)) >= _LIMIT_TIME_NS:
                cause = "this row is over a century after the first; correct its time, or the time's unit"
                raise FileError(self._table.path, line, cause)
            if unseen:
                unseen -= {at for at in unseen if values[at] != ""}
            count += 1
            yield line, time_ns, values
        self._check_whole(timeline, count, [fields[at][-1] for at in sorted(unseen)])

    def _timed_rows(self) -> TimedRows:
        columns = [choice.heading.index for choice in self._readers]
        if not self._table.is_in_series:
            return self._timed(columns, self._clock)
        # A pass for each sensor merges them in bounded memory. A clock counts midnights, so each has its own.
        passes = [self._timed([at], open_clock(self._table, self._time, Notes())) for at in columns]
        return _joined(heapq.merge(*passes, key=lambda row: row[1]))

    def _timed(self, columns: list[int], clock: Clock) -> TimedRows:
        table, time_at = self._table, self._time.heading.index
        used = {time_at, *columns}
        rows = table.read(self._notes, used)
        for line, cells in without_cut_value(table.path, rows, {time_at, *columns}, time_at, self._notes):
            try:
                clock_ns = clock(cells)
            except (ValueError, IndexError):
                self._timeless += self._warn_timeless(line, cells)
            else:
                yield line, clock_ns, cells

    def _warn_timeless(self, line: int, cells: list[str]) -> bool:
        text = " ".join(cell.strip() for cell in cells[:20]).strip()
        if text:
            self._notes.warn("rows without a time", line, f"left out, because it has no time: '{text[:60]}'")
        return bool(text)

    def _warn_unread(self, line: int, cells: list[str], choice: Choice) -> str:
        if choice.heading.index >= len(cells):
            self._notes.warn("values missing from short rows", line, f"the row ends before {choice.heading}")
        elif text := cells[choice.heading.index].strip():
            cause = f"'{text[:40]}' is no value of {choice.signal}, so the cell is left empty"
            self._notes.warn(f"unreadable values of {choice.signal}", line, cause)
        return ""

    def _check_whole(self, timeline: Timeline, count: int, empty: list[Choice]) -> None:
        path, line, timeless = self._table.path, self._table.header_line, self._timeless
        if not (count or (self._table.is_sparse and empty and not timeless)) or timeless > count + _FEW_ROWS:
            cause = f"only {count} of {count + timeless} rows have a time in {self._time.heading}"
            raise FileError(path, line, f"{cause}; choose another with `--map time=COLUMN`")
        if 2 * timeline.steps_back > count > _FEW_ROWS:
            cause = f"time goes backwards in most rows of {self._time.heading}"
            raise FileError(path, line, f"{cause}; sort them oldest first, or add `--map time=COLUMN`")
        for choice in empty:
            cause = f"{choice.heading} holds no value of {choice.signal}"
            if "state" not in self.signals:  # A trace has every column, used or not.
                self._notes.warn("empty columns", None, cause)
            if not choice.is_guess or len(empty) == len(self.signals):
                raise FileError(path, line, f"{cause}; choose another with `--map {choice.signal}=COLUMN`")
        # A row for each change has long steps by nature.
        if "state" not in self.signals and any(_plausible(choice) != _ANY for choice in self._readers):
            timeline.warn_of_gaps()


def _joined(rows: TimedRows) -> TimedRows:
    """Readings of different sensors at one time, as one row."""
    for clock_ns, group in groupby(rows, key=lambda row: row[1]):
        (line, _, cells), *rest = group
        for _, _, others in rest:
            cells = [new or old for old, new in zip(cells, others, strict=True)]
        yield line, clock_ns, cells


def _plausible(choice: Choice) -> tuple[float, float]:
    column = BY_SIGNAL.get(choice.signal)
    return _PLAUSIBLE.get(column.unit, _ANY) if column and column.unit else _ANY
