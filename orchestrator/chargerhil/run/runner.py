"""Take a scenario's actions through a bench, one after another."""

from collections.abc import Iterable, Sequence
from typing import cast

from chargerhil.bench.interface import Rig
from chargerhil.charger.circuit import Circuit
from chargerhil.files.quantities import SECOND, format_quantity
from chargerhil.results.model import StepWindow
from chargerhil.run.blink import judge_blink
from chargerhil.run.recorder import Recorder
from chargerhil.run.steady import Stillness
from chargerhil.run.timeline import Timed, Timeline, moves_charge, stretches
from chargerhil.run.watcher import Moment, Watcher
from chargerhil.scenario import actions as act
from chargerhil.scenario.actions import Action, Values, describe
from chargerhil.scenario.case import Case
from chargerhil.scenario.rows import CHARGE_INPUTS, RowBuilder

LIMIT_STEP_WINDOWS = 500


class Run:
    """`cursor` is scenario time, in ticks. A change made at the cursor is first seen in the tick after it."""

    def __init__(self, case: Case, circuit: Circuit, rig: Rig, recorder: Recorder) -> None:
        self.watcher = Watcher(case, circuit, rig, recorder)
        self.board = rig.board
        self.cursor = 0
        self.action: Action | None = None
        self.windows: list[StepWindow] = []
        self._rig, self._recorder = rig, recorder
        self._is_fixed_source = circuit.pack.is_fixed
        self._start: Values | None = case.start
        self._fresh_tick = 0  # the first tick that has seen every change so far
        self._watched_until_tick = 0
        self._after_match: list[Moment] = []  # printed in the tick that met the step just before
        row_ticks = rig.board["pace"]["row_ticks"]
        self._timeline = Timeline(RowBuilder(circuit), self.watcher.tick_s, row_ticks, self.watcher.warnings)

    def perform(self, actions: Iterable[Action]) -> None:
        """Do these next. Raises ExpectationFailed, FirmwareError or BenchError."""
        for stretch in stretches(actions, self._is_fixed_source):
            self._perform_stretch(stretch)

    def finish(self) -> None:
        """Go on after the last step, until every `steady` has had its time."""
        self.watcher.run_to(self._watched_until_tick)

    def settle(self) -> None:
        """Make the view fresh: nothing is judged on outputs that have not seen the last change."""
        if self._start is not None:
            self._perform_stretch([])
        self.watcher.run_to(max(self._fresh_tick, self.cursor))

    def _perform_stretch(self, actions: Sequence[Action]) -> None:
        watcher = self.watcher
        charge: Values = {}
        if self._start is None or (actions and moves_charge(actions[0], self._is_fixed_source)):
            self.settle()
            charge = {name: cast(float, watcher.view.value(name)) for name in CHARGE_INPUTS}
        first, self._start = self._start, None
        timed = self._timeline.lay_out(actions, self.cursor)
        opening = next((each for each in timed if isinstance(each.action, act.STIMULI)), None)
        rows_before, shift = watcher.rows_seen, 0
        if opening or first is not None:
            self._rig.schedule(self._timeline.rows(timed, charge, first))
        for each in timed:
            self.action = each.action
            if each is opening and first is None:
                shift = self._await_first_row(rows_before, each.start)
            self._perform_one(Timed(each.action, each.start + shift, each.end + shift))

    def _await_first_row(self, rows_before: int, start: int) -> int:
        """How late a real board began the stretch, which the host could not upload sooner."""
        watcher = self.watcher
        while watcher.rows_seen == rows_before:
            watcher.step(max(watcher.tick, start) + 1)
        return watcher.row_tick - start - 1

    def _perform_one(self, timed: Timed) -> None:
        action, self.cursor = timed.action, timed.start
        try:
            self._act(action, timed.end)
        finally:
            self._note_window(action, timed.start)
        self._recorder.mark(max(self.cursor, self.watcher.view.sample.tick))

    def _act(self, action: Action, end: int) -> None:
        watcher = self.watcher
        if isinstance(action, act.Await):
            return self._await(action)
        after_match, self._after_match = self._after_match, []
        if isinstance(action, act.Hold | act.Forbid):
            watcher.revisit(after_match, lambda: self._judge(action))
            self._keep(action, end)
        elif isinstance(action, act.Blinks):
            self.settle()
            judge_blink(action, watcher, end)
        elif isinstance(action, act.KeepsStill):
            self.settle()
            until_tick = end + self._timeline.ticks(action.next_s)
            watcher.guards.append(Stillness(action, watcher, until_tick))
            self._watched_until_tick = max(self._watched_until_tick, until_tick)
        elif isinstance(action, act.Send):
            self.settle()
            self._rig.send(action.data)
        elif isinstance(action, act.Reset):
            self.settle()
            self._rig.reset_product()
        elif isinstance(action, act.Play):
            end = self._play(action, end)
        if isinstance(action, act.STIMULI):
            self._fresh_tick = max(end, self.cursor + 1) if isinstance(action, act.RampTo) else end + 1
        self.cursor = max(end, self.cursor)
        watcher.run_to(self._fresh_tick if isinstance(action, act.Change) else self.cursor)
        return None

    def _play(self, play: act.Play, end: int) -> int:
        """Judge the steps inside a replay, and give the tick at which it really ends."""
        self._fresh_tick = self.cursor + 1
        for inner in act.unrolled(play.actions):
            self.action = inner
            self._perform_one(*self._timeline.lay_out([inner], self.cursor))
        while self.watcher.tick < end + self._timeline.overtime_ticks:
            self.watcher.run_to(end + self._timeline.overtime_ticks)
        return end + self._timeline.overtime_ticks

    def _await(self, action: act.Await) -> None:
        watcher, clauses = self.watcher, action.clauses
        self.settle()
        deadline = max(self.cursor + self._timeline.ticks(action.within_s), watcher.tick)
        pattern = clauses["console"].pattern if "console" in clauses else None
        consumed = None if pattern else 0
        if pattern:
            consumed = next(
                (n for n, line in enumerate(watcher.unread, 1) if pattern.search(line.text)), None
            )
        watcher.judge_on(clauses)
        while consumed is None or watcher.view.unmet(clauses):
            if not watcher.step(deadline):
                unmet = watcher.view.unmet(clauses) + ["console"] * (consumed is None)
                expected = f"{describe(clauses)} within {format_quantity(action.within_s, SECOND)}"
                watcher.fail(action.line, f"step {action.number}", expected, watcher.describe_values(unmet))
            if consumed is None and pattern and watcher.line and pattern.search(watcher.line.text):
                consumed = len(watcher.unread)
        for _ in range(consumed):
            watcher.unread.popleft()
        watcher.judge_on({})
        self.cursor = watcher.tick
        self._after_match = watcher.finish_tick()

    def _keep(self, action: act.Hold | act.Forbid, end: int) -> None:
        """Judge every moment from now to `end`."""
        watcher, clauses = self.watcher, action.clauses
        watcher.judge_on(clauses)
        fresh_tick = max(self._fresh_tick, self.cursor)
        watcher.run_to(fresh_tick - 1)
        while watcher.view.sample.tick < self._fresh_tick and watcher.step(fresh_tick):
            pass
        self._judge(action)
        while watcher.step(end):
            self._judge(action)
        watcher.judge_on({})

    def _judge(self, action: act.Hold | act.Forbid) -> None:
        watcher, clauses = self.watcher, action.clauses
        if isinstance(action, act.Hold):
            broken, word = watcher.view.unmet(clauses), ""
        else:
            broken, word = list(clauses) * watcher.holds_now(clauses), "never "
        if broken:
            expected = f"{word}{describe(clauses)} for {format_quantity(action.duration_s, SECOND)}"
            watcher.fail(action.line, f"step {action.number}", expected, watcher.describe_values(broken))

    def _note_window(self, action: Action, start: int) -> None:
        tick_s, windows = self.watcher.tick_s, self.windows
        end_s = round(max(self.cursor, self.watcher.tick) * tick_s, 3)
        if isinstance(action, act.Hold) and windows:
            windows[-1].end_s = end_s
            return
        if len(windows) > LIMIT_STEP_WINDOWS:  # keep the first ones, and the latest
            windows.pop()
        windows.append(StepWindow(action.number, action.line, action.text, round(start * tick_s, 3), end_s))
