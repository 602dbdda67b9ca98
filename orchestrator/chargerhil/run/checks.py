"""The judge: a class for each kind of check that lasts. The watcher shows each every moment of its time."""

from collections.abc import Iterable
from typing import NoReturn

from chargerhil.files.conditions import Value
from chargerhil.files.quantities import SECOND, format_quantity
from chargerhil.files.signals import BY_SIGNAL, DUT_PREFIX
from chargerhil.run.life import RUNNING
from chargerhil.run.witness import Witness
from chargerhil.scenario import actions as act
from chargerhil.scenario.actions import Action, describe

_CHANGES_SHOWN = 8
_STOPPED_PERIODS = 2  # with no longest period given, a pin has stopped after this many of its own


class Check:
    """`see` is called at its start and after every event, and `conclude` once `due_tick` is over."""

    kind = ""

    def __init__(self, action: Action, witness: Witness, end_tick: int) -> None:
        self.due_tick = self.end_tick = end_tick
        self.signals = act.judged_signals(action)
        self._step, self._witness = action, witness
        self._view, self._clock = witness.view, witness.clock

    @property
    def expected(self) -> str:
        """What it asks for, as a failure shows it."""
        raise NotImplementedError

    def see(self) -> None:
        """Judge the present moment."""

    def conclude(self) -> None:
        """Judge the whole."""

    def fail(self, signals: Iterable[str], seen: str = "", kind: str = "") -> NoReturn:
        """End the run. By default it says what these signals are."""
        raise self._witness.failure(kind or self.kind, self._step, list(signals), self.expected, seen)

    def _lasting(self) -> str:
        return f" for {format_quantity(self._step.duration_s, SECOND)}" if self._step.number else ""


class Evidence:
    """A check that only forbids would pass on silence, so what it watches must be seen, and stay seen."""

    def __init__(self, check: Check, witness: Witness, is_needed: bool) -> None:
        self._check, self._witness, self._view = check, witness, witness.view
        of_firmware = [name for name in check.signals if name.startswith((DUT_PREFIX, "console"))]
        self._signals = of_firmware if is_needed else []
        self._seen_in_spell: dict[str, int] = {}

    def see(self) -> None:
        """A restart, a loss of power and a deep sleep excuse a gap. The end of the program does not."""
        life = self._view.life
        for signal in self._signals:
            if self._view.is_evident(signal):
                self._seen_in_spell[signal] = life.spell
            elif life.state == "ended" or (
                life.state in RUNNING and self._seen_in_spell.get(signal) == life.spell
            ):
                self._fail(signal)

    def conclude(self) -> None:
        """After a gap, the firmware has its reaction time to come back."""
        life, clock = self._view.life, self._witness.clock
        has_had_time = clock.now - life.spell_tick > clock.ticks(self._witness.product.tolerances.reaction_s)
        for signal in self._signals:
            is_overdue = life.state in RUNNING and has_had_time and not self._view.is_evident(signal)
            if is_overdue or signal not in self._seen_in_spell:
                self._fail(signal)

    def _fail(self, signal: str) -> NoReturn:
        self._check.fail([signal], f"nothing to judge {signal} by", "unreported")


class Hold(Check):
    """The `for` of an `expect`."""

    kind = "expect"

    def __init__(self, action: act.Hold, witness: Witness, end_tick: int) -> None:
        super().__init__(action, witness, end_tick)
        self._action = action
        self._spare_ticks = int((1 - action.share) * (end_tick - self._clock.cursor) + 1e-6)
        self._unmet: list[str] = []
        self._seen_tick = self._clock.now

    @property
    def expected(self) -> str:
        share = f" for {self._action.share * 100:g} % of the time," * (self._action.share < 1)
        return f"{describe(self._action.clauses)}{share}{self._lasting()}"

    def see(self) -> None:
        self._count_missed()
        self._unmet = (
            [] if self._view.meets_any(self._action.unless) else self._view.unmet(self._action.clauses)
        )
        if self._unmet and self._action.share == 1:
            self.fail(self._unmet)
        self.due_tick = (
            min(self.end_tick, self._clock.now + self._spare_ticks + 1) if self._unmet else self.end_tick
        )

    def _count_missed(self) -> None:
        if self._unmet:
            self._spare_ticks -= self._clock.now - self._seen_tick
        self._seen_tick = self._clock.now
        if self._spare_ticks < 0:
            self.fail(self._unmet)


class Rule(Check):
    """`always` and `never`. For the console, they are about the line just printed."""

    def __init__(self, action: act.Rule, witness: Witness, end_tick: int) -> None:
        super().__init__(action, witness, end_tick)
        self.kind, self._clauses = action.kind, action.clauses
        self._pattern = action.clauses["console"].pattern if "console" in action.clauses else None
        self._evidence = Evidence(self, witness, action.needs_evidence)

    @property
    def expected(self) -> str:
        return f"{self.kind} {describe(self._clauses)}{self._lasting()}"

    def see(self) -> None:
        view = self._view
        unmet = view.unmet(self._clauses)
        matches = bool(self._pattern.search(view.line.text)) if self._pattern and view.line else None
        if self.kind == "never":
            broken = self.signals if not unmet and (matches or not self._pattern) else []
        else:  # what is not yet reported breaks nothing
            broken = [name for name in unmet if view.value(name) is not None] + ["console"] * (
                matches is False
            )
        if broken:
            self.fail(broken)
        self._evidence.see()

    def conclude(self) -> None:
        self._evidence.conclude()


