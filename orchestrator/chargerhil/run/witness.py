"""Remember what a failure will need to tell, and put it in the words that the user sees."""

from collections import deque
from collections.abc import Iterable

from chargerhil.files.conditions import Value, plain
from chargerhil.files.product import ProductFile
from chargerhil.files.quantities import format_quantity
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.firmware.events import ConsoleLine
from chargerhil.results.model import Failure
from chargerhil.run.clock import Clock
from chargerhil.run.failure import ExpectationFailed
from chargerhil.run.view import View
from chargerhil.scenario.actions import Action
from chargerhil.scenario.product_signals import unit_of

_LINES_SHOWN, _LINES_KEPT = 3, 8
_ABSENCES = {
    "ended": "the program has ended",
    "off": "the product has no power",
    "deep_sleep": "the product is in deep sleep",
}
_SILENCE_IS_RIGHT = "if silence is right here, add `unreported: allowed` to the check"


class Witness:
    """`figures` are what the checks have measured, and `step` is the one under way."""

    def __init__(self, product: ProductFile, view: View, clock: Clock) -> None:
        self.product, self.view, self.clock = product, view, clock
        self.step: Action | None = None
        self.figures: dict[str, float] = {}
        self.recent_lines: deque[ConsoleLine] = deque(maxlen=_LINES_KEPT)
        self._changed: dict[str, tuple[Value, float]] = {}

    def note_changes(self, signals: Iterable[str]) -> None:
        """These may have changed just now."""
        view = self.view
        for signal in signals:
            value = view.value(signal)
            if signal not in self._changed or self._changed[signal][0] != value:
                self._changed[signal] = (value, view.line.time_ns / 1e9 if view.line else self.clock.now_s)

    def show(self, signal: str, value: Value) -> str:
        """A value of the signal, with its unit."""
        if not isinstance(value, float | int):
            return "(not reported)" if value is None else str(plain(value)).replace("|", " or ")
        unit = unit_of(signal, self.product)
        return format_quantity(round(value, 7), unit, 6) if unit else f"{value:g}"

    def describe(self, signals: Iterable[str]) -> str:
        """What these signals are, and since when."""
        return ", ".join(map(self._describe_one, signals))

    def failure(
        self, kind: str, step: Action, signals: list[str], expected: str, seen: str = ""
    ) -> ExpectationFailed:
        """A check's failure, with the chip's state and the last console lines for context."""
        seen = seen or self.describe(signals)
        missing = [name for name in signals if kind == "unreported" or self.view.value(name) is None]
        details = [("expected", expected), ("saw", f"{seen}   (chip: {self._chip_state()})")]
        details += [("because", why) for why in dict.fromkeys(map(self._why_missing, missing)) if why]
        details += [("hint", _SILENCE_IS_RIGHT)] * (kind == "unreported")
        return self._failed(Failure(kind, step.number, signals, expected, seen), step, details, _LINES_SHOWN)

    def mishap(self, kind: str, what: str) -> ExpectationFailed:
        """A crash or a restart, during the present step."""
        failure = Failure(kind, self.step.number if self.step else "", seen=what)
        return self._failed(
            failure, self.step, [("firmware", what)], _LINES_KEPT if kind == "crash" else _LINES_SHOWN
        )

    def _failed(
        self, failure: Failure, step: Action | None, details: list[tuple[str, str]], lines: int
    ) -> ExpectationFailed:
        failure.values = {signal: plain(self.view.value(signal)) for signal in self.view.signals}
        failure.lapsed = {DUT_PREFIX + name: plain(value) for name, value in self.view.beliefs.lapsed.items()}
        tail = [f"{line.time_ns / 1e9:.3f}  {line.text}" for line in self.recent_lines][-lines:]
        details += [("console", "\n".join(tail))] * bool(tail)
        place = "start" if step is None else f"step {step.number}" if step.number else step.text
        return ExpectationFailed(step.line if step else 1, place, self.clock.now_s, details, failure)

    def _describe_one(self, signal: str) -> str:
        if signal == "console":
            return f"the line '{self.view.line.text}'" if self.view.line else "no such console line"
        value = self.view.value(signal)
        since = f" since {self._changed[signal][1]:.3f} s" if signal in self._changed and value else ""
        return f"{signal} = {self.show(signal, value)}{since}"

    def _why_missing(self, signal: str) -> str:
        name, state = signal.removeprefix(DUT_PREFIX), self.view.life.state
        if state in ("ended", "off") or (state == "deep_sleep" and name not in self.product.reports):
            since = f" since {self._changed['mcu'][1]:.3f} s" if "mcu" in self._changed else ""
            return f"{_ABSENCES[state]}: mcu = {state}{since}"
        if name in self.product.reports:
            return f"{signal}: {self.view.beliefs.why_missing(name)}"
        return "" if self.recent_lines else "the firmware has printed nothing"

    def _chip_state(self) -> str:
        view = self.view
        limit = view.value("limit")
        pins = [
            f"{pin.upper()} {view.value(pin)}" for pin in ("chrg", "done") if pin in view.circuit.chip.pins
        ]
        return ", ".join([str(view.value("state")), *[f"{limit} limit"] * (limit != "none"), *pins])
