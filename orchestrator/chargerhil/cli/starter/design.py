"""A sound circuit around any chip, and the thresholds that its firmware needs, from the chip's own data."""

import math
from dataclasses import dataclass

from chargerhil.files import quantities
from chargerhil.files.quantities import format_quantity
from chargerhil_device.model.chips.chip import Chip

_CHARGE_A, _WARM_C, _MOST_DROP_V = 0.3, 30, 1.8  # less current where the package would get too hot
_E12_OHMS = [
    ohm * 10**power for power in (1, 2, 3) for ohm in (10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82)
]
_C_BAT_F = 10e-6
_MARGIN_V = 0.04  # for the product's ADC
_NIMH_SERIES, _R3_OHM, _R4_OHM = 3, 261e3, 100e3
_NIMH_FULL_V = 1.355  # a cell at rest, 80 % charged
_SAMPLE_MS = 50


@dataclass(frozen=True)
class Setting:
    """A constant of the firmware."""

    name: str
    value: int
    why: str


class Design:
    """What the templates know about the product."""

    def __init__(self, chip: Chip) -> None:
        self.chip = chip
        self.is_nimh = chip.cell == "nimh"
        self.has_sawtooth = (
            not self.is_nimh and "no_cell_rise_v" not in chip.parameters
        )  # on BAT, with no cell
        self.has_done, self.has_temp = "done" in chip.pins, "vtemp" in chip.pins
        cool_w = (self._limits("junction_limit_c")[0] - _WARM_C) / self._limits("theta_ja")[1]
        wanted_a = min(_CHARGE_A, cool_w / _MOST_DROP_V)
        r_set_ohm = min(_E12_OHMS, key=lambda ohm: abs(chip.nominal_current_a(ohm) - wanted_a))
        self.current_ma = round(chip.nominal_current_a(r_set_ohm) * 1000)
        self.charger = {"chip": chip.name, "r_set": _ohms(r_set_ohm)}
        self.cell = {"type": chip.cell, "capacity": "1000mAh"}
        self._bat_per_fb = 1.0
        if self.is_nimh:
            self.charger |= {"r3": _ohms(_R3_OHM), "r4": _ohms(_R4_OHM), "r5": "1M", "c1": "4.7uF"}
            self.cell["series"] = str(_NIMH_SERIES)
            self._bat_per_fb += _R3_OHM / _R4_OHM

    @property
    def reaction_s(self) -> int:
        """Telling a full cell from a missing one takes two teeth of the bare output's sawtooth."""
        return max(5, math.ceil(2 * self._tooth_s + 1.5))

    @property
    def settings(self) -> list[Setting]:
        """Each holds for every part within the datasheet's limits."""
        float_v = self._limits("float_v")[0] * self._bat_per_fb
        precharge_v = self._limits("precharge_v")[1] * self._bat_per_fb
        trickle_v = self._limits("prog_v")[1] * self._limits("precharge_pct")[1] / 100
        settings = [
            Setting("SAMPLE_MS", _SAMPLE_MS, "time is counted in samples, so no clock can wrap"),
            Setting("SETTLE_SAMPLES", 600 // _SAMPLE_MS, "outlasts a bouncing plug"),
            Setting(
                "OVERDUE_SAMPLES", 8 * 3600_000 // _SAMPLE_MS, "8 h: a load can keep a charge from ending"
            ),
            _millivolts("PLUGGED_MV", self._limits("uvlo_v")[1] + _MARGIN_V, "the chip is on from here"),
            _millivolts("HEADROOM_MV", self._limits("wake_v")[1] + _MARGIN_V, "it sleeps nearer to BAT"),
            _millivolts(
                "EMPTY_MV", 1.0 * _NIMH_SERIES if self.is_nimh else 3.1, "it switches off below this"
            ),
            Setting("EMPTY_SAMPLES", 5000 // _SAMPLE_MS, "outlasts a load pulse"),
            _millivolts("SHORTED_MV", 0.5, "no sound cell is this low"),
            _millivolts("PRECHARGED_MV", precharge_v + 0.3, "precharge has long ended"),
            _millivolts(
                "TRICKLE_MV", trickle_v + _MARGIN_V / 2, "on PROG: no more than the precharge current"
            ),
        ]
        if self.is_nimh:
            return settings + [
                _millivolts(
                    "FULL_MV", _NIMH_FULL_V * _NIMH_SERIES, "a timer may end the charge short of this"
                ),
                _millivolts(
                    "RECHARGE_MV",
                    self._limits("recharge_v")[0] * self._bat_per_fb - _MARGIN_V,
                    "the chip has restarted by here",
                ),
                _millivolts("BARE_MV", float_v - _MARGIN_V, "no cell rests this high"),
            ]
        least_drop_v, most_drop_v = self._limits("recharge_drop_v")
        full_v = float_v - most_drop_v - _MARGIN_V
        settings.append(_millivolts("FULL_MV", full_v, "the chip has restarted by here"))
        if not self.has_sawtooth:
            bare_v = (self._limits("float_v")[1] + float_v + self._limits("no_cell_rise_v")[0]) / 2
            return settings + [
                _millivolts("RECHARGE_MV", full_v, "the same, once it is full"),
                _millivolts("BARE_MV", bare_v, "with no cell, the chip lifts BAT past its float voltage"),
            ]
        return settings + [
            _millivolts("TOOTH_MV", least_drop_v * 0.6, "with no cell, BAT is a sawtooth"),
            Setting("TOOTH_SAMPLES", math.ceil(self._tooth_s * 1000 / _SAMPLE_MS), "its longest period"),
        ]

    @property
    def temp_window_pct(self) -> tuple[int, int]:
        """The shares of VIN on TEMP between which every part charges."""
        return math.ceil(self._limits("temp_low_pct")[1]), math.floor(self._limits("temp_high_pct")[0])

    @property
    def _tooth_s(self) -> float:
        if not self.has_sawtooth:
            return 0
        return 1.1 * _C_BAT_F * self._limits("recharge_drop_v")[1] / self._limits("no_cell_drain_a")[0]

    def _limits(self, name: str) -> tuple[float, float]:
        parameter = self.chip.parameters[name]
        return parameter.low or parameter.typical, parameter.high or parameter.typical


def _millivolts(name: str, volts: float, why: str) -> Setting:
    return Setting(name, round(volts * 1000), why)


def _ohms(ohms: float) -> str:
    return format_quantity(ohms, quantities.OHM).replace(" ", "").removesuffix("Ω")
