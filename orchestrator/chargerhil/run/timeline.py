"""Turn the stimuli of actions into rows, a stretch at a time."""

import math
from collections.abc import Iterable, Iterator, Sequence

from chargerhil.files.signals import OUTPUTS
from chargerhil.link.session import LONGEST_DELAY_TICKS, Row
from chargerhil.run.clock import Timed
from chargerhil.scenario import actions as act
from chargerhil.scenario.actions import Action, Changes, Values
from chargerhil.scenario.rows import CHARGE_INPUTS, RowBuilder

_MOST_ROWS_PER_RAMP = 10_000


def moves_charge(action: Action, fixed_source: bool) -> bool:
    """Whether the action starts from the cell's charge, which only the running model knows."""
    if fixed_source or not isinstance(action, act.RampTo | act.PulseTo):
        return False
    return any(name in action.inputs for name in CHARGE_INPUTS)


def stretches(actions: Iterable[Action], fixed_source: bool) -> Iterator[list[Action]]:
    """Runs of actions whose times and values are known at their start, so they can be uploaded ahead."""
    stretch: list[Action] = []
    for action in act.unrolled(actions):
        if stretch and moves_charge(action, fixed_source):
            yield stretch
            stretch = []
        stretch.append(action)
        if isinstance(action, act.Await | act.Reset | act.Play):
            yield stretch
            stretch = []
    if stretch:
        yield stretch


class Timeline:
    """Keeps the inputs as planned, which is ahead of where the judge is."""

    def __init__(self, rows: RowBuilder, tick_s: float, row_ticks: int, warnings: list[str]) -> None:
        self._rows, self._tick_s, self._row_ticks, self._warnings = rows, tick_s, row_ticks, warnings
        self.overtime_ticks = 0  # how far stretched pulses have pushed the latest replay past its end

    def rows(self, timed: Sequence[Timed], charge: Values, first: Values | None) -> Iterator[Row]:
        """`charge` is the cell's present soc and ocv; `first` is `start`, in the run's first stretch."""
        row_tick = None
        if first is not None:
            self._rows.change(first)
            row_tick = 0
        for tick, inputs, forced in self._changes(timed, charge, first is not None):
            while row_tick is not None and tick > row_tick:
                yield self._rows.row(row_tick)
                row_tick = min(tick, row_tick + LONGEST_DELAY_TICKS)
            row_tick = max(tick, row_tick or 0)
            self._rows.change(inputs, forced)
        if row_tick is not None:
            yield self._rows.row(row_tick)

    def _changes(self, timed: Sequence[Timed], charge: Values, is_first: bool) -> Changes:
        for index, (action, start, end) in enumerate(timed):
            if isinstance(action, act.Change):
                yield start + 1, action.inputs, action.forced
            elif isinstance(action, act.PulseTo):
                former = {name: (charge | self._rows.inputs)[name] for name in action.inputs}
                yield start + 1, action.inputs, {}
                yield end + 1, former, {}
            elif isinstance(action, act.RampTo):
                yield from self._ramp(charge | self._rows.inputs, action.inputs, start, end)
            elif isinstance(action, act.Play):
                yield from self._replay(action, start if is_first and index == 0 else start + 1, start, end)

    def _replay(self, play: act.Play, earliest: int, start: int, end: int) -> Changes:
        from chargerhil.run.replay import replay_changes  # NumPy is slow to import

        former_forces = {name: self._rows.forced.get(name) for name in OUTPUTS}
        self.overtime_ticks = 0
        for change in replay_changes(play, earliest, start, self._tick_s, self._row_ticks, self._warnings):
            self.overtime_ticks = max(0, change[0] - end)
            yield change
        yield end + self.overtime_ticks + 1, {}, former_forces

    def _ramp(self, present: Values, targets: Values, start: int, end: int) -> Changes:
        """A staircase that lies on the line at each of its steps."""
        for name in targets:
            warning = f"{name} was {present[name]}, which no ramp can start from, so it stepped"
            if isinstance(present[name], str) and warning not in self._warnings:
                self._warnings.append(warning)
        origins = {
            name: targets[name] if isinstance(present[name], str) else present[name] for name in targets
        }
        stride = max(self._row_ticks, math.ceil((end - start) / _MOST_ROWS_PER_RAMP))
        for tick in range(start + 1, end, stride):
            share = (tick - start) / (end - start)
            yield tick, {n: float(origins[n]) * (1 - share) + float(targets[n]) * share for n in targets}, {}
        yield max(end, start + 1), targets, {}
