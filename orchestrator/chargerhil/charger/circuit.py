"""One part among its resistors: what they make of its datasheet."""

import math
from collections.abc import Mapping

from chargerhil.charger.cells import Pack
from chargerhil.charger.parameters import parameter_values, parse_overrides
from chargerhil.charger.settings import ChipSettings, ticks_of
from chargerhil.charger.thermistor import Divider, design_divider
from chargerhil.files.circuit import ChargerSection
from chargerhil.files.schema import BadValue
from chargerhil_device.model import charger
from chargerhil_device.model.chips import CHIPS
from chargerhil_device.model.signals import CHRG_HIGH, DONE_LOW, ON_VIN

POWER_PATH_DROP_V: float = charger.POWER_PATH_DROP_V
_OUT_OF_REACH = 1e6
_NIMH_CELL_FLOAT_V = 1.45  # the datasheet's design example, for when R3 and R4 are not given
# What plays a real charger on the virtual bench, unless the file names a chip.
_STAND_INS = {"li-ion": "TP4056", "fixed": "TP4056", "li-ion-hv": "SD8065A", "nimh": "CN3085"}
_STAND_IN_C_RATE, _STAND_IN_MOST_A = 0.5, 0.5
# A key of `charger` makes sense only on a chip with this pin, feature or parameter.
_NEEDS = {
    "ntc": ("ntc", "vtemp", "TEMP pin"),
    "rx_ohm": ("rx", "rx_a", "Rx adjustment"),
    "r3_ohm": ("r3", "fb_divider", "FB divider"),
    "r4_ohm": ("r4", "fb_divider", "FB divider"),
    "r5_ohm": ("r5", "timer_gain", "timer"),
    "c1_f": ("c1", "timer_gain", "timer"),
}


