"""A DW01-class protector: the two switches between a cell and its terminals."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Bits of the status word.
OVER_DISCHARGE = const(0x200)
OVER_CURRENT = const(0x400)
OVER_VOLTAGE = const(0x600)

DIODE_V = 0.7  # an open switch still conducts the other way, through its body diode


class Protector:
    """`cut` says which limit has opened a switch, and is 0 while both are closed."""

    def __init__(self, spec: "dict[str, Any]") -> None:
        self.over_discharge_v: float = spec["over_discharge_v"]
        self.release_v: float = spec["release_v"]
        self.over_voltage_v: float = spec["over_voltage_v"]
        self.over_voltage_release_v: float = spec["over_voltage_release_v"]
        self.least_a: float = -spec["over_current_a"]
        self._delay_ticks = {
            OVER_DISCHARGE: spec["over_discharge_ticks"],
            OVER_CURRENT: spec["over_current_ticks"],
            OVER_VOLTAGE: spec["over_voltage_ticks"],
        }
        self.cut = self.ticks = self._passed = 0

    def place(self, emf_v: float) -> None:
        """Take a cell that has been resting at this voltage."""
        self.cut = OVER_DISCHARGE if emf_v < self.over_discharge_v else 0
        self.ticks = 0

    def watch(self, cell_v: float, cell_a: float) -> None:
        """A tick with both switches closed. A limit must stay passed for its delay."""
        if cell_a < self.least_a:
            passed = OVER_CURRENT
        elif cell_v < self.over_discharge_v:
            passed = OVER_DISCHARGE
        elif cell_v > self.over_voltage_v and cell_a > 0:
            passed = OVER_VOLTAGE
        else:
            self.ticks = 0
            return
        self.ticks = self.ticks + 1 if passed == self._passed else 1
        self._passed = passed
        if self.ticks >= self._delay_ticks[passed]:
            self.cut, self.ticks = passed, 0
