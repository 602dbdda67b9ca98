"""Which ADC pin is the battery's, through what divider, and which numbers follow it."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from chargerhil.cli.starter.survey.clues import SOURCES, Clue, literal, number_clues
from chargerhil.cli.starter.survey.draft import Draft
from chargerhil.cli.starter.survey.probe import IDLE_V, Probe, Seen, Setting

HALF_V = 3.8
_SWEEP_V = (0.6, 0.75, 0.9, 1.1, 1.3, 1.7, 1.9, 2.1, 2.4, 2.7, 3.0)
_USUAL_DIVIDERS = (1 / 2, 1 / 3, 1 / 4, 1 / 5, 2 / 3, 1 / 11)
_MOST_PINS = 4
_OF_BATTERY, _OF_SUPPLY = r"(?i)bat|lipo|cell|vsys|monitor", r"(?i)usb|vbus|vin\b|solar|supply"
_OF_PERCENT = r"(?i)%|perc|pct|soc\b|level|charge|capacity"
_STALE = r"(?i)min|max|first|init|old|last|prev"

Curve = list[tuple[float, float]]  # volts on the pin, and what was shown


class _Reading(NamedTuple):
    """A number that is a straight line of a pin's voltage, up to `top_v`. It never passes `most`."""

    pin: str
    clue: Clue
    slope: float
    offset: float
    top_v: float
    most: float

    @property
    def per_volt(self) -> int:
        """1 or 1000 if it is the cell's voltage already, and otherwise 0."""
        fits = (
            size
            for size in (1, 1000)
            if 1.15 < self.slope / size < 12 and abs(self.offset / size) < 0.9 and self.most > 4 * size
        )
        is_count = re.search(r"(?i)raw|adc|count", self.clue.label) and not re.search(
            r"(?i)mv|volt", self.clue.label
        )
        return 0 if is_count or 1235 < self.slope < 1250 else next(fits, 0)  # 12 bits of 3.3 V

    @property
    def rank(self) -> tuple[object, ...]:
        """The best is the least."""
        label = f"{self.clue.label} {self.pin}"
        doubts = (_has(_OF_SUPPLY, label), not self.per_volt, _has(_STALE, self.clue.label))
        return *doubts, SOURCES.index(self.clue.source), not _has(_OF_BATTERY, label), self.slope > 12


def learn_voltage(probe: Probe, setting: Setting, draft: Draft) -> Setting:
    """Wire the ADC pins, and add `vbat`, `percent` and `low`. Gives the setting of a half-charged cell."""
    pins = sorted(probe.first.analog, key=lambda pin: not _has(_OF_BATTERY, pin))[:_MOST_PINS]
    curves = {
        pin: _sweep(probe, setting, pin) for index, pin in enumerate(pins) if not index or probe.has_time
    }
    lines = (_straight(pin, clue, curve) for pin in curves for clue, curve in curves[pin].items())
    readings = sorted(filter(None, lines), key=lambda reading: reading.rank)
    gauges = [(pin, clue) for pin in curves for clue, curve in curves[pin].items() if _is_gauge(clue, curve)]
    if not pins:
        return setting
    best = next((each for each in readings if each.per_volt), None)
    if best:
        pin, divider, why = best.pin, _divider_of(best), "the firmware's own ratio; put in the fitted one"
    elif gauges:
        pin, why = gauges[0][0], "from where its percentage is 50; put in the fitted ratio"
        divider = _usual(_half_way_v(probe, setting, *gauges[0], curves[pin][gauges[0][1]]) / 3.75)
    else:
        pin, why = readings[0].pin if readings else pins[0], "nothing shows the ratio; put in the fitted one"
        divider = 0.5 if not readings or readings[0].top_v > 2 else round(readings[0].top_v / 4.3, 3)
    draft.wire("vbat", pin, why, divider=divider)
    _wire_others(draft, [each for each in probe.first.analog if each != pin], readings)
    setting = with_cell(setting, draft, HALF_V)
    _add_reports(probe, setting, draft, [each for each in readings if each.pin == pin])
    _find_gate(probe, setting, draft)
    return setting


