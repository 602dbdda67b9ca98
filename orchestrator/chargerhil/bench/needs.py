"""What a scenario asks of a bench."""

from collections import defaultdict
from dataclasses import dataclass

from chargerhil.bench.fit import unmet_need as unmet_need  # until its users import it from there
from chargerhil.charger.circuit import Circuit
from chargerhil.scenario import actions as act
from chargerhil.scenario.case import Case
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
    vbat_v = max(min(circuit.float_v, vin_v), cell_v, vin_v if unregulated else 0)
    shuts_down = "open" in seen["r_set"] or "charge_enable" in product.wiring
    prog_floats = shuts_down and "prog_pull_up_a" in circuit.values
    wires = set(product.wiring) if product.firmware else set()
    if any(wire.pull_up == "vin" for wire in product.wiring.values()) and product.firmware:
        wires.add("vbus")
    if "vtemp" in wires and product.wiring["vtemp"].driven_by == "product":
        wires = wires - {"vtemp"} | {"vtemp_input"}
    return Needs(
        channels=frozenset(wires | seen["forced"]),  # type: ignore[arg-type]
        watched=product.watched if product.firmware else (),
        vin_levels_v=levels,
        sags=any(numbers["source_resistance"]),
        lowest_v=min(
            *levels, *numbers["vbat"], -vbat_v - _CELL_MARGIN_V if "reversed" in seen["battery"] else 0
        ),
        vbat_v=max([vbat_v, *numbers["vbat"]]),
        vtemp_v=max([vin_v if circuit.divider else 0, *numbers["vtemp"]]),
        vprog_v=max([vin_v if prog_floats else circuit.values["prog_v"], *numbers["vprog"]]),
        charge_a=max(circuit.prog(r_set)[0] for r_set in [circuit.r_set_ohm, *numbers["r_set"]]),
        product_a=product.load_a,
    )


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
