"""Take a scenario's actions through a bench: upload the stimuli that are known, then watch and judge."""

from collections.abc import Iterable, Sequence
from typing import cast

from chargerhil.bench.interface import Rig
from chargerhil.bench.run_settings import driven_wires
from chargerhil.charger.circuit import Circuit
from chargerhil.files.quantities import SECOND, format_quantity
from chargerhil.results.model import StepWindow
from chargerhil.run.checks import CHECKS, Rule, Steady
from chargerhil.run.clock import NEVER, Clock, Timed
from chargerhil.run.recorder import Recorder
from chargerhil.run.timeline import Timeline, moves_charge, stretches
from chargerhil.run.watcher import Watcher
from chargerhil.scenario import actions as act
from chargerhil.scenario.actions import Action, Clauses, Values, describe
from chargerhil.scenario.case import Case
from chargerhil.scenario.rows import CHARGE_INPUTS, RowBuilder

LIMIT_STEP_WINDOWS = 500
_LONGEST_RESET_S = 600


class Run:
    """`perform` and `finish` raise ExpectationFailed, FirmwareError, ProductError or BenchError."""

    def __init__(self, case: Case, circuit: Circuit, rig: Rig, recorder: Recorder) -> None:
        self.board = rig.board
        self.clock = Clock(rig.board.tick_ms)
        self.watcher = watcher = Watcher(case, circuit, rig, recorder, self.clock)
        self.windows: list[StepWindow] = []
        self._rig, self._recorder, self._rules = rig, recorder, case.rules
        self._is_fixed_source = circuit.pack.is_fixed
        self._start: Values | None = case.start
        rows = RowBuilder(circuit, driven_wires(case))
        self._timeline = Timeline(rows, self.clock.tick_s, rig.board.pace.row_ticks, watcher.warnings)
        for rule in case.rules:
            watcher.begin(Rule(rule, watcher.witness, NEVER))
        self._observe()

    @property
    def action(self) -> Action | None:
        """The one under way."""
        return self.watcher.witness.step

    def perform(self, actions: Iterable[Action]) -> None:
        """Do these next."""
        for stretch in stretches(actions, self._is_fixed_source):
            self._perform_stretch(stretch)

    def finish(self) -> None:
        """Go on after the last step, until every check has had its time. No run has passed before this."""
        if self._start is not None:
            self.settle()
        self.watcher.finish()

    def abandon(self) -> None:
        """Drop the open checks, in a run that has already failed."""
        self.watcher.checks.clear()

    def settle(self) -> None:
        """Make the view fresh: nothing is judged on outputs that have not seen the last change."""
        if self._start is not None:
            self._perform_stretch([])
        self.watcher.run_to(max(self.clock.fresh, self.clock.cursor))

    def _perform_stretch(self, actions: Sequence[Action]) -> None:
        charge: Values = {}
        if actions and moves_charge(actions[0], self._is_fixed_source):
            self.settle()
            charge = {name: cast(float, self.watcher.view.value(name)) for name in CHARGE_INPUTS}
        first, self._start = self._start, None
        timed = self.clock.lay_out(actions)
        opening = next((each for each in timed if isinstance(each.action, act.STIMULI)), None)
        rows_before, shift = self.clock.rows_seen, 0
        if opening and first is None and self.clock.now < self.clock.fresh:
            self.watcher.run_to(self.clock.fresh)  # a pulse's end, from a caller that goes step by step
            rows_before = self.clock.rows_seen
        if opening or first is not None:
            self._rig.schedule(self._timeline.rows(timed, charge, first))
        for each in timed:
            self.watcher.witness.step = each.action
            if each is opening and first is None:
                shift = self._await_first_row(rows_before, each.start)
            self._perform_one(Timed(each.action, each.start + shift, each.end + shift))

    def _await_first_row(self, rows_before: int, start: int) -> int:
        """How late a real board began the stretch, which the host could not upload sooner."""
        while self.clock.rows_seen == rows_before:
            self.watcher.step(max(self.clock.now, start) + 1)
        return self.clock.row_tick - start - 1

    def _perform_one(self, timed: Timed) -> None:
        self.clock.cursor = timed.start
        try:
            if isinstance(timed.action, act.Await):
                self._await(timed.action)
            else:
                self._act(timed.action, timed.end)
        finally:
            self._note_window(timed.action, timed.start)
        self._recorder.mark(max(self.clock.cursor, self.watcher.view.sample.tick))

    def _act(self, action: Action, end: int) -> None:
        clock, watcher = self.clock, self.watcher
        if isinstance(action, act.KeepsStill):
            self.settle()
            until_tick = NEVER if action.next_s is None else end + clock.ticks(action.next_s)
            watcher.begin(Steady(action, watcher.witness, until_tick))
        elif type(action) in CHECKS:
            self._check(action, end)
        elif isinstance(action, act.Send):
            self.settle()
            self._rig.send(action.data)
        elif isinstance(action, act.Reset):
            self._reset()
        elif isinstance(action, act.Play):
            end = self._play(action, end)
        clock.pass_step(action, end)
        watcher.run_to(clock.fresh if isinstance(action, act.Change) else clock.cursor)

    def _await(self, action: act.Await) -> None:
        """It ends at the event that meets it, so the next step sees whatever else that tick holds."""
        clock, watcher, view = self.clock, self.watcher, self.watcher.view
        self.settle()
        deadline = max(clock.cursor + clock.ticks(action.within_s), clock.now)
        pattern = action.clauses["console"].pattern if "console" in action.clauses else None
        unread = enumerate(watcher.unread, view.lines_heard - len(watcher.unread) + 1)
        matched = (
            next((number for number, line in unread if pattern.search(line.text)), None) if pattern else 0
        )
        self._observe(action.clauses, action.unless)
        while unmet := view.unmet(action.clauses) + ["console"] * (matched is None):
            if view.meets_any(action.unless):
                break
            if not watcher.step(deadline):
                within = f" within {format_quantity(action.within_s, SECOND)}" * bool(action.within_s)
                expected = describe(action.clauses) + within
                raise watcher.witness.failure("expect", action, unmet, expected)
            if matched is None and pattern and view.line and pattern.search(view.line.text):
                matched = view.lines_heard
        while matched and len(watcher.unread) > view.lines_heard - matched:
            watcher.unread.popleft()
        self._observe()
        watcher.note_reliance(list(action.clauses))
        clock.cursor, view.line = clock.now, None

    def _check(self, action: Action, end: int) -> None:
        """Judge every moment from the first fresh one to `end`."""
        clock, watcher = self.clock, self.watcher
        self._observe(getattr(action, "clauses", {}), getattr(action, "unless", {}))
        if clock.now < clock.fresh:
            watcher.run_to(clock.fresh - 1)
            while watcher.view.sample.tick < clock.fresh and watcher.step(clock.fresh):
                pass
        check = CHECKS[type(action)](action, watcher.witness, end)
        try:
            watcher.begin(check)
            watcher.run_to(end)
        finally:
            watcher.checks = [each for each in watcher.checks if each is not check]
            self._observe()

    def _reset(self) -> None:
        """A real product's reset takes time, and its reports stand until the bench has told of it."""
        clock, watcher, life = self.clock, self.watcher, self.watcher.view.life
        self.settle()
        resets, deadline = life.resets, clock.now + clock.ticks(_LONGEST_RESET_S)
        watcher.unread.clear()
        self._rig.reset_product()
        while life.is_real and life.resets == resets and watcher.step(deadline):
            clock.cursor = clock.now

    def _play(self, play: act.Play, end: int) -> int:
        """Judge the steps inside a replay, and give the tick at which it really ends."""
        self.clock.fresh = self.clock.cursor + 1
        for inner in act.unrolled(play.actions):
            self.watcher.witness.step = inner
            self._perform_one(*self.clock.lay_out([inner]))
        while self.clock.now < end + self._timeline.overtime_ticks:
            self.watcher.run_to(end + self._timeline.overtime_ticks)
        return end + self._timeline.overtime_ticks

    def _observe(self, *conditions: Clauses) -> None:
        """Keep a virtual clock from jumping over a limit of these conditions, or of the rules."""
        self._rig.observe(self.watcher.view.observer([*conditions, *(rule.clauses for rule in self._rules)]))

    def _note_window(self, action: Action, start: int) -> None:
        clock, windows = self.clock, self.windows
        end_s = round(max(clock.cursor, clock.now) * clock.tick_s, 3)
        start_s = windows.pop().start_s if isinstance(action, act.Hold) else round(start * clock.tick_s, 3)
        if len(windows) > LIMIT_STEP_WINDOWS:  # keep the first ones, and the latest
            windows.pop()
        soc_pct = self.watcher.view.sample.soc * 100
        windows.append(StepWindow(action.number, action.line, action.text, start_s, end_s, soc_pct))
