"""How far the virtual clock may jump. It tries the jump on the model and takes it back, so it needs to
know none of a chip's thresholds."""

from collections.abc import Callable

from chargerhil_device.model.charger import Charger
from chargerhil_device.model.signals import ABSENT, CV, LIMIT_MASK, TOPOFF

_VOLTS_PER_JUMP = 0.001  # under one code of a DAC
_CAPACITOR_VOLTS_PER_JUMP = 0.005  # a bare capacitor's line is straight
_CURRENT_SHARE_PER_JUMP = 0.01
_LEAST_CURRENT_STEP_A = 1e-5
_CHARGE_PER_JUMP = 0.0025
_GROWTH = 4
_LONGEST_JUMP_TICKS = 1 << 18

Observer = Callable[[Charger], object]


class Forecast:
    """Only the ends of a jump are compared, so jumps start short after every disturbance, and grow."""

    def __init__(self, charger: Charger) -> None:
        self._charger = charger
        self._stride = 1.0
        # Gives a value that changes whenever a condition in the scenario would.
        self.observer: Observer | None = None

    def disturb(self) -> None:
        """An input or a state has just changed."""
        self._stride = 1.0

    def quiet_ticks(self, most: int) -> int:
        """A number of ticks, from 1 to `most`, that hides no edge and moves no output by much."""
        charger = self._charger
        ticks = min(most, int(self._stride), _LONGEST_JUMP_TICKS)
        if charger.state in (CV, TOPOFF) or charger.status & LIMIT_MASK:
            ticks = min(ticks, int(charger.cell.feedback_ticks()))
        usage, was_cut = 0.0, False
        while ticks > 1 and (usage := self._try(ticks)) > 1:
            ticks, was_cut = int(ticks * max(0.8 / usage, 0.1)), True
        ticks = max(ticks, 1)
        if ticks < most or was_cut:
            self._stride = ticks * (_GROWTH if ticks == 1 else min(_GROWTH, 0.9 / max(usage, 1e-9)))
        return ticks

    def _try(self, ticks: int) -> float:
        """How much of its allowance this jump would use."""
        charger, cell = self._charger, self._charger.cell
        before, cell_before, marks = vars(charger).copy(), vars(cell).copy(), self._marks()
        charger.coast(ticks - 1)
        charger.tick()
        volts = _CAPACITOR_VOLTS_PER_JUMP if charger.battery == ABSENT else _VOLTS_PER_JUMP
        amps = max(before["ichg_a"] * _CURRENT_SHARE_PER_JUMP, _LEAST_CURRENT_STEP_A)
        usage: float = max(
            abs(charger.vbat_v - before["vbat_v"]) / volts,
            abs(charger.ichg_a - before["ichg_a"]) / amps,
            abs(cell.soc - cell_before["soc"]) / _CHARGE_PER_JUMP,
        )
        if self._marks() != marks:
            usage = 1.6
        vars(charger).update(before)
        vars(cell).update(cell_before)
        return usage

    def _marks(self) -> tuple[object, ...]:
        charger = self._charger
        observed = self.observer(charger) if self.observer else None
        return charger.status, charger.filter_ticks > 0, charger.precharging, charger.vbat_v > 0, observed
