"""A linear charger IC, one tick at a time. Which chip it is lies wholly in its settings."""

from math import sqrt

from micropython import const

from chargerhil_device.model.cell import make_cell
from chargerhil_device.model.row import Row
from chargerhil_device.model.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# signals.py names these. They are here because the board folds a `const` only within its own module.
OFF = const(0)
SLEEP = const(1)
SHUTDOWN = const(2)
REVERSED = const(3)
TEMP_FAULT = const(4)
DONE = const(5)
PRECHARGE = const(6)
CC = const(7)
CV = const(8)
TOPOFF = const(9)
THERMAL = const(0x10)
DROPOUT = const(0x20)
INPUT = const(0x30)
CHRG_LOW = const(0x40)
CHRG_HIGH = const(0x100)
ON_VIN = const(0x800)
ABSENT = const(1)
BACKWARDS = const(2)

POWER_PATH_DROP_V = const(0.3)  # a Schottky diode
_SHORT_OHM = const(1e-3)


class Charger:
    """The chip, with its cell or the bare capacitor on BAT."""

    drives_pins = True

    def __init__(self, settings: "dict[str, Any]", cell: "dict[str, Any]", cell_step_s: float) -> None:
        self.chip = Settings(settings)
        self.cell = make_cell(cell, cell_step_s)
        self.parts: tuple[object, ...] = (self, self.cell)  # all that holds state
        self.product_a = 0.0
        self.state = self.status = OFF
        self.vbat_v = self.ichg_a = self.cell_a = self.vprog_v = self.vin_pin_v = self.temp_ratio = 0.0
        self.amp_ticks = 0.0
        self.uncounted_ticks = 0
        self.battery = 0.0
        self.precharging = True
        self.finished = self.topping_off = self.shut_down = False
        self.filter_ticks = self.topoff_ticks = 0
        self.prog_connected = True
        self.prog_selected = self._starting = False
        self.set_a = self._prog_idle_v = self._least_shown_a = 0.0
        # Kept as a distance from the float voltage, where a 22-bit float still resolves microvolts.
        self._capacitor_v = -self.chip.float_v
        self.capacitor_step_v = self._drift_v = self._other_ohm = 0.0
        # Constants of the no-cell tick, which is the dearest.
        self._empty_v = -self.chip.float_v
        self._recharge_v = self.chip.recharge_v - self.chip.float_v
        self._bare_ohm = 1 / (1 / self.chip.capacitor_ohm + self.chip.pull_up_siemens)
        self.row = Row()
        self.senses_temp = self._temp_fault = False

    def take_inputs(self, row: Row) -> bool:
        """Adopt a row of inputs. True if that cost a cell update."""
        self.row = row
        if not self.senses_temp:
            self.temp_ratio = row.temp_ratio
            self._temp_fault = row.temp_fault
        if row.changes_prog:
            self.connect_prog(self.prog_connected, self.prog_selected)
        if row.changes_cold:
            self.cell.chill(row.cold_scale)
        if row.battery != self.battery:
            self.battery = row.battery
            self._capacitor_v = self.vbat_v + self._empty_v
        if row.cell_segment < 0:
            return False
        self.cell.place(row.cell_level, row.cell_segment)
        self.amp_ticks, self.uncounted_ticks = 0.0, 0
        return True

    def sense_temp(self, ratio: float) -> None:
        """Take TEMP as a fraction of VIN, where the product drives it."""
        self.temp_ratio, self._temp_fault = ratio, self.chip.is_temp_fault(ratio)

    def connect_prog(self, connected: bool, selected: bool) -> None:
        """Follow the product's transistor under the set resistor, and the pin that selects its other one."""
        chip, row = self.chip, self.row
        self.prog_connected, self.prog_selected = connected, selected
        if not connected:
            self.set_a, idle_v = chip.disabled_set_a, chip.disabled_prog_idle_v
        elif selected and row.set_a > chip.disabled_set_a:  # an open PROG pin is open for both
            self.set_a, idle_v = chip.selected_set_a, chip.selected_prog_idle_v
        else:
            self.set_a, idle_v = row.set_a, row.prog_idle_v
        self._prog_idle_v = idle_v
        self._least_shown_a = chip.no_cell_chrg_a or self.set_a * chip.termination_ratio
        self.shut_down = idle_v > (chip.restart_v if self.shut_down else chip.shutdown_v)

    def count_charge(self) -> None:
        """Hand the cell the current summed since the last call: the slow part, done in slices."""
        self.cell.advance(self.amp_ticks, self.uncounted_ticks)
        self.amp_ticks = 0.0
        self.uncounted_ticks = 0

    def coast(self, ticks: int) -> None:
        """Pass over ticks in which no comparator trips."""
        self.amp_ticks += self.cell_a * ticks
        self.uncounted_ticks += ticks
        if self.filter_ticks:
            self.filter_ticks += ticks
        if self.state == TOPOFF:
            self.topoff_ticks += ticks
        if self.battery == ABSENT and not self.ichg_a:
            self._capacitor_v += self.capacitor_step_v * ticks
        self.count_charge()

    # `tick` and `_charge` are flat because a call costs as much as five statements on the board.
    def tick(self) -> None:
        """Settle the outputs for this tick."""
        chip, row = self.chip, self.row
        vin_v = row.vin_v
        load_a = row.load_a + self.product_a
        battery = self.battery
        path, path_a = 0, 0.0
        if chip.has_power_path:
            loaded_v = vin_v - load_a * row.source_ohm
            if loaded_v - POWER_PATH_DROP_V > (0.0 if battery else self.cell.emf_v):
                path, path_a = ON_VIN, load_a
                vin_v, load_a = loaded_v, 0.0
        if battery:
            open_v = self._without_cell(load_a)
            ohm = self._other_ohm
        else:
            ohm = self.cell.ohm
            open_v = self.cell.emf_v - load_a * ohm
        was = self.state
        ichg_a = vprog_v = 0.0
        if vin_v < (chip.uvlo_fall_v if was else chip.uvlo_rise_v):
            status = OFF
        elif battery and open_v < 0 and (battery == BACKWARDS or self._capacitor_v < self._empty_v):
            status = REVERSED
        elif vin_v - open_v < (chip.sleep_v if was > SLEEP else chip.wake_v):
            status = SLEEP
        elif self.shut_down:
            status = SHUTDOWN
            if chip.prog_floats_up:
                vprog_v = self._prog_idle_v if self._prog_idle_v < vin_v else vin_v
        elif self._temp_fault:
            status = TEMP_FAULT
            self.filter_ticks = 0
        elif self.finished and self._stays_finished(open_v):
            status = DONE | chip.done_pin
        else:
            status = self._charge(open_v, ohm, vin_v - open_v, path_a)
            ichg_a = self.ichg_a
            vprog_v = chip.prog_v * ichg_a / self.set_a
        self.state = state = status & 15
        if state < TEMP_FAULT:
            self.precharging = True
            self.finished = self.topping_off = False
            self.filter_ticks = 0
        vbat_v = open_v + ichg_a * ohm
        self.status = status | path
        self.ichg_a = ichg_a
        self.vprog_v = vprog_v
        self.vin_pin_v = vin_v - ichg_a * row.source_ohm
        if battery:
            cell_a = self._settle_without_cell(vbat_v, load_a)
        else:
            self.vbat_v = vbat_v if vbat_v > 0 else 0.0
            cell_a = ichg_a - load_a
            if state <= DONE:
                cell_a -= chip.done_drain_a if state == DONE else chip.sleep_drain_a
        self.cell_a = cell_a
        self.amp_ticks += cell_a
        self.uncounted_ticks += 1

    def is_timing(self) -> bool:
        """Whether a tick can differ from the last, although no input and not the cell has changed."""
        ends_topoff = self.state == TOPOFF and self.topoff_ticks >= self.chip.topoff_ticks
        drifts = self.battery == ABSENT and self.capacitor_step_v != 0
        return drifts or ends_topoff or self.filter_ticks != 0

    def repeat_tick(self) -> bool:
        """Count a tick like the last, far more cheaply than `tick`. True if the next may be one too."""
        self.amp_ticks += self.cell_a
        self.uncounted_ticks += 1
        if self.state != TOPOFF:
            return True
        self.topoff_ticks += 1
        return not self.is_timing()

    def _stays_finished(self, open_v: float) -> bool:
        if open_v >= self.chip.recharge_v and not self.row.fb_open:
            self.filter_ticks = 0
            return True
        self.filter_ticks += 1
        if self.filter_ticks > self.chip.recharge_ticks:
            self.filter_ticks = 0
            self.finished = False
        return self.finished

    def _charge(self, open_v: float, ohm: float, gap_v: float, path_a: float) -> int:
        """`gap_v` is VIN over BAT at no charge current, and `path_a` what the load takes from VIN."""
        chip, row = self.chip, self.row
        fb_open = row.fb_open
        set_a = self.set_a
        precharge_a = set_a * chip.precharge_ratio
        low_cell = fb_open or open_v + precharge_a * ohm < chip.precharge_rise_v
        if self.topping_off and not fb_open:
            state, amps = TOPOFF, set_a * chip.topoff_ratio
        elif low_cell and (self.precharging or fb_open):
            state, amps = PRECHARGE, precharge_a
        else:
            state, amps = CC, set_a
        regulating = False
        if open_v + amps * ohm > chip.float_v and not fb_open:
            amps = (chip.float_v - open_v) / ohm if open_v < chip.float_v else 0.0
            regulating = True

        limit = 0
        loop_ohm = row.source_ohm + ohm
        if amps * (loop_ohm + chip.pass_ohm) > gap_v:
            limit, amps = DROPOUT, gap_v / (loop_ohm + chip.pass_ohm)
        if amps + path_a > row.input_limit_a:
            limit, amps = INPUT, row.input_limit_a - path_a if row.input_limit_a > path_a else 0.0
        across_v = gap_v - amps * loop_ohm
        if across_v < chip.sleep_v:
            if gap_v < chip.wake_v:
                self.ichg_a = 0.0
                return SLEEP
            limit, amps = INPUT, (gap_v - chip.sleep_v) / loop_ohm
        limit_w = row.heat_limit_w
        if amps * across_v > limit_w:
            root = gap_v * gap_v - 4 * loop_ohm * limit_w
            limit = THERMAL
            amps = 2 * limit_w / (gap_v + (sqrt(root) if root > 0 else 0)) if limit_w > 0 else 0.0
        if amps > row.collapse_a - path_a:
            self.ichg_a = 0.0
            return OFF

        vbat_v = open_v + amps * ohm
        if low_cell and state != PRECHARGE and vbat_v < chip.precharge_fall_v:
            state, self.topping_off = PRECHARGE, False
            if amps > precharge_a:
                limit, amps = 0, precharge_a
        elif state == CC:
            if vbat_v > chip.topoff_v and not self.battery:
                state, self.topping_off = TOPOFF, True
                self.topoff_ticks = 0
                if amps > set_a * chip.topoff_ratio:
                    limit, amps = 0, set_a * chip.topoff_ratio
            elif regulating and not limit:
                state = CV
        self.precharging = state == PRECHARGE

        if state == CV and amps < set_a * chip.termination_ratio:
            self.filter_ticks += 1
            ended = self.filter_ticks > chip.termination_ticks
        else:
            self.filter_ticks = 0
            ended = False
            if state == TOPOFF:
                self.topoff_ticks += 1
                ended = self.topoff_ticks > chip.topoff_ticks
        if ended:
            self.finished, self.topping_off = True, False
            self.filter_ticks = 0
            self.ichg_a = 0.0
            return DONE | chip.done_pin
        self.ichg_a = amps
        return state | limit | CHRG_LOW

    def _without_cell(self, load_a: float) -> float:
        """BAT at zero charge current. Its resistance goes in `_other_ohm`, since a pair would allocate."""
        if self.battery != ABSENT:
            self._other_ohm = _SHORT_OHM
            return -self.cell.emf_v if self.battery == BACKWARDS else 0.0
        chip, ohm = self.chip, self._bare_ohm
        if chip.topoff_ratio:  # a chip that ends on its timer just holds the float voltage
            self.finished = self.topping_off = False
        if self.state != PRECHARGE:
            self._starting = self.state < TEMP_FAULT
        elif self._starting and load_a < self.set_a and not self.row.fb_open:
            load_a = 0.0  # at power-up, a load that the chip can feed waits for BAT to rise
        now_v = self._capacitor_v - self._empty_v
        drain_a = load_a + chip.no_cell_drain_a
        amps = -drain_a if now_v >= 0 else drain_a
        if chip.detect_a and self.state == DONE:
            amps += chip.detect_a
        if chip.pull_up_siemens:
            amps += chip.pull_up_siemens * (self.row.vin_v - now_v)
        self._drift_v = drift_v = amps * ohm
        open_v = now_v + drift_v
        if open_v < 0 <= now_v:
            most_a = self.set_a * (chip.precharge_ratio if self.precharging else 1)
            if open_v + most_a * ohm < 0:  # the load takes all that the chip can give
                self._other_ohm = _SHORT_OHM
                return 0.0
        if not self.finished:
            if drift_v < self._recharge_v:
                self.filter_ticks = 0  # the sawtooth is faster than a tick, so hold the float voltage
        elif open_v < chip.recharge_v and self.state == DONE:
            open_v = chip.recharge_v - 1e-5
        self._other_ohm = ohm
        return open_v

    def _settle_without_cell(self, vbat_v: float, load_a: float) -> float:
        """Finish a tick with no cell rightly in place, and give the cell's current."""
        chip = self.chip
        if self.battery != ABSENT:
            self.vbat_v = vbat_v
            return -chip.reversed_leak_a if self.battery == BACKWARDS else 0.0
        before_v, empty_v = self._capacitor_v, self._empty_v
        after_v = vbat_v + empty_v if self.ichg_a else before_v + self._drift_v
        if after_v < self._recharge_v and self.state == DONE:
            after_v = self._recharge_v - 1e-5
        elif (after_v < empty_v) != (before_v < empty_v):  # a drain stops at 0 V
            after_v = empty_v
        elif chip.detect_a and after_v >= chip.no_cell_rise_v:  # the chip has seen that there is no cell
            self.status &= ~CHRG_HIGH
            if before_v <= chip.no_cell_rise_v and not chip.pull_up_siemens:
                after_v = before_v = chip.no_cell_rise_v
        self._capacitor_v = after_v
        self.capacitor_step_v = after_v - before_v
        self.vbat_v = after_v - empty_v
        if chip.no_cell_hides_chrg and load_a < self._least_shown_a:
            self.status &= ~CHRG_LOW
            if self._drift_v < self._recharge_v and chip.done_pin and self.state == CV:
                self.status = DONE | chip.done_pin | self.status & ON_VIN
        return 0.0
