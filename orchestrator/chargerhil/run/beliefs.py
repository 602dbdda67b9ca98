"""What the firmware believes, read from wherever the product's `reports` say that it shows."""

import re
from collections import deque
from collections.abc import Iterable
from functools import lru_cache

from chargerhil.files.conditions import Value, plain
from chargerhil.files.product import STANDARD_WORDS, ProductFile, Report, report_unit
from chargerhil.files.product.reports import parse_span
from chargerhil.files.quantities import SECOND, format_quantity
from chargerhil.firmware.events import ConsoleLine, PowerChange, PowerState, ProductEvent, Restart, Shown
from chargerhil.run.lights import NEVER, Light, Outputs

_LONG_SILENCE_S = 60.0
_LINES_JOINED = 4
_MEANINGS_KEPT = 1024
_FLAGS = {"true": 0, "1": 0, "yes": 0, "on": 0, "false": 1, "0": 1, "no": 1, "off": 1}


class _Belief:
    """One report: how to find it in text, and what the text means."""

    def __init__(self, name: str, report: Report, tick_s: float) -> None:
        self.name, self.report = name, report
        self.heard_tick = 0
        self.max_age_ticks = round(report.max_age_s / tick_s) if report.max_age_s else None
        self.unit = report_unit(name, report)
        text = report.console or report.display or report.sent or ""
        self._pattern = re.compile(text, re.MULTILINE)
        self._has_one_group = self._pattern.groups == 1
        self.meaning = lru_cache(_MEANINGS_KEPT, typed=True)(self._meaning)  # firmware repeats itself
        self.spans_lines = any(mark in text for mark in ("\\s", "\\n", "\n"))

    def find(self, text: str, from_index: int = 0) -> str | None:
        """The first group that matched, or else the whole match, if it starts at or after the index."""
        match = self._pattern.search(text)
        if match is None or (self._has_one_group and not from_index):
            return match and match[1]
        while match:
            group = next((each for each in range(1, len(match.regs)) if match[each] is not None), 0)
            if not group and self._pattern.groups:
                return None
            if (match.start(group) if group else match.end() - 1) >= from_index or not from_index:
                return match[group]
            match = self._pattern.search(text, max(match.end(), match.start() + 1))
        return None

    def _meaning(self, shown: str | float) -> Value:
        value = self._interpret(shown)
        return round(value, 9) if isinstance(value, float) else value  # so that 3800 mV is no more than 3.8 V

    def _interpret(self, shown: str | float) -> Value:
        """None where the map says that it means nothing."""
        if self.unit and not self.report.map and not isinstance(shown, str):
            return shown * self.unit[1]
        text = shown if isinstance(shown, str) else _as_text(shown)
        meanings = self.report.meanings(text)
        if not meanings:
            return None
        if self.unit:
            return self._number(text, meanings)
        if self.report.scale != 1 and meanings == (text,) and isinstance(number := _float(text), float):
            return (_as_text(number * self.report.scale),)
        return self._standard(meanings) if self.name in STANDARD_WORDS else meanings

    def _number(self, text: str, meanings: tuple[str, ...]) -> Value:
        assert self.unit
        try:
            return (
                float(text) * self.unit[1] if meanings == (text,) else parse_span(meanings[0], self.unit[0])
            )
        except ValueError:
            number = _float(text)
            return (text,) if number is None else number * self.unit[1]

    def _standard(self, meanings: tuple[str, ...]) -> tuple[str, ...]:
        """Status words in any letter case, and a flag however it is spelt."""
        words = STANDARD_WORDS[self.name]
        lowered = [re.sub("[ -]", "_", each.strip().lower()) for each in meanings]
        if self.name != "status":
            lowered = [words[_FLAGS[each]] if each in _FLAGS else each for each in lowered]
        return tuple(low if low in words else each for low, each in zip(lowered, meanings, strict=True))


