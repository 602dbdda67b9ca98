"""The `charger` and `cell` sections, which scenarios and products share."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from chargerhil.files import quantities
from chargerhil.files.schema import (
    AmpHours,
    Amps,
    BadValue,
    Celsius,
    Farads,
    Ohms,
    PositiveOhms,
    Quantity,
    RelativePath,
    Schema,
    Volts,
    any_case,
    choose,
    one_of,
)
from chargerhil_device.model.chips import CHIPS

CELL_TYPES = ("li-ion", "li-ion-hv", "nimh", "fixed")
_CHIP_SCHEMA = WithJsonSchema(
    {"anyOf": [{"enum": list(CHIPS)}, {"type": "string", "pattern": f"^({any_case(CHIPS)})$"}]}
)


def _none_word(value: object) -> object:
    return None if str(value).lower() == "none" else value


def _or_none(kind: Any) -> BeforeValidator:
    return BeforeValidator(_none_word, json_schema_input_type=kind | Literal["none"])


class Thermistor(Schema):
    """The cell's thermistor and its divider: R1 from VIN to TEMP, R2 beside the thermistor."""

    r25_ohm: PositiveOhms = Field(10_000, alias="r25")
    beta_k: Annotated[float, Quantity(quantities.KELVIN, -10_000, 10_000)] = Field(
        3950, alias="beta", description="Negative for a PTC."
    )
    window_c: tuple[Celsius, Celsius] | None = Field(None, alias="window")
    r1_ohm: PositiveOhms | None = Field(None, alias="r1")
    r2_ohm: PositiveOhms | None = Field(None, alias="r2")

    @model_validator(mode="after")
    def _window_or_resistors(self) -> Self:
        if self.beta_k == 0:
            raise BadValue("a thermistor's beta is not 0; 3950 is usual", "beta")
        if (self.window_c is None) == (self.r1_ohm is None) or (self.window_c and self.r2_ohm):
            raise ValueError("give either `window: [0C, 45C]`, or `r1` (and `r2` if it is fitted)")
        if self.window_c and self.window_c[0] >= self.window_c[1]:
            raise BadValue("the thermistor window is impossible; give the cold limit first", "window")
        return self


class ChargerSection(Schema):
    """The chip and the parts around it. A scenario's keys win over its product's."""

    chip: Annotated[str, one_of("chip", *CHIPS), _CHIP_SCHEMA] | None = None
    r_set_ohm: PositiveOhms | None = Field(None, alias="r_set", description="From PROG or ISET to ground.")
    c_bat_f: Farads = Field(10e-6, alias="c_bat", description="The capacitor on BAT.")
    theta_ja: Annotated[float, Quantity(quantities.THERMAL, 0, 2000)] | None = None
    bat_pull_up_ohm: Annotated[PositiveOhms | None, _or_none(PositiveOhms)] = Field(
        None, alias="bat_pull_up", description="From VIN to BAT."
    )
    ntc: Annotated[Thermistor | None, _or_none(Thermistor)] = Field(
        None, description="With none, TEMP is grounded."
    )
    rx_ohm: Ohms = Field(0, alias="rx", description="PT4058: from BAT to FB.")
    r3_ohm: Ohms | None = Field(None, alias="r3", description="CN3085: from BAT to FB.")
    r4_ohm: PositiveOhms | None = Field(None, alias="r4", description="CN3085: from FB to ground.")
    r5_ohm: PositiveOhms | None = Field(None, alias="r5", description="CN3085: the timer's resistor.")
    c1_f: Farads | None = Field(None, alias="c1", description="CN3085: the timer's capacitor.")
    r_select_ohm: PositiveOhms | None = Field(
        None, alias="r_select", description="The set resistance while the wire `charge_select` is active."
    )
    power_path: bool = Field(False, description="The product runs from VIN, and not from BAT, when it can.")
    real: bool = Field(False, description="The product keeps its charger, and the bench is the cell alone.")
    overrides: dict[str, Any] = Field({}, description="Any parameter that `chargerhil chips NAME` lists.")

    @model_validator(mode="wrap")
    @classmethod
    def _real_alone(cls, data: Any, validate: Any) -> Any:
        if isinstance(data, str) and data.strip().lower() != "real":
            raise ValueError(f"write `real`, or a mapping such as {{chip: {data}, r_set: 2k}}")
        return validate({"real": True} if isinstance(data, str) else data)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [handler(schema), {"const": "real"}]}


class Protection(Schema):
    """A DW01-class protector. The defaults are the DW01's, with 50 mΩ of switches."""

    over_discharge_v: Volts = Field(2.4, alias="over_discharge")
    release_v: Volts = Field(3.0, alias="release", description="Charging past this ends an over-discharge.")
    over_current_a: Amps = Field(3.0, alias="over_current")
    over_voltage_v: Volts = Field(4.3, alias="over_voltage", description="4.425 V for a 4.35 V cell.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 0 < self.over_discharge_v <= self.release_v < self.over_voltage_v:
            raise ValueError(
                "the voltages must rise from `over_discharge` through `release` to `over_voltage`"
            )
        if not self.over_current_a:
            raise BadValue("0 A would cut off any load; 3A is usual", "over_current")
        return self


def _protection(value: object) -> object:
    if isinstance(value, dict | Protection | None):
        return value
    word = choose("protection", value, ("true", "yes", "DW01", "false", "no", "none"))
    return {} if word in ("true", "yes", "DW01") else None


class CellSection(Schema):
    """A built-in cell, a fitted cell file, or an ideal source."""

    type: (
        Annotated[Literal["li-ion", "li-ion-hv", "nimh", "fixed"], one_of("cell type", *CELL_TYPES)] | None
    ) = None
    file: RelativePath | None = None
    capacity_ah: AmpHours | None = Field(None, alias="capacity")
    series: int = Field(1, ge=1, le=4, description="NiMH cells in series.")
    resistance_ohm: Annotated[float, Quantity(quantities.OHM, 0, 1e4)] | None = Field(
        None, alias="resistance", description="Of a fixed source, or of a real cell at half charge and 25 °C."
    )
    protection: Annotated[
        Protection | None, BeforeValidator(_protection, json_schema_input_type=Protection | bool)
    ] = None
    health_pct: Annotated[float, Quantity(quantities.PERCENT, 20, 100)] = Field(
        100, alias="health", description="The capacity that age has left. The resistance doubles by 80%."
    )
    self_discharge_pct: Annotated[float, Quantity(quantities.PERCENT, 0, 100)] = Field(
        0, alias="self_discharge", description="The charge lost in 30 days."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.type is None) == (self.file is None):
            raise ValueError(f"give either `type` ({', '.join(CELL_TYPES)}) or `file`")
        if self.type not in (None, "fixed") and self.capacity_ah is None:
            raise ValueError("'capacity' is missing; add it, such as `capacity: 1000mAh`")
        if self.series > 1 and self.type not in (None, "nimh"):
            raise BadValue("only NiMH cells go in series; remove `series`", "series")
        if self.protection and (self.type == "nimh" or self.series > 1):
            raise BadValue("a protector guards one Li-ion cell; remove `protection`", "protection")
        for field, key in (("health_pct", "health"), ("self_discharge_pct", "self_discharge")):
            if self.type == "fixed" and field in self.model_fields_set:
                raise BadValue(f"a fixed source has no capacity to lose; remove `{key}`", key)
        return self