class Steady(Check):
    """Follows one signal while later steps run. A first report is not a change."""

    kind = "steady"

    def __init__(self, action: act.KeepsStill, witness: Witness, end_tick: int) -> None:
        super().__init__(action, witness, end_tick)
        self._action = action
        self._evidence = Evidence(self, witness, action.needs_evidence)
        self._changes = -1
        self._origin: Value = None
        self._history: list[Value] = []

    @property
    def expected(self) -> str:
        action = self._action
        limit = f"changes at most {action.most:g} time(s)"
        if action.limit != "changes":
            limit = f"{action.limit} by at most {self._witness.show(action.signal, action.most)}"
        span = "from here on" if action.next_s is None else f"in {format_quantity(action.next_s, SECOND)}"
        return f"{action.signal} {limit} {span}"

    def see(self) -> None:
        self._evidence.see()
        action, value = self._action, self._view.value(self._action.signal)
        if [value] == self._history[-1:] or (value is None and not (self._history and action.needs_evidence)):
            return
        self._changes += 1
        self._history = [*self._history[1 - _CHANGES_SHOWN :], value]
        if action.limit != "changes":
            self._follow_number(value)
        elif self._changes > action.most:
            self._fail_with(self._history)

    def conclude(self) -> None:
        self._evidence.conclude()

    def _follow_number(self, value: Value) -> None:
        """The origin is the first value for `moves`, the lowest for `rises` and the highest for `falls`."""
        origin = self._origin = value if self._origin is None else self._origin
        if not isinstance(value, float | int) or not isinstance(origin, float | int):
            self._fail_with([origin, value][-len(self._history) :])
        distance = {"moves": abs(value - origin), "rises": value - origin, "falls": origin - value}
        if distance[self._action.limit] > self._action.most + 1e-9:
            self._fail_with([origin, value])
        if distance[self._action.limit] < 0:
            self._origin = value

    def _fail_with(self, values: list[Value]) -> NoReturn:
        self.fail(
            self.signals, ", then ".join(self._witness.show(self._action.signal, each) for each in values)
        )


class Blink(Check):
    """Every period is in range, to within a tick, and the pin never stops."""

    kind = "blink"

    def __init__(self, action: act.Blinks, witness: Witness, end_tick: int) -> None:
        super().__init__(action, witness, end_tick)
        self._action = action
        self._least_s, self._most_s = action.period.ranges[0]
        self._most_ticks = int(min(self._most_s / self._clock.tick_s + 1, end_tick + 1))
        self._level = self._view.value(action.signal)
        self._start_tick = self._clock.now
        self._edges: list[int] = []
        self._lead_ticks = self._longest_ticks = 0
        self.due_tick = min(end_tick, self._overdue_tick())

    @property
    def expected(self) -> str:
        return f"{self._action.signal} blinks every {self._action.period.text}{self._lasting()}"

    def see(self) -> None:
        if (level := self._view.value(self._action.signal)) == self._level:
            return
        now, tick_s = self._clock.now, self._clock.tick_s
        if not self._edges:
            self._lead_ticks = now - self._start_tick
        self._level, self._edges = level, [*self._edges[-2:], now]
        self.due_tick = min(self.end_tick, self._overdue_tick())
        if len(self._edges) == 3:
            ticks = now - self._edges[0]
            self._longest_ticks = max(self._longest_ticks, ticks)
            if not self._least_s - tick_s <= ticks * tick_s <= self._most_s + tick_s:
                self.fail(self.signals, f"a period of {format_quantity(ticks * tick_s, SECOND)}")

    def conclude(self) -> None:
        if self._overdue_tick() <= self.end_tick:
            self.fail(self.signals)
        if not self._longest_ticks:
            self.fail(self.signals, f"no whole period: {self._witness.describe(self.signals)}")
        still_ticks = max(self._lead_ticks, self._clock.now - self._edges[-1])
        if self._most_s >= self._action.duration_s and still_ticks > _STOPPED_PERIODS * self._longest_ticks:
            period, still = (
                format_quantity(n * self._clock.tick_s, SECOND) for n in (self._longest_ticks, still_ticks)
            )
            self.fail(self.signals, f"periods of up to {period}, but no edge for {still}")

    def _overdue_tick(self) -> int:
        return (self._edges[-2:] or [self._start_tick])[0] + self._most_ticks + 1


class Mean(Check):
    """`average`. Each sample stands until the next."""

    kind = "average"

    def __init__(self, action: act.Mean, witness: Witness, end_tick: int) -> None:
        super().__init__(action, witness, end_tick)
        self._clauses = action.clauses
        self._start_tick = self._seen_tick = self._clock.now
        self._sums = dict.fromkeys(self.signals, 0.0)
        self._latest = dict(self._sums)

    @property
    def expected(self) -> str:
        return f"on average {describe(self._clauses)}{self._lasting()}"

    def see(self) -> None:
        for signal, latest in self._latest.items():
            self._sums[signal] += latest * (self._clock.now - self._seen_tick)
            self._latest[signal] = float(self._view.value(signal))  # type: ignore[arg-type]
        self._seen_tick = self._clock.now

    def conclude(self) -> None:
        ticks = self._clock.now - self._start_tick
        means = {signal: total / ticks for signal, total in self._sums.items()} if ticks else self._latest
        for signal, mean in means.items():
            self._witness.figures[f"mean_{BY_SIGNAL[signal].name}".replace("measured_load", "draw")] = mean
        if unmet := [signal for signal, mean in means.items() if not self._clauses[signal].holds(mean)]:
            shown = (f"{signal} = {self._witness.show(signal, means[signal])}" for signal in unmet)
            self.fail(unmet, f"on average {', '.join(shown)}")


CHECKS: dict[type[Action], type[Check]] = {
    act.Hold: Hold,
    act.Rule: Rule,
    act.Blinks: Blink,
    act.Mean: Mean,
    act.KeepsStill: Steady,
}
