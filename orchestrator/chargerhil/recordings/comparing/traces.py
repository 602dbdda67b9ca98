"""Two traces, column by column, whatever the spacing of their rows."""

from array import array
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from chargerhil.errors import FileError
from chargerhil.files.quantities import format_quantity
from chargerhil.files.signals import BY_NAME
from chargerhil.recordings.comparing.findings import Findings, Parting, Tolerances, unit_of
from chargerhil.recordings.importing.timeline import seconds_text
from chargerhil.recordings.reader import read_recording, recording_columns

Times = NDArray[np.int64]
Values = NDArray[np.float64]

USUAL_TIME_S = 0.004
# Words are held as numbers that no reading reaches, a step apart that no tolerance spans.
_WORD_STEP = 1e100
_ROUNDING = 1e-9


@dataclass(frozen=True)
class _Series:
    """One column. Inputs may step or ramp between rows, words only step, and the rest is smooth."""

    times_ns: Times
    values: Values
    lines: Times
    may_step: bool
    may_ramp: bool

    def row_at(self, times_ns: Times) -> Times:
        """The last row at or before each time."""
        return np.maximum(np.searchsorted(self.times_ns, times_ns, "right") - 1, 0).astype(np.int64)

    def readings(self, times_ns: Times) -> Values:
        """What it may have been at each time: one row of the result for each way to read between rows."""
        ways = [self.values[self.row_at(times_ns)]] if self.may_step else []
        return np.array(ways + ([np.interp(times_ns, self.times_ns, self.values)] if self.may_ramp else []))


def compare_traces(path: Path, other_path: Path, tolerances: Tolerances) -> Findings:
    """Each value must appear in the other file too, within the tolerances of value and time."""
    columns, other_columns = recording_columns(path), recording_columns(other_path)
    names, words = [name for name in columns if name in other_columns], dict[str, float]()
    if "state" in names:  # two runs, whose ADCs were read at different times
        names = [name for name in names if not name.startswith("measured_")]
    (ours, end_ns), (theirs, other_end_ns) = _load(path, names, words), _load(other_path, names, words)
    shared = [name for name in names if name in ours and name in theirs]
    if not shared:
        cause = f"it shares no column of values with {other_path}; import both with the same --map names"
        raise FileError(path, 1, cause)
    findings = Findings()
    for name in shared:
        parting = _parting(name, ours[name], theirs[name], min(end_ns, other_end_ns), tolerances, words)
        findings.partings += [parting] if parting else []
        findings.agreed += [] if parting else [name]
    if abs(end_ns - other_end_ns) > tolerances.time_ns:
        lengths = f"{seconds_text(end_ns)} s and {seconds_text(other_end_ns)} s"
        findings.remarks.append(f"not checked: the end of the longer file (they last {lengths})")
    if alone := sorted({*columns} ^ {*other_columns}):
        findings.remarks.append(f"not checked: {', '.join(alone)} (in only one of the files)")
    return findings


def _load(path: Path, names: list[str], words: dict[str, float]) -> tuple[dict[str, _Series], int]:
    stores = {name: (array("q"), array("d"), array("q")) for name in names}
    time_ns = 0
    for line, time_ns, row in read_recording(path):
        for name, (times, values, lines) in stores.items():
            if (value := row.get(name)) is None:
                continue
            number = (
                words.setdefault(value, (len(words) + 1) * _WORD_STEP) if isinstance(value, str) else value
            )
            # Of a run of equal values, the first and the last say it all.
            if len(values) > 1 and values[-1] == values[-2] == number:
                times[-1], lines[-1] = time_ns, line
            else:
                times.append(time_ns)
                values.append(number)
                lines.append(line)
    series = {}
    for name, (times, values, lines) in stores.items():
        if values:
            is_held = name not in BY_NAME or max(values) >= _WORD_STEP
            may_step = is_held or BY_NAME[name].kind == "input"
            series[name] = _Series(
                np.asarray(times), np.asarray(values), np.asarray(lines), may_step, not is_held
            )
    return series, time_ns


def _parting(
    name: str, ours: _Series, theirs: _Series, end_ns: int, tolerances: Tolerances, words: dict[str, float]
) -> Parting | None:
    allowed, slack_ns = tolerances.of(name), tolerances.time_ns
    rows_ns = np.union1d(ours.times_ns, theirs.times_ns)
    # Look again once the slack after each row has passed, or an edge could hide a lasting difference.
    times_ns = np.union1d(rows_ns, rows_ns + slack_ns + 1)
    times_ns = times_ns[(times_ns >= max(ours.times_ns[0], theirs.times_ns[0])) & (times_ns <= end_ns)]
    pairs = ((ours, theirs), (theirs, ours))
    strays = [_first_stray(one, other, times_ns, allowed + _ROUNDING, slack_ns) for one, other in pairs]
    if not (found := [time_ns for time_ns in strays if time_ns is not None]):
        return None
    at = np.array([min(found)])
    expected, saw = (_shown(name, float(each.readings(at)[0, 0]), words) for each in (theirs, ours))
    margin = f" ±{format_quantity(allowed, unit_of(name))}" if ours.may_ramp else ""
    expected = f"{expected}{margin}, as on line {theirs.lines[theirs.row_at(at)[0]]} of the other file"
    return Parting(min(found), int(ours.lines[ours.row_at(at)[0]]), name, expected, saw)


def _first_stray(one: _Series, other: _Series, times_ns: Times, allowed: float, slack_ns: int) -> int | None:
    """The first time at which `one` has a value that `other` does not come near, a little before or after."""
    readings, others = one.readings(times_ns), other.readings(times_ns)
    apart = (readings.min(0) > others.max(0) + allowed) | (readings.max(0) < others.min(0) - allowed)
    for at in np.flatnonzero(apart):
        window = np.array([times_ns[at] - slack_ns, times_ns[at] + slack_ns])
        inside = other.values[np.searchsorted(other.times_ns, window[0]) : other.row_at(window)[1] + 1]
        near = np.append(other.readings(window), inside)
        if other.may_ramp:
            is_met = (
                near.min() - allowed <= readings[:, at].max()
                and readings[:, at].min() <= near.max() + allowed
            )
        else:
            is_met = np.abs(near - readings[0, at]).min() <= allowed
        if not is_met:
            return int(times_ns[at])
    return None


def _shown(name: str, value: float, words: dict[str, float]) -> str:
    word = next((word for word, number in words.items() if number == value), None)
    return f"{name} = {word or format_quantity(value, unit_of(name))}"
