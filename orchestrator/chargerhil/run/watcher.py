"""Follow the bench's events in order, keeping the view, the trace and the run-long rules."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import NoReturn

from chargerhil.bench.interface import Rig, watched_wires
from chargerhil.charger.circuit import Circuit
from chargerhil.charger.ratings import exceeded_ratings
from chargerhil.files.conditions import Value
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.firmware.events import ConsoleLine, Restart
from chargerhil.link.frames import Sample
from chargerhil.link.session import Row
from chargerhil.run.beliefs import Beliefs
from chargerhil.run.failure import ExpectationFailed, show_value
from chargerhil.run.recorder import Recorder
from chargerhil.run.view import ANALOG_SIGNALS, View
from chargerhil.scenario.actions import Clauses, describe
from chargerhil.scenario.case import Case, Rule
from chargerhil_device.model.charger import Charger

Moment = tuple[ConsoleLine, dict[str, Value]]  # a line, and the reports as it left them

LIMIT_UNREAD_LINES = 100_000
_CONSOLE_LINES_SHOWN = 3


class Watcher:
    """`tick` is the moment up to which everything is known."""

    def __init__(self, case: Case, circuit: Circuit, rig: Rig, recorder: Recorder) -> None:
        self.tick_s: float = rig.board["tick_ms"] / 1000
        self.view = View(circuit, watched_wires(case), Beliefs(case.product.file, self.tick_s))
        self.tick = -1
        self.rows_seen = self.row_tick = 0
        self.line: ConsoleLine | None = None  # if the latest event was one
        self.unread: deque[ConsoleLine] = deque(maxlen=LIMIT_UNREAD_LINES)
        self.warnings: list[str] = []
        self.on_progress: Callable[[float], None] | None = None
        self.guards: list[Callable[[], bool]] = []  # each is asked after every event, until it says False
        self._case, self._rig, self._recorder = case, rig, recorder
        self._tick_ns = rig.board["tick_ms"] * 1_000_000
        self._recent: deque[ConsoleLine] = deque(maxlen=_CONSOLE_LINES_SHOWN)
        self._changed: dict[str, tuple[object, float]] = {}
        self._pin_signals = [name for name in self.view.readers if name not in ANALOG_SIGNALS]
        self._events = 0
        recorder.attach(self.view, self.tick_s)
        self.judge_on({})

    def judge_on(self, clauses: Clauses) -> None:
        """Keep a virtual clock from jumping over a limit of these conditions, or of the rules."""
        limits = [
            (self.view.readers[signal], limit)
            for each in (clauses, *(rule.clauses for rule in self._case.rules))
            for signal, condition in each.items()
            if signal in ANALOG_SIGNALS
            for span in condition.ranges
            for limit in span
        ]

        def sides(charger: Charger) -> list[bool]:
            vtemp_v = charger.temp_ratio * charger.vin_pin_v
            sample = Sample(
                0, 0, 0, 0, charger.vbat_v, charger.ichg_a, charger.cell.soc, charger.vprog_v, vtemp_v, 0, 0
            )
            return [read(sample) > limit for read, limit in limits]  # type: ignore[operator]

        self._rig.observe(sides if limits else None)

    def step(self, until_tick: int) -> bool:
        """Take one event, if there is one by that tick."""
        view, beliefs = self.view, self.view.beliefs
        limit_tick = min(until_tick, beliefs.due_tick)
        event = self._rig.next_event(limit_tick)
        self.line = None
        if event is None:
            self.tick = max(self.tick, limit_tick)
            if beliefs.due_tick > until_tick:
                return False
            self._note_beliefs(beliefs.read_pins(view.sample.watched, self.tick))
        elif isinstance(event, ConsoleLine | Restart):
            self._take_product_event(event)
        else:
            self._take_sample(*event)
        for rule in self._case.rules:
            self._check(rule)
        if self.guards:
            self.guards = [guard for guard in self.guards if guard()]
        self._events += 1
        if self.on_progress and not self._events & 15:
            self.on_progress(self.tick * self.tick_s)
        return True

    def run_to(self, tick: int) -> None:
        """Take every event up to that tick."""
        while self.step(tick):
            pass

    def finish_tick(self) -> list[Moment]:
        """Take the rest of this tick's events, and give the lines among them."""
        moments = []
        while self.step(self.tick):
            if self.line:
                moments.append((self.line, dict(self.view.beliefs.values)))
        return moments

    def revisit(self, moments: Iterable[Moment], judge: Callable[[], None]) -> None:
        """Call `judge` as if each of these lines had just been printed."""
        beliefs = self.view.beliefs
        present = self.line, beliefs.values
        try:
            for moment in moments:
                self.line, beliefs.values = moment
                judge()
        finally:
            self.line, beliefs.values = present

    def _take_sample(self, sample: Sample, row: Row | None) -> None:
        view = self.view
        previous, self.tick = view.sample, max(self.tick, sample.tick)
        is_edge = previous.tick < 0 or sample.status != previous.status or sample.watched != previous.watched
        new_inputs = row is not None and row.inputs != view.inputs
        if is_edge or row:
            self._recorder.before_change()
        view.sample = sample
        if row:
            self.rows_seen, self.row_tick, view.inputs = self.rows_seen + 1, sample.tick, row.inputs
        if new_inputs:
            self.warnings += [
                text for text in exceeded_ratings(view.circuit, view.inputs) if text not in self.warnings
            ]
        if is_edge:
            self._note_changes(self._pin_signals)
            if view.beliefs.read_pins(sample.watched, sample.tick):
                self._note_changes(DUT_PREFIX + name for name in view.beliefs.values)
        self._recorder.sample(self.tick, is_edge or new_inputs)

    def _take_product_event(self, event: ConsoleLine | Restart) -> None:
        self.tick = max(self.tick, -(-event.time_ns // self._tick_ns))
        self._recorder.console(event)
        if isinstance(event, Restart):
            self.view.beliefs.forget()
            self._note_beliefs(True)
            return
        self.line = event
        self.unread.append(event)
        self._recent.append(event)
        self._note_beliefs(self.view.beliefs.read_line(event.text))

    def _note_beliefs(self, changed: bool) -> None:
        if changed and self.view.inputs:
            self._note_changes(DUT_PREFIX + name for name in self._case.product.file.reports)
            self._recorder.sample(self.tick, True)

    def _note_changes(self, signals: Iterable[str]) -> None:
        for signal in signals:
            value = self.view.value(signal)
            if signal not in self._changed or self._changed[signal][0] != value:
                self._changed[signal] = (
                    value,
                    self.line.time_ns / 1e9 if self.line else self.tick * self.tick_s,
                )

    def holds_now(self, clauses: Clauses) -> bool:
        """Whether all hold at this instant. For the console, that means in the line just printed."""
        if (console := clauses.get("console")) and not (self.line and console.pattern.search(self.line.text)):  # type: ignore[union-attr]
            return False
        return not self.view.unmet(clauses)

    def _check(self, rule: Rule) -> None:
        if not self.view.inputs:
            return
        if rule.kind == "never":
            broken = list(rule.clauses) if self.holds_now(rule.clauses) else []
        else:
            # A report that is not yet made breaks nothing; a console rule is about every line.
            broken = [
                signal for signal in self.view.unmet(rule.clauses) if self.view.value(signal) is not None
            ]
            console = rule.clauses.get("console")
            if console and console.pattern and self.line and not console.pattern.search(self.line.text):
                broken.append("console")
        if broken:
            self.fail(
                rule.line, rule.kind, f"{rule.kind} {describe(rule.clauses)}", self.describe_values(broken)
            )

    def shown(self, signal: str, value: float | None = None) -> str:
        """A signal's present value, or this one, with its unit."""
        return show_value(
            signal, self.view.value(signal) if value is None else value, self._case.product.file
        )

    def describe_values(self, signals: Iterable[str]) -> str:
        """What these signals are, and since when."""
        parts = []
        for signal in signals:
            if signal == "console":
                parts.append(f"the line '{self.line.text}'" if self.line else "no such console line")
                continue
            value = self.view.value(signal)
            since = f" since {self._changed[signal][1]:.3f} s" if signal in self._changed and value else ""
            parts.append(f"{signal} = {show_value(signal, value, self._case.product.file)}{since}")
        return ", ".join(parts)

    def fail(self, line: int, place: str, expected: str, saw: str) -> NoReturn:
        """End the run, with the chip's state and the last console lines for context."""
        view = self.view
        chip = [
            str(view.value("state")),
            *([f"{limit} limit"] if (limit := view.value("limit")) != "none" else []),
        ]
        chip += [
            f"{pin.upper()} {view.value(pin)}" for pin in ("chrg", "done") if pin in view.circuit.chip.pins
        ]
        details = [
            ("expected", expected),
            ("saw", f"{saw}   (chip: {', '.join(chip)})"),
            *self.console_tail(),
        ]
        raise ExpectationFailed(line, place, self.tick * self.tick_s, details)

    def console_tail(self) -> list[tuple[str, str]]:
        """The last lines printed, as a detail of a failure."""
        text = "\n".join(f"{line.time_ns / 1e9:.3f}  {line.text}" for line in self._recent)
        return [("console", text)] if text else []
