"""The `$names` in the library's sources: voltages, loads and times that suit one product."""

from typing import Any

from chargerhil.charger.circuit import Circuit
from chargerhil.faults.gauges import gauge_step_pct
from chargerhil.faults.subject import Subject
from chargerhil.faults.truth import SETTLING_S
from chargerhil.files import quantities
from chargerhil.files.quantities import AMP, OHM, SECOND, VOLT, Unit, format_quantity

_QUICK_REACTION_S = 15
_PULSE_S, _PULSE_EVERY_S, _PULSES, _MOST_PULSES = 0.08, 2.846, 70, 400
_WRAP_S = 2**32 / 1000
_BEFORE_WRAP_S = 20
_LONGEST_BLINK_S = 3
_CABLE_DROP_V = 0.6
_PAST_WINDOW_C = 12  # clear of the comparators' tolerance
_SHORT_TIMER = {"r5": "20k", "c1": "2.2nF"}  # 128 ms


def written(value: float, unit: Unit, digits: int = 4) -> str:
    """A quantity as a scenario file has it."""
    return format_quantity(value, unit, digits).replace(" ", "").replace("µ", "u").replace("Ω", "ohm")


def charging_levels(subject: Subject) -> dict[str, Any]:
    """Those that are not about the way down."""
    makers = (_times, _cell_levels, _worn_cell, _pulses, _parts, _stresses, _words)
    return {name: value for make in makers for name, value in make(subject).items()}


def speed_of(wanted: float) -> float:
    """The nearest that a scenario can have."""
    return float(f"{min(max(wanted, 1e-6), 10_000):.4g}")


def usual_speed(subject: Subject) -> float | None:
    """The cell is slowed for slow firmware, so that what is true lasts until it has looked."""
    is_slow = subject.reaction_s > _QUICK_REACTION_S
    return speed_of(_QUICK_REACTION_S / subject.reaction_s) if is_slow else None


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
    hold_s = max(0.6 * (subject.reaction_s - subject.period_s), 2)
    topoff_s = reaction_s + hold_s + 1
    before_wrap_s = max(_BEFORE_WRAP_S, 2 * reaction_s)
    seconds = {
        "reaction": reaction_s,
        "hold": hold_s,
        "long_reaction": 3 * reaction_s - 2 * subject.period_s,
        "no_cell_reaction": reaction_s + 2 * _LONGEST_BLINK_S,
        "topoff": topoff_s,
        "before_wrap": before_wrap_s,
        "just_below_wrap": _WRAP_S - before_wrap_s,
        "charge_time": subject.file.tolerances.charge_s or 0,
    }
    speed = speed_of((subject.circuit.timer_s or 0) / topoff_s)
    return {name: written(value, SECOND, 12) for name, value in seconds.items()} | {"topoff_speed": speed}


def _cell_levels(subject: Subject) -> dict[str, Any]:
    pack, (float_low_v, float_high_v) = subject.pack, subject.float_span_v
    is_nimh = pack.chemistry == "nimh"
    still_charging_v = 2 * subject.termination_span_a[1] * subject.resistance_ohm(1)
    volts = {
        "flat": 0.95 * pack.series if is_nimh else 2.7,
        "low": max(pack.ocv_at(0.07), subject.may_stop_v + (0 if is_nimh else 0.05)),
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
    step_v = 0.09 * pack.series if is_nimh else 0.2
    step_ohm = max(step_v / max(subject.set_a, 2 * subject.file.peak_a), own_ohm)
    dip_to_v = max(0.9 * pack.series if is_nimh else 2.8, subject.brownout_v + 0.2)
    most_a = 0.8 * pack.protection.over_current_a if pack.protection else 15
    burst_a = min((pack.ocv_at(0.5) - dip_to_v) / step_ohm, most_a) - subject.file.peak_a
    tolerance_pct = subject.file.tolerances.percent + gauge_step_pct(subject)
    cell = {key: value for key, value in subject.cell.items() if key != "health"}
    return {
        "worn_cell": cell | {"resistance": written(step_ohm * (1 + pack.rc_ohm / own_ohm), OHM, 3)},
        "burst": written(max(burst_a, 0), AMP, 3),
        "heavy_load": written(min(0.8 * step_v / step_ohm, most_a / 2), AMP, 3),
        "percent_step": written(tolerance_pct, quantities.PERCENT),
        "percent_dip": written(min(2 * tolerance_pct, 100), quantities.PERCENT),
    }


def _pulses(subject: Subject) -> dict[str, Any]:
    """Load pulses of which some must meet a reading, though never two readings in a row.

    With no period given, their spacing leaves no gap of a pulse's width in any usual period up to 5 s.
    """
    width_s, every_s = _PULSE_S, _PULSE_EVERY_S
    count = min(round(_PULSES * max(subject.reaction_s / 5, 1)), _MOST_PULSES)
    if subject.period_s > 2:
        width_s, every_s, count = subject.period_s / 25, 2.382 * subject.period_s, 45
    seconds = {"pulse": width_s, "pulse_gap": every_s - width_s, "pulsing": count * every_s}
    return {name: written(value, SECOND, 7) for name, value in seconds.items()} | {"pulses": count}


def _words(subject: Subject) -> dict[str, Any]:
    """The statuses that mean trouble, less any that share a pattern with a healthy charge."""
    report = subject.reports.get("status")
    patterns = [set(report.meanings(shown)) for shown in report.map] if report else []
    harmless = set().union(*(meanings for meanings in patterns if meanings & {"charging", "full"}))
    return {"trouble": [word for word in ("fault", "no_battery") if word not in harmless]}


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
    supplied_a = subject.set_a + subject.file.peak_a * subject.circuit.has_power_path
    known_c = [edge_c for edge_c in edges_c if edge_c is not None]
    hot_c = max([edge_c for edge_c in known_c if edge_c > 25], default=45) + _PAST_WINDOW_C
    cold_c = min([edge_c for edge_c in known_c if edge_c < 25], default=0) - _PAST_WINDOW_C
    return {
        "hot": f"{min(hot_c, 150):.0f}C",
        "cold": f"{max(cold_c, -60):.0f}C",
        "thin_cable": written(_CABLE_DROP_V / supplied_a, OHM, 3),
        "endless_load": written(1.5 * subject.termination_span_a[1] or 0.15 * subject.set_a, AMP, 3),
        "r_set": written(subject.circuit.r_set_ohm, OHM, 6),
        # Enough for the junction limit to halve the current into a low cell at 70 °C.
        "poorly_cooled": {"theta_ja": round(min(max(_halving_theta_ja(subject), values["theta_ja"]), 2000))},
    }


def _halving_theta_ja(subject: Subject) -> float:
    watts = max(5 - subject.pack.ocv_at(0.3), 0.1) * subject.set_a / 2
    return (subject.circuit.values["junction_limit_c"] - 70) / watts
