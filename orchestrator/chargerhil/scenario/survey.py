"""Read a recording through before it plays, so that nothing in it can surprise the bench."""

import math

import numpy as np

from chargerhil.charger.circuit import Circuit
from chargerhil.errors import FileError
from chargerhil.files.schema import BadValue
from chargerhil.files.signals import BY_NAME
from chargerhil.files.steps import Replay
from chargerhil.recordings.blocks import Floats
from chargerhil.recordings.columns import LEAST_WORD, WORDS, Lines, read_batches
from chargerhil.recordings.reader import recording_columns
from chargerhil.scenario.chip_pins import lacked_pin

# Values outside these are no physical quantity that the model can take. Small negative ones are sensor noise.
_POSSIBLE = {
    "r_set": (1, 1e9),
    "source_resistance": (0, 1e6),
    "cell_temp": (-100, 200),
    "ambient": (-100, 200),
}
_POSSIBLE_OTHERWISE = (-1000, 1000)


def survey_recording(replay: Replay, circuit: Circuit) -> tuple[float, dict[str, set[float | str]]]:
    """Where the window ends, and for each signal that plays, its words and its least and greatest numbers."""
    if not replay.file.is_file():
        raise BadValue(f"there is no recording at {replay.file}; check the path", "file")
    columns = [BY_NAME[name] for name in recording_columns(replay.file) if name in BY_NAME]
    played = {c.name: c.signal for c in columns if c.kind != "other" and not lacked_pin(circuit, c.signal)}
    if not played:
        cause = (
            f"{replay.file.name} has no column that {circuit.chip.name} can replay, such as vbat_v or chrg"
        )
        raise BadValue(f"{cause}; see `chargerhil import --help` for --map", "file")
    seen: dict[str, set[float | str]] = {}
    carried: dict[str, tuple[Lines, Floats]] = {}  # from before the window
    last_s, to_s = 0.0, math.inf if replay.to_s is None else replay.to_s
    for lines, times_s, values in read_batches(replay.file):
        last_s = float(times_s[-1])
        for name, signal in played.items():
            is_filled = ~np.isnan(values[name])
            if len(before := np.flatnonzero(is_filled & (times_s < replay.from_s))[-1:]):
                carried[signal] = lines[before], values[name][before]
            if (inside := is_filled & (times_s >= replay.from_s) & (times_s <= to_s)).any():
                _include(seen, signal, lines[inside], values[name][inside], replay)
        if last_s > to_s:
            break
    for signal, cell in carried.items():
        _include(seen, signal, *cell, replay)
    if min(last_s, to_s) < replay.from_s:
        cause = f"nothing of {replay.file.name} ({last_s:g} s long) is in the window; check `from` and `to`"
        raise BadValue(cause, "from")
    return min(last_s, to_s), seen


def _include(
    seen: dict[str, set[float | str]], signal: str, lines: Lines, values: Floats, replay: Replay
) -> None:
    low, high = _POSSIBLE.get(signal, _POSSIBLE_OTHERWISE)
    is_word = values >= LEAST_WORD
    for place in np.flatnonzero(~is_word & ((values < low) | (values > high)))[:1]:
        cause = f"{signal} cannot be {values[place]:g}; correct it, or leave it out with `from`"
        raise FileError(replay.file, int(lines[place]), cause)
    former = seen.get(signal, set())
    words = {each for each in former if isinstance(each, str)} | {
        WORDS[code] for code in np.unique(values[is_word])
    }
    numbers = np.append(values[~is_word], [each for each in former if not isinstance(each, str)])
    seen[signal] = {*words, *([float(numbers.min()), float(numbers.max())] if len(numbers) else [])}
