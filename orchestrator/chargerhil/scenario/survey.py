"""Read a recording through before it plays, so that nothing in it can surprise the bench."""

from chargerhil.charger.circuit import Circuit
from chargerhil.errors import FileError
from chargerhil.files.schema import BadValue
from chargerhil.files.signals import BY_NAME
from chargerhil.files.steps import Replay
from chargerhil.recordings.reader import read_recording, recording_columns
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
    carried: dict[str, tuple[int, float | str]] = {}  # from before the window
    last_s = None
    for line, time_ns, values in read_recording(replay.file):
        if last_s is not None and time_ns / 1e9 < last_s:
            raise FileError(replay.file, line, "time goes backwards; sort the rows, or crop the recording")
        last_s = time_ns / 1e9
        if last_s < replay.from_s:
            carried |= {name: (line, value) for name, value in values.items()}
        elif replay.to_s is not None and last_s > replay.to_s:
            break
        else:
            for name in played.keys() & values.keys():
                _include(seen.setdefault(played[name], set()), played[name], values[name], replay, line)
    for name in played.keys() & carried.keys():
        _include(
            seen.setdefault(played[name], set()), played[name], carried[name][1], replay, carried[name][0]
        )
    end_s = min(last_s or 0.0, replay.to_s if replay.to_s is not None else float("inf"))
    if last_s is None or end_s < replay.from_s:
        cause = (
            f"nothing of {replay.file.name} ({last_s or 0:g} s long) is in the window; check `from` and `to`"
        )
        raise BadValue(cause, "from")
    return end_s, seen


def _include(extremes: set[float | str], signal: str, value: float | str, replay: Replay, line: int) -> None:
    if value in extremes:
        return
    extremes.add(value)
    if isinstance(value, str):
        return
    low, high = _POSSIBLE.get(signal, _POSSIBLE_OTHERWISE)
    if not low <= value <= high:
        raise FileError(
            replay.file, line, f"{signal} cannot be {value:g}; correct it, or leave it out with `from`"
        )
    numbers = sorted(each for each in extremes if not isinstance(each, str))
    extremes.difference_update(numbers[1:-1])
