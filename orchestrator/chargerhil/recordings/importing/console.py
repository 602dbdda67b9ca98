"""A device's own log, or text from a serial monitor, as a table with a column for each name."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from pathlib import Path

from chargerhil.errors import FileError
from chargerhil.recordings.importing.delimited import Lines
from chargerhil.recordings.importing.numbers import split_number
from chargerhil.recordings.importing.pairs import Pairs, by_patterns, is_json, leading_tag, named_values
from chargerhil.recordings.importing.prefixes import LOGGERS, Line, split_prefix
from chargerhil.recordings.importing.stamps import DAY_NS, SECOND_NS, parse_stamp
from chargerhil.recordings.importing.table import SEARCHED_ROWS, Heading, Rows, Table, named_heading
from chargerhil.recordings.importing.units import find_scale
from chargerhil.recordings.notes import Notes

_LIMIT_NAMES, _LIMIT_TAGS = 1000, 8
_SAME_SAMPLE_NS = SECOND_NS // 4
_LATE_LINE_US = 1_000_000  # two cores' lines may cross by less than this


def open_console(
    path: Path, lines: Lines, notes: Notes, logger: str | None = None, patterns: Sequence[str] = ()
) -> Table:
    """The table: the lines' own time, if they have one, and then each name."""
    console = _Console(path, lines, logger, patterns)
    headings = console.survey()
    if patterns and not console.places:
        raise FileError(path, 1, "no line matches --pattern; try it on one line of the log")
    usual = "console text; a sample ends where a name repeats or the text pauses"
    notes.decide("format", "lines that match --pattern" if patterns else f"{logger} log" if logger else usual)
    time = headings[0] if console.has_time and not (patterns and "time" in console.places) else None
    return Table(path, 1, headings, console.samples, time=time, is_sparse=True)


