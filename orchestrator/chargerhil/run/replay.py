"""A recording as changes at ticks, streamed from its file."""

import math
from collections.abc import Iterator, Mapping

from chargerhil.files.signals import BY_NAME, OUTPUTS
from chargerhil.recordings.reader import read_recording
from chargerhil.run.tick_grid import Points, TickGrid
from chargerhil.scenario.actions import Play, Values

Changes = Iterator[tuple[int, Values, Mapping[str, float | str | None]]]

_MOST_STEPS_BETWEEN_ROWS = 2000


def replay_changes(
    play: Play, earliest: int, start: int, tick_s: float, row_ticks: int, warnings: list[str]
) -> Changes:
    """`earliest` is the first tick free for a row, and `start` that of the recording's own start."""
    points = _looped(play, tick_s)
    if play.options.between == "interpolate":
        points = _interpolated(points, row_ticks)
    grid = TickGrid(row_ticks)
    for tick, values in grid.place(points, start, earliest):
        if "load" in values:  # a sensor's offset can read below zero
            values["load"] = max(float(values["load"]), 0.0)
        inputs = {signal: value for signal, value in values.items() if signal not in OUTPUTS}
        yield tick, inputs, {signal: values[signal] for signal in values.keys() - inputs.keys()}
    name = play.options.file.name
    if grid.stretched:
        warnings.append(f"{name}: {grid.stretched} pulse(s) shorter than a tick were stretched to one tick")
    if merged := grid.merged:
        warnings.append(
            f"{name}: {merged} edge(s) came faster than the tick can follow; replay it at a lower speed"
        )


def _looped(play: Play, tick_s: float) -> Points:
    options = play.options
    ticks_per_s = 1 / (tick_s * options.speed)
    signals = {name: column.signal for name, column in BY_NAME.items() if column.signal in play.extremes}
    for lap in range(options.loop):
        lap_start = lap * (play.end_s - options.from_s) * ticks_per_s
        before: Values = {}
        for _, time_ns, row in read_recording(options.file):
            values = {signals[name]: value for name, value in row.items() if name in signals}
            if (time_s := time_ns / 1e9) <= options.from_s:
                before |= values
                continue
            if before:
                yield lap_start, before
                before = {}
            if time_s > play.end_s:
                break
            yield lap_start + (time_s - options.from_s) * ticks_per_s, values
        if before:
            yield lap_start, before


def _interpolated(points: Points, row_ticks: int) -> Points:
    last_time = 0.0
    last: Values = {}
    for time, values in points:
        moving = {
            signal: (origin, target)
            for signal, target in values.items()
            if isinstance(target, float)
            and isinstance(origin := last.get(signal), float)
            and origin != target
        }
        stride = max(row_ticks, math.ceil((time - last_time) / _MOST_STEPS_BETWEEN_ROWS))
        for tick in range(math.floor(last_time) + stride, math.ceil(time - 0.5), stride) if moving else ():
            share = (tick - last_time) / (time - last_time)
            yield tick, {signal: a + (b - a) * share for signal, (a, b) in moving.items()}
        yield time, values
        last_time, last = time, last | values
