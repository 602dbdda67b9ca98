"""Bench files: which channels a bench has, how they are wired, and its limits."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from chargerhil.files import board, quantities
from chargerhil.files.board import NO_LIMIT, Board
from chargerhil.files.document import read_document
from chargerhil.files.firmware.serial import SerialSection
from chargerhil.files.schema import (
    Amps,
    BadValue,
    Ohms,
    Quantity,
    Schema,
    Version,
    Volts,
    bounded,
    one_of,
    unknown,
    validate,
)

DAC_CHANNELS = ("bat", "sink", "temp", "prog", "vin")
ADC_CHANNELS = ("current", "sleep", "bat", "sink", "vin", "temp", "prog")
AMP_CHANNELS = ("current", "sleep", "sink")
PINS = (
    "enable",
    "chrg",
    "done",
    "vin",
    "chrg_high",
    "charge_enable",
    "chrg_in",
    "done_in",
    "tripped",
    "cell_open",
)
_PIN_KEYS = ("pins", "watch", "buttons")
_INA228_RANGE_V = 0.16384
ADC_RANGES_V = (0.256, 0.512, 1.024, 2.048, 4.096, 6.144)

# Measured on an RP2040 (docs/timing.md). Work that can wait fills a tick up to `budget_us`, and that sets how
# many ticks must lie between samples, and between the rows of a long ramp or replay.
_BUDGET_SHARE, _LEAST_BUDGET_US = 0.65, 1300  # a 1 ms tick has a faster clock, and so nearly the same room
_TICKS_AT_2_MS = {"sample_ticks": 10, "row_ticks": 10, "cell_ticks": 8}


class Bus(Schema):
    """An I2C bus, by its pins' names in `board`."""

    sda: str
    scl: str


def _from_hex(written: object) -> object:
    is_hex = isinstance(written, str) and re.fullmatch(r"0[xX][0-9a-fA-F]{1,8}", written)
    return int(str(written), 16) if is_hex else written


class _Part(Schema):
    bus: int = Field(0, ge=0)
    address: Annotated[int, Field(ge=0x08, le=0x77), BeforeValidator(_from_hex)]
    offset: str = Field("0", description="In volts or amps, as the channel is.")


class DacChannel(_Part):
    """Output = code / 4096 × full_scale + offset."""

    part: Annotated[Literal["mcp4725", "dac7578"], one_of("DAC", "mcp4725", "dac7578")] = "mcp4725"
    channel: int = Field(0, ge=0, le=7, description="Of a DAC7578.")
    full_scale: str


class AdcChannel(_Part):
    """One ADC input: value = volts at the pin × scale + offset."""

    part: Annotated[
        Literal["ads1115", "ads1015", "ina228"], one_of("ADC", "ads1115", "ads1015", "ina228")
    ] = "ads1115"
    input: int = Field(0, ge=0, le=3, description="Of an ADS1115 or ADS1015.")
    range_v: Volts = Field(4.096, alias="range")
    scale: float = Field(1, gt=0)

    @model_validator(mode="after")
    def _known_range(self) -> Self:
        ranges_v = (_INA228_RANGE_V,) if self.part == "ina228" else ADC_RANGES_V
        if round(self.range_v, 6) not in ranges_v:
            raise BadValue(f"the ADC's ranges are {', '.join(f'{volts}V' for volts in ranges_v)}", "range")
        if self.part != "ina228" and "input" not in self.model_fields_set:
            raise ValueError("'input' is missing; add the ADC's pin, from 0 to 3")
        return self


class Limits(Schema):
    """The board switches off sooner than pass these."""

    vbat_v: Volts = Field(NO_LIMIT, alias="vbat")
    vin_v: Volts = Field(NO_LIMIT, alias="vin")
    current_a: Amps = Field(NO_LIMIT, alias="current", description="Out of the BAT source.")
    sink_current_a: Amps = Field(NO_LIMIT, alias="sink_current")
    sink_power_w: Annotated[float, Quantity(quantities.WATT, 0, 1000)] = Field(NO_LIMIT, alias="sink_power")


class Imperfections(Schema):
    """Seeded errors for virtual parts."""

    noise_v: Volts = Field(0, alias="noise", description="RMS, at each ADC pin.")
    gain_error_pct: Annotated[float, Quantity(quantities.PERCENT, 0, 20)] = Field(0, alias="gain_error")