class Circuit:
    """Raises BadValue, located within the `charger` section, if the section cannot be built."""

    def __init__(
        self,
        section: ChargerSection,
        pack: Pack,
        corner: str = "typ",
        seed: int = 0,
        prog_load_ohm: float | None = None,
    ) -> None:
        if section.real:
            section = _with_stand_in(section, pack)
        if section.chip is None or section.r_set_ohm is None:
            key = "chip" if section.chip is None else "r_set"
            raise BadValue(f"'{key}' is missing from `charger`; add it, as in {{chip: PT4058, r_set: 2.43k}}")
        self.section, self.pack, self.corner = section, pack, corner
        self.is_real, self.has_power_path = section.real, section.power_path
        self.chip = CHIPS[section.chip]
        self.r_set_ohm = section.r_set_ohm
        self._prog_load_ohm = prog_load_ohm or math.inf
        self._check_keys()
        self.values = parameter_values(self.chip, corner, seed)
        if section.theta_ja is not None:
            self.values["theta_ja"] = section.theta_ja
        self.values |= parse_overrides(self.chip, section.overrides)
        self.divider: Divider | None = None
        if section.ntc:
            low, high = (
                self.chip.parameters[name].typical / 100 for name in ("temp_low_pct", "temp_high_pct")
            )
            self.divider = design_divider(section.ntc, low, high)

    def _check_keys(self) -> None:
        chip, section = self.chip, self.section
        has = (*chip.pins, *chip.features, *chip.parameters)
        for field, (key, need, noun) in _NEEDS.items():
            if getattr(section, field) and need not in has:
                raise BadValue(f"{chip.name} has no {noun}; remove '{key}'", key)
        if (section.r3_ohm is None) != (section.r4_ohm is None):
            raise BadValue("give both 'r3' and 'r4', or neither", "r3" if section.r4_ohm is None else "r4")
        if (section.r5_ohm is None) != (section.c1_f is None):
            raise BadValue("give both 'r5' and 'c1', or neither", "r5" if section.c1_f is None else "c1")

    @property
    def sense_ratio(self) -> float:
        """BAT over the voltage that the chip compares."""
        section = self.section
        if "fb_divider" not in self.chip.features:
            return 1 + self.values.get("rx_a", 0) * section.rx_ohm / self.values["float_v"]
        if section.r3_ohm is not None and section.r4_ohm:
            return 1 + section.r3_ohm / section.r4_ohm
        return self.pack.series * _NIMH_CELL_FLOAT_V / self.chip.parameters["float_v"].typical

    @property
    def float_v(self) -> float:
        """The most that the chip lets BAT reach."""
        return self.values["float_v"] * self.sense_ratio

    @property
    def recharge_v(self) -> float:
        """BAT below this starts a new cycle."""
        values = self.values
        return (
            values.get("recharge_v", values["float_v"] - values.get("recharge_drop_v", 0)) * self.sense_ratio
        )

    @property
    def timer_s(self) -> float | None:
        """The length of top-off. Without R5 and C1, the datasheet's advice: capacity over set current."""
        section, values = self.section, self.values
        if "timer_gain" not in values:
            return None
        if section.r5_ohm and section.c1_f:
            return (values["timer_gain"] * section.r5_ohm + values["timer_offset_ohm"]) * section.c1_f
        return 3600 * (self.pack.capacity_ah / self.chip.nominal_current_a(self.r_set_ohm) or 1)

    def prog(self, r_set: float | str) -> tuple[float, float]:
        """The set current with this resistor or "open", and the voltage that the pull-up alone gives PROG."""
        siemens = 1 / self._prog_load_ohm + (0 if isinstance(r_set, str) else 1 / r_set)
        if siemens * self.values.get("shutdown_ohm", math.inf) < 1 or not siemens:
            return 0.0, 2 * _OUT_OF_REACH
        set_a = self.chip.nominal_current_a(1 / siemens if self._prog_load_ohm < math.inf else float(r_set))
        return set_a * self.values["current_pct"] / 100, self.values.get("prog_pull_up_a", 0) / siemens

    @property
    def new_features(self) -> frozenset[str]:
        """In the user's words, what a board of the first release would silently leave out."""
        used = {
            "cell-only mode": self.is_real,
            "a power path": self.has_power_path,
            "a second set resistor": self.section.r_select_ohm,
            "a protected cell": self.pack.protection,
            "self-discharge": self.pack.drain_a and not self.pack.protection,
            f"the {self.chip.name}": "detect_a" in self.values or "stat" in self.chip.pins,
        }
        return frozenset(name for name, is_used in used.items() if is_used)

    def vin_pin_v(
        self, inputs: Mapping[str, float | str], status: int, ichg_a: float, draw_a: float
    ) -> float:
        """What reaches the chip, after the cable."""
        path_a = float(inputs["load"]) + draw_a if status & ON_VIN else 0.0
        return float(inputs["vin"]) - (ichg_a + path_a) * float(inputs["source_resistance"])

    def junction_c(self, ambient_c: float, vin_pin_v: float, vbat_v: float, ichg_a: float) -> float:
        """The temperature of the die."""
        return ambient_c + self.values["theta_ja"] * max(vin_pin_v - vbat_v, 0) * ichg_a

    def chip_settings(self, tick_s: float, speed: float) -> ChipSettings:
        """What the model's `Settings` is made from."""
        values, ratio, features = self.values, self.sense_ratio, self.chip.features
        # Most datasheet rows give currents, which the part's own gain does not scale again.
        of_nominal = 1 / values["current_pct"]
        disabled_set_a, disabled_prog_idle_v = self.prog("open")
        selected_set_a, selected_prog_idle_v = self.prog(self.section.r_select_ohm or self.r_set_ohm)
        pull_up_ohm, detect_a = self.section.bat_pull_up_ohm, values.get("detect_a", 0.0)
        return ChipSettings(
            float_v=self.float_v,
            precharge_rise_v=values["precharge_v"] * ratio,
            precharge_fall_v=(values["precharge_v"] - values["precharge_hysteresis_v"]) * ratio,
            recharge_v=self.recharge_v,
            topoff_v=values.get("topoff_v", _OUT_OF_REACH) * ratio,
            precharge_ratio=values["precharge_pct"]
            * (0.01 if "precharges_on_iset" in features else of_nominal),
            termination_ratio=values.get("termination_pct", 0)
            * (0.01 if "terminates_on_iset" in features else of_nominal),
            topoff_ratio=values.get("topoff_pct", 0) / 100,
            termination_ticks=ticks_of(values.get("termination_filter_s", 0), tick_s),
            recharge_ticks=ticks_of(values["recharge_filter_s"], tick_s),
            topoff_ticks=ticks_of((self.timer_s or 0) / speed, tick_s),
            uvlo_rise_v=values["uvlo_v"],
            uvlo_fall_v=values["uvlo_v"] - values["uvlo_hysteresis_v"],
            input_regulation_v=values.get("input_regulation_v", -_OUT_OF_REACH),
            wake_v=values["wake_v"],
            sleep_v=values["sleep_v"],
            prog_v=values["prog_v"],
            shutdown_v=values.get("shutdown_v", _OUT_OF_REACH),
            restart_v=values.get("restart_v", _OUT_OF_REACH),
            prog_floats_up="prog_pull_up_a" in values,
            disabled_set_a=disabled_set_a,
            disabled_prog_idle_v=disabled_prog_idle_v,
            selected_set_a=selected_set_a,
            selected_prog_idle_v=selected_prog_idle_v,
            temp_low=values.get("temp_low_pct", 0) / 100,
            temp_high=values.get("temp_high_pct", _OUT_OF_REACH) / 100,
            temp_disable=values.get("temp_disable_pct", 0) / 100,
            junction_limit_c=values["junction_limit_c"],
            watts_per_c=1 / max(values["theta_ja"], 1 / _OUT_OF_REACH),
            pass_ohm=values["pass_ohm"],
            sleep_drain_a=values["sleep_drain_a"],
            done_drain_a=values.get("done_drain_a", 0.0) - detect_a,
            reversed_leak_a=values.get("reversed_leak_a", 0.0),
            no_cell_drain_a=values.get("no_cell_drain_a", 0.0),
            no_cell_hides_chrg="no_cell_hides_chrg" in features,
            no_cell_chrg_a=values.get("no_cell_chrg_a", 0.0),
            detect_a=detect_a,
            no_cell_rise_v=values.get("no_cell_rise_v", 0.0),
            capacitor_ohm=tick_s / self.section.c_bat_f,
            pull_up_siemens=1 / pull_up_ohm if pull_up_ohm else 0.0,
            done_pin=DONE_LOW * ("done" in self.chip.pins) | CHRG_HIGH * ("stat" in self.chip.pins),
            has_power_path=self.has_power_path,
        )


def _with_stand_in(section: ChargerSection, pack: Pack) -> ChargerSection:
    """A real charger needs no chip and no resistor in the file."""
    chip = CHIPS[section.chip or _STAND_INS[pack.chemistry]]
    amps = min(pack.capacity_ah * _STAND_IN_C_RATE or _STAND_IN_MOST_A, _STAND_IN_MOST_A)
    r_set_ohm = section.r_set_ohm or round(chip.set_current[-1][1] / amps)
    return section.model_copy(update={"chip": chip.name, "r_set_ohm": r_set_ohm})
