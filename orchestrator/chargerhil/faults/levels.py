"""The `$names` in the library's sources: voltages, loads and times that suit one product."""

from typing import Any

from chargerhil.charger.circuit import Circuit
from chargerhil.faults.subject import Subject
from chargerhil.faults.truth import SETTLING_S
from chargerhil.files import quantities
from chargerhil.files.quantities import AMP, OHM, SECOND, VOLT, Unit, format_quantity

_WRAP_S = 2**32 / 1000
_BEFORE_WRAP_S = 20
_LONGEST_BLINK_S = 3
_CABLE_DROP_V = 0.6
_PAST_WINDOW_C = 12  # clear of the comparators' tolerance
_SHORT_TIMER = {"r5": "20k", "c1": "2.2nF"}  # 128 ms


def written(value: float, unit: Unit, digits: int = 4) -> str:
    """A quantity as a scenario file has it."""
    return format_quantity(value, unit, digits).replace(" ", "").replace("µ", "u").replace("Ω", "ohm")


def levels_for(subject: Subject) -> dict[str, Any]:
    """Every name that a source may use."""
    return (
        _times(subject) | _cell_levels(subject) | _worn_cell(subject) | _parts(subject) | _stresses(subject)
    )


def full_v(subject: Subject, circuit: Circuit) -> float:
    """The resting voltage of a cell that this part has just finished."""
    if subject.has_timer:
        return subject.pack.ocv_at(1)
    return circuit.float_v - 0.25 * subject.termination_span_a[0] * subject.resistance_ohm(1)


def resting(subject: Subject, volts: float) -> str:
    """An `ocv` input, within what the cell can rest at."""
    table = subject.pack.ocv_v
    return written(min(max(volts, table[0] + 0.002), table[-1] - 0.002), VOLT)


def _times(subject: Subject) -> dict[str, Any]:
    reaction_s = subject.reaction_s + SETTLING_S
    hold_s = max(0.6 * subject.reaction_s, 2)
    topoff_s = reaction_s + hold_s + 1
    before_wrap_s = max(_BEFORE_WRAP_S, 2 * reaction_s)
    seconds = {
        "reaction": reaction_s,
        "hold": hold_s,
        "long_reaction": 3 * reaction_s,
        "no_cell_reaction": reaction_s + 2 * _LONGEST_BLINK_S,
        "topoff": topoff_s,
        "before_wrap": before_wrap_s,
        "just_below_wrap": _WRAP_S - before_wrap_s,
        "charge_time": subject.file.tolerances.charge_s or 0,
    }
    speed = min(max((subject.circuit.timer_s or 0) / topoff_s, 0.001), 10_000)
    return {name: written(value, SECOND, 12) for name, value in seconds.items()} | {
        "topoff_speed": float(f"{speed:.4g}")
    }


def _cell_levels(subject: Subject) -> dict[str, Any]:
    pack, (float_low_v, float_high_v) = subject.pack, subject.float_span_v
    is_nimh = pack.chemistry == "nimh"
    still_charging_v = 2 * subject.termination_span_a[1] * subject.resistance_ohm(1)
    volts = {
        "flat": 0.95 * pack.series if is_nimh else 2.7,
        "low": pack.ocv_at(0.07) if is_nimh else 3.6,
        "half": pack.ocv_at(0.5),
        "high": pack.ocv_at(0.85),
        "brimful": pack.ocv_at(1),
        "below_recharge": subject.recharge_span_v[0] - (0.03 * pack.series if is_nimh else 0.04),
        "above_recharge": pack.ocv_at(0.9) if is_nimh else subject.recharge_span_v[1] + 0.01,
        "nearly_full": float_low_v,
        "full": full_v(subject, subject.corners[-1]),
        "full_on_low_part": full_v(subject, subject.corners[1]),
        "charging_on_high_part": float_high_v - still_charging_v,
    }
    return {name: resting(subject, value) for name, value in volts.items()}


def _worn_cell(subject: Subject) -> dict[str, Any]:
    """A cell whose voltage steps by a sixth of its range with the charge current, and a load that dips it."""
    pack, own_ohm = subject.pack, subject.resistance_ohm(0.5)
    is_nimh = pack.chemistry == "nimh"
    step_ohm = max((0.09 * pack.series if is_nimh else 0.2) / subject.set_a, own_ohm)
    dip_to_v = max(0.9 * pack.series if is_nimh else 2.8, subject.brownout_v + 0.2)
    tolerance_pct = subject.file.tolerances.percent
    return {
        "worn_cell": subject.cell | {"resistance": written(step_ohm * (1 + pack.rc_ohm / own_ohm), OHM, 3)},
        "burst": written(max((pack.ocv_at(0.5) - dip_to_v) / step_ohm - subject.file.load_a, 0), AMP, 3),
        "percent_step": written(tolerance_pct, quantities.PERCENT),
        "percent_dip": written(2 * tolerance_pct, quantities.PERCENT),
    }


def _parts(subject: Subject) -> dict[str, Any]:
    low, high = (written(circuit.values["float_v"], VOLT) for circuit in subject.corners[1:])
    return {
        "low_float_part": {"overrides": {"float_v": low}},
        "high_float_part": {"overrides": {"float_v": high}},
        "unaliased": _unaliased_capacitor(subject),
        "quick_to_end": dict(_SHORT_TIMER) if subject.has_timer else None,
    }


def _unaliased_capacitor(subject: Subject) -> dict[str, str] | None:
    """A sawtooth of exactly 1 s looks flat to a poll of 1 s. Real capacitors are 20 % out, so move it."""
    circuit = subject.circuit
    farads = circuit.section.c_bat_f
    per_second = circuit.values["no_cell_drain_a"] / (
        farads * max(circuit.float_v - circuit.recharge_v, 1e-3)
    )
    is_aliased = per_second > 0.5 and abs(per_second - round(per_second)) < 0.1
    return (
        {"c_bat": written(0.8 * farads, quantities.FARAD)} if is_aliased and not subject.has_timer else None
    )


def _stresses(subject: Subject) -> dict[str, Any]:
    divider, values = subject.circuit.divider, subject.circuit.values
    edges = ("temp_low_pct", "temp_high_pct")
    edges_c = [divider.temperature_c(values[edge] / 100) for edge in edges] if divider else []
    known_c = [edge_c for edge_c in edges_c if edge_c is not None]
    hot_c = max([edge_c for edge_c in known_c if edge_c > 25], default=45) + _PAST_WINDOW_C
    cold_c = min([edge_c for edge_c in known_c if edge_c < 25], default=0) - _PAST_WINDOW_C
    return {
        "hot": f"{min(hot_c, 150):.0f}C",
        "cold": f"{max(cold_c, -60):.0f}C",
        "thin_cable": written(_CABLE_DROP_V / subject.set_a, OHM, 3),
        "endless_load": written(1.5 * subject.termination_span_a[1] or 0.15 * subject.set_a, AMP, 3),
        "r_set": written(subject.circuit.r_set_ohm, OHM, 6),
        # Enough for the junction limit to halve the current into a low cell at 70 °C.
        "poorly_cooled": {"theta_ja": round(min(max(_halving_theta_ja(subject), values["theta_ja"]), 2000))},
    }


def _halving_theta_ja(subject: Subject) -> float:
    watts = max(5 - subject.pack.ocv_at(0.3), 0.1) * subject.set_a / 2
    return (subject.circuit.values["junction_limit_c"] - 70) / watts