class _Console:
    """`survey` finds the columns, and `samples` then fills them."""

    def __init__(self, path: Path, lines: Lines, logger: str | None, patterns: Sequence[str]) -> None:
        self.places: dict[str, int] = {}
        self.has_time = False
        self._path, self._lines = path, lines
        self._logger = re.compile(LOGGERS[logger]) if logger else None
        self._by_patterns = by_patterns(patterns) if patterns else None
        self._has_other_lines = bool(logger or patterns)
        self._uses_uptime = False
        self._by_tag: Collection[str] = ()
        self._by_unit: Collection[str] = ()

    def survey(self) -> list[Heading]:
        """Names that come from several tags, or in several kinds of unit, get a column for each too."""
        units: dict[str, dict[str, str]] = {}  # by name and kind, the first unit seen
        tags: dict[str, dict[str, int]] = {}  # by name, the line on which each tag is first seen
        for number, line, pairs in islice(self._entries(), SEARCHED_ROWS):
            self._uses_uptime |= line.uptime_us is not None and not line.stamp
            self.has_time |= self._uses_uptime or bool(line.stamp)
            tag = pairs and _tag(line)
            for name, value in pairs:
                if name in units or len(units) < _LIMIT_NAMES:
                    units.setdefault(name, {}).setdefault(*_kind_and_unit(value))
                    if tag and len(seen := tags.setdefault(name, {})) < _LIMIT_TAGS:
                        seen.setdefault(tag, number)
        self._by_tag = {name for name, seen in tags.items() if len(seen) > 1}
        self._by_unit = {name for name, kinds in units.items() if len(kinds.keys() - {""}) > 1}
        columns = {name: next(filter(None, kinds.values()), "") for name, kinds in units.items()}
        for name in sorted(self._by_tag):
            columns |= {f"{tag} {name}": "" for tag in tags[name]}
        for name in sorted(self._by_unit):
            columns |= {f"{name} ({kind})": unit for kind, unit in units[name].items() if kind}
        time = Heading(0, ("uptime",), "us") if self._uses_uptime else Heading(0, ("time",))
        self.places = {name: at for at, name in enumerate(columns, start=self.has_time)}
        return [time] * self.has_time + [
            named_heading(at, name, columns[name], self._mixture(name, tags, units))
            for name, at in self.places.items()
        ]

    def _mixture(self, name: str, tags: dict[str, dict[str, int]], units: dict[str, dict[str, str]]) -> str:
        if name in self._by_unit:
            parts = [f"'{name} ({kind})'" for kind in units[name] if kind]
            return f"'{name}' mixes several units; --map can take {', '.join(parts)}"
        if name in self._by_tag:
            parts = [f"'{tag} {name}'" for tag in tags[name]]
            return f"'{name}' mixes several tags; --map can take {', '.join(parts)}"
        return ""

    def _entries(self) -> Iterator[tuple[int, Line, Pairs]]:
        for number, text in enumerate(self._lines(), start=1):
            line = split_prefix(text, self._logger)
            if self._by_patterns:
                yield number, line, self._by_patterns(line.message) or self._by_patterns(text)
            elif line.message and not line.message.isspace():
                yield number, line, named_values(line.message, line.tag)

    def _stamped(self, notes: Notes) -> Iterator[tuple[int, str, Line, Pairs]]:
        """A logger's lines have the time of the last that had one, and an uptime goes on across restarts."""
        stamp, booted_us, latest_us = "", 0, 0
        for number, line, pairs in self._entries():
            if not self._uses_uptime:
                stamp = line.stamp or (stamp if self._logger else "")
            elif (uptime_us := line.uptime_us) is not None:
                if uptime_us < max(latest_us // 2, latest_us - _LATE_LINE_US):
                    text = f"the device restarted after {latest_us / 1e6:g} s; its time goes on from there"
                    notes.warn("restarts", number, f"{text}, as if it had never been off")
                    booted_us, latest_us = booted_us + latest_us, 0
                latest_us = max(latest_us, uptime_us)
                stamp = str(booted_us + latest_us)
            yield number, stamp, line, pairs

    def samples(self, notes: Notes, wanted: Collection[int]) -> Rows:
        """Only the wanted columns start and end a sample, so other lines cannot move its time."""
        places, has_mixtures = self.places, self._by_tag or self._by_unit
        first_number, last_stamp, blanks = 0, "", [""] * (self.has_time + len(places))
        takes_all = self.has_time and {*wanted} == {0}
        cells: list[str] = []
        for number, stamp, line, pairs in self._stamped(notes):
            if not pairs and (not self._has_other_lines or is_json(line.message)):
                notes.warn("lines without a value", number, "left out, because it holds no value")
            is_whole = is_json(line.message)
            for name, value in (*pairs, *self._unmixed(line, pairs)) if has_mixtures else pairs:
                if (at := places.get(name)) is None:
                    notes.warn(
                        "values with a late name", number, f"'{name}' first appears too late to be read"
                    )
                elif takes_all or at in wanted:
                    if not cells or cells[at] or is_whole or self._is_pause(last_stamp, stamp):
                        if cells:
                            yield first_number, cells
                        first_number, cells, is_whole = number, blanks.copy(), False
                        cells[0] = stamp
                    cells[at], last_stamp = value, stamp or last_stamp
        if cells:
            yield first_number, cells

    def _unmixed(self, line: Line, pairs: Pairs) -> Iterator[tuple[str, str]]:
        for name, value in pairs:
            if name in self._by_tag and (tagged := f"{_tag(line)} {name}") in self.places:
                yield tagged, value
            if name in self._by_unit and (kind := _kind_and_unit(value)[0]):
                yield f"{name} ({kind})", value

    def _is_pause(self, before: str, stamp: str) -> bool:
        if before == stamp or not stamp:
            return False
        if self._logger:  # its stamps are the device's own, with no serial line's delay in them
            return True
        first, second = parse_stamp(before), parse_stamp(stamp)
        return not first or not second or (second[1] - first[1]) % DAY_NS > _SAME_SAMPLE_NS


def _tag(line: Line) -> str:
    return line.tag or leading_tag(line.message)


def _kind_and_unit(value: str) -> tuple[str, str]:
    number = None if value[-1].isdigit() else split_number(value, ".") or split_number(value, ",")
    scale = find_scale(number[1]) if number else None
    return (scale.kind.symbol, scale.symbol) if scale else ("", "")
