"""A recording as changes at ticks, streamed from its file."""

import math

import numpy as np
from numpy.typing import NDArray

from chargerhil.files.signals import BY_NAME, OUTPUTS
from chargerhil.recordings.blocks import Floats
from chargerhil.recordings.columns import LEAST_WORD, WORDS, read_batches
from chargerhil.run.tick_grid import Points, TickGrid
from chargerhil.scenario.actions import Changes, Play, Values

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
    for lap in range(options.loop):
        lap_start = lap * (play.end_s - options.from_s) * ticks_per_s
        before: Values = {}
        for _, times_s, by_name in read_batches(options.file):
            columns = {BY_NAME[name].signal: each for name, each in by_name.items()}
            columns = {signal: each for signal, each in columns.items() if signal in play.extremes}
            first, end = np.searchsorted(times_s, [options.from_s, play.end_s], "right")
            for signal, column in columns.items():
                for latest in column[:first][~np.isnan(column[:first])][-1:].tolist():
                    before[signal] = WORDS.get(latest, latest)
            if first == len(times_s):
                continue
            if before:
                yield lap_start, before
                before = {}
            times = lap_start + (times_s[first:end] - options.from_s) * ticks_per_s
            yield from _points(times, {signal: each[first:end] for signal, each in columns.items()})
            if end < len(times_s):
                break
        if before:
            yield lap_start, before


def _points(times: Floats, columns: dict[str, Floats]) -> Points:
    """The rows that can make a difference, which in a long recording are few."""
    kept = np.zeros(len(times), bool)
    kept[:1] = kept[-1:] = True
    for column in columns.values():
        filled = np.flatnonzero(~np.isnan(column))
        kept[filled[_tells(np.floor(times[filled] + 0.5), column[filled])]] = True
    places = np.flatnonzero(kept)
    after_a_gap = places[1:][np.diff(times[places]) >= 1]
    kept[after_a_gap - 1] = True  # an interpolated line starts there
    cells = [column[kept].tolist() for column in columns.values()]
    for time, *row in zip(times[kept].tolist(), *cells, strict=True):
        yield (
            time,
            {
                signal: WORDS.get(each, each)
                for signal, each in zip(columns, row, strict=True)
                if each == each
            },
        )


def _tells(ticks: Floats, values: Floats) -> NDArray[np.bool_]:
    """Every change of a word. Of a number's changes within one tick, the extremes and the last."""
    is_new = np.diff(values, prepend=np.nan) != 0
    if not len(values) or (values >= LEAST_WORD).any():
        return np.asarray(is_new)
    is_first = np.diff(ticks, prepend=np.nan) != 0
    starts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    least, most = (pick.reduceat(values, starts)[group] for pick in (np.minimum, np.maximum))
    last = values[np.append(starts[1:], len(values)) - 1][group]
    is_new[1:] &= ((values == least) | (values == most) | (values == last))[1:]
    return np.asarray(is_new)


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