class Beliefs:
    """`values` holds each report that stands: a number, a `Span`, or the tuple of what its word may mean.

    A belief dies with the program that held it, though not in deep sleep, and lapses at its `max_age`.
    """

    def __init__(self, product: ProductFile, tick_s: float) -> None:
        self.values: dict[str, Value] = {}
        self.lapsed: dict[str, Value] = {}  # as each last stood
        self.due_tick = NEVER
        self._tick_s, self._tick_ns, self._refresh = tick_s, round(tick_s * 1e9), product.refresh
        self._all = {name: _Belief(name, report, tick_s) for name, report in product.reports.items()}
        self._by_source: dict[str, list[_Belief]] = {}
        for belief in self._all.values():
            self._by_source.setdefault(belief.report.source, []).append(belief)
        self._ageing = [belief for belief in self._all.values() if belief.max_age_ticks is not None]
        self._lights = [
            (belief, Light(belief.report, tick_s))
            for belief in self._all.values()
            if (belief.report.wires or belief.report.pixel) and product.firmware
        ]
        self._outputs = Outputs(product)
        self._lines: deque[str] = deque(maxlen=_LINES_JOINED - 1)
        self._screen: dict[str, str] = {}
        self._lost: dict[str, str] = {}
        self._state: PowerState = "awake"  # a real product never says
        self._has_pins = False

    def take(self, event: ProductEvent) -> bool:
        """Take something that the product did. True if a belief changed."""
        tick = -(-event.time_ns // self._tick_ns)
        if isinstance(event, ConsoleLine):
            changed = self._read_line(event.text, tick)
        elif isinstance(event, Shown):
            changed = self._read_shown(event, tick)
        elif isinstance(event, Restart):
            changed = self._forget(f"the firmware stopped at {event.time_ns / 1e9:.3f} s ({event.cause})")
            self._look_again(tick)
        else:
            changed = self._follow_power(event, tick)
        return changed

    def read_pins(self, watched: int, tick: int) -> bool:
        """Take the watched pins, at an edge or at `due_tick`. True if a belief changed."""
        self._outputs.watched, self._has_pins = watched, True
        changed = self._read_lights(tick)
        for belief in self._ageing:
            if belief.name in self.values and tick >= self._lapse_tick(belief):
                age = format_quantity(belief.report.max_age_s or 0, SECOND)
                said = f"it was last made at {belief.heard_tick * self._tick_s:.3f} s"
                changed |= self._drop(belief.name, f"{said}, longer ago than its max_age of {age}")
        self._find_due_tick()
        return changed

    def why_missing(self, name: str) -> str:
        """Why a report does not stand. Empty if it does."""
        if name in self.values:
            return ""
        report = self._all[name].report
        where = getattr(report, report.source)
        never = {
            "console": f"no console line has matched '{where}'",
            "display": f"no text on a display has matched '{where}'",
            "sent": f"nothing sent to an inert part has matched '{where}'",
            "variable": f"{where} has had no value",
        }
        return self._lost.get(name) or never.get(report.source, f"its {report.source} has shown nothing yet")

    def warnings(self, names: Iterable[str], tick: int) -> list[str]:
        """For a check that has held on these reports: those that may have stood only through silence."""
        refresh = self._refresh
        if self._state == "deep_sleep" or (refresh and not refresh.period_s):
            return []
        longest_s = max(_LONG_SILENCE_S, 2 * refresh.period_s if refresh else 0)
        longest = format_quantity(longest_s, SECOND)
        return [
            f"a check leant on dut.{name}, which had been silent for over {longest}; "
            "give the report a `max_age`, or `max_age: none` if it comes only on a change"
            for name in names
            if name in self.values
            and (belief := self._all[name]).report.source in ("console", "sent")
            and "max_age_s" not in belief.report.model_fields_set
            and (tick - belief.heard_tick) * self._tick_s > longest_s
        ]

    def _read_line(self, text: str, tick: int) -> bool:
        changed = False
        for belief in self._by_source.get("console", ()):
            shown = belief.find(text)
            if shown is None and belief.spans_lines and self._lines:  # a value on the line after its label
                before = "\n".join(self._lines) + "\n"
                shown = belief.find(before + text, len(before))
            if shown is not None:
                changed |= self._believe(belief, shown, tick)
        self._lines.append(text)
        return changed

    def _read_shown(self, event: Shown, tick: int) -> bool:
        if self._state in ("ended", "off"):
            return False
        if event.source in ("pixel", "pwm"):
            self._outputs.take(event)
            changed = self._read_lights(tick)
            self._find_due_tick()
            return changed
        assert not isinstance(event.value, tuple)
        read = {"variable": self._read_variable, "display": self._read_display, "sent": self._read_sent}
        beliefs = self._by_source.get(event.source, ())
        return sum(read[event.source](belief, event.key, event.value, tick) for belief in beliefs) > 0

    def _read_variable(self, belief: _Belief, key: str, value: str | float | None, tick: int) -> bool:
        if key != belief.report.variable:
            return False
        if value is None:
            return self._drop(belief.name, f"{key} has no value")
        return self._believe(belief, value, tick)

    def _read_display(self, belief: _Belief, key: str, value: str | float | None, tick: int) -> bool:
        self._screen[key] = text = "" if value is None else _as_text(value)
        shown = belief.find(text) if text else None
        if shown is None:  # on another label, or spread over two
            shown = belief.find("\n".join(filter(None, self._screen.values())))
        if shown is None and any(self._screen.values()):
            shown = belief.report.otherwise
        return shown is not None and self._believe(belief, shown, tick)

    def _read_sent(self, belief: _Belief, key: str, value: str | float | None, tick: int) -> bool:
        shown = belief.find(f"{key}={'' if value is None else _as_text(value)}")
        return shown is not None and self._believe(belief, shown, tick)

    def _read_lights(self, tick: int) -> bool:
        changed = False
        for belief, light in self._lights if self._state not in ("ended", "off") else ():
            if belief.report.wires and not self._has_pins:
                continue
            shown = self._outputs.look(belief.report, bool(belief.unit) and not belief.report.map)
            if shown is not None and (pattern := light.pattern(shown, tick)) is not None:
                changed |= self._believe(belief, pattern, tick)
        return changed

    def _follow_power(self, event: PowerChange, tick: int) -> bool:
        was_stopped, was_asleep = self._state in ("ended", "off"), self._state == "deep_sleep"
        self._state = event.state
        if event.state in ("ended", "off"):
            what = "the program ended" if event.state == "ended" else "the product was off"
            changed = self._forget(f"{what} at {event.time_ns / 1e9:.3f} s")
            if event.state == "off" and "power" in self._all:
                self.values["power"], changed = ("off",), True
            return changed
        if event.state == "deep_sleep":
            self._screen.clear()
        if was_stopped:
            self._look_again(tick)
        is_back = was_stopped or (was_asleep and self.values.get("power") == ("off",))
        return is_back and self._drop("power", "it has not been made since the product woke")

    def _forget(self, why: str) -> bool:
        for _, light in self._lights:
            light.clear()
        self._outputs.clear()
        self._screen.clear()
        self._lines.clear()
        changed = bool(self.values)
        for name in list(self.values):
            self._drop(name, why)
        self._find_due_tick()
        return changed

    def _look_again(self, tick: int) -> None:
        """A light that a new program leaves as it was has no edge. The pins show it by the next tick."""
        if self._lights and self._has_pins:
            self.due_tick = min(self.due_tick, tick + 1)

    def _believe(self, belief: _Belief, shown: str | float, tick: int) -> bool:
        value = belief.meaning(shown)
        if value is None:
            return False
        changed, self.values[belief.name] = self.values.get(belief.name) != value, value
        belief.heard_tick = tick
        if belief.max_age_ticks is not None:
            self.due_tick = min(self.due_tick, self._lapse_tick(belief))
        return changed

    def _drop(self, name: str, why: str) -> bool:
        if (value := self.values.pop(name, None)) is None:
            return False
        self.lapsed[name], self._lost[name] = value, f"{why}; it had been {plain(value)}"
        return True

    def _lapse_tick(self, belief: _Belief) -> int:
        return belief.heard_tick + (belief.max_age_ticks or 0) + 1

    def _find_due_tick(self) -> None:
        lapses = (self._lapse_tick(belief) for belief in self._ageing if belief.name in self.values)
        self.due_tick = min((*lapses, *(light.steady_tick for _, light in self._lights)), default=NEVER)


def _as_text(value: str | float) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _float(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