def with_cell(setting: Setting, draft: Draft, cell_v: float) -> Setting:
    """The same with the cell at this voltage."""
    wire = draft.wiring.get("vbat")
    return with_pin(setting, wire["pin"], min(cell_v * wire["divider"], 3.3)) if wire else setting


def with_pin(setting: Setting, pin: str, volts: float) -> Setting:
    """The same with this voltage on an ADC pin."""
    return replace(setting, volts={**setting.volts, pin: volts})


def _sweep(probe: Probe, setting: Setting, pin: str) -> dict[Clue, Curve]:
    trials = {volts: probe.trial(with_pin(setting, pin, volts)) for volts in _SWEEP_V}
    numbers = {
        clue: [(v, clue.number(seen)) for v, seen in trials.items()] for clue in number_clues(trials.values())
    }
    return {
        clue: [(v, value) for v, value in points if value is not None] for clue, points in numbers.items()
    }


def _straight(pin: str, clue: Clue, curve: Curve) -> _Reading | None:
    """The longest straight and rising part, of three points or more."""
    most = max((value for _, value in curve), default=0)
    for length in range(len(curve), 2, -1):
        for part in (curve[start : start + length] for start in range(len(curve) - length + 1)):
            (low_v, low), (high_v, high) = part[0], part[-1]
            slope = (high - low) / (high_v - low_v)
            is_rising = all(after > before for (_, before), (_, after) in pairwise(part))
            if is_rising and all(abs(low + slope * (v - low_v) - value) < 0.035 * slope for v, value in part):
                is_through_zero = abs(low / slope - low_v) < 0.3
                return (
                    _Reading(pin, clue, slope, low - slope * low_v, high_v, most) if is_through_zero else None
                )
    return None


def _is_gauge(clue: Clue, curve: Curve) -> bool:
    values = [value for _, value in curve]
    is_clamped = values[-2:] == [100, 100]
    is_rising = len(values) > 1 and values == sorted(values) and values[0] < 50 < values[-1]
    return is_rising and (
        is_clamped or (_has(_OF_PERCENT, clue.label) and (values[0] <= 0 or "%" in clue.label))
    )


def _divider_of(reading: _Reading) -> float:
    """An ESP32's ADC has an offset that most firmware leaves in, so the slope tells best, if it is usual."""
    by_slope = _usual(reading.per_volt / reading.slope)
    if by_slope in map(_usual, _USUAL_DIVIDERS):
        return by_slope
    return _usual((HALF_V * reading.per_volt - reading.offset) / reading.slope / HALF_V)


def _usual(divider: float) -> float:
    near = (each for each in _USUAL_DIVIDERS if abs(divider / each - 1) < 0.02)
    return round(min(next(near, divider), 1), 4)


def _half_way_v(probe: Probe, setting: Setting, pin: str, clue: Clue, curve: Curve) -> float:
    low_v, high_v = next((low[0], high[0]) for low, high in pairwise(curve) if high[1] > 50)
    for _ in range(4):
        middle_v = (low_v + high_v) / 2
        is_above = (clue.number(probe.trial(with_pin(setting, pin, middle_v))) or 0) > 50
        low_v, high_v = (low_v, middle_v) if is_above else (middle_v, high_v)
    return (low_v + high_v) / 2


def _wire_others(draft: Draft, pins: list[str], readings: list[_Reading]) -> None:
    for pin in pins:
        named = (
            each for each in readings if each.pin == pin and _has(_OF_SUPPLY, f"{each.clue.label} {pin}")
        )
        supply = next(named, None)
        if supply and "vin" not in draft.wiring:
            draft.wire("vin", pin, "by its name", divider=_divider_of(supply) if supply.per_volt else 0.5)
        else:
            draft.wire(
                f"adc_{pin}", pin, "it reads this too; a reference, vin or a sensor?", volts=f"{IDLE_V}V"
            )


