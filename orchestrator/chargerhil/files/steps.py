"""The steps of a scenario file, as they are written."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, PlainValidator, WithJsonSchema, model_validator

from chargerhil.files import quantities
from chargerhil.files.conditions import Condition, parse_condition, parse_console, parse_range
from chargerhil.files.schema import (
    Amps,
    BadValue,
    Celsius,
    Quantity,
    RelativePath,
    Schema,
    Seconds,
    Volts,
    bounded,
    choose,
    one_of,
    unknown,
)
from chargerhil.files.signals import BY_SIGNAL, CONDITION_SIGNALS, DUT_PREFIX, OUTPUTS


def _resistance_or_open(value: object) -> object:
    return "open" if str(value).lower() == "open" else bounded(value, quantities.OHM, 1, 1e9)


def _words(signal: str) -> BeforeValidator:
    words = BY_SIGNAL[signal].words
    return BeforeValidator(lambda word: choose("value", word, words), json_schema_input_type=Literal[words])


PinLevel = Annotated[str, _words("chrg")]


class _Values(Schema):
    """Signals and the values to give them."""

    def values(self) -> dict[str, float | str]:
        """Those that the file gives, by signal name."""
        fields = type(self).model_fields
        named = {field.alias or name: getattr(self, name) for name, field in fields.items()}
        known = {name: value for name, value in named.items() if name in BY_SIGNAL and value is not None}
        return known | (self.model_extra or {})

    @model_validator(mode="before")
    @classmethod
    def _no_blanks(cls, data: Any) -> Any:
        for key, value in data.items() if isinstance(data, dict) else ():
            if value is None:
                raise BadValue(f"'{key}' has no value; give it one", key)
        return data


_OF_PRODUCT = {
    "patternProperties": {r"^dut\.": {"type": ["string", "number", "boolean", "array"]}},
    "additionalProperties": False,
}
Allowed = Annotated[Literal["fail", "allowed"], one_of("value", "fail", "allowed")]


class Inputs(_Values):
    """What the world does to the charger and the cell, and to the product's inputs: `dut.NAME`."""

    model_config = ConfigDict(extra="allow", json_schema_extra=lambda schema: schema.update(_OF_PRODUCT))

    vin_v: Volts | None = Field(None, alias="vin", description="The supply, before its cable.")
    source_ohm: Annotated[float, Quantity(quantities.OHM, 0, 1e6)] | None = Field(
        None, alias="source_resistance"
    )
    load_a: Amps | None = Field(
        None, alias="load", description="Drawn from BAT, on top of the product's own."
    )
    soc_pct: Annotated[float, Quantity(quantities.PERCENT, 0, 100)] | None = Field(None, alias="soc")
    ocv_v: Annotated[float, Quantity(quantities.VOLT, 0, 30)] | None = Field(None, alias="ocv")
    cell_temp_c: Celsius | None = Field(None, alias="cell_temp")
    ambient_c: Celsius | None = Field(None, alias="ambient")
    battery: Annotated[str, _words("battery")] | None = None
    r_set: (
        Annotated[float | str, PlainValidator(_resistance_or_open, json_schema_input_type=float | str)] | None
    ) = None
    ntc: Annotated[str, _words("ntc")] | None = None
    fb: Annotated[str, _words("fb")] | None = None

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        own = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in own and not key.startswith(DUT_PREFIX):
                raise BadValue(unknown("key", key, own), key)
        return data

    @model_validator(mode="after")
    def _one_charge_level(self) -> Self:
        if self.soc_pct is not None and self.ocv_v is not None:
            raise BadValue("'soc' and 'ocv' both set the charge; keep one", "ocv")
        return self


class Ramp(Inputs):
    """Move inputs linearly from their present values."""

    over_s: Seconds = Field(alias="over")


class Pulse(Inputs):
    """Change inputs, then put them back."""

    for_s: Seconds = Field(alias="for")


class Outputs(_Values):
    """Outputs to override."""

    chrg: PinLevel | None = None
    done: PinLevel | None = None
    vbat_v: Volts | None = Field(None, alias="vbat")
    vtemp_v: Volts | None = Field(None, alias="vtemp")
    vprog_v: Volts | None = Field(None, alias="vprog")


def _describe_conditions(schema: dict[str, Any]) -> None:
    anything = {"type": ["string", "number", "boolean", "array"]}
    for signal in CONDITION_SIGNALS:
        words = list(BY_SIGNAL[signal].words) if signal in BY_SIGNAL else []
        choice = {"anyOf": [{"enum": words}, {"type": "array", "items": {"enum": words}}]}
        schema["properties"][signal] = choice if words and not BY_SIGNAL[signal].unit else anything
    schema |= _OF_PRODUCT


