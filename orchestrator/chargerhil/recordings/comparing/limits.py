"""The most and least that a healthy chip may do in a given circuit."""

import math
from pathlib import Path

from chargerhil.charger.cells import Pack, build_pack
from chargerhil.charger.circuit import Circuit
from chargerhil.errors import UsageError
from chargerhil.files.circuit import ChargerSection
from chargerhil.files.document import read_document
from chargerhil.files.product import ENABLE_WIRE, ProductFile
from chargerhil.files.quantities import OHM
from chargerhil.files.schema import BadValue, bounded, choose, validate
from chargerhil_device.model.chips import CHIPS

# Where a datasheet gives only a typical value: references are trimmed, and the rest is not.
_REFERENCES = ("precharge_v", "recharge_v", "prog_v")
_REFERENCE_MARGIN, _OTHER_MARGIN = 0.05, 0.3
_AT_FB = ("float_v", "precharge_v", "precharge_hysteresis_v", "recharge_v", "recharge_drop_v", "topoff_v")


class Limits:
    """`low` and `high` hold each parameter's limits, with voltages as they appear at BAT."""

    def __init__(self, circuit: Circuit, knows_r_set: bool = True, can_disable: bool = False) -> None:
        self.chip, self.can_disable = circuit.chip, can_disable
        self.r_set_ohm = circuit.r_set_ohm if knows_r_set else None
        self.has_thermistor = "vtemp" in self.chip.pins and "ntc" not in circuit.section.model_fields_set
        self.has_thermistor |= circuit.divider is not None
        self.typical = circuit.values
        self.low: dict[str, float] = {}
        self.high: dict[str, float] = {}
        for name, parameter in self.chip.parameters.items():
            margin = _REFERENCE_MARGIN if name in _REFERENCES else _OTHER_MARGIN
            low = parameter.typical * (1 - margin) if parameter.low is None else parameter.low
            high = parameter.typical * (1 + margin) if parameter.high is None else parameter.high
            # An override moves the limits with it.
            ratio = (
                circuit.values[name]
                / (parameter.typical or 1)
                * (circuit.sense_ratio if name in _AT_FB else 1)
            )
            self.low[name], self.high[name] = low * ratio, high * ratio

    @property
    def least_recharge_v(self) -> float:
        """Below this, every part has started a new cycle."""
        return self.low.get("recharge_v", self.low["float_v"] - self.high.get("recharge_drop_v", 0))

    def sure_current_a(self, vin_v: float, vbat_v: float, ambient_c: float) -> float:
        """The current that no part would cut for heat, dropout or its input."""
        across_v, least_vin_v = (
            vin_v - vbat_v,
            max(self.high["uvlo_v"], self.high.get("input_regulation_v", 0)),
        )
        if vin_v < least_vin_v + 0.02 or across_v < self.high["wake_v"]:
            return 0.0
        watts = (0.9 * self.typical["junction_limit_c"] - ambient_c) / (self.high["theta_ja"] or 1e-9)
        return max(min(across_v / (self.high["pass_ohm"] or math.ulp(1)), watts / across_v), 0)


def chip_limits(chip: str, r_set: str | None, series: int) -> Limits:
    """From `--chip`, `--r-set` and `--series`."""
    try:
        r_set_ohm = bounded(r_set or "10k", OHM, 1, 1e9)
        section = ChargerSection.model_validate({"chip": choose("chip", chip, CHIPS), "r_set": r_set_ohm})
    except ValueError as error:
        raise UsageError(str(error)) from None
    return Limits(Circuit(section, Pack("fixed", series)), knows_r_set=r_set is not None)


def product_limits(path: Path) -> Limits:
    """From a product file's `charger`."""
    document = read_document(path)
    product = validate(ProductFile, document)
    try:
        pack = build_pack(product.cell) if product.cell else Pack("fixed")
        section = product.charger or ChargerSection.model_validate({})
        circuit = Circuit(section.model_copy(update={"real": False}), pack)  # no stand-in is held against it
    except BadValue as error:
        raise document.error(("charger", *error.location), str(error)) from None
    return Limits(circuit, can_disable=ENABLE_WIRE in product.wiring)