def _add_reports(probe: Probe, setting: Setting, draft: Draft, readings: list[_Reading]) -> None:
    flat, low, half, full = (
        probe.trial(with_cell(setting, draft, volts)) for volts in (3.05, 3.55, HALF_V, 4.15)
    )
    if reading := next(
        (each for each in readings if each.clue.number(half) and each.clue.number(full)), None
    ):
        clue = reading.clue
        if reading.per_volt:
            draft.report("vbat", clue, unit="V" if reading.per_volt == 1 else "mV")
        elif abs(reading.offset / reading.slope) < 0.02:
            scale = float(f"{HALF_V / (clue.number(half) or 1):.4g}")
            draft.report(
                "vbat", clue, "it shows the pin, so this only scales it to BAT", unit="V", scale=scale
            )
    straight = [each.clue for each in readings]
    gauges = [
        clue for clue in number_clues([half]) if clue not in straight and _is_percent(clue, low, half, full)
    ]
    if gauges:
        draft.report(
            "percent",
            min(gauges, key=lambda each: (not _has(_OF_PERCENT, each.label), _has(_STALE, each.label))),
        )
    _add_warning(draft, flat, half)


def _is_percent(clue: Clue, *trials: Seen) -> bool:
    low, half, full = (clue.number(seen) for seen in trials)
    if half is None or full is None:
        return False
    return 60 <= full <= 130 and half <= full and -60 <= (low or 0) <= min(half, full - 20, 75)


def _add_warning(draft: Draft, flat: Seen, half: Seen) -> None:
    pattern = r"(?i)(?:\b|_)low(?:\b|_|bat)|empty|critical"
    for name, value in flat.variables.items():
        if value is True and half.variables.get(name) is False and _has(pattern, name):
            return draft.report("low", Clue("variable", name))
    for (source, _), text in flat.texts.items():
        for label, word in re.findall(r"""(["']?\w+["']?\s*[:=]\s*["']?)(?=(\w+))""", text):
            clue = Clue(source, literal(label) + r"(\w+)")
            if (
                _has(pattern, label)
                and word.lower() in ("true", "yes", "1")
                and clue.shown(half)[-1:] not in ([], [word])
            ):
                return draft.report("low", clue)
    for source, shape in flat.texts.keys() - half.texts.keys():
        phrase = next((part.strip() for part in shape.split("#") if _has(pattern, part)), "")
        if phrase and not any(phrase in other for _, other in half.texts) and "low" not in draft.reports:
            otherwise = {"otherwise": "no"} if source == "display" else {}
            draft.report(
                "low",
                Clue(source, f"({literal(phrase)})"),
                "shown only when flat",
                map={phrase: "yes"},
                **otherwise,
            )
    return None


def _find_gate(probe: Probe, setting: Setting, draft: Draft) -> None:
    """A pin that is switched for the reading, or that is named for it, and with which the reading stands."""
    seen, clue = probe.trial(setting), draft.clues.get("vbat") or draft.clues.get("percent")
    for pin, level in seen.analog.get(draft.wiring["vbat"]["pin"], {}).items():
        is_named = _has(r"(?i)(bat|adc).*(en|ctrl)|(en|read).*bat", pin)
        is_switched = seen.driven[pin] != level and seen.edges[pin] < 4 * seen.now_s and not _has("LED", pin)
        if level is not None and clue and (is_named or is_switched) and probe.has_time:
            gated = probe.trial(replace(setting, gate=(pin, level)))
            if clue.number(gated) == clue.number(seen) and (is_named or not gated.has_missed_gate):
                draft.wiring["vbat"]["enable"] = pin if level else {"pin": pin, "active": "low"}
                draft.guesses["wiring.vbat"] += f". {pin} seems to switch it"
                return


def _has(pattern: str, text: str) -> bool:
    return re.search(pattern, text) is not None
