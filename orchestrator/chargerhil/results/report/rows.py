"""Arrange a trace as the rows of a chart: what was true, and under it what the firmware believed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from chargerhil.files.signals import DUT_PREFIX
from chargerhil.files.text import printable
from chargerhil.recordings.blocks import Floats, Texts, numbers
from chargerhil.results.report.reading import Changes, Integers, Trace

_LONGEST_WORD = 80
_LEVELS = (b"high", b"low", b"")


@dataclass(frozen=True)
class Curve:
    """Numbers over time, with NaN where there is none."""

    label: str
    is_belief: bool
    times_ms: Integers
    values: Floats


@dataclass(frozen=True)
class Panel:
    """Curves on one axis, which spans at least `least_span` so that noise does not look like an event."""

    title: str
    unit: str
    least_span: float
    curves: list[Curve]


@dataclass(frozen=True)
class Lane:
    """Words over time. Each code is an index into `words`."""

    title: str
    kind: Literal["words", "logic"]
    is_belief: bool
    words: list[str]
    times_ms: Integers
    codes: Integers


# Title, unit, decimals, least span, and each column's label.
_PANELS = (
    ("BAT", "V", 4, 0.05, {"vbat_v": "true", "dut.vbat": "believed"}),
    ("Current", "A", 5, 0.01, {"ichg_a": "charge", "load_a": "added load", "measured_load_a": "product"}),
    ("VIN", "V", 3, 0.5, {"vin_v": "source", "vin_pin_v": "at the chip"}),
    ("Temperature", "°C", 1, 5, {"cell_temp_c": "cell", "tj_c": "chip", "ambient_c": "ambient"}),
    ("Charge", "%", 2, 5, {"soc_pct": "true", "dut.percent": "believed"}),
)
# These get a lane only in a run where they leave their usual word.
_FAULTS = {
    "battery": ("Cell", "present"),
    "ntc": ("Thermistor", "ok"),
    "fb": ("FB", "ok"),
    "r_set_ohm": ("Set resistor", "ok"),
    "limit": ("Limited by", "none"),
    "protection": ("Protection", "none"),
    "path": ("Load runs from", "cell"),
    "mcu": ("Microcontroller", "awake"),
}
_STATUS_PINS = {"chrg": "CHRG", "done": "DONE"}
COLUMNS = ("state", *_STATUS_PINS, *_FAULTS, *(name for *_, labels in _PANELS for name in labels))


def arrange(trace: Trace) -> list[Lane | Panel]:
    """The chart's rows, from the top."""
    columns = trace.columns
    others = {name: changes for name, changes in columns.items() if name not in COLUMNS}
    pins = [name for name, changes in others.items() if _is_pin(changes)]
    numeric = [name for name, changes in others.items() if name != "dut.status" and _is_numeric(changes)]
    return [
        *_fault_lanes(columns),
        *(_lane("Charger phase", "words", columns[name]) for name in columns.keys() & {"state"}),
        *(_lane(name, "words", others[name], True) for name in others if name not in pins + numeric),
        *(_lane(title, "logic", columns[name]) for name, title in _STATUS_PINS.items() if name in columns),
        *(_lane(name, "logic", others[name]) for name in pins),
        *_panels(columns),
        *(Panel(printable(name), "", 0, [_curve(name, "believed", others[name], 7)]) for name in numeric),
    ]


def _fault_lanes(columns: dict[str, Changes]) -> Iterator[Lane]:
    for name, (title, usual) in _FAULTS.items():
        if changes := columns.get(name):
            words = np.where(
                np.char.isalpha(np.char.replace(changes.texts, b"_", b"")), changes.texts, usual.encode()
            )
            if (words != usual.encode()).any():
                yield _lane(title, "words", Changes(changes.times_ms, words))


def _panels(columns: dict[str, Changes]) -> Iterator[Panel]:
    for title, unit, decimals, least_span, labels in _PANELS:
        curves: list[Curve] = []
        for name in filter(columns.__contains__, labels):
            curve = _curve(name, labels[name], columns[name], decimals)
            if curve.is_belief or not any(_same(curve, earlier) for earlier in curves):
                curves.append(curve)
        if curves:
            yield Panel(title, unit, least_span, curves)


def _same(one: Curve, other: Curve) -> bool:
    return np.array_equal(one.times_ms, other.times_ms) and np.array_equal(one.values, other.values)


def _curve(name: str, label: str, changes: Changes, decimals: int) -> Curve:
    values = np.round(_numbers(changes.texts), decimals)
    is_new = np.append(True, values[1:] != values[:-1])
    return Curve(label, name.startswith(DUT_PREFIX), changes.times_ms[is_new], values[is_new])


def _lane(title: str, kind: Literal["words", "logic"], changes: Changes, is_belief: bool = False) -> Lane:
    texts = changes.texts.tolist()
    code_of = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    codes = np.fromiter(map(code_of.__getitem__, texts), np.int64, len(texts))
    is_new = np.append(True, codes[1:] != codes[:-1])
    # The trace guards spreadsheets with a quote before text that looks like a formula.
    words = [text[1:] if text[:2] in (b"'=", b"'+", b"'-", b"'@") else text for text in code_of]
    shown = [printable(word.decode(errors="replace")[:_LONGEST_WORD]) for word in words]
    return Lane(printable(title), kind, is_belief, shown, changes.times_ms[is_new], codes[is_new])


def _is_pin(changes: Changes) -> bool:
    return bool((changes.texts != b"").any() and np.isin(changes.texts, _LEVELS).all())


def _is_numeric(changes: Changes) -> bool:
    filled = changes.texts[changes.texts != b""]
    # The first text settles it for most columns of words.
    return len(filled) > 0 and not any(np.isnan(_numbers(each)).any() for each in (filled[:1], filled))


def _numbers(texts: Texts) -> Floats:
    values = numbers(texts)
    return np.where(np.abs(values) < 1e100, values, np.nan)
