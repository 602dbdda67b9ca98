"""Product files: a board's firmware, wiring and reports."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from chargerhil.files import quantities
from chargerhil.files.circuit import CellSection, ChargerSection
from chargerhil.files.firmware import FirmwareSection
from chargerhil.files.schema import (
    Amps,
    BadValue,
    PositiveOhms,
    Quantity,
    Schema,
    Seconds,
    Version,
    Volts,
    choose,
    one_of,
    unknown,
)

STATUS_WIRES = ("chrg", "done")
ANALOG_WIRES = ("vbat", "vin", "vprog", "vtemp")
ENABLE_WIRE = "charge_enable"
STATUSES = ("charging", "full", "discharging", "no_battery", "fault")
PIN_PATTERNS = ("on", "off", "blinking")
LIMIT_WATCHED = 12


def regular_expression(text: str) -> str:
    """Check that `text` compiles."""
    try:
        re.compile(text)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"not a regular expression ({error}); escape symbols with a backslash") from None
    return text


class Wire(Schema):
    """One connection to a pin of the product's microcontroller."""

    pin: str
    pull_up: Annotated[
        Literal["internal", "vdd", "vin", "none"], one_of("pull-up", "internal", "vdd", "vin", "none")
    ] = Field("internal", description="For chrg and done. `internal` counts only if the firmware enables it.")
    divider: Annotated[float, Quantity(quantities.NUMBER, 0.001, 1)] = Field(
        1, description="The fraction of an analog signal that reaches the pin."
    )
    resistance_ohm: PositiveOhms | None = Field(
        None, alias="resistance", description="For vprog: the divider's total resistance, which loads PROG."
    )
    driven_by: Literal["bench", "product"] = Field(
        "bench", description="For vtemp on a real bench: `product` if its own thermistor is still fitted."
    )
    active: Annotated[Literal["high", "low"], one_of("level", "high", "low")] = Field(
        "high", description="For charge_enable and LEDs: the level that means on."
    )


class Report(Schema):
    """How the firmware shows one belief: in console lines, or on a pin."""

    console: Annotated[str, AfterValidator(regular_expression)] | None = None
    pin: str | None = Field(None, description="A watched wire, read as on, off or blinking.")
    map: dict[str, str | list[str]] = Field({}, description="From what is shown to what it may mean.")
    unit: str | None = Field(None, description="The unit of a number, such as mV.")
    steady_after_s: Seconds = Field(
        1.5, alias="steady_after", description="A pin that is still for this long has stopped blinking."
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.console is None) == (self.pin is None):
            raise ValueError("give either `console` (a regular expression) or `pin`")
        for shown in self.map if self.pin else ():
            if shown not in PIN_PATTERNS:
                raise BadValue(unknown("pin pattern", shown, PIN_PATTERNS), "map", shown)
        return self

    def meanings(self, shown: str) -> tuple[str, ...]:
        """What the firmware means when it shows this."""
        meaning = self.map.get(shown, shown)
        return (meaning,) if isinstance(meaning, str) else tuple(meaning)


class Tolerances(Schema):
    """What the fault library and `explore` allow this product."""

    reaction_s: Annotated[float, Quantity(quantities.SECOND, 0.01, 3600)] = Field(
        5, alias="reaction_time", description="How long a report may lag behind the truth."
    )
    vbat_v: Volts = Field(0.1, alias="vbat", description="The error allowed in the reported voltage.")
    percent: Annotated[float, Quantity(quantities.PERCENT, 0, 100)] = Field(
        10, description="The step allowed in the reported charge."
    )
    charge_s: Annotated[float, Quantity(quantities.SECOND, 1, 172_800)] | None = Field(
        None, alias="charge_time", description="How long the firmware may call a full cell charging."
    )


def _wire(value: object) -> object:
    return {"pin": value} if isinstance(value, str | int) else value


class ProductFile(Schema):
    """A board, described once, so that one scenario serves any product."""

    model_config = ConfigDict(title="chargerhil product")

    version: Version = 1
    name: str = ""
    charger: ChargerSection | None = None
    cell: CellSection | None = None
    firmware: FirmwareSection | None = None
    vdd_v: Annotated[float, Quantity(quantities.VOLT, 1, 6)] = Field(3.3, alias="vdd")
    load_a: Amps = Field(0, alias="load", description="What the running product draws from BAT.")
    supply: Annotated[Literal["either", "bat", "vin"], one_of("supply", "either", "bat", "vin")] = Field(
        "either", description="What powers the microcontroller."
    )
    brownout_v: Volts | None = Field(None, alias="brownout", description="It stops below this supply.")
    wiring: dict[str, Annotated[Wire, BeforeValidator(_wire, json_schema_input_type=Wire | str)]] = {}
    reports: dict[str, Report] = {}
    tolerances: Tolerances = Field(default_factory=lambda: Tolerances.model_validate({}))

    @property
    def watched(self) -> tuple[str, ...]:
        """The wires that the firmware drives, which scenarios see as `dut.NAME`."""
        return tuple(name for name in self.wiring if name not in STATUS_WIRES + ANALOG_WIRES)

    @field_validator("wiring")
    @classmethod
    def _wires_make_sense(cls, wiring: dict[str, Wire]) -> dict[str, Wire]:
        taken: dict[str, str] = {}
        for name, wire in wiring.items():
            if not re.fullmatch(r"[A-Za-z_]\w*", name):
                raise BadValue(f"'{name}' cannot name a wire; use letters, digits and _", name)
            if (other := taken.setdefault(wire.pin.upper(), name)) != name:
                raise BadValue(f"pin {wire.pin} is already wired to '{other}'; give each its own", name)
            # A misspelt input would otherwise pass as a watched pin.
            for key, owners in (("pull_up", STATUS_WIRES), ("divider", ANALOG_WIRES)):
                if key in wire.model_fields_set and name not in STATUS_WIRES + ANALOG_WIRES:
                    raise BadValue(unknown(f"wire with a {key}", name, owners), name)
        return wiring

    @model_validator(mode="after")
    def _reports_make_sense(self) -> Self:
        if len(self.watched) > LIMIT_WATCHED:
            raise BadValue(f"at most {LIMIT_WATCHED} pins can be watched; remove some", "wiring")
        for name, report in self.reports.items():
            try:
                self._check_report(name, report)
            except ValueError as error:
                raise BadValue(str(error), "reports", name) from None
        return self

    def _check_report(self, name: str, report: Report) -> None:
        if name in self.watched:
            raise ValueError(f"dut.{name} is already a watched pin; rename the report or the wire")
        if report.pin is not None and report.pin not in self.watched:
            raise ValueError(unknown("watched wire", report.pin, self.watched or ["(none in `wiring`)"]))
        if report.unit is not None:
            report_unit(name, report)
        for shown in report.map if name == "status" else ():
            for meaning in report.meanings(shown):
                if choose("status", meaning, STATUSES) != meaning:
                    raise ValueError(f"write '{meaning}' in lower case")


def report_unit(name: str, report: Report) -> tuple[quantities.Unit, float] | None:
    """The unit of a numeric report, and the size of one of its counts. None for a report of words."""
    symbol = report.unit or {"vbat": "V", "percent": "%"}.get(name)
    if symbol is None:
        return None
    kinds: Any = (quantities.VOLT, quantities.AMP, quantities.PERCENT, quantities.CELSIUS, quantities.SECOND)
    for unit in kinds:
        try:
            return unit, quantities.parse_quantity(f"1{symbol}", unit)
        except ValueError:
            continue
    raise ValueError(unknown("unit", symbol, ["V", "mV", "A", "mA", "%", "C", "s", "ms"]))
