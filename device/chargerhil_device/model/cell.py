"""The cell as the chip sees it: a voltage behind a resistance."""

from math import exp

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Charge is an integer with a carry, because a 22-bit float would never move. Twice this is still a small int.
_FULL = const(1 << 28)
_LEAST_OHM = 1e-6


class FixedSource:
    """An ideal source, as on a datasheet's test bench."""

    def __init__(self, ohm: float) -> None:
        self.ohm = max(ohm, _LEAST_OHM)
        self.emf_v = 0.0
        self.soc = self.rc_v = 0.0
        self.cold_scale = 1.0

    def place(self, level: float, segment: int) -> None:
        """Set the voltage."""
        self.emf_v = level

    def chill(self, cold_scale: float) -> None:
        """An ideal source does not feel the cold."""

    def advance(self, amp_ticks: float, ticks: int) -> None:
        """Charge does not move an ideal source."""

    def feedback_ticks(self) -> float:
        """The longest step that stays stable while the chip regulates the voltage."""
        return 1e9


class Cell(FixedSource):
    """Open-circuit voltage and resistance by state of charge, and one RC branch."""

    def __init__(self, spec: "dict[str, Any]", step_s: float) -> None:
        super().__init__(0)
        points = spec["points"]
        self._segments = [
            (low[0], high[0], low[1], _slope(low, high, 1), low[2] + _LEAST_OHM, _slope(low, high, 2))
            for low, high in zip(points, points[1:])
        ]
        self._lowest = int(points[0][0] * _FULL)
        self._highest = int(points[-1][0] * _FULL)
        self._last_segment = len(points) - 2
        self._counts_per_amp_tick: float = step_s / spec["capacity_c"] * _FULL
        self._rc_ohm: float = spec["rc_ohm"]
        self._rc_per_tick: float = step_s / spec["rc_s"]
        self._drain_a: float = spec.get("drain_a", 0.0)
        self.rc_v = self._carry = 0.0
        self._charge = self._segment = 0

    def place(self, level: float, segment: int) -> None:
        """Put the cell at rest at a state of charge, which lies in that segment of the table."""
        self._charge = int(level * _FULL)
        self.soc = level
        self._segment = segment
        self.rc_v = self._carry = 0.0
        low, _, ocv_v, ocv_slope, ohm, ohm_slope = self._segments[segment]
        level -= low
        self.emf_v = ocv_v + ocv_slope * level
        self.ohm = (ohm + ohm_slope * level) * self.cold_scale

    def chill(self, cold_scale: float) -> None:
        """Set how many times its resistance at 25 °C the cell has."""
        self.ohm *= cold_scale / self.cold_scale
        self.cold_scale = cold_scale

    def advance(self, amp_ticks: float, ticks: int) -> None:
        """Take the current summed over `ticks`, and bring the voltage and resistance up to date."""
        counts = (amp_ticks - self._drain_a * ticks) * self._counts_per_amp_tick + self._carry
        whole = int(counts)
        self._carry = counts - whole
        charge = self._charge + whole
        if not self._lowest <= charge <= self._highest:
            charge = self._lowest if charge < self._lowest else self._highest
        self._charge = charge
        self.soc = soc = charge / _FULL

        span = ticks * self._rc_per_tick
        rc_v = self.rc_v
        if span:
            share = span / (1 + span / 2) if span < 0.05 else 1 - exp(-span)
            self.rc_v = rc_v = rc_v + (amp_ticks / ticks * self._rc_ohm * self.cold_scale - rc_v) * share

        low, high, ocv_v, ocv_slope, ohm, ohm_slope = self._segments[self._segment]
        while (soc > high and self._segment < self._last_segment) or (soc < low and self._segment):
            self._segment += 1 if soc > high else -1
            low, high, ocv_v, ocv_slope, ohm, ohm_slope = self._segments[self._segment]
        soc -= low
        self.emf_v = ocv_v + ocv_slope * soc + rc_v
        self.ohm = (ohm + ohm_slope * soc) * self.cold_scale

    def feedback_ticks(self) -> float:
        """The longest step that stays stable while the chip regulates the voltage."""
        branch_rate = self._rc_per_tick * (1 + self._rc_ohm * self.cold_scale / self.ohm)
        charge_rate: float = self._segments[self._segment][3] * self._counts_per_amp_tick / _FULL / self.ohm
        return 0.5 / (branch_rate + charge_rate)


def make_cell(spec: "dict[str, Any]", step_s: float) -> FixedSource:
    """The cell that the host has described."""
    return Cell(spec, step_s) if "points" in spec else FixedSource(spec["ohm"])


def _slope(low: "list[float]", high: "list[float]", column: int) -> float:
    return (high[column] - low[column]) / (high[0] - low[0])
