"""What the model is told about a chip."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Settings:
    """One part in one circuit: thresholds as they appear at BAT and VIN, and times in ticks.

    The host works these out from a chip's data. A feature that the chip lacks has a threshold out of reach.
    """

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
    capacitor_ohm: float  # tick / C: over one tick, a capacitor is its voltage behind this
    pull_up_siemens: float
    done_pin: int

    def __init__(self, values: "dict[str, Any]") -> None:
        # A host of the first release sends none of these.
        self.selected_set_a = self.selected_prog_idle_v = self.detect_a = self.no_cell_rise_v = 0.0
        self.has_power_path = False
        for name, value in values.items():
            setattr(self, name, value)

    def is_temp_fault(self, ratio: float) -> bool:
        """Whether TEMP, as a fraction of VIN, is outside the window."""
        return ratio > self.temp_high or self.temp_disable <= ratio < self.temp_low
