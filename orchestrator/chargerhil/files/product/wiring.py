"""The `wiring` section: what each pin of the product's microcontroller is connected to."""

import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from chargerhil.files import quantities
from chargerhil.files.schema import Amps, BadValue, PositiveOhms, Quantity, Schema, Volts, one_of, unknown

STATUS_WIRES = ("chrg", "done")
ANALOG_WIRES = ("vbat", "vin", "vprog", "vtemp")
ENABLE_WIRE = "charge_enable"
SELECT_WIRE = "charge_select"
VBUS_WIRE = "vbus"
VSYS_WIRE = "vsys"

Role = Literal["status", "analog", "vbus", "input", "fixed", "watched"]
Level = Annotated[Literal["high", "low"], one_of("level", "high", "low")]


def pin_alone(value: object) -> object:
    """`GP2` is short for `{pin: GP2}`."""
    return {"pin": value} if isinstance(value, str | int) else value


class Switch(Schema):
    """A pin with which the firmware turns something on."""

    pin: str
    active: Level = Field("high", description="The level that means on.")

    def is_on(self, level: bool | None) -> bool:
        """A released pin (None) is off, as its gate resistor leaves it."""
        return level == (self.active == "high")


class Wire(Switch):
    """One connection to a pin of the product's microcontroller."""

    pull_up: Annotated[
        Literal["internal", "vdd", "vin", "none"], one_of("pull-up", "internal", "vdd", "vin", "none")
    ] = Field("internal", description="For chrg and done. `internal` counts only if the firmware enables it.")
    pull_up_ohm: PositiveOhms = Field(10e3, alias="pull_up_resistance", description="For `vdd` and `vin`.")
    divider: Annotated[float, Quantity(quantities.NUMBER, 0.001, 1)] = Field(
        1, description="The fraction of an analog signal that reaches the pin."
    )
    resistance_ohm: PositiveOhms | None = Field(
        None,
        alias="resistance",
        description="For vbat and vprog: the divider's total. For chrg and done: the resistor in a ladder.",
    )
    enable: Annotated[Switch, BeforeValidator(pin_alone, json_schema_input_type=Switch | str)] | None = Field(
        None, description="For an analog wire: the pin that switches it on. Otherwise it reads 0 V."
    )
    drop_v: Volts = Field(0, alias="drop", description="For vsys: what is lost between BAT and VSYS.")
    fixed_v: Volts | None = Field(None, alias="volts", description="A steady voltage, such as a reference.")
    driven_by: Literal["bench", "product"] = Field(
        "bench", description="For vtemp on a real bench: `product` if its own thermistor is still fitted."
    )
    is_input: bool = Field(False, alias="input", description="A button or other input that scenarios set.")
    starts: Annotated[Literal["on", "off"], one_of("state", "on", "off")] = Field(
        "off",
        description="How an input stands until a scenario sets it, or an output while it is not driven.",
    )
    load_a: Amps = Field(0, alias="load", description="What the product draws more while this output is on.")

    @property
    def resting_level(self) -> bool:
        """Where its resistor leaves an output that nothing drives."""
        return (self.active == "high") == (self.starts == "on")

    def is_on(self, level: bool | None) -> bool:
        """A released pin (None) is as `starts` says."""
        return super().is_on(self.resting_level if level is None else level)


def role_of(name: str, wire: Wire) -> Role:
    """What a wire is for. Its name or its keys tell; any other wire is an output."""
    if name in STATUS_WIRES:
        return "status"
    if name in ANALOG_WIRES or (name == VSYS_WIRE and "divider" in wire.model_fields_set):
        return "analog"
    if wire.is_input:
        return "input"
    if wire.fixed_v is not None:
        return "fixed"
    return "vbus" if name == VBUS_WIRE else "watched"


def check_wiring(wiring: dict[str, Wire]) -> dict[str, Wire]:
    """Refuse what would otherwise be passed over in silence."""
    taken: dict[str, str] = {}
    for name, wire in wiring.items():
        if not re.fullmatch(r"[A-Za-z_]\w*", name):
            raise BadValue(f"'{name}' cannot name a wire; use letters, digits and _", name)
        if (other := taken.setdefault(wire.pin.upper(), name)) != name:
            _check_ladder(name, other, wiring)
        _check_keys(name, wire)
    for name, wire in wiring.items():
        other = taken.get(wire.enable.pin.upper(), "") if wire.enable else ""
        if other and role_of(other, wiring[other]) != "watched":
            raise BadValue(f"that pin is wired to '{other}', so it cannot switch anything", name, "enable")
    return wiring


def _check_ladder(name: str, other: str, wiring: dict[str, Wire]) -> None:
    problem = f"pin {wiring[name].pin} is already wired to '{other}'; give each its own"
    if {name, other} != set(STATUS_WIRES):
        raise BadValue(problem, name)
    if not (wiring[name].resistance_ohm or wiring[other].resistance_ohm):
        raise BadValue(f"{problem}, or for a resistor ladder give each its `resistance`", name)


def _check_keys(name: str, wire: Wire) -> None:
    role, given = role_of(name, wire), wire.model_fields_set
    # A misspelt input would otherwise pass as a watched pin.
    for key, owners in (("pull_up", STATUS_WIRES), ("divider", (*ANALOG_WIRES, VSYS_WIRE))):
        if key in given and role not in ("status", "analog"):
            raise BadValue(unknown(f"wire with a {key}", name, owners), name)
    fits = {
        "pull_up_ohm": (role == "status", "chrg and done"),
        "enable": (role in ("analog", "fixed"), "an analog wire"),
        "drop_v": (name == VSYS_WIRE, VSYS_WIRE),
        "fixed_v": (role == "fixed", "a wire with a name of its own"),
        "is_input": (role == "input" or not wire.is_input, "a wire with a name of its own"),
        "starts": (role in ("input", "watched"), "an input, or a pin that the firmware drives"),
        "load_a": (role == "watched", "a pin that the firmware drives"),
    }
    for attribute, (does_fit, owner) in fits.items():
        if attribute in given and not does_fit:
            key = Wire.model_fields[attribute].alias or attribute
            raise BadValue(f"`{key}` is for {owner}; remove it from '{name}'", name, key)
