"""What an LED, a row of them or a pixel shows to someone who watches it."""

import colorsys
from bisect import bisect
from collections.abc import Sequence

from chargerhil.files.product import ProductFile, Report
from chargerhil.firmware.events import Colour, Shown

NEVER = 1 << 62
_HUES = ("red", "orange", "yellow", "green", "cyan", "blue", "magenta", "red")
_HUE_BORDERS_DEGREES = (15, 45, 80, 165, 200, 260, 335)
_LEAST_SATURATION = 0.3


def colour_name(red: float, green: float, blue: float) -> str:
    """By its hue, however dim it is."""
    hue, saturation, value = colorsys.rgb_to_hsv(red, green, blue)
    if not value:
        return "off"
    return "white" if saturation < _LEAST_SATURATION else _HUES[bisect(_HUE_BORDERS_DEGREES, hue * 360)]


class Outputs:
    """The product's watched pins, their PWM, and its pixels."""

    def __init__(self, product: ProductFile) -> None:
        self.watched = 0
        self._wiring = product.wiring
        self._masks = {name: 1 << bit for bit, name in enumerate(product.watched)}
        self._duties: dict[str, float] = {}
        self._strips: dict[str, Sequence[Colour]] = {}

    def take(self, shown: Shown) -> None:
        """A change of PWM or of pixels."""
        if isinstance(shown.value, tuple):
            self._strips[shown.key.upper()] = shown.value
        elif shown.value is None:
            self._duties.pop(shown.key.upper(), None)
        else:
            self._duties[shown.key.upper()] = float(shown.value)

    def clear(self) -> None:
        """The program that set them has stopped."""
        self._duties.clear()
        self._strips.clear()

    def look(self, report: Report, as_number: bool) -> str | float | None:
        """What this report's lights show at this instant. None for pixels that were never written."""
        if report.pin:
            return "on" if self._is_on(report.pin) else "off"
        if report.pins:
            lit = [name for name in report.pins if self._is_on(name)]
            return len(lit) if as_number else "+".join(lit) or "off"
        if report.rgb:
            return colour_name(*map(self._share_on, report.rgb))
        if report.pwm:
            return round(100 * self._share_on(report.pwm), 2)
        pin, index = report.pixel_place
        strip = self._strips.get(pin.upper()) if pin else next(iter(self._strips.values()), None)
        if strip is None or index is None:
            return None if strip is None else sum(map(any, strip))
        return colour_name(*strip[index]) if index < len(strip) else None

    def _is_on(self, name: str) -> bool:
        return bool(self.watched & self._masks[name]) == (self._wiring[name].active == "high")

    def _share_on(self, name: str) -> float:
        wire = self._wiring[name]
        duty = self._duties.get(wire.pin.upper())
        if duty is None:
            return float(self._is_on(name))
        return duty if wire.active == "high" else 1 - duty


class Light:
    """Where a light can blink, what it shows counts only once it has lasted."""

    def __init__(self, report: Report, tick_s: float) -> None:
        self.steady_tick = NEVER
        self._report = report
        self._steady_ticks = round(report.steady_after_s / tick_s) if report.can_blink else 0
        self._history: list[tuple[str | float, int]] = []  # the last three things shown, and from when

    def pattern(self, shown: str | float, tick: int) -> str | float | None:
        """What it is seen to do, when that becomes plain."""
        history = self._history
        if not history or shown != history[-1][0]:
            history[:] = [*history[-2:], (shown, tick)]
            self.steady_tick = tick + self._steady_ticks
            if self._has_come_back():
                return self._blinking(str(shown), str(history[-2][0]))
        if tick < self.steady_tick:
            return None
        self.steady_tick = NEVER
        return shown

    def clear(self) -> None:
        """Start watching afresh."""
        self.steady_tick, self._history = NEVER, []

    def _has_come_back(self) -> bool:
        if len(self._history) < 3:
            return False
        (first, _), (_, left_tick), (last, back_tick) = self._history
        return first == last and back_tick - left_tick < self._steady_ticks

    def _blinking(self, one: str, other: str) -> str:
        """`blinking red` against off, and `blinking red+green` in turns, where the map tells them apart."""
        wanted = {*one.lower().split("+"), *other.lower().split("+")} - {"off"}
        for key in self._report.map:
            word, _, lights = key.lower().partition(" ")
            if word == "blinking" and set(lights.replace("+", " ").split()) == wanted:
                return key
        is_plain = self._report.pin or "blinking" in map(str.lower, self._report.map)
        return "blinking" if is_plain else f"blinking {'+'.join(sorted(wanted))}"
