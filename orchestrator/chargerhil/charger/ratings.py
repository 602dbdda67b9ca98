"""Warnings for inputs that would stress a real chip."""

from collections.abc import Iterator, Mapping

from chargerhil.charger.circuit import Circuit
from chargerhil.files.quantities import AMP, FARAD, OHM, format_quantity

_ROUNDING = 1.01  # the datasheets' own resistor values land just over their rated current


def exceeded_ratings(circuit: Circuit, inputs: Mapping[str, float | str]) -> Iterator[str]:
    """One sentence for each rating that these inputs leave. The same rating always gives the same text."""
    chip, ratings = circuit.chip, circuit.chip.ratings
    vin_v, (least_v, most_v) = float(inputs["vin"]), ratings["absolute_vin_v"]
    if vin_v < least_v:
        yield f"VIN is reversed past {chip.name}'s rating of {least_v:g} V; a real one may be destroyed"
    elif vin_v > most_v:
        yield f"VIN exceeds {chip.name}'s absolute rating of {most_v:g} V; a real one may be destroyed"
    elif vin_v > ratings["operating_vin_v"][1]:
        yield f"VIN exceeds {chip.name}'s operating rating of {ratings['operating_vin_v'][1]:g} V"
    if inputs["battery"] == "reversed":
        if "reversed_cell_protected" not in chip.features:
            yield f"{chip.name} is not protected against a reversed cell; a real one may be destroyed"
        elif vin_v > (most_v := ratings["reversed_cell_vin_v"][1]):
            yield f"VIN exceeds {chip.name}'s rating of {most_v:g} V with a reversed cell"
    r_set, most_a = inputs["r_set"], ratings["current_a"][1]
    if not isinstance(r_set, str) and chip.nominal_current_a(r_set) > most_a * _ROUNDING:
        yield f"the set current exceeds {chip.name}'s rating of {format_quantity(most_a, AMP)}; raise r_set"
    least_c, most_c = ratings["ambient_c"]
    if not least_c <= float(inputs["ambient"]) <= most_c:
        yield f"the ambient temperature is outside {chip.name}'s rating of {least_c:g} to {most_c:g} °C"
    for field, unit in (("r5_ohm", OHM), ("c1_f", FARAD)):
        value = getattr(circuit.section, field)
        if value and not ratings[field][0] <= value <= ratings[field][1]:
            shown = format_quantity(value, unit)
            yield f"{field[:2]} of {shown} is outside the rating within which {chip.name}'s timer is accurate"
