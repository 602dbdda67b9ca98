"""The `charger` and `cell` sections, which scenarios and products share."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from chargerhil.files import quantities
from chargerhil.files.schema import (
    AmpHours,
    BadValue,
    Celsius,
    Farads,
    Ohms,
    PositiveOhms,
    Quantity,
    RelativePath,
    Schema,
    any_case,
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
    overrides: dict[str, Any] = Field({}, description="Any parameter that `chargerhil chips NAME` lists.")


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

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.type is None) == (self.file is None):
            raise ValueError(f"give either `type` ({', '.join(CELL_TYPES)}) or `file`")
        if self.type not in (None, "fixed") and self.capacity_ah is None:
            raise ValueError("'capacity' is missing; add it, such as `capacity: 1000mAh`")
        if self.series > 1 and self.type not in (None, "nimh"):
            raise BadValue("only NiMH cells go in series; remove `series`", "series")
        return self
