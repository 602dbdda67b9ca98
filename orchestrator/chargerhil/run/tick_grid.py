"""Values at any times, fitted to ticks: edges stay on time, and no pulse falls between two ticks."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import pairwise

from chargerhil.scenario.actions import Values

Points = Iterator[tuple[float, Values]]  # time in ticks, and values by signal

# An excursion this large is an event, which must be seen; a smaller one is drift, which may be sampled.
_EVENT_SIZE = {"load": 0.01, "cell_temp": 1.0, "ambient": 1.0}
_EVENT_SIZE_OTHERWISE = 0.02
# Under this many event sizes it may be an instrument's noise, which must never hold up a real edge.
_NOISE_SIZES = 10
_DWARFING_RATIO = 4
_LONGEST_BACKLOG = 64
_NOISE_BURST_ROWS = 24  # a board holds 64, and takes them more slowly than one a tick


def _event_size(signal: str) -> float:
    return _EVENT_SIZE.get(signal, _EVENT_SIZE_OTHERWISE)


def _swing(one: float | str | None, other: float | str) -> float:
    if one is None or isinstance(one, str) or isinstance(other, str):
        return math.inf
    return abs(one - other)


def _peaks(before: float, values: list[float], size: float) -> list[int]:
    """The places, in order, of the highest and the lowest value, where they overshoot both ends."""
    low, high = sorted((before, values[-1]))
    places = [values.index(max(values))] * (max(values) - high > size)
    return sorted(places + [values.index(min(values))] * (low - min(values) > size))


class TickGrid:
    """Each signal has a queue of values to show, one a tick."""

    def __init__(self, row_ticks: int) -> None:
        self.stretched = self.merged = 0
        self._row_ticks = row_ticks
        self._shown: Values = {}
        self._queues: dict[str, deque[float | str]] = {}
        self._changed_at: dict[str, float] = {}
        self._bucket: dict[str, list[float | str]] = {}
        self._row_tick = -(1 << 30)
        self._rows_ahead = 0.0  # of the pace that a board keeps up without end

    def place(self, points: Points, start: int, earliest: int) -> Iterator[tuple[int, Values]]:
        """The values that change at each tick."""
        tick = earliest
        for time, values in points:
            due = max(start + math.floor(time + 0.5), earliest)
            if due > tick:
                yield from self._drain(tick, due)
                tick = due
            for signal, value in values.items():
                self._take(signal, value, time)
        yield from self._drain(tick, 1 << 62)

    def _latest(self, signal: str) -> float | str | None:
        queue = self._queues.get(signal)
        return queue[-1] if queue else self._shown.get(signal)

    def _take(self, signal: str, value: float | str, time: float) -> None:
        bucket = self._bucket.get(signal)
        previous = bucket[-1] if bucket else self._latest(signal)
        if value == previous:
            return
        if isinstance(value, str) and previous is not None:
            self.stretched += time - self._changed_at.get(signal, -1) < 1 - 1e-6
            self._changed_at[signal] = time
        self._bucket.setdefault(signal, []).append(value)

    def _drain(self, tick: int, until: int) -> Iterator[tuple[int, Values]]:
        for signal, taken in self._bucket.items():
            self._enqueue(signal, taken)
        self._bucket = {}
        while self._queues:
            if tick < self._row_tick + self._row_ticks and not self._is_urgent():
                tick = self._row_tick + self._row_ticks
            if tick >= until:
                return
            values = {signal: queue.popleft() for signal, queue in self._queues.items()}
            self._queues = {signal: queue for signal, queue in self._queues.items() if queue}
            self._shown |= values
            self._rows_ahead = max(self._rows_ahead + 1 - (tick - self._row_tick) / self._row_ticks, 0)
            self._row_tick = tick
            yield tick, values
            tick += 1

    def _is_urgent(self) -> bool:
        """Drift need not hurry, and nor need noise that goes on for longer than a board can follow."""
        sizes = 1 if self._rows_ahead < _NOISE_BURST_ROWS else _NOISE_SIZES
        return any(
            _swing(self._shown.get(signal), value) > sizes * _event_size(signal)
            for signal, queue in self._queues.items()
            for value in queue
        )

    def _enqueue(self, signal: str, values: list[float | str]) -> None:
        queue = self._queues.setdefault(signal, deque())
        if self._latest(signal) is None and not isinstance(values[0], str):
            queue.append(values.pop(0))
        before = self._latest(signal)
        if before is None or any(isinstance(value, str) for value in (before, *values)):
            queue.extend(values)
        elif values:
            self._enqueue_numbers(signal, float(before), [float(value) for value in values])
        while len(queue) > _LONGEST_BACKLOG:
            swings = [_swing(*pair) for pair in pairwise(list(queue)[:-1])]
            least = len(swings) - 1 - swings[::-1].index(min(swings))
            del queue[least + 1], queue[least]
            self.merged += 2

    def _enqueue_numbers(self, signal: str, before: float, values: list[float]) -> None:
        queue, size = self._queues[signal], _event_size(signal)
        span = max(before, *values) - min(before, *values)
        # Lesser moves that still wait join the new ones, of which only the extremes are shown.
        slight, waited, events = max(_NOISE_SIZES * size, span / _DWARFING_RATIO), 0, 0
        while queue:
            earlier = queue[-2] if len(queue) > 1 else self._shown.get(signal)
            if earlier is None or (swing := _swing(earlier, queue[-1])) >= slight:
                break
            before, waited, events = float(earlier), waited + 1, events + (swing > size)
            values.insert(0, float(queue.pop()))
        peaks = _peaks(before, values, size)
        if peaks:
            first, following = [values[place] for place in (*peaks, -1)][:2]
            if abs(first - before) < min(_NOISE_SIZES * size, abs(following - first) / _DWARFING_RATIO):
                del peaks[0]  # noise just ahead of an edge
                self.merged += 1
        queue.extend(values[place] for place in (*peaks, -1))
        self.stretched += sum(place >= waited for place in peaks)
        self.merged += max(events - len(peaks) - 1, 0)