class BenchFile(Schema):
    """With no channels listed, a real bench has those deployed to it, and a virtual one has them all."""

    model_config = ConfigDict(title="chargerhil bench")

    version: Version = 1
    name: str = ""
    port: str = Field("virtual", description="virtual, auto, a serial port or a pyserial URL.")
    serial_number: str | None = Field(None, description="Picks among several boards when port is auto.")
    tick_s: Annotated[float, Quantity(quantities.SECOND, 0.001, 0.1)] = Field(0.002, alias="tick")
    buses: list[Bus] = []
    dacs: dict[str, DacChannel] = {}
    adcs: dict[str, AdcChannel] = {}
    pins: dict[str, str] = {}
    watch: dict[str, str] = Field({}, description="From the product's wire names to the board's pins.")
    buttons: dict[str, str] = Field({}, description="The same for its inputs.")
    loop_ohm: Ohms = Field(
        0, alias="loop_resistance", description="Between BAT and PACK, for cell-only mode."
    )
    has_buffered_inputs: bool = Field(
        False, alias="buffered_inputs", description="A logic buffer drives each input pin."
    )
    firmware: SerialSection | None = Field(
        None, description="How the real product is heard, flashed and reset. It replaces the product file's."
    )
    limits: Limits = Field(default_factory=lambda: Limits.model_validate({}))
    virtual: Imperfections = Field(default_factory=lambda: Imperfections.model_validate({}))

    @property
    def lists_channels(self) -> bool:
        """Whether the file says how the bench is built."""
        return bool(self.dacs or self.adcs or self.pins)

    @model_validator(mode="after")
    def _buildable(self) -> Self:
        if abs(self.tick_s * 1000 - round(self.tick_s * 1000)) > 1e-9:
            raise BadValue("the board counts whole milliseconds; round the tick", "tick")
        for key, names in (("dacs", DAC_CHANNELS), ("adcs", ADC_CHANNELS), ("pins", PINS)):
            for name in getattr(self, key):
                if name not in names:
                    raise BadValue(unknown("channel", name, names), key, name)
        if self.lists_channels and "enable" not in self.pins:
            raise BadValue("'enable' is missing from `pins`; it is what keeps the outputs off", "pins")
        for key in ("watch", "buttons"):
            for name in getattr(self, key).keys() & self.pins.keys() - {"charge_enable"}:
                raise BadValue(f"'{name}' is also one of `pins`; give this wire another name", key, name)
        self._check_nothing_shared()
        self.build()
        return self

    def _check_nothing_shared(self) -> None:
        places: list[tuple[str, str, object]] = [
            ("dacs", n, (c.bus, c.address, c.channel * (c.part != "mcp4725"))) for n, c in self.dacs.items()
        ]
        places += [("adcs", name, (c.bus, c.address, c.input)) for name, c in self.adcs.items()]
        places += [(key, name, pin) for key in _PIN_KEYS for name, pin in getattr(self, key).items()]
        taken: dict[object, str] = {pin: "an I2C bus" for bus in self.buses for pin in (bus.sda, bus.scl)}
        for key, name, place in places:
            if place in taken:
                raise BadValue(
                    f"'{name}' is on the same pin or address as {taken[place]}; move one", key, name
                )
            taken[place] = f"'{name}'"

    def build(self) -> Board:
        """The board that this file describes."""
        tick_ms = round(self.tick_s * 1000)
        pace = {name: max(1, ticks * 2 // tick_ms) for name, ticks in _TICKS_AT_2_MS.items()}
        return Board(
            name=self.name,
            tick_ms=tick_ms,
            pace=board.Pace(max(round(tick_ms * 1000 * _BUDGET_SHARE), _LEAST_BUDGET_US), **pace),
            buses=[board.Bus(bus.sda, bus.scl) for bus in self.buses],
            dacs={name: board.Dac(**self._channel("dacs", name, each)) for name, each in self.dacs.items()},
            adcs={name: board.Adc(**self._channel("adcs", name, each)) for name, each in self.adcs.items()},
            pins=dict(self.pins),
            watch=dict(self.watch),
            outputs=dict(self.buttons),
            loop_ohm=self.loop_ohm,
            has_buffered_inputs=self.has_buffered_inputs,
            limits=board.Limits(**self.limits.model_dump()),
        )

    def board(self) -> dict[str, Any]:
        """The same as bench.json has it."""
        return self.build().to_wire()

    def _channel(self, key: str, name: str, channel: _Part) -> dict[str, Any]:
        if channel.bus >= len(self.buses):
            raise BadValue(f"bus {channel.bus} is not in `buses`; add it", key, name, "bus")
        described = channel.model_dump()
        unit = quantities.AMP if name in AMP_CHANNELS else quantities.VOLT
        for field in described.keys() & {"offset", "full_scale"}:
            try:
                described[field] = bounded(described[field], unit, -60 if field == "offset" else 0.001, 60)
            except ValueError as error:
                raise BadValue(str(error), key, name, field) from None
        return described


def load_bench_file(path: Path) -> BenchFile:
    """Read and check a bench file."""
    return validate(BenchFile, read_document(path))
