"""How far the virtual clock may jump. It tries the jump on the model and takes it back, so it needs to
know none of a chip's thresholds."""

from collections.abc import Callable
from typing import Any, cast

from chargerhil.bench.virtual.played import PlayedCell
from chargerhil_device.model.charger import Charger
from chargerhil_device.model.lone_cell import LoneCell
from chargerhil_device.model.signals import ABSENT, CV, DONE, LIMIT_MASK, TOPOFF

_VOLTS_PER_JUMP = 0.001  # under one code of a DAC
_CAPACITOR_VOLTS_PER_JUMP = 0.005
_CURRENT_SHARE_PER_JUMP = 0.01
_LEAST_CURRENT_STEP_A = 1e-5
_CHARGE_PER_JUMP = 0.0025
_GROWTH = 16
_LONGEST_JUMP_TICKS = 1 << 21
_NOWHERE = 1e15
_EDGE = float("inf")

Observer = Callable[[Any], object]


class Forecast:
    """Only the ends of a jump are compared. That is sound because all that is compared moves one way."""

    def __init__(self, model: Charger | LoneCell, may_cross_lines: bool = True) -> None:
        self._may_cross_lines = may_cross_lines
        self._model = model
        self._chip = model.played if isinstance(model, PlayedCell) else cast(Charger, model)
        self._protector = getattr(model, "protector", None)
        self._states = [vars(part) for part in model.parts]
        # Products and bare capacitors go round in cycles, so each stage remembers its stride and its edge.
        self._strides: dict[object, float] = {}
        self._edges: dict[object, float] = {}
        self._is_at_edge = False
        # Gives a value that changes whenever a condition in the scenario would.
        self.observer: Observer | None = None

    @property
    def is_on_straight_line(self) -> bool:
        """Whether BAT is a bare capacitor under a steady drain, which one jump may cross whole."""
        chip = self._chip
        is_draining = chip.battery == ABSENT and not chip.ichg_a
        return is_draining and self._may_cross_lines and not chip.chip.pull_up_siemens

    def quiet_ticks(self, most: int) -> int:
        """A number of ticks, from 1 to `most`, that hides no edge and moves no output by much."""
        chip, was_at_edge, self._is_at_edge = self._chip, self._is_at_edge, False
        stage = (chip.status, chip.product_a, chip.filter_ticks > 0)
        to_edge = round(self._edges[stage] - self._place()) if stage in self._edges else 0
        if most == 1 or was_at_edge or to_edge == 1:
            return 1
        ticks = min(most, int(self._strides.get(stage, _GROWTH)), _LONGEST_JUMP_TICKS)
        if not chip.battery and (chip.state in (CV, TOPOFF) or chip.status & LIMIT_MASK):
            ticks = min(ticks, int(self._model.cell.feedback_ticks()))
        saved, marks = [state.copy() for state in self._states], self._marks()
        if 1 < to_edge <= ticks and self._try(to_edge, saved, marks) <= 1:
            if to_edge < most and chip.state == DONE and chip.chip.recharge_ticks and not chip.filter_ticks:
                return to_edge + 1  # the line ends in a filter, whose first tick shows nothing new
            self._is_at_edge = True
            return to_edge
        usage, was_cut = 0.0, False
        while ticks > 1 and (usage := self._try(ticks, saved, marks)) > 1:
            if usage == _EDGE:
                return self._last_before_edge(ticks, stage, saved, marks)
            ticks, was_cut = int(ticks * 0.8 / usage), True
        ticks = max(ticks, 1)
        if ticks < most or was_cut:
            self._strides[stage] = max(ticks * min(_GROWTH, 0.9 / max(usage, 1e-9)), 2)
        return ticks

    def _place(self) -> float:
        """How many ticks into a filter or along a straight line the chip is. Elsewhere, past any edge."""
        chip = self._chip
        if chip.filter_ticks:
            return chip.filter_ticks
        is_moving = self.is_on_straight_line and chip.capacitor_step_v
        return chip.vbat_v / chip.capacitor_step_v if is_moving else _NOWHERE

    def _last_before_edge(self, bad: int, stage: object, saved: list[dict[str, Any]], marks: object) -> int:
        good = 1
        while bad - good > 1:
            ticks = (good + bad) // 2
            good, bad = (ticks, bad) if self._try(ticks, saved, marks) <= 1 else (good, ticks)
        if (place := self._place()) != _NOWHERE:
            self._edges[stage] = place + good
        self._is_at_edge = good > 1
        return good

    def _try(self, ticks: int, saved: list[dict[str, Any]], marks: object) -> float:
        """How much of its allowance this jump would use."""
        model, cell = self._model, self._model.cell
        before, cell_before = saved[0], saved[1]
        is_straight = self.is_on_straight_line
        model.coast(ticks - 1)
        model.tick()
        moved_v = abs(model.vbat_v - before["vbat_v"])
        if self._chip.battery == ABSENT:
            volts = 0.0 if is_straight else moved_v / _CAPACITOR_VOLTS_PER_JUMP
        elif model.ichg_a == before["ichg_a"]:
            # The cell's slow branch may relax one way while its charge goes the other.
            relaxed_v = cell.rc_v - cell_before["rc_v"]
            charged_v = cell.emf_v - cell_before["emf_v"] - relaxed_v
            volts = max(moved_v, abs(relaxed_v), abs(charged_v)) / _VOLTS_PER_JUMP
        else:
            volts = moved_v / _VOLTS_PER_JUMP
        amps = max(abs(before["ichg_a"]) * _CURRENT_SHARE_PER_JUMP, _LEAST_CURRENT_STEP_A)
        usage: float = max(
            volts,
            abs(model.ichg_a - before["ichg_a"]) / amps,
            abs(cell.soc - cell_before["soc"]) / _CHARGE_PER_JUMP,
        )
        if self._marks() != marks:
            usage = _EDGE
        for state, copy in zip(self._states, saved, strict=True):
            state.update(copy)
        return usage

    def _marks(self) -> tuple[object, ...]:
        model, chip, protector = self._model, self._chip, self._protector
        return (
            model.status,
            chip.status,
            chip.filter_ticks > 0,
            chip.precharging,
            model.vbat_v > 0,
            protector and (protector.cut, protector.ticks > 0),
            self.observer(model) if self.observer else None,
        )
