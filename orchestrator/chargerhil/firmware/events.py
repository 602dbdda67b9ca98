"""What a product does, stamped on the bench's clock."""

from typing import Literal, NamedTuple

ProgramState = Literal["awake", "light_sleep", "deep_sleep", "ended"]
PowerState = ProgramState | Literal["off"]
Source = Literal["variable", "display", "sent", "pixel", "pwm"]
Colour = tuple[int, int, int]
Value = bool | float | str | tuple[Colour, ...] | None


class ConsoleLine(NamedTuple):
    """One line, without its ending."""

    time_ns: int
    text: str


class Restart(NamedTuple):
    """The firmware stopped, and has forgotten what it believed."""

    time_ns: int
    cause: str
    by: Literal["scenario", "supply", "firmware"] = "scenario"


class PowerChange(NamedTuple):
    """The microcontroller starts, sleeps, wakes, comes to the end of its program or loses its supply."""

    time_ns: int
    state: PowerState


class Shown(NamedTuple):
    """Something that the firmware holds or shows, other than on its console and its pins.

    | source   | key                             | value                                               |
    | variable | as the product file writes it   | a bool, number or text; None while it has none      |
    | display  | any name for the label or place | all of its present text; "" once it is gone         |
    | sent     | such as `BatteryService.level`  | a number, or the arguments as text                  |
    | pixel    | the strip's data pin, or ""     | every pixel's (red, green, blue), each 0 to 255     |
    | pwm      | the pin                         | the share of time high, 0 to 1; None when PWM stops |
    """

    time_ns: int
    source: Source
    key: str
    value: Value


ProductEvent = ConsoleLine | Restart | PowerChange | Shown
