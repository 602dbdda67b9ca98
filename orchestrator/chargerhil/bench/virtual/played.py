"""Cell-only mode on the virtual bench, where a chip model plays the product's own charger."""

from typing import Any

from chargerhil_device.model.charger import Charger
from chargerhil_device.model.choose import make_model
from chargerhil_device.model.lone_cell import LoneCell
from chargerhil_device.model.protector import DIODE_V
from chargerhil_device.model.row import Row
from chargerhil_device.model.signals import CHRG_HIGH, CHRG_LOW, DONE_LOW, ON_VIN


class PlayedCell(LoneCell):
    """The board's own cell, which learns each tick's current at once, so that time can jump."""

    drives_pins = True

    def __init__(self, run: dict[str, Any], cell_step_s: float) -> None:
        super().__init__(run["chip"], run["cell"], cell_step_s, 0.0)
        self.played = Charger(run["chip"], {"ohm": 0}, cell_step_s)
        self.parts = (*self.parts, self.played)

    def take_inputs(self, row: Row) -> bool:
        """The chip is on the same supply and thermistor."""
        self.played.take_inputs(row)
        return super().take_inputs(row)

    def connect_prog(self, connected: bool, selected: bool) -> None:
        """The product's pins reach its own chip."""
        self.played.connect_prog(connected, selected)

    def coast(self, ticks: int) -> None:
        """The chip's timers run on."""
        self.played.coast(ticks)
        super().coast(ticks)

    def tick(self) -> None:
        """The chip answers the cell, and the cell counts what flows."""
        played, draw_a = self.played, self.product_a
        is_cut = self.protector is not None and self.protector.cut != 0
        played.cell.emf_v = self.cell.emf_v + DIODE_V * (is_cut and played.ichg_a > 0)
        played.cell.ohm, played.product_a = self.cell.ohm, draw_a
        played.tick()
        into_bat_a = played.cell_a + self.row.load_a  # the cell takes the scenario's load off again
        self.settle_current(max(into_bat_a, 0.0) if is_cut else into_bat_a)
        self.product_a, self.vprog_v = draw_a, played.vprog_v
        self.pins = played.status & (CHRG_LOW | CHRG_HIGH | DONE_LOW | ON_VIN)
        super().tick()


def make_virtual_model(run: dict[str, Any], cell_step_s: float) -> Charger | LoneCell:
    """The board's own choice, but with a charger to play where a real one would be."""
    return PlayedCell(run, cell_step_s) if run.get("cell_only") else make_model(run, cell_step_s)
