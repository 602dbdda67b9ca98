"""What a scenario asks of a bench, and whether a bench can give it."""

from collections import defaultdict
from dataclasses import dataclass

from chargerhil.charger.circuit import Circuit
from chargerhil.files.bench import Board
from chargerhil.scenario import actions as act
from chargerhil.scenario.case import Case
from chargerhil.scenario.rows import CHARGE_INPUTS, default_charge

_DACS = {"vbat": "bat", "vprog": "prog", "vtemp": "temp"}
_VBUS_SPAN_V = (4.75, 5.25)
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


def unmet_need(needs: Needs, board: Board) -> str | None:
    """Why this bench cannot run the scenario, if it cannot."""
    return _missing_channel(needs, board) or _past_limit(needs, board)


def _missing_channel(needs: Needs, board: Board) -> str | None:
    dacs, pins = board["dacs"], board["pins"]
    has = {signal for signal, dac in _DACS.items() if dac in dacs} | set(pins) | set(board["watch"])
    has |= {"vin", "vbus"} if "vin" in pins or "vin" in dacs else set()
    has |= {"vtemp_input"} if "temp" in board["adcs"] else set()
    if missing := sorted(needs.channels - has):
        return f"the bench has no channel for {', '.join(missing)}; add it to the bench, or use another"
    odd = [
        level for level in needs.vin_levels_v if level > 0 and not _VBUS_SPAN_V[0] <= level <= _VBUS_SPAN_V[1]
    ]
    if "vin" in needs.channels and "vin" not in dacs and (odd or needs.sags):
        return (
            "the product measures VIN, and the bench can only switch it between 0 V and 5 V; fit the VIN DAC"
        )
    return None


def _past_limit(needs: Needs, board: Board) -> str | None:
    limits, dacs = board["limits"], board["dacs"]

    def reach(dac: str, limit: float = float("inf")) -> float:
        return float(min(limit, dacs[dac]["full_scale"] + dacs[dac]["offset"])) if dac in dacs else limit

    asked = [
        ("BAT", needs.vbat_v, reach("bat", limits["vbat_v"]), "V"),
        ("VIN", needs.vin_v, reach("vin", limits["vin_v"]), "V"),
        ("TEMP", needs.vtemp_v, reach("temp"), "V"),
        ("PROG", needs.vprog_v if "vprog" in needs.channels else 0, reach("prog"), "V"),
        ("charge current", needs.charge_a, reach("sink", limits["sink_current_a"]), "A"),
        ("BAT current", max(needs.charge_a, needs.product_a), limits["current_a"], "A"),
    ]
    for what, value, most, unit in asked:
        if value > most + 1e-6:
            limit = f"the bench's limit of {most:.3g} {unit}"
            return f"the scenario needs {value:.3g} {unit} of {what}, past {limit}"
    return None
