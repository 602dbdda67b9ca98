"""What the host tells the model, as typed records. They become dictionaries only for the wire."""

import math
from dataclasses import dataclass
from typing import Any

_MOST_TICKS = (1 << 30) - 2  # a small int on the board


def ticks_of(duration_s: float, tick_s: float) -> int:
    """A duration in whole ticks, rounded up."""
    return min(math.ceil(duration_s / tick_s - 1e-9), _MOST_TICKS)


class _Record:
    def wire(self) -> dict[str, Any]:
        """As the device takes it. What is None is left out."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        return {name: value.wire() if isinstance(value, _Record) else value for name, value in given.items()}


@dataclass(frozen=True, kw_only=True)
class ChipSettings(_Record):
    """The host's side of the model's `Settings`, which says what the fields mean."""

    float_v: float
    precharge_rise_v: float
    precharge_fall_v: float
    recharge_v: float
    topoff_v: float
    precharge_ratio: float
    termination_ratio: float
    topoff_ratio: float
    termination_ticks: int
    recharge_ticks: int
    topoff_ticks: int
    uvlo_rise_v: float
    uvlo_fall_v: float
    input_regulation_v: float
    wake_v: float
    sleep_v: float
    prog_v: float
    shutdown_v: float
    restart_v: float
    prog_floats_up: bool
    disabled_set_a: float
    disabled_prog_idle_v: float
    temp_low: float
    temp_high: float
    temp_disable: float
    junction_limit_c: float
    watts_per_c: float
    pass_ohm: float
    sleep_drain_a: float
    done_drain_a: float
    reversed_leak_a: float
    no_cell_drain_a: float
    no_cell_hides_chrg: bool
    no_cell_chrg_a: float
    capacitor_ohm: float
    pull_up_siemens: float
    done_pin: int
    selected_set_a: float
    selected_prog_idle_v: float
    detect_a: float
    no_cell_rise_v: float
    has_power_path: bool


@dataclass(frozen=True, kw_only=True)
class ProtectorSettings(_Record):
    """A protector's limits, and how long each may be passed."""

    over_discharge_v: float
    release_v: float
    over_current_a: float
    over_voltage_v: float
    over_voltage_release_v: float
    over_discharge_ticks: int
    over_current_ticks: int
    over_voltage_ticks: int


@dataclass(frozen=True, kw_only=True)
class CellSettings(_Record):
    """An ideal source has only `ohm`. A cell has `points` of state of charge, volts and ohms."""

    ohm: float | None = None
    points: list[list[float]] | None = None
    capacity_c: float | None = None
    rc_ohm: float | None = None
    rc_s: float | None = None
    drain_a: float | None = None
    protection: ProtectorSettings | None = None
