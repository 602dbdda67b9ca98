"""The inputs as they will stand, and the rows that carry them to the board."""

from collections.abc import Mapping, Sequence

from chargerhil.charger.circuit import Circuit
from chargerhil.charger.thermistor import arrhenius
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.link.session import Row
from chargerhil.scenario.actions import Values
from chargerhil_device.model.signals import BATTERIES, CHRG_HIGH, CHRG_LOW, DONE_LOW, NOT_FORCED_V, UNCHANGED

CHARGE_INPUTS = ("soc", "ocv")
_PIN_MASKS = {"chrg": CHRG_LOW | CHRG_HIGH, "done": DONE_LOW}
_PIN_BITS = {("chrg", "low"): CHRG_LOW, ("done", "low"): DONE_LOW}
_DEFAULTS: Values = {
    "vin": 0.0,
    "source_resistance": 0.0,
    "load": 0.0,
    "cell_temp": 25.0,
    "ambient": 25.0,
    "battery": "present",
    "ntc": "ok",
    "fb": "ok",
}


def default_charge(circuit: Circuit) -> Values:
    """Half full. An ideal source starts inside constant current."""
    if not circuit.pack.is_fixed:
        return {"soc": 50.0}
    return {"ocv": round(0.9 * circuit.sense_ratio * circuit.chip.parameters["float_v"].typical, 2)}


class RowBuilder:
    """Gathers changes, and makes a row of them when asked. `driven` names the product's input wires."""

    def __init__(self, circuit: Circuit, driven: Sequence[str] = ()) -> None:
        self._circuit = circuit
        self._driven = [DUT_PREFIX + name for name in driven]
        self.inputs: Values = _DEFAULTS | {"r_set": circuit.r_set_ohm} | dict.fromkeys(self._driven, "off")
        self.forced: Values = {}
        self._placement = (0.0, UNCHANGED)
        self.change(default_charge(circuit))

    def change(
        self, inputs: Mapping[str, float | str], forced: Mapping[str, float | str | None] | None = None
    ) -> None:
        """A real cell's charge is its own state, so `soc` and `ocv` act once and are not kept."""
        pack = self._circuit.pack
        self.inputs = {**self.inputs, **inputs}
        if pack.is_fixed and "ocv" in inputs:
            self._placement = (float(inputs["ocv"]), 0)
        elif "soc" in inputs or "ocv" in inputs:
            soc = (
                float(self.inputs.pop("soc")) / 100
                if "soc" in inputs
                else pack.soc_at(float(self.inputs.pop("ocv")))
            )
            self._placement = (soc, pack.segment(soc))
        if forced:
            self.forced = {
                name: value for name, value in {**self.forced, **forced}.items() if value is not None
            }

    def row(self, tick: int) -> Row:
        """Everything as it now stands, in the order of `Row.decode` on the board."""
        circuit, inputs, forced = self._circuit, self.inputs, self.forced
        cell_temp_c = float(inputs["cell_temp"])
        pins = [(name, str(forced[name])) for name in _PIN_MASKS if name in forced]
        driven = sum(1 << bit for bit, name in enumerate(self._driven) if inputs[name] == "on")
        numbers = [
            float(inputs["vin"]),
            float(inputs["source_resistance"]),
            float(inputs["load"]),
            float(inputs["ambient"]),
            circuit.divider.ratio(cell_temp_c, str(inputs["ntc"])) if circuit.divider else 0.0,
            arrhenius(circuit.pack.cold_k, cell_temp_c),
            *circuit.prog(inputs["r_set"]),
            BATTERIES.index(str(inputs["battery"])),
            (inputs["fb"] == "open") | driven << 1,
            *self._placement,
            bool(forced),
            sum(_PIN_MASKS[name] for name, _ in pins),
            sum(_PIN_BITS.get(pin, 0) for pin in pins),
            *(float(forced.get(name, NOT_FORCED_V)) for name in ("vbat", "vtemp", "vprog")),
        ]
        self._placement = (0.0, UNCHANGED)
        return Row(tick, numbers, inputs)
