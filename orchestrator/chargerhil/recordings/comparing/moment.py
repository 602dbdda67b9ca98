"""What a recording says of the chip at one row, and what it remembers of the rows before."""

from chargerhil.recordings.comparing.findings import Tolerances
from chargerhil.recordings.comparing.limits import Limits
from chargerhil.recordings.reader import Value

_USUAL_VIN_V, _USUAL_AMBIENT_C = 5.0, 25.0
_LONGEST_STEP_TO_END_NS = 2 * 10**9


class Moment:
    """A signal that was not recorded is None, and so is a conclusion that would need it."""

    def __init__(self, limits: Limits, tolerances: Tolerances) -> None:
        self.limits = limits
        self.vbat_error_v, self.vin_error_v = tolerances.of("vbat_v"), tolerances.of("vin_v")
        self.prog_error_v, self.error_a = tolerances.of("vprog_v"), tolerances.of("ichg_a")
        self.held: dict[str, Value] = {}
        self.time_ns = 0
        self.vbat_v: float | None = None
        self.ichg_a: float | None = None
        self.is_charging: bool | None = None
        self.may_have_left_precharge = True
        # Of the charge that is running, or has just ended by itself.
        self.peak_v = 0.0
        self.ended_at_v: float | None = None
        self.ended_at_a: float | None = None
        self._first_r_set_ohm: float | None = None
        self._settle_ns, self._began_ns = tolerances.time_ns, 0

    def advance(self, time_ns: int, values: dict[str, Value]) -> None:
        """Take the next row."""
        was_charging, last_v, last_a, last_ns = self.is_charging, self.vbat_v, self.ichg_a, self.time_ns
        self.held |= values
        self.time_ns = time_ns
        self._read_levels()
        self._read_conditions()
        if self.is_charging and not was_charging:
            self._began_ns, self.peak_v = time_ns, 0.0
        self.peak_v = max(self.peak_v, self.vbat_v or 0)
        if self.sure_a == 0 and self.is_charging is False:
            self.may_have_left_precharge = False
        if self.vbat_v is None or self.vbat_v > self.limits.low["precharge_v"] - self.vbat_error_v:
            self.may_have_left_precharge = True
        if self.is_charging or not self.may_charge:
            self.ended_at_v = self.ended_at_a = None
        elif was_charging and last_v and self.vbat_v and time_ns - self._began_ns > self._settle_ns:
            self.ended_at_v = max(last_v, self.vbat_v)
            # A last reading that is old, or not from the voltage-regulated phase, says nothing of the end.
            is_fresh = time_ns - last_ns <= _LONGEST_STEP_TO_END_NS and abs(last_v - self.vbat_v) < 0.1
            self.ended_at_a = last_a if is_fresh and self.vbat_v <= last_v else None

    def _number(self, *names: str) -> float | None:
        return next((value for name in names if isinstance(value := self.held.get(name), float)), None)

    def _read_levels(self) -> None:
        limits = self.limits
        r_set_ohm = self._number("r_set_ohm")
        self._first_r_set_ohm = self._first_r_set_ohm or r_set_ohm
        # The user's resistor stands for the one that a trace starts with.
        if r_set_ohm in (None, self._first_r_set_ohm):
            r_set_ohm = limits.r_set_ohm or r_set_ohm
        self.nominal_a = limits.chip.nominal_current_a(r_set_ohm) if r_set_ohm and r_set_ohm > 0 else None
        self.vbat_v, self.vprog_v = self._number("vbat_v", "measured_vbat_v"), self._number("vprog_v")
        if self.held.get("state") == "real":  # a cell-only run, which does not see PROG
            self.vprog_v = None
        self.is_prog_high = self.vprog_v is not None and self.vprog_v > limits.low.get("restart_v", 1e9)
        self.measured_a = self.ichg_a = self._number("ichg_a")
        if self.ichg_a is None and self.vprog_v is not None and self.nominal_a and not self.is_prog_high:
            self.ichg_a = self.nominal_a * self.vprog_v / limits.typical["prog_v"]
            self.error_a = self.nominal_a * self.prog_error_v / limits.typical["prog_v"]
        self.vin_v = self._number("vin_pin_v", "measured_vin_v", "vin_v")
        if self.vin_v is not None and not self.held.keys() & {"vin_pin_v", "measured_vin_v"}:
            self.vin_v -= (self._number("source_resistance_ohm") or 0) * (self.ichg_a or 0)
        vtemp_v = self._number("vtemp_v") if "vtemp" in limits.chip.pins else None
        self.temp_pct = (
            100 * vtemp_v / self.vin_v if vtemp_v is not None and self.vin_v and self.vin_v > 1 else None
        )

    def _read_conditions(self) -> None:
        held, low, high = self.held, self.limits.low, self.limits.high
        self.is_chrg_low = held["chrg"] == "low" if "chrg" in held else None
        self.is_done_low = (
            held["done"] == "low" if "done" in held and "done" in self.limits.chip.pins else None
        )
        self.has_current = None if self.ichg_a is None else self.ichg_a > self.error_a
        self.is_charging = self.has_current if self.is_chrg_low is None else self.is_chrg_low
        self.is_whole = held.get("battery", "present") == "present" and held.get("fb") != "open"
        self.sure_a = 0.0
        if self.vbat_v is not None:
            ambient_c = self._number("ambient_c")
            vin_v = _USUAL_VIN_V if self.vin_v is None else self.vin_v - self.vin_error_v
            self.sure_a = self.limits.sure_current_a(
                vin_v, self.vbat_v, _USUAL_AMBIENT_C if ambient_c is None else ambient_c
            )
        if self.temp_pct is None:
            is_temp_fine = not self.limits.has_thermistor
        else:
            is_off = self.temp_pct < low["temp_disable_pct"]
            is_temp_fine = is_off or high["temp_low_pct"] < self.temp_pct < low["temp_high_pct"]
        is_shut_down = self.is_prog_high or held.get("r_set_ohm") == "open" or held.get("state") == "shutdown"
        may_be_disabled = self.limits.can_disable and not (self.vprog_v is not None and "restart_v" in low)
        is_free = self.vin_v is not None and self.sure_a > 0 and is_temp_fine and not may_be_disabled
        # Nothing but a full cell could keep the chip from charging. DONE is low only then.
        self.may_charge = self.is_whole and not is_shut_down and (is_free or bool(self.is_done_low))
