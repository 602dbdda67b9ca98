"""What the firmware believes, read from its console and its pins as the product's `reports` say."""

import re

from chargerhil.files.conditions import Value
from chargerhil.files.product import ProductFile, Report, report_unit

NEVER = 1 << 62


class _PinReport:
    """Where a pin can blink, a level counts only once it has lasted."""

    def __init__(self, report: Report, mask: int, active_high: bool, tick_s: float) -> None:
        self.report, self.mask, self.active_high = report, mask, active_high
        self.steady_ticks = round(report.steady_after_s / tick_s) if "blinking" in report.map else 0
        self.is_on: bool | None = None
        self.edge_tick = self.earlier_edge_tick = -NEVER
        self.steady_tick = NEVER

    def pattern(self, watched: int, tick: int) -> str | None:
        is_on = bool(watched & self.mask) == self.active_high
        if is_on != self.is_on:
            self.earlier_edge_tick, self.edge_tick = self.edge_tick, -NEVER if self.is_on is None else tick
            self.is_on, self.steady_tick = is_on, tick + self.steady_ticks
            if tick - self.earlier_edge_tick < self.steady_ticks:
                return "blinking"
        if tick < self.steady_tick:
            return None
        self.steady_tick = NEVER
        return "on" if is_on else "off"


class Beliefs:
    """`values` holds each report: a number, or the tuple of what its word may mean."""

    def __init__(self, product: ProductFile, tick_s: float) -> None:
        self.values: dict[str, Value] = {}
        self.due_tick = NEVER
        self._console = [
            (name, re.compile(report.console), report, report_unit(name, report))
            for name, report in product.reports.items()
            if report.console is not None
        ]
        self._pins = {
            name: _PinReport(
                report, 1 << product.watched.index(pin), product.wiring[pin].active == "high", tick_s
            )
            for name, report in product.reports.items()
            if (pin := report.pin) and product.firmware
        }

    def read_line(self, text: str) -> bool:
        """Take a console line. True if a belief changed."""
        changed = False
        for name, pattern, report, scale in self._console:
            if match := pattern.search(text):
                shown = next((group for group in match.groups() or [match[0]] if group is not None), None)
                if shown is not None:
                    changed |= self._believe(
                        name, _number(shown, scale[1]) if scale else report.meanings(shown)
                    )
        return changed

    def read_pins(self, watched: int, tick: int) -> bool:
        """Take the watched pins, at an edge or at `due_tick`. True if a belief changed."""
        changed = False
        for name, pin in self._pins.items():
            if pattern := pin.pattern(watched, tick):
                changed |= self._believe(name, pin.report.meanings(pattern))
        self.due_tick = min((pin.steady_tick for pin in self._pins.values()), default=NEVER)
        return changed

    def forget(self) -> None:
        """The firmware has stopped, so what it printed no longer stands."""
        for name, *_ in self._console:
            self.values.pop(name, None)

    def _believe(self, name: str, value: Value) -> bool:
        changed, self.values[name] = self.values.get(name) != value, value
        return changed


def _number(text: str, scale: float) -> Value:
    try:
        return float(text) * scale
    except ValueError:
        return (text,)
