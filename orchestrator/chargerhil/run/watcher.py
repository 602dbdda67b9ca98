"""Follow the bench's events in order: keep the view and the trace, and show every moment to the checks."""

from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NoReturn

from chargerhil.bench.interface import Rig
from chargerhil.charger.circuit import Circuit
from chargerhil.charger.ratings import exceeded_ratings
from chargerhil.errors import FirmwareError
from chargerhil.files.quantities import SECOND, format_quantity
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.firmware.crashes import CrashSpotter
from chargerhil.firmware.events import ConsoleLine, PowerChange, ProductEvent, Restart
from chargerhil.link.frames import Sample
from chargerhil.link.session import Row
from chargerhil.run.checks import Check
from chargerhil.run.clock import NEVER, Clock
from chargerhil.run.failure import ExpectationFailed
from chargerhil.run.recorder import Recorder
from chargerhil.run.view import View
from chargerhil.run.witness import Witness
from chargerhil.scenario.case import Case

LIMIT_UNREAD_LINES = 100_000
_TRACEBACK_S = 1.0  # for its last line, which tells a crash from an interrupt
_LOOK_ON_LIFETIMES, _LOOK_ON_SPAN_S, _MOST_RESTARTS_COUNTED = 3.5, (1.0, 30.0), 20
_RESTARTS_HINT = "if it restarts on purpose, add `restarts: allowed` to the product or the scenario"


