"""The `reports` and `refresh` sections: where the firmware's beliefs show, and what renews them."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from chargerhil.files import quantities
from chargerhil.files.schema import BadValue, Quantity, Schema, Seconds, choose, unknown

STATUSES = ("charging", "full", "discharging", "no_battery", "fault")
STANDARD_WORDS = {"status": STATUSES, "low": ("yes", "no"), "power": ("on", "off")}
PIN_PATTERNS = ("on", "off", "blinking")
COLOURS = ("off", "red", "orange", "yellow", "green", "cyan", "blue", "magenta", "white")
SOURCES = ("console", "display", "sent", "variable", "pin", "pins", "rgb", "pixel", "pwm")
_PIXEL = re.compile(r"(?:(\w+)\s*:\s*)?(\d{1,4}|lit)")


def regular_expression(text: str) -> str:
    """Check that `text` compiles."""
    try:
        re.compile(text)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"not a regular expression ({error}); escape symbols with a backslash") from None
    return text


def _words(value: object) -> object:
    """YAML reads `true` as no word, and firmware shows it as one."""
    if isinstance(value, dict):
        return {_words(key): _words(item) for key, item in value.items()}
    return str(value).lower() if isinstance(value, bool) else value


def _none(value: object) -> object:
    return None if str(value).lower() == "none" else value


@dataclass(frozen=True)
class Span:
    """A number that is known only roughly, as when a colour stands for 60 to 100 %."""

    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.low:g}..{self.high:g}"


def parse_span(text: str, unit: quantities.Unit) -> float | Span:
    """What a numeric report's map gives: `50%`, or `60%..100%`."""
    ends = [end.strip() for end in text.split("..")]
    numbers = [quantities.parse_quantity(_with_percent(end, unit), unit) for end in ends]
    if len(numbers) > 2 or numbers[0] > numbers[-1]:
        raise ValueError(f"'{text}' is not a range; write it like 60%..100%, with the lower limit first")
    return numbers[0] if len(numbers) == 1 else Span(*numbers)


def _with_percent(text: str, unit: quantities.Unit) -> str:
    return f"{text}%" if unit is quantities.PERCENT and not text.endswith("%") else text


Pattern = Annotated[str, AfterValidator(regular_expression)]
PositiveSeconds = Annotated[float, Quantity(quantities.SECOND, 0.001, 365 * 86400)]


