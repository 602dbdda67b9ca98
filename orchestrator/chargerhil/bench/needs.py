"""What a scenario asks of a bench."""

import math
from collections import defaultdict
from dataclasses import dataclass

from chargerhil.bench.run_settings import driven_wires, watched_wires
from chargerhil.charger.circuit import Circuit
from chargerhil.files.product.wiring import VSYS_WIRE
from chargerhil.scenario import actions as act
from chargerhil.scenario.case import Case
from chargerhil.scenario.cell_only import cannot_do
from chargerhil.scenario.rows import CHARGE_INPUTS, default_charge

_CELL_MARGIN_V = 0.05


@dataclass(frozen=True)
class Needs:
    """Channels by the names of the product's wires, and the extremes that each will see."""

    channels: frozenset[str]
    watched: tuple[str, ...]
    vin_levels_v: frozenset[float]
    sags: bool
    lowest_v: float
    vbat_v: float
    vtemp_v: float
    vprog_v: float
    charge_a: float
    product_a: float
    drive: tuple[str, ...] = ()  # the product's inputs, such as buttons
    cell_only: bool = False
    features: frozenset[str] = frozenset()  # in the user's words, what a board of the first revision lacks
    finest_draw_a: float = math.inf  # the lowest limit that it puts on the product's draw
    refusal: str | None = None  # why no bench can run it

    @property
    def vin_v(self) -> float:
        """The highest supply."""
        return max(self.vin_levels_v)


def needs_of(case: Case, circuit: Circuit) -> Needs:
    """Go through the steps without running them."""
    seen = _values_used(case, circuit)
    numbers = defaultdict(
        list, {s: [v for v in values if not isinstance(v, str)] for s, values in seen.items()}
    )
    product, pack = case.product.file, circuit.pack
    levels = frozenset([0.0, *numbers["vin"]])
    vin_v = max(levels)
    cell_v = max([*numbers["ocv"], *(pack.ocv_at(soc / 100) for soc in numbers["soc"])])
    unregulated = "open" in seen["fb"] or ("absent" in seen["battery"] and circuit.section.bat_pull_up_ohm)
    float_v = circuit.float_v + (
        circuit.values.get("no_cell_rise_v", 0) if "absent" in seen["battery"] else 0
    )
    vbat_v = max(min(float_v, vin_v), cell_v, vin_v if unregulated else 0)
    shuts_down = "open" in seen["r_set"] or "charge_enable" in product.wiring
    prog_floats = shuts_down and "prog_pull_up_a" in circuit.values
    set_ohms = [circuit.r_set_ohm, circuit.section.r_select_ohm or circuit.r_set_ohm, *numbers["r_set"]]
    return Needs(
        channels=frozenset(_channels(case, circuit) | {str(name) for name in seen["forced"]}),
        watched=watched_wires(case),
        vin_levels_v=levels,
        sags=any(numbers["source_resistance"]),
        lowest_v=min(
            *levels, *numbers["vbat"], -vbat_v - _CELL_MARGIN_V if "reversed" in seen["battery"] else 0
        ),
        vbat_v=max([vbat_v, *numbers["vbat"]]),
        vtemp_v=max([vin_v if circuit.divider else 0, *numbers["vtemp"]]),
        vprog_v=max([vin_v if prog_floats else circuit.values["prog_v"], *numbers["vprog"]]),
        charge_a=max(circuit.prog(r_set)[0] for r_set in set_ohms),
        product_a=product.peak_a + _divider_a(case, vbat_v),
        drive=driven_wires(case),
        cell_only=circuit.is_real,
        features=circuit.new_features | ({"a product's inputs"} if driven_wires(case) else set()),
        finest_draw_a=_finest_draw_a(case),
        refusal=cannot_do(circuit, case.start, (*case.rules, *case.actions)),
    )


def _finest_draw_a(case: Case) -> float:
    actions = act.every_action((*case.rules, *case.actions))
    conditions = [each.clauses["draw"] for each in actions if "draw" in getattr(each, "clauses", ())]  # type: ignore[attr-defined]
    limits = [limit for condition in conditions for span in condition.ranges for limit in span]
    return min((limit for limit in limits if limit > 0), default=math.inf)


def _divider_a(case: Case, vbat_v: float) -> float:
    wire = case.product.file.wiring.get("vbat")
    return vbat_v / wire.resistance_ohm if wire and wire.resistance_ohm else 0.0


def _channels(case: Case, circuit: Circuit) -> set[str]:
    product = case.product.file
    wires = set(product.wires("status", "analog", "vbus", "watched")) if product.firmware else set()
    if VSYS_WIRE in product.wires("analog") and product.firmware:
        wires = wires - {VSYS_WIRE} | {"vbat", "vbus"}
    if any(wire.pull_up == "vin" for wire in product.wiring.values()) and product.firmware:
        wires.add("vbus")
    if "vtemp" in wires and product.wiring["vtemp"].driven_by == "product":
        wires = wires - {"vtemp"} | {"vtemp_input"}
    is_serial = product.firmware is not None and product.firmware.type == "serial"
    if "draw" in case.signals or (is_serial and "mcu" in case.signals):
        wires.add("draw")
    if circuit.is_real:
        sensed = {f"{name}_in" for name in case.signals & {"chrg", "done"}}
        return wires - {"chrg", "done", "vprog"} | {"vbat", "vbus", "draw"} | sensed
    if "chrg" in wires and "stat" in circuit.chip.pins:
        wires.add("chrg_high")
    return wires | {"vbus"} if circuit.has_power_path and product.firmware else wires


def _values_used(case: Case, circuit: Circuit) -> dict[str, set[float | str]]:
    seen: dict[str, set[float | str]] = defaultdict(set)
    charge = {} if case.start.keys() & CHARGE_INPUTS else default_charge(circuit)
    for signal, start in (charge | case.start).items():
        seen[signal].add(start)
    for action in act.every_action(case.actions):
        for signal, value in (getattr(action, "inputs", {}) | getattr(action, "forced", {})).items():
            if value is not None:
                seen[signal].add(value)
        if isinstance(action, act.Change):
            seen["forced"].update(action.forced)
        if isinstance(action, act.RampTo) and "vin" in action.inputs:
            seen["source_resistance"].add(1.0)  # levels between the ends, as a sagging supply has
        if isinstance(action, act.Play):
            for signal, extremes in action.extremes.items():
                seen[signal] |= extremes
    return seen
