"""A run's time, in ticks: how far the steps have come, and how far the bench is known."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from chargerhil.scenario import actions as act
from chargerhil.scenario.actions import Action

NEVER = 1 << 62
_MOST_WAITS_APART = 500  # further waits in a row pass as one, which is far quicker


class Timed(NamedTuple):
    """An action from tick `start` to tick `end`. Its stimulus is first seen a tick after `start`."""

    action: Action
    start: int
    end: int


class Clock:
    """`cursor` is scenario time, and `now` the latest moment that the bench has told of.

    A change made at the cursor is first seen in the tick after it, so nothing is judged before `fresh`.
    """

    def __init__(self, tick_ms: int) -> None:
        self.tick_s, self.tick_ns = tick_ms / 1000, tick_ms * 1_000_000
        self.now = -1
        self.cursor = self.fresh = 0
        self.rows_seen = self.row_tick = 0
        self._carry_ticks = 0.0

    @property
    def now_s(self) -> float:
        """`now` in seconds."""
        return max(self.now, 0) * self.tick_s

    def reach(self, tick: int) -> None:
        """The bench has told of this tick."""
        if tick > self.now:
            self.now = tick

    def take_row(self, tick: int) -> None:
        """The bench has applied a row of stimuli in this tick."""
        self.rows_seen, self.row_tick = self.rows_seen + 1, tick

    def pass_step(self, action: Action, end: int) -> None:
        """Move the cursor to the end of an action. A ramp's last row is at its end; others' a tick later."""
        if isinstance(action, act.STIMULI):
            self.fresh = max(end, self.cursor + 1) if isinstance(action, act.RampTo) else end + 1
        self.cursor = max(end, self.cursor)

    def ticks(self, duration_s: float) -> int:
        """The nearest whole number of ticks, but at least one for any time at all."""
        return max(1, math.floor(duration_s / self.tick_s + 0.5 + 1e-9)) if duration_s else 0

    def lay_out(self, actions: Iterable[Action]) -> list[Timed]:
        """The actions one after another, from the cursor."""
        timed: list[Timed] = []
        start, waits = self.cursor, 0
        for action in actions:
            end = start + max(self._carried_ticks(action.duration_s), isinstance(action, act.Play))
            waits = waits + 1 if type(action) is Action else 0
            timed.append(Timed(action, timed.pop().start if waits > _MOST_WAITS_APART else start, end))
            start = end
        return timed

    def _carried_ticks(self, duration_s: float) -> int:
        """Rounding is carried from one action to the next, so that a thousand waits do not drift."""
        if not duration_s:
            return 0
        exact = duration_s / self.tick_s + self._carry_ticks
        ticks = max(1, math.floor(exact + 0.5 + 1e-9))
        self._carry_ticks = exact - ticks if exact >= ticks - 0.5 - 1e-9 else 0.0
        return ticks
