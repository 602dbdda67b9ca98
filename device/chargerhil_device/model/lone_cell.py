"""Cell-only mode: the product keeps its own charger, and the model is the cell alone."""

from micropython import const

from chargerhil_device.model.cell import make_cell
from chargerhil_device.model.protector import DIODE_V, OVER_VOLTAGE, Protector
from chargerhil_device.model.row import Row
from chargerhil_device.model.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

REAL = const(10)  # the state: nobody knows what the chip is doing
_CHARGER_A = const(0.002)  # less than this, into a cell that is cut off, is noise
LEAD_OHM = 0.03  # the least that wires and contacts put between the bench and the charger


class LoneCell:
    """Stands where a `Charger` does. `ichg_a` is what was measured flowing into BAT, and may be negative.

    The bench makes the cell's resistance by moving its voltage after each reading. A charger that holds its
    voltage answers every millivolt with tens of milliamps, so charging current is followed only a share at a
    time. Current out of the cell closes no such loop, and is followed at once.
    """

    drives_pins = False

    def __init__(
        self, settings: "dict[str, Any]", cell: "dict[str, Any]", cell_step_s: float, loop_ohm: float
    ) -> None:
        self.chip = Settings(settings)
        self.cell = make_cell(cell, cell_step_s)
        self.protector = Protector(cell["protection"]) if cell.get("protection") else None
        self.parts: tuple[object, ...] = (self, self.cell) + ((self.protector,) if self.protector else ())
        self.row = Row()
        self.state = self.status = REAL
        self.vbat_v = self.ichg_a = self.cell_a = self.product_a = self.vprog_v = self.vin_pin_v = 0.0
        self.temp_ratio = self.amp_ticks = self.battery = self.capacitor_step_v = self.loop_v = 0.0
        self.uncounted_ticks = self.pins = 0
        self.senses_temp = False
        self._loop_ohm = loop_ohm
        self._followed_a = 0.0
        self._is_fresh = True

    def take_inputs(self, row: Row) -> bool:
        """Adopt a row of inputs. True if that cost a cell update."""
        self.row = row
        self.vin_pin_v = row.vin_v
        if not self.senses_temp:
            self.temp_ratio = row.temp_ratio
        if row.changes_cold:
            self.cell.chill(row.cold_scale)
        if row.cell_segment < 0:
            return False
        self.cell.place(row.cell_level, row.cell_segment)
        self.amp_ticks, self.uncounted_ticks = 0.0, 0
        if self.protector is not None:
            self.protector.place(self.cell.emf_v)
        return True

    def sense_temp(self, ratio: float) -> None:
        """Take TEMP as a fraction of VIN, where the product drives it."""
        self.temp_ratio = ratio

    def connect_prog(self, connected: bool, selected: bool) -> None:
        """The product's pins reach its own chip, and not the bench."""

    def sense_current(self, amps: float) -> None:
        """Take a reading of the current into BAT."""
        self.ichg_a = amps
        self.product_a = -amps if amps < 0 else 0.0
        self._is_fresh = True
        followed_a, ohm = self._followed_a, self.cell.ohm
        share = (self._loop_ohm + LEAD_OHM) / (ohm + ohm)
        if share >= 1 or (amps <= 0 and (followed_a <= 0 or self.row.vin_v < 1)):
            self._followed_a = amps
        else:
            self._followed_a = followed_a + (amps - followed_a) * share

    def settle_current(self, amps: float) -> None:
        """Go straight to where the readings of a steady current would lead."""
        self._followed_a = amps
        self.sense_current(amps)

    def count_charge(self) -> None:
        """Hand the cell the current summed since the last call."""
        self.cell.advance(self.amp_ticks, self.uncounted_ticks)
        self.amp_ticks = 0.0
        self.uncounted_ticks = 0

    def coast(self, ticks: int) -> None:
        """Pass over ticks in which nothing changes."""
        self.amp_ticks += self.cell_a * ticks
        self.uncounted_ticks += ticks
        if self.protector is not None and self.protector.ticks:
            self.protector.ticks += ticks
        self.count_charge()

    def is_timing(self) -> bool:
        """Whether a tick can differ from the last, although no input and not the cell has changed."""
        protector = self.protector
        return protector is not None and (
            protector.ticks != 0 or REAL | self.pins | protector.cut != self.status
        )

    def repeat_tick(self) -> bool:
        """Count a tick like the last. True if the next may be one too."""
        self.amp_ticks += self.cell_a
        self.uncounted_ticks += 1
        return not self._is_fresh

    def tick(self) -> None:
        """Settle the outputs for this tick."""
        cell, protector = self.cell, self.protector
        load_a = self.row.load_a
        cell_a = self.ichg_a - load_a
        vbat_v = cell.emf_v + (self._followed_a - load_a) * cell.ohm
        status = REAL | self.pins
        if protector is not None:
            cut = protector.cut
            status |= cut
            if not cut:
                protector.watch(vbat_v, cell_a)
            elif cut == OVER_VOLTAGE:
                pass  # the stages end the run, since the bench cannot refuse a real charger's current
            elif cell_a < _CHARGER_A:
                vbat_v = cell_a = 0.0
            elif vbat_v >= protector.release_v:
                protector.cut = 0
            else:
                vbat_v += DIODE_V
        self.status = status
        self.loop_v = self._followed_a * self._loop_ohm if vbat_v > 0 else 0.0  # the circuit adds this itself
        self.vbat_v = vbat_v if vbat_v > 0 else 0.0
        self.cell_a = cell_a
        self.amp_ticks += cell_a
        self.uncounted_ticks += 1
        self._is_fresh = False
