"""Which ordinary states put the same on a product's wired pins as the situation that is true."""

from collections.abc import Iterator, Mapping

from chargerhil.faults.situations import CHARGING, DISCHARGING, FULL, Situation
from chargerhil.faults.subject import Subject
from chargerhil.files.product import STATUS_WIRES, VBUS_WIRE, VSYS_WIRE, Wire
from chargerhil.files.product.wiring import role_of

_USB_V = 5.0
_LEAST_UVLO_V = 3.1
_LEAST_VSYS_VIN_V = 4.75
# CHRG low, DONE low, and the supply.
_ORDINARY = {CHARGING: (True, False, _USB_V), FULL: (False, True, _USB_V), DISCHARGING: (False, False, 0.0)}
_LEAST_SENSED_VIN_V = 2.0
_LEAST_SENSED_CURRENT_SHARE = 0.05
_WIRE_NAMES = {"vin": "VIN", "done": "DONE", "chrg": "CHRG", "vbat": "BAT", "vtemp": "TEMP", "vprog": "PROG"}

Wiring = Mapping[str, Wire]


def lookalikes(situation: Situation, subject: Subject, wiring: Wiring) -> set[str]:
    """Of charging, full and discharging, those that these wires cannot rule out."""
    return {
        status
        for status in _ORDINARY
        if not any(
            _tells_apart(name, wire, status, situation, subject)
            for name, wire in wiring.items()
            if role_of(name, wire) in ("status", "analog", "vbus")
        )
    }


def remedy(status: str, situation: Situation, subject: Subject) -> str | None:
    """A change to the board that would rule `status` out."""
    return next(
        (
            text
            for text, wiring in _improvements(subject)
            if status not in lookalikes(situation, subject, wiring)
        ),
        None,
    )


def _improvements(subject: Subject) -> Iterator[tuple[str, Wiring]]:
    wiring, plain = subject.file.wiring, Wire.model_validate({"pin": "any", "divider": 0.25})
    if to_vin := [name for name in STATUS_WIRES if name in wiring and wiring[name].pull_up == "vin"]:
        names = " and ".join(_WIRE_NAMES[name] for name in to_vin)
        yield f"pull {names} up to VDD, not to VIN", wiring | dict.fromkeys(to_vin, plain)
    for name, label in _WIRE_NAMES.items():
        if name not in wiring and name in ("vin", "vbat", *subject.chip.pins):
            yield f"wire {label} to the microcontroller", wiring | {name: plain}


def _tells_apart(name: str, wire: Wire, status: str, situation: Situation, subject: Subject) -> bool:
    moment = situation.moment
    chrg_low, done_low, vin_v = _ORDINARY[status]
    if (
        name == "chrg" and "stat" in subject.chip.pins and wire.pull_up == "none"
    ):  # it can read all three states
        return situation.pins_restless or (moment.chrg_low, moment.chrg_high) != (chrg_low, status == FULL)
    if name in STATUS_WIRES:
        is_low, would_be_low = (moment.chrg_low, chrg_low) if name == "chrg" else (moment.done_low, done_low)
        # A pull-up to an absent VIN is a pull-down.
        reads_low = is_low or (wire.pull_up == "vin" and moment.vin_v < _LEAST_SENSED_VIN_V)
        return situation.pins_restless or reads_low != (would_be_low or (wire.pull_up == "vin" and not vin_v))
    supply_differs = (moment.vin_v >= _LEAST_SENSED_VIN_V) != bool(vin_v)
    if name == VBUS_WIRE:
        return supply_differs
    if name == VSYS_WIRE:  # it shows the supply only where that is well above the cell
        return supply_differs and not 0 < moment.vin_v < _LEAST_VSYS_VIN_V
    if name == "vin":  # a divider that passes the ADC's range can only say whether there is a supply
        is_measured = _USB_V * wire.divider < 0.95 * subject.adc_most_v
        return supply_differs or (is_measured and vin_v > 0 and moment.vin_v < _LEAST_UVLO_V)
    if name == "vtemp":
        return _temp_tells_apart(status, situation, supply_differs) if subject.circuit.divider else False
    if name == "vprog":
        return _prog_tells_apart(status, situation, subject)
    return _bat_tells_apart(wire, status, situation, subject)


def _temp_tells_apart(status: str, situation: Situation, supply_differs: bool) -> bool:
    moment = situation.moment
    if moment.inputs["ntc"] == "shorted":  # TEMP is at 0 V, as it is when unplugged
        return status != DISCHARGING
    return supply_differs or moment.state == "temp_fault"


def _prog_tells_apart(status: str, situation: Situation, subject: Subject) -> bool:
    moment = situation.moment
    if moment.state == "shutdown" and "prog_pull_up_a" in subject.circuit.values:
        return True
    if status != CHARGING:
        return moment.ichg_a > _LEAST_SENSED_CURRENT_SHARE * subject.set_a
    # The precharge current, into a cell that is neither flat nor nearly full.
    is_stuck = (
        moment.state == "precharge" and subject.flat_v < moment.vbat_v < subject.recharge_span_v[0] - 0.1
    )
    return not moment.ichg_a or (is_stuck and "vbat" in subject.file.wiring)


def _bat_tells_apart(wire: Wire, status: str, situation: Situation, subject: Subject) -> bool:
    error_v, most_v = subject.file.tolerances.vbat_v, subject.adc_most_v / wire.divider
    vbat_v = min(situation.moment.vbat_v, most_v)
    if situation.vbat_restless and most_v > subject.float_span_v[1]:
        return True
    if situation.moment.inputs["battery"] in ("shorted", "reversed"):
        return True
    if situation.moment.inputs["battery"] == "absent" and vbat_v > subject.float_span_v[1] + 2 * error_v:
        return True
    return status == FULL and vbat_v < min(subject.recharge_span_v[0], most_v) - error_v