class Watcher:
    """A crash, and a restart that nothing allows, fail the run whatever is being checked."""

    def __init__(self, case: Case, circuit: Circuit, rig: Rig, recorder: Recorder, clock: Clock) -> None:
        product = case.product.file
        self.clock, self.view = clock, View(case, circuit, clock, "current" in rig.board.adcs)
        self.witness = Witness(product, self.view, clock)
        self.checks: list[Check] = []
        self.unread: deque[ConsoleLine] = deque(maxlen=LIMIT_UNREAD_LINES)
        self.warnings: list[str] = []
        self.on_progress: Callable[[float], None] | None = None
        self._rig, self._recorder = rig, recorder
        self._reports = [DUT_PREFIX + name for name in product.reports]
        self._may_restart = (case.file.restarts or product.restarts) == "allowed"
        self._crashes = CrashSpotter(product.crash, product.not_a_crash)
        self._traceback_tick = NEVER
        self._events = 0
        recorder.attach(self.view, clock.tick_s)

    def step(self, until_tick: int) -> bool:
        """Take one event, if there is one by that tick. A deadline that passes is an event too."""
        due_tick = min(self.view.beliefs.due_tick, self._traceback_tick)
        for check in self.checks:
            due_tick = min(due_tick, check.due_tick)
        event = self._rig.next_event(min(until_tick, due_tick))
        self.view.line = None
        if event is None:
            self.clock.reach(min(until_tick, due_tick))
            if due_tick > until_tick:
                return False
            self._meet_deadlines()
        elif type(event) is tuple:
            self._take_sample(*event)
        else:
            self._take_product_event(event)  # type: ignore[arg-type]
        if self.view.inputs:
            self._show_checks(has_tick_ended=event is None)
        self._events += 1
        if self.on_progress and (type(event) is tuple or not self._events & 15):
            self.on_progress(self.clock.now_s)
        return True

    def run_to(self, tick: int) -> None:
        """Take every event up to that tick."""
        while self.step(tick):
            pass

    def begin(self, check: Check) -> None:
        """Start a check, with the present moment."""
        if self.view.inputs:
            check.see()
        self.checks.append(check)

    def finish(self) -> None:
        """Give each check the rest of its time, and end those that last as long as the run."""
        self.run_to(max([self.clock.now, *(each.end_tick for each in self.checks if each.end_tick < NEVER)]))
        while self._traceback_tick < NEVER:
            self.step(self._traceback_tick)
        while self.checks:
            self._conclude(self.checks[0])

    def warn(self, texts: Iterable[str]) -> None:
        """Add those that are new."""
        self.warnings += [text for text in texts if text not in self.warnings]

    def _show_checks(self, has_tick_ended: bool) -> None:
        for check in tuple(self.checks):
            try:
                check.see()
            except ExpectationFailed:
                self.checks.remove(check)  # a caller of `emulate` may go on
                raise
            if has_tick_ended and check.due_tick <= self.clock.now:
                self._conclude(check)

    def _conclude(self, check: Check) -> None:
        self.checks.remove(check)
        check.conclude()
        self.note_reliance(check.signals)

    def note_reliance(self, signals: list[str]) -> None:
        """A check has passed on these signals, which may be reports that are long out of date."""
        names = [signal.removeprefix(DUT_PREFIX) for signal in signals if signal in self._reports]
        self.warn(self.view.beliefs.warnings(names, self.clock.now))

    def _meet_deadlines(self) -> None:
        view, now = self.view, self.clock.now
        if view.beliefs.due_tick <= now:
            self._note_beliefs(view.beliefs.read_pins(view.sample.watched, now))
        if self._traceback_tick <= now:
            self._crashes.is_in_traceback = False
            self._fail_for_crash("a traceback")

    def _take_sample(self, sample: Sample, row: Row | None) -> None:
        view, previous = self.view, self.view.sample
        self.clock.reach(sample.tick)
        is_edge = previous.tick < 0 or sample.status != previous.status or sample.watched != previous.watched
        new_inputs = row is not None and row.inputs != view.inputs
        if is_edge or row:
            self._recorder.before_change()
        view.sample = sample
        if row:
            self.clock.take_row(sample.tick)
            view.inputs = row.inputs
        if new_inputs:
            self.warn(exceeded_ratings(view.circuit, view.inputs))
        if view.life.is_real and view.inputs:
            for event in view.implied_power_changes():
                self._take_product_event(event)
        if is_edge:
            self.witness.note_changes(view.word_signals)
            if view.beliefs.read_pins(sample.watched, sample.tick):
                self.witness.note_changes(self._reports)
        self._recorder.sample(self.clock.now, is_edge or new_inputs)

    def _take_product_event(self, event: ProductEvent) -> None:
        view = self.view
        self.clock.reach(-(-event.time_ns // self.clock.tick_ns))
        if isinstance(event, ConsoleLine):
            self._take_line(event)
        elif isinstance(event, Restart | PowerChange):
            self._take_power_event(event)
        else:
            self._note_beliefs(view.beliefs.take(event))

    def _take_line(self, line: ConsoleLine) -> None:
        view = self.view
        self.witness.recent_lines.append(line)
        try:
            for event in view.life.implied_by_line(line):
                self._take_product_event(event)
        finally:
            self._recorder.console(line)
        view.life.note_line(line)
        view.line, view.lines_heard = line, view.lines_heard + 1
        self.unread.append(line)
        self._note_beliefs(view.beliefs.take(line))
        if self._crashes.read(line.text):
            self._fail_for_crash(line.text.strip())
        if not self._crashes.is_in_traceback:
            self._traceback_tick = NEVER
        elif self._traceback_tick == NEVER:
            self._traceback_tick = self.clock.now + self.clock.ticks(_TRACEBACK_S)

    def _take_power_event(self, event: Restart | PowerChange) -> None:
        life, boot_tick = self.view.life, self.view.life.boot_tick
        is_own = isinstance(event, Restart) and event.by == "firmware"
        has_come_back = (
            isinstance(event, PowerChange) and life.state == "off" != event.state and life.boots > 0
        )
        is_reset = isinstance(event, Restart) and (event.by == "scenario" or self.clock.now <= 0)
        if has_come_back or is_reset:  # what an earlier run of the program printed shows nothing of this one
            self.unread.clear()
        if life.state == "deep_sleep":  # a report that lapses in this very tick did so in the sleep
            self._meet_deadlines()
        life.take(event)
        self._recorder.console(event)
        self.view.beliefs.take(event)
        self._note_beliefs(True)
        if is_own and not self._may_restart:
            self._fail_for_restart(event.cause, self.clock.now - boot_tick)  # type: ignore[union-attr]

    def _note_beliefs(self, changed: bool) -> None:
        if changed and self.view.inputs:
            self.witness.note_changes(["mcu", *self._reports])
            self._recorder.sample(self.clock.now, True)

    def _fail_for_crash(self, what: str) -> NoReturn:
        self._traceback_tick = NEVER
        raise self.witness.mishap("crash", f"its console shows a crash: {what}")

    def _fail_for_restart(self, cause: str, lifetime_ticks: int) -> NoReturn:
        failure = self.witness.mishap("restart", f"it restarted ({cause})")
        count, span_s = self._count_restarts(lifetime_ticks)
        again = f"{count} more time(s)" if count else "not again"
        told = f"{failure.failure.seen} at {failure.time_s:.3f} s, and {again} in the next "
        failure.details[:1] = [
            ("firmware", told + format_quantity(span_s, SECOND, 3)),
            ("hint", _RESTARTS_HINT),
        ]
        raise failure

    def _count_restarts(self, lifetime_ticks: int) -> tuple[int, float]:
        """Look on for a while, judging nothing, to tell a loop from a single restart."""
        clock, life, count = self.clock, self.view.life, 0
        least_s, most_s = _LOOK_ON_SPAN_S
        span_s = min(max(_LOOK_ON_LIFETIMES * lifetime_ticks * clock.tick_s, least_s), most_s)
        began_s, end_tick, restarts = clock.now_s, clock.now + clock.ticks(span_s), life.restarts
        checks, self.checks, self._may_restart = self.checks, [], True
        try:
            with suppress(FirmwareError, ExpectationFailed):
                while count < _MOST_RESTARTS_COUNTED and self.step(end_tick):
                    count = life.restarts - restarts
        finally:
            self.checks, self._may_restart = checks, False
        return count, clock.now_s - began_s
