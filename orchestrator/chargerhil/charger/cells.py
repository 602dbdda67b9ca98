"""A cell file scaled to the pack in the product."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cache

from chargerhil.charger.settings import CellSettings, ProtectorSettings, ticks_of
from chargerhil.files.cell import BUILTIN_CELLS_DIR, CellFile, load_cell_file
from chargerhil.files.circuit import CellSection, Protection

_MONTH_H = 30 * 24
_DOUBLING_LOSS_PCT = 20  # the usual end of life is 80 % of the capacity, and twice the resistance
_HV_OVER_VOLTAGE_V = 4.425
# The DW01's typical I_CC, V_OCP less V_OCR, T_OD, T_OI1 and T_OC.
_PROTECTOR_A, _OVER_VOLTAGE_HYSTERESIS_V = 3e-6, 0.2
_OVER_DISCHARGE_S, _OVER_CURRENT_S, _OVER_VOLTAGE_S = 0.05, 0.01, 0.1


@dataclass(frozen=True)
class Pack:
    """The cells in series, or an ideal source if `soc` is empty. State of charge is a fraction here."""

    chemistry: str
    series: int = 1
    capacity_ah: float = 0
    soc: tuple[float, ...] = ()
    ocv_v: tuple[float, ...] = ()
    resistance_ohm: tuple[float, ...] = (0,)
    rc_ohm: float = 0
    rc_s: float = 1
    cold_k: float = 0
    protection: Protection | None = None
    drain_a: float = 0  # lost inside the pack

    @property
    def is_fixed(self) -> bool:
        """Whether this is the ideal source."""
        return not self.soc

    def segment(self, soc: float) -> int:
        """The piece of the table that holds this state of charge."""
        return _segment(self.soc, soc)

    def ocv_at(self, soc: float) -> float:
        """The voltage at rest."""
        return _interpolate(self.soc, self.ocv_v, soc)

    def soc_at(self, ocv_v: float) -> float:
        """The charge that rests at this voltage."""
        return _interpolate(self.ocv_v, self.soc, ocv_v)

    def cell_settings(self, tick_s: float) -> CellSettings:
        """What the model's cell is made from."""
        protector = _protector(self.protection, tick_s) if self.protection else None
        if self.is_fixed:
            return CellSettings(ohm=self.resistance_ohm[0], protection=protector)
        rows = zip(self.soc, self.ocv_v, self.resistance_ohm, strict=True)
        return CellSettings(
            points=[[float(f"{value:.7g}") for value in row] for row in rows],
            capacity_c=self.capacity_ah * 3600,
            rc_ohm=self.rc_ohm,
            rc_s=self.rc_s,
            drain_a=self.drain_a or None,
            protection=protector,
        )


def _protector(protection: Protection, tick_s: float) -> ProtectorSettings:
    return ProtectorSettings(
        over_discharge_v=protection.over_discharge_v,
        release_v=protection.release_v,
        over_current_a=protection.over_current_a,
        over_voltage_v=protection.over_voltage_v,
        over_voltage_release_v=protection.over_voltage_v - _OVER_VOLTAGE_HYSTERESIS_V,
        over_discharge_ticks=ticks_of(_OVER_DISCHARGE_S, tick_s),
        over_current_ticks=ticks_of(_OVER_CURRENT_S, tick_s),
        over_voltage_ticks=ticks_of(_OVER_VOLTAGE_S, tick_s),
    )


def _segment(axis: tuple[float, ...], at: float) -> int:
    return min(max(bisect_right(axis, at) - 1, 0), len(axis) - 2)


def _interpolate(axis: tuple[float, ...], values: tuple[float, ...], at: float) -> float:
    index = _segment(axis, at)
    width = axis[index + 1] - axis[index]
    share = min(max((at - axis[index]) / width, 0), 1) if width else 0
    return values[index] + share * (values[index + 1] - values[index])


@cache
def _builtin(name: str) -> CellFile:
    return load_cell_file(BUILTIN_CELLS_DIR / f"{name}.yaml")


def build_pack(section: CellSection) -> Pack:
    """A smaller cell of the same make has more resistance, in proportion."""
    if section.type == "fixed":
        return Pack("fixed", resistance_ohm=(section.resistance_ohm or 0,), protection=section.protection)
    cell = load_cell_file(section.file) if section.file else _builtin(str(section.type))
    capacity_ah = section.capacity_ah or cell.capacity_ah
    soc = tuple(point.soc_pct / 100 for point in cell.points)
    ohms = tuple(point.resistance_ohm for point in cell.points)
    scale = section.series * cell.capacity_ah / capacity_ah
    if section.resistance_ohm is not None:
        scale = section.resistance_ohm / max(_interpolate(soc, ohms, 0.5) + cell.rc.resistance_ohm, 1e-9)
    scale *= 1 + (100 - section.health_pct) / _DOUBLING_LOSS_PCT
    capacity_ah *= section.health_pct / 100
    protection = section.protection
    if protection and cell.chemistry == "li-ion-hv" and "over_voltage_v" not in protection.model_fields_set:
        protection = protection.model_copy(update={"over_voltage_v": _HV_OVER_VOLTAGE_V})
    return Pack(
        chemistry=cell.chemistry,
        series=section.series,
        capacity_ah=capacity_ah,
        soc=soc,
        ocv_v=tuple(point.ocv_v * section.series for point in cell.points),
        resistance_ohm=tuple(ohm * scale for ohm in ohms),
        rc_ohm=cell.rc.resistance_ohm * scale,
        rc_s=cell.rc.time_constant_s,
        cold_k=cell.cold_k,
        protection=protection,
        drain_a=capacity_ah * section.self_discharge_pct / 100 / _MONTH_H + _PROTECTOR_A * bool(protection),
    )
