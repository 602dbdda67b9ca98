"""What a circuit's resistors mean, and where that is wrong for its cell."""

from collections.abc import Iterator

from chargerhil.charger.circuit import Circuit
from chargerhil.files.quantities import AMP, OHM, format_quantity

_USB_V = 5.0
_ROOM_C = 25.0
_FULL_CELL_V = {"li-ion": 4.2, "li-ion-hv": 4.35, "nimh": 1.45}
_FLOAT_TOLERANCE = {"li-ion": 0.012, "li-ion-hv": 0.012, "nimh": 0.05}
_SAFE_CHARGING_C = (0, 45)


def explain(circuit: Circuit) -> Iterator[tuple[str, str]]:
    """Labelled facts about a typical part."""
    values, set_a = circuit.values, _set_a(circuit)
    if circuit.is_real:
        yield "charger", f"the product's own; on the virtual bench, this {circuit.chip.name} plays it"
    if protection := circuit.pack.protection:
        limits = f"{protection.over_discharge_v:g} V, {protection.over_voltage_v:g} V"
        yield "protection", f"cuts off at {limits} and {_amps(protection.over_current_a)}"
    rate = f", {set_a / circuit.pack.capacity_ah:.2f} C" if circuit.pack.capacity_ah else ""
    phases = [f"precharge {_amps(set_a * values['precharge_pct'] / 100)}"]
    phases += (
        [f"ends below {_amps(set_a * values['termination_pct'] / 100)}"]
        if "termination_pct" in values
        else []
    )
    yield "charge current", f"{_amps(set_a)}{rate} ({', '.join(phases)})"
    yield "float voltage", f"{circuit.float_v:.3f} V (recharges below {circuit.recharge_v:.3f} V)"
    if divider := circuit.divider:
        r2 = format_quantity(divider.r2_ohm, OHM, 3) if divider.r2_ohm < float("inf") else "not fitted"
        cold, hot = ("no limit" if end is None else f"{round(end, 1) + 0:g} °C" for end in _window_c(circuit))
        yield (
            "temperature",
            f"charges from {cold} to {hot} (R1 {format_quantity(divider.r1_ohm, OHM, 3)}, R2 {r2})",
        )
    elif "vtemp" in circuit.chip.pins:
        yield "temperature", "not watched (TEMP is grounded)"
    if circuit.timer_s is not None:
        assumed = "" if circuit.section.r5_ohm else "; assumed, as r5 and c1 are not given"
        yield "timer", f"top-off lasts {circuit.timer_s / 60:.1f} min at {_amps(_topoff_a(circuit))}{assumed}"
    conditions = f"5 V in, {_lowest_cc_v(circuit):.2f} V cell"
    yield "heat", f"limits the current above {_heat_onset_c(circuit):.0f} °C ambient ({conditions})"


def design_warnings(circuit: Circuit, load_a: float) -> Iterator[str]:
    """What would harm the cell, or leave it uncharged."""
    pack, set_a = circuit.pack, _set_a(circuit)
    if _heat_onset_c(circuit) < _ROOM_C:
        yield "heat will limit the current at room temperature; lower the current or theta_ja"
    termination_a = set_a * circuit.values.get("termination_pct", float("inf")) / 100
    if load_a >= termination_a and not circuit.has_power_path:
        yield f"a load of {_amps(load_a)} is above the termination current, so charging never ends"
    if pack.is_fixed:
        return
    if (pack.chemistry == "nimh") != (circuit.chip.cell == "nimh"):
        yield f"{circuit.chip.name} is made for {circuit.chip.cell} cells, not {pack.chemistry}; change one"
    full_v = _FULL_CELL_V[pack.chemistry] * pack.series
    if abs(circuit.float_v / full_v - 1) > _FLOAT_TOLERANCE[pack.chemistry]:
        effect = "overcharges" if circuit.float_v > full_v else "does not fill"
        yield f"a float voltage of {circuit.float_v:.2f} V {effect} this cell, which wants {full_v:.2f} V"
    if set_a > pack.capacity_ah * 1.05:
        yield f"{_amps(set_a)} is above 1 C for this cell; raise r_set unless the cell is rated for it"
    if circuit.float_v > _USB_V - circuit.values["wake_v"]:
        yield f"a 5 V supply cannot reach the float voltage of {circuit.float_v:.2f} V; use a higher one"
    if circuit.divider:
        cold_c, hot_c = _window_c(circuit)
        if (
            cold_c is None
            or hot_c is None
            or cold_c < _SAFE_CHARGING_C[0] - 1
            or hot_c > _SAFE_CHARGING_C[1] + 1
        ):
            yield "the temperature window allows charging outside 0 to 45 °C, which most cells forbid"
    if circuit.timer_s is not None:
        share = _topoff_a(circuit) * circuit.timer_s / 3600 / pack.capacity_ah
        if not 0.3 <= share <= 1.2:
            yield f"top-off adds up to {share:.0%} of the capacity, where 60% is advised; change r5 or c1"


def _set_a(circuit: Circuit) -> float:
    return circuit.prog(circuit.r_set_ohm)[0]


def _topoff_a(circuit: Circuit) -> float:
    return _set_a(circuit) * circuit.values["topoff_pct"] / 100


def _amps(amps: float) -> str:
    return format_quantity(amps, AMP, 3)


def _window_c(circuit: Circuit) -> list[float | None]:
    divider = circuit.divider
    ends = [
        divider.temperature_c(circuit.values[name] / 100) if divider else None
        for name in ("temp_high_pct", "temp_low_pct")
    ]
    return ends if divider and divider.beta_k > 0 else ends[::-1]


def _lowest_cc_v(circuit: Circuit) -> float:
    """BAT early in constant current, where the chip is hottest for any length of time."""
    pack = circuit.pack
    return circuit.values["precharge_v"] * circuit.sense_ratio if pack.is_fixed else pack.ocv_at(0.2)


def _heat_onset_c(circuit: Circuit) -> float:
    return circuit.values["junction_limit_c"] - circuit.junction_c(
        0, _USB_V, _lowest_cc_v(circuit), _set_a(circuit)
    )
