"""Product files: a board's firmware, wiring and reports."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from chargerhil.files import quantities
from chargerhil.files.circuit import CellSection, ChargerSection
from chargerhil.files.firmware import FirmwareSection
from chargerhil.files.product.power import Latch, Load, awake_alone
from chargerhil.files.product.reports import (
    PIN_PATTERNS,
    STANDARD_WORDS,
    STATUSES,
    Pattern,
    Refresh,
    Report,
    check_report,
    refresh_word,
    regular_expression,
    report_unit,
)
from chargerhil.files.product.wiring import (
    ANALOG_WIRES,
    ENABLE_WIRE,
    SELECT_WIRE,
    STATUS_WIRES,
    VBUS_WIRE,
    VSYS_WIRE,
    Role,
    Wire,
    check_wiring,
    pin_alone,
    role_of,
)
from chargerhil.files.schema import Amps, BadValue, Quantity, Schema, Version, Volts, one_of, unknown

__all__ = [
    "ANALOG_WIRES",
    "ENABLE_WIRE",
    "PIN_PATTERNS",
    "SELECT_WIRE",
    "STANDARD_WORDS",
    "STATUSES",
    "STATUS_WIRES",
    "VBUS_WIRE",
    "VSYS_WIRE",
    "ProductFile",
    "Refresh",
    "Report",
    "Wire",
    "regular_expression",
    "report_unit",
]

LIMIT_WATCHED = 12
_Percent = Annotated[float, Quantity(quantities.PERCENT, 0, 100)]
_Share = Annotated[float, Quantity(quantities.PERCENT, 0, 25)]
_Rail = Annotated[float, Quantity(quantities.VOLT, 0.5, 6)]


class Tolerances(Schema):
    """What the fault library and `explore` allow this product, and how far its parts may be out."""

    reaction_s: Annotated[float, Quantity(quantities.SECOND, 0.01, 3600)] = Field(
        5, alias="reaction_time", description="How long a report may lag behind the truth."
    )
    vbat_v: Volts = Field(0.1, alias="vbat", description="The error allowed in the reported voltage.")
    percent: _Percent = Field(10, description="The step allowed in the reported charge.")
    charge_s: Annotated[float, Quantity(quantities.SECOND, 1, 172_800)] | None = Field(
        None, alias="charge_time", description="How long the firmware may call a full cell charging."
    )
    cutoff_v: Volts | None = Field(None, alias="cutoff", description="It must have stopped by this voltage.")
    gauge_pct: _Percent | None = Field(
        None, alias="gauge", description="The error allowed in the reported charge, against the true one."
    )
    divider_pct: _Share = Field(0, alias="divider", description="The error of each divider's ratio.")
    adc_gain_pct: _Share = Field(0, alias="adc_gain")
    adc_offset_v: Annotated[float, Quantity(quantities.VOLT, 0, 0.5)] = Field(0, alias="adc_offset")
    reference_pct: _Share = Field(0, alias="reference", description="The error of the ADC's reference.")


class ProductFile(Schema):
    """A board, described once, so that one scenario serves any product."""

    model_config = ConfigDict(title="chargerhil product")

    version: Version = 1
    name: str = ""
    charger: ChargerSection | None = None
    cell: CellSection | None = None
    firmware: FirmwareSection | None = None
    vdd_v: Annotated[float, Quantity(quantities.VOLT, 1, 6)] = Field(3.3, alias="vdd")
    adc_reference_v: _Rail | None = Field(None, alias="adc_reference", description="Where it is not `vdd`.")
    dropout_v: Annotated[float, Quantity(quantities.VOLT, 0, 2)] | None = Field(
        None, alias="dropout", description="The regulator's. With it, `vdd` sinks with a low supply."
    )
    load: Annotated[Load, BeforeValidator(awake_alone, json_schema_input_type=Load | Amps)] = Field(
        default_factory=lambda: Load.model_validate({}), description="What the product draws from BAT."
    )
    latch: Annotated[Latch, BeforeValidator(pin_alone, json_schema_input_type=Latch | str)] | None = None
    supply: Annotated[Literal["either", "bat", "vin"], one_of("supply", "either", "bat", "vin")] = Field(
        "either", description="What powers the microcontroller."
    )
    brownout_v: Volts | None = Field(None, alias="brownout", description="It stops below this supply.")
    wiring: Annotated[
        dict[str, Annotated[Wire, BeforeValidator(pin_alone, json_schema_input_type=Wire | str)]],
        AfterValidator(check_wiring),
    ] = {}
    reports: dict[str, Report] = {}
    refresh: (
        Annotated[Refresh, BeforeValidator(refresh_word, json_schema_input_type=Refresh | str)] | None
    ) = None
    restarts: Annotated[Literal["fail", "allowed"], one_of("value", "fail", "allowed")] = Field(
        "fail", description="`allowed` if the firmware restarts itself on purpose."
    )
    banner: Pattern | None = Field(None, description="A console line that it prints once at each start.")
    crash: Pattern | None = Field(None, description="A console line that means that it has crashed.")
    not_a_crash: Pattern | None = Field(None, description="A console line that only looks like a crash.")
    tolerances: Tolerances = Field(default_factory=lambda: Tolerances.model_validate({}))
    accept: dict[str, Annotated[str, Field(min_length=1)]] = Field(
        {}, description="Findings that do not fail the run, each with the reason why."
    )

    def wires(self, *roles: Role) -> tuple[str, ...]:
        """The names of the wires that have these roles."""
        return tuple(name for name, wire in self.wiring.items() if role_of(name, wire) in roles)

    @property
    def watched(self) -> tuple[str, ...]:
        """The wires that the firmware drives, which scenarios see as `dut.NAME`."""
        return self.wires("watched")

    @property
    def inputs(self) -> tuple[str, ...]:
        """The wires that scenarios set, as `dut.NAME`."""
        return self.wires("input")

    @property
    def pins(self) -> dict[str, tuple[str, ...]]:
        """Every pin that the file names, and where it does."""
        places: dict[str, tuple[str, ...]] = {}
        for name, wire in self.wiring.items():
            places.setdefault(wire.pin, ("wiring", name, "pin"))
        switches = [(wire.enable, ("wiring", name, "enable")) for name, wire in self.wiring.items()]
        for switch, place in (*switches, (self.latch, ("latch",))):
            if switch and switch.pin.upper() not in map(str.upper, places):
                places[switch.pin] = place
        return places

    @property
    def console_patterns(self) -> tuple[str, ...]:
        """What the reports look for in the console."""
        return tuple(report.console for report in self.reports.values() if report.console is not None)

    @property
    def load_a(self) -> float:
        """What the product draws when it is awake and its outputs are off."""
        return self.load.awake_a

    @property
    def peak_a(self) -> float:
        """The most that it can draw."""
        load = self.load
        states_a = (load.awake_a, load.light_sleep_a, load.deep_sleep_a, load.off_a, load.boot_a)
        return max(amps or 0.0 for amps in states_a) + sum(wire.load_a for wire in self.wiring.values())

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        if len(self.watched) > LIMIT_WATCHED:
            raise BadValue(f"at most {LIMIT_WATCHED} pins can be watched; remove some", "wiring")
        for name, report in self.reports.items():
            if name in self.inputs:
                raise BadValue(f"dut.{name} is already an input; rename one of them", "reports", name)
            try:
                check_report(name, report, self.watched)
            except ValueError as error:
                raise BadValue(str(error), "reports", name) from None
        for key, section in (("refresh", self.refresh), ("latch", self.latch)):
            if section and section.button and section.button not in self.inputs:
                inputs = self.inputs or ["(no wire has `input: true`)"]
                raise BadValue(unknown("input", section.button, inputs), key, "button")
        return self
