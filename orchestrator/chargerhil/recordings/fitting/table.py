"""From a fitted circuit to a whole cell: place it on 0 to 100 %, extend both ends, and write the file."""

import json
from dataclasses import dataclass

from chargerhil.files.text import printable
from chargerhil.recordings.fitting.chemistries import Chemistry
from chargerhil.recordings.fitting.solver import KNOTS, Circuit

_CLOSEST_PCT = 0.2
_FALL_OVER_PCT = 10


@dataclass(frozen=True)
class Point:
    """One row of a cell file."""

    soc_pct: float
    ocv_v: float
    resistance_ohm: float
    extrapolated: bool = False


def reached_pct(circuit: Circuit, chemistry: Chemistry) -> tuple[float, float]:
    """The states of charge at the log's emptiest and fullest moments."""
    if chemistry.is_flat:
        return 0, 100
    return chemistry.soc_pct(circuit.ocv_v[0]), chemistry.soc_pct(circuit.ocv_v[-1])


def whole_table(circuit: Circuit, chemistry: Chemistry, capacity_ah: float) -> list[Point]:
    """The fitted points, with the chemistry's assumed curve below and above them."""
    low_pct, high_pct = reached_pct(circuit, chemistry)
    socs = low_pct + KNOTS * (high_pct - low_pct)
    rows = zip(socs.tolist(), circuit.ocv_v.tolist(), circuit.resistance_ohm.tolist(), strict=True)
    fitted = [Point(*row) for row in rows]
    first, last = fitted[0], fitted[-1]
    below = [
        Point(soc, volts, first.resistance_ohm, True)
        for soc, volts in chemistry.curve
        if soc < low_pct - _CLOSEST_PCT and volts < first.ocv_v
    ]
    offset_v = last.ocv_v - chemistry.ocv_v(high_pct)
    fall_ohm = min(chemistry.fall_at_1c_v / capacity_ah, 0.8 * last.resistance_ohm)
    above = [
        Point(soc, volts + offset_v, last.resistance_ohm - fall_ohm * _fallen(soc), True)
        for soc, volts in chemistry.curve
        if soc > high_pct + _CLOSEST_PCT
    ]
    return below + fitted + above


def _fallen(soc_pct: float) -> float:
    return min(max(soc_pct - 100, 0) / _FALL_OVER_PCT, 1)


def cell_yaml(
    name: str, source: str, chemistry: Chemistry, capacity_ah: float, circuit: Circuit, points: list[Point]
) -> str:
    """The text of a cell file."""
    lines = [
        "# Written by `chargerhil fit`.",
        "version: 1",
        f"name: {_quoted(name)}",
        f"source: {_quoted(source)}",
        f"chemistry: {chemistry.name}",
        f"capacity: {capacity_ah * 1e3:.5g}mAh",
        f"rc: {{resistance: {circuit.rc_ohm * 1e3:.2f}mohm, time_constant: {circuit.time_constant_s:g}s}}",
        "points:",
    ]
    for point in points:
        mark = ", extrapolated: true" if point.extrapolated else ""
        values = f"ocv: {point.ocv_v:.4f}V, resistance: {point.resistance_ohm * 1e3:.2f}mohm"
        lines.append(f"  - {{soc: {point.soc_pct:.2f}%, {values}{mark}}}")
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    return json.dumps(printable(text), ensure_ascii=False)