class Conditions(Schema):
    """Signals and what each must be. Those of `dut.NAME` stay raw until the product is known."""

    model_config = ConfigDict(extra="allow", json_schema_extra=_describe_conditions)

    @model_validator(mode="before")
    @classmethod
    def _parse_signals(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        own = [field.alias or name for name, field in cls.model_fields.items()]
        parsed = dict(data)
        for key in data:
            if key in own or key.startswith(DUT_PREFIX):
                continue
            if key not in CONDITION_SIGNALS:
                raise BadValue(unknown("key", key, [*CONDITION_SIGNALS, *own, "dut.status"]), key)
            try:
                parsed[key] = _parse_signal(key, data[key])
            except ValueError as error:
                raise BadValue(str(error), key) from None
        if all(key in own for key in data):
            raise ValueError("no condition is given; add one, such as `chrg: low`")
        return parsed

    def conditions(self) -> dict[str, Any]:
        """By signal name, in the file's order."""
        return self.model_extra or {}


def _parse_signal(signal: str, raw: object) -> Condition:
    if signal == "console":
        return parse_console(raw)
    return parse_condition(raw, BY_SIGNAL[signal].unit, BY_SIGNAL[signal].words)


class Expect(Conditions):
    """The conditions hold together by `within`, and from then on for `for`."""

    within_s: Seconds = Field(1, alias="within")
    for_s: Seconds = Field(0, alias="for")
    share_pct: Annotated[float, Quantity(quantities.PERCENT, 1, 100)] = Field(
        100, alias="share", description="How much of `for` they must hold for."
    )
    unless: Conditions | None = Field(None, description="While any one of these holds, it counts as met.")


_UNREPORTED = "`allowed` passes a check on something that the firmware does not report."


class Rule(Conditions):
    """Conditions that are judged at every moment."""

    unreported: Allowed = Field("fail", description=_UNREPORTED)


class Never(Rule):
    """The conditions do not hold together at any moment."""

    for_s: Seconds = Field(alias="for")


class Average(Conditions):
    """Each signal's mean over this time meets its condition."""

    for_s: Seconds = Field(alias="for")


def _period(raw: object) -> Condition:
    return Condition(str(raw), ranges=(parse_range(raw, quantities.SECOND),))


class Blink(Schema):
    """A pin goes on repeating with a period in this range."""

    signal: str
    period: Annotated[Condition, PlainValidator(_period, json_schema_input_type=str)]
    for_s: Seconds = Field(alias="for")


class Steady(Schema):
    """A signal keeps still. It takes no time: it is judged while the next steps run."""

    signal: str
    changes: int = Field(0, ge=0, strict=True, description="How often it may change.")
    moves: str | float | None = Field(None, description="For a number: how far it may move, such as 10%.")
    rises: str | float | None = Field(None, description="How far it may rise above its lowest so far.")
    falls: str | float | None = Field(None, description="How far it may fall below its highest so far.")
    next_s: Seconds | None = Field(None, alias="next", description="How long it is watched: to the end.")
    unreported: Allowed = Field("fail", description=_UNREPORTED)

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        given = [key for key in ("changes", "moves", "rises", "falls") if key in self.model_fields_set]
        if len(given) > 1:
            raise BadValue(f"give either `{given[0]}` or `{given[1]}`, not both", given[1])
        return self


class Repeat(Schema):
    """Steps, several times."""

    times: int = Field(ge=1, strict=True)
    steps: list["Step"] = Field(min_length=1)


class Replay(Schema):
    """Force a recording's outputs and set its inputs."""

    file: RelativePath
    from_s: Seconds = Field(0, alias="from")
    to_s: Seconds | None = Field(None, alias="to")
    speed: Annotated[float, Quantity(quantities.NUMBER, 1e-6, 1e6)] = 1
    loop: int = Field(1, ge=1, le=100_000, strict=True, description="How many times it plays.")
    between: Annotated[Literal["hold", "interpolate"], one_of("value", "hold", "interpolate")] = "hold"
    steps: list["Step"] = Field([], description="Expectations and waits that run while it plays.")


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


Output = Annotated[str, one_of("output", *OUTPUTS), WithJsonSchema({"enum": list(OUTPUTS)})]


class Step(Schema):
    """One step: exactly one of these keys."""

    model_config = ConfigDict(json_schema_extra={"minProperties": 1, "maxProperties": 1})

    set: Inputs | None = None
    wait: Seconds | None = None
    ramp: Ramp | None = None
    pulse: Pulse | None = None
    force: Outputs | None = None
    unforce: (
        Annotated[list[Output], BeforeValidator(_listed, json_schema_input_type=list[Output] | Output)] | None
    ) = None
    expect: Expect | None = None
    never: Never | None = None
    blink: Blink | None = None
    steady: Steady | None = None
    average: Average | None = None
    repeat: Repeat | None = None
    send: str | None = None
    reset: Annotated[Literal["dut"], one_of("thing to reset", "dut")] | None = None
    replay: Replay | None = None

    @property
    def kind(self) -> str:
        """The step's key."""
        return next(iter(self.model_fields_set))

    @model_validator(mode="after")
    def _exactly_one(self) -> Self:
        if len(self.model_fields_set) != 1:
            keys = " and ".join(sorted(self.model_fields_set)) or "nothing"
            raise ValueError(f"a step does one thing, but this has {keys}; start each step with `- `")
        if getattr(self, self.kind) is None:
            raise BadValue(f"'{self.kind}' has no value; give it one", self.kind)
        return self
