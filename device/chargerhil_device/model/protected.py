"""The chip with a protected cell. It is a subclass, so that a bare cell's tick pays nothing for it."""

from micropython import const

from chargerhil_device.model.charger import Charger
from chargerhil_device.model.protector import DIODE_V, OVER_CURRENT, OVER_VOLTAGE, Protector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from chargerhil_device.model.row import Row

_ABSENT = const(1)
_BLOCKED = const(4)  # as `battery`: the cell can be charged, but gives nothing
_SHORT_OHM = const(1e-3)


class ProtectedCharger(Charger):
    """`battery` is what the chip sees. To it, a cell that refuses charge is no cell at all."""

    def __init__(self, settings: "dict[str, Any]", cell: "dict[str, Any]", cell_step_s: float) -> None:
        super().__init__(settings, cell, cell_step_s)
        self.protector = Protector(cell["protection"])
        self.parts = (self, self.cell, self.protector)
        # Bound once, since finding a base class's method costs the board as much as calling it.
        self._chip_tick, self._chip_inputs = super().tick, super().take_inputs
        self._shown_cut = 0
        self._is_behind_diode = self._product_holds_cut = False

    def take_inputs(self, row: "Row") -> bool:
        """A cell that is given a new charge has a protector to match."""
        protector = self.protector
        if not (protector.cut or row.battery):
            is_placed = self._chip_inputs(row)
            if is_placed and (protector.ticks or self.cell.emf_v < protector.over_discharge_v):
                protector.place(self.cell.emf_v)
            return is_placed
        battery, capacitor_v = self.battery, self._capacitor_v
        is_placed = self._chip_inputs(row)
        if is_placed:
            protector.place(self.cell.emf_v)
        if row.battery:
            protector.ticks = 0
            if protector.cut == OVER_CURRENT:
                protector.cut = 0
        elif protector.cut:
            self.battery, self._capacitor_v = battery, capacitor_v
            self._follow_cut()
        return is_placed

    def coast(self, ticks: int) -> None:
        """The protector's delay runs on."""
        if self.protector.ticks:
            self.protector.ticks += ticks
        Charger.coast(self, ticks)

    def is_timing(self) -> bool:
        """The protector's delay counts too, and so does a switch that has yet to take effect."""
        protector = self.protector
        return protector.ticks != 0 or protector.cut != self._shown_cut or Charger.is_timing(self)

    def tick(self) -> None:
        """What the protector decides in this tick takes effect in the next."""
        protector = self.protector
        cut = protector.cut
        if cut != self._shown_cut:
            self._shown_cut = cut
            self._follow_cut()
        self._chip_tick()
        if not cut:
            if not self.battery and (
                not protector.over_discharge_v <= self.vbat_v <= protector.over_voltage_v
                or self.cell_a < protector.least_a
                or protector.ticks
            ):
                protector.watch(self.vbat_v, self.cell_a)
            return
        if self.row.battery:
            return
        self.status |= cut
        emf_v = self.cell.emf_v
        if cut == OVER_VOLTAGE:
            if self.vbat_v < emf_v - DIODE_V:  # a load, which the cell takes over through the diode
                self.vbat_v = emf_v - DIODE_V
                protector.cut = 0
            elif emf_v < protector.over_voltage_release_v:
                protector.cut = 0

    def _follow_cut(self) -> None:
        cut = self.protector.cut
        battery = self.row.battery or (_ABSENT if cut == OVER_VOLTAGE else _BLOCKED if cut else 0)
        if battery != self.battery:
            self.battery = battery
            self._capacitor_v = self.vbat_v + self._empty_v
            self._product_holds_cut = self.product_a > 0

    def _without_cell(self, load_a: float) -> float:
        if self.battery != _BLOCKED:
            return Charger._without_cell(self, load_a)
        cell = self.cell
        self._is_behind_diode = load_a < self.set_a and cell.emf_v < self.protector.release_v
        if not self._is_behind_diode:
            self._other_ohm = _SHORT_OHM
            return 0.0
        self._other_ohm = cell.ohm
        return cell.emf_v + DIODE_V - load_a * cell.ohm

    def _settle_without_cell(self, vbat_v: float, load_a: float) -> float:
        if self.battery != _BLOCKED:
            return Charger._settle_without_cell(self, vbat_v, load_a)
        protector, cell_a = self.protector, self.ichg_a - load_a
        if cell_a <= 0:
            # A product draws nothing at 0 V, but it is still a load to the protector.
            if protector.cut == OVER_CURRENT and not (load_a or self._product_holds_cut):
                protector.cut = 0
            self.vbat_v = 0.0
            return 0.0
        self.vbat_v = vbat_v
        if not self._is_behind_diode or vbat_v - DIODE_V >= protector.release_v:
            protector.cut = 0
        return cell_a
