"""The bare model, with no board, link or firmware around it: a cheap way to learn what will be true."""

from collections.abc import Mapping

from chargerhil.bench.virtual.forecast import Forecast
from chargerhil.charger.circuit import Circuit
from chargerhil.scenario.actions import Values
from chargerhil.scenario.rows import RowBuilder
from chargerhil_device.model.choose import make_charger
from chargerhil_device.model.row import Row

TICK_S = 0.002
_FRAME_HEAD, _FRAME_TAIL = [0.0] * 6, [0.0] * 2  # what the link puts around a row's inputs


class Rehearsal:
    """Read the outputs from `charger`. It is the chip's model, also where the charger is real."""

    def __init__(self, circuit: Circuit, speed: float = 1) -> None:
        chip, cell = circuit.chip_settings(TICK_S, speed), circuit.pack.cell_settings(TICK_S)
        self.charger = make_charger(chip.wire(), cell.wire(), TICK_S * speed)
        self._rows = RowBuilder(circuit)
        self._forecast = Forecast(self.charger)
        self._is_changed = True

    @property
    def inputs(self) -> Values:
        """As they stand."""
        return self._rows.inputs

    @property
    def draw_a(self) -> float:
        """What the product draws."""
        return self.charger.product_a

    @draw_a.setter
    def draw_a(self, amps: float) -> None:
        self.charger.product_a, self._is_changed = amps, True

    def change(self, inputs: Mapping[str, float | str]) -> None:
        """Set inputs, from the next tick on. Call it once before `advance`, if only with none."""
        self._rows.change(inputs)
        row, charger = Row(), self.charger
        row.decode([*_FRAME_HEAD, *self._rows.row(0).numbers, *_FRAME_TAIL], charger.chip, charger.row)
        charger.take_inputs(row)
        self._is_changed = True

    def advance(self, most_ticks: int) -> int:
        """Make one jump, which hides no edge. Gives the ticks that have passed."""
        ticks = 1 if self._is_changed else self._forecast.quiet_ticks(most_ticks)
        self._is_changed = False
        charger = self.charger
        before_a = charger.cell_a
        charger.coast(ticks - 1)
        charger.tick()
        charger.amp_ticks += (charger.cell_a - before_a) * (ticks - 1) / 2  # as `Engine.jump` does
        return ticks