class Report(Schema):
    """How the firmware shows one belief."""

    console: Pattern | None = Field(None, description="A regular expression, searched in what it prints.")
    display: Pattern | None = Field(None, description="A regular expression, searched in a display's text.")
    sent: Pattern | None = Field(
        None, description="A regular expression, searched in NAME=VALUE of what it hands to an inert part."
    )
    variable: str | None = Field(None, min_length=1, description="A global variable, or an expression.")
    pin: str | None = Field(None, description="A watched wire, read as on, off or blinking.")
    pins: list[str] | None = Field(
        None, min_length=1, description="Watched wires, read as those that are on: a+b, or off."
    )
    rgb: tuple[str, str, str] | None = Field(
        None, description="An RGB LED's watched wires, read as a colour."
    )
    pixel: str | None = Field(
        None,
        description="A pixel's number, read as a colour; or `lit`, for how many are. PIN:0 names a strip.",
    )
    pwm: str | None = Field(None, description="A watched wire, read as the percentage of time that it is on.")
    map: Annotated[dict[str, str | list[str]], BeforeValidator(_words)] = Field(
        {}, description="From what is shown to what it may mean."
    )
    otherwise: str | None = Field(None, description="For a display: the meaning while nothing on it matches.")
    unit: str | None = Field(None, description="The unit of a number, such as mV.")
    scale: Annotated[float, Quantity(quantities.NUMBER, -1e9, 1e9)] = Field(
        1, description="What a number is multiplied by, before its unit is applied."
    )
    max_age_s: Annotated[
        PositiveSeconds | None,
        BeforeValidator(_none, json_schema_input_type=PositiveSeconds | Literal["none"]),
    ] = Field(
        None,
        alias="max_age",
        description="An older report counts as not made. `none` if it comes only on a change.",
    )
    steady_after_s: Seconds = Field(
        1.5, alias="steady_after", description="A light that is still for this long has stopped blinking."
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(getattr(self, source) is not None for source in SOURCES) != 1:
            raise ValueError(f"give one of {', '.join(f'`{source}`' for source in SOURCES)}")
        if self.pixel is not None and not _PIXEL.fullmatch(self.pixel):
            raise BadValue(
                "give the pixel's number, from 0, or `lit`; for one of several strips, PIN:0", "pixel"
            )
        if self.max_age_s and self.source not in ("console", "sent"):
            raise BadValue(
                f"only `console` and `sent` have an age: a {self.source} is read as it stands", "max_age"
            )
        if self.otherwise is not None and self.display is None:
            raise BadValue("`otherwise` is for a display; remove it", "otherwise")
        if self.scale == 0:
            raise BadValue("a scale of 0 leaves nothing of the number", "scale")
        for shown in self.map:
            self._check_shown(shown)
        return self

    def _check_shown(self, shown: str) -> None:
        if self.pin and shown not in PIN_PATTERNS:
            raise BadValue(unknown("pin pattern", shown, PIN_PATTERNS), "map", shown)
        lights = shown.lower().removeprefix("blinking").replace("+", " ").split()
        known = ["off", *self.pins] if self.pins else COLOURS if self.shows_colour else None
        for light in lights if known else ():
            if light not in map(str.lower, known or ()):
                raise BadValue(unknown("wire" if self.pins else "colour", light, known or ()), "map", shown)

    @property
    def source(self) -> str:
        """Which of `SOURCES` it has."""
        return next(source for source in SOURCES if getattr(self, source) is not None)

    @property
    def wires(self) -> tuple[str, ...]:
        """The watched wires that it reads."""
        return tuple(self.pins or self.rgb or filter(None, (self.pin, self.pwm)))

    @property
    def pixel_place(self) -> tuple[str, int | None]:
        """The strip's pin, or "" for any; and the pixel's number, or None to count those that are lit."""
        match = _PIXEL.fullmatch(self.pixel or "")
        assert match
        return match[1] or "", None if match[2] == "lit" else int(match[2])

    @property
    def shows_colour(self) -> bool:
        """Whether what it shows is one of `COLOURS`."""
        return self.rgb is not None or (self.pixel is not None and self.pixel_place[1] is not None)

    @property
    def is_light(self) -> bool:
        """Whether it is read from LEDs that are on or off, or from a colour."""
        return self.source in ("pin", "pins", "rgb", "pixel")

    @property
    def can_blink(self) -> bool:
        """Whether a light counts only once it has been still for `steady_after_s`."""
        return self.is_light and any(shown.lower().startswith("blinking") for shown in self.map)

    @property
    def needs_simulation(self) -> bool:
        """Whether it is out of a real bench's sight, which has only the console and watched pins."""
        return self.source in ("display", "sent", "variable", "pixel", "pwm")

    def meanings(self, shown: str) -> tuple[str, ...]:
        """What the firmware means when it shows this, in any letter case."""
        meaning = self.map.get(shown)
        if meaning is None:
            meaning = next((each for key, each in self.map.items() if key.lower() == shown.lower()), shown)
        return (meaning,) if isinstance(meaning, str) else tuple(meaning)


def check_report(name: str, report: Report, watched: tuple[str, ...]) -> None:
    """Raise ValueError if the report does not fit its name or the wiring."""
    if name in watched:
        raise ValueError(f"dut.{name} is already a watched pin; rename the report or the wire")
    for wire in report.wires:
        if wire not in watched:
            raise ValueError(unknown("watched wire", wire, watched or ["(none in `wiring`)"]))
    scale = report_unit(name, report)
    meanings = [meaning for shown in report.map for meaning in report.meanings(shown)]
    for meaning in filter(None, (*meanings, report.otherwise)):
        if name == "status":
            choose("status", meaning, STATUSES)
        elif scale and report.source != "console":
            parse_span(meaning, scale[0])


def report_unit(name: str, report: Report) -> tuple[quantities.Unit, float] | None:
    """The unit of a numeric report, and the size of one of its counts. None for a report of words."""
    symbol = report.unit or {"vbat": "V", "percent": "%"}.get(name)
    if symbol is None:
        return None
    kinds: Any = (quantities.VOLT, quantities.AMP, quantities.PERCENT, quantities.CELSIUS, quantities.SECOND)
    for unit in kinds:
        try:
            return unit, quantities.parse_quantity(f"1{symbol}", unit) * report.scale
        except ValueError:
            continue
    raise ValueError(unknown("unit", symbol, ["V", "mV", "A", "mA", "%", "C", "s", "ms"]))


class Refresh(Schema):
    """What brings the firmware to look at the battery again."""

    every_s: PositiveSeconds | None = Field(None, alias="every", description="It looks this often.")
    wake_s: PositiveSeconds | None = Field(
        None, alias="wake", description="It looks on waking, and sleeps for at most this long."
    )
    button: str | None = Field(None, description="It looks when this input is pressed.")
    hold_s: PositiveSeconds = Field(0.5, alias="hold", description="How long the button is held.")
    boot: bool = Field(False, description="It looks only as it starts, so it is reset.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if sum(map(bool, (self.every_s, self.wake_s, self.button, self.boot))) != 1:
            raise ValueError("give one of `{every: 10min}`, `{wake: 1h}`, `{button: NAME}` or `boot`")
        return self

    @property
    def kind(self) -> Literal["every", "wake", "button", "boot"]:
        """Which way it is."""
        return "every" if self.every_s else "wake" if self.wake_s else "button" if self.button else "boot"

    @property
    def period_s(self) -> float:
        """The longest wait for a look that comes by itself; 0 where it must be asked for."""
        return self.every_s or self.wake_s or 0.0


def refresh_word(value: Any) -> object:
    """`boot` is short for `{boot: true}`, and `every 10min` for `{every: 10min}`."""
    if not isinstance(value, str):
        return value
    key, _, rest = value.strip().partition(" ")
    key = choose("way to refresh", key, ("every", "wake", "button", "boot"))
    return {key: rest or key == "boot" or None}
