"""The signals that a product adds, `dut.NAME`: its inputs, its watched pins and its reports."""

import re

from chargerhil.files.conditions import Condition, parse_condition, parse_reported
from chargerhil.files.product import STANDARD_WORDS, ProductFile, Report, report_unit
from chargerhil.files.quantities import Unit
from chargerhil.files.schema import choose, slips_between, unknown
from chargerhil.files.signals import BY_SIGNAL, DUT_PREFIX

_LEVELS = {"high": "high", "true": "high", "1": "high", "low": "low", "false": "low", "0": "low"}
_LONG_WORD_LETTERS = 8  # two slips in a word this long leave no doubt of what was meant


def product_signals(product: ProductFile) -> list[str]:
    """Those that the firmware shows."""
    return [DUT_PREFIX + name for name in (*product.watched, *product.reports) if product.firmware]


def unit_of(signal: str, product: ProductFile) -> Unit | None:
    """The unit of any signal. None for one of words."""
    if signal in BY_SIGNAL:
        return BY_SIGNAL[signal].unit
    name = signal.removeprefix(DUT_PREFIX)
    scale = report_unit(name, product.reports[name]) if name in product.reports else None
    return scale[0] if scale else None


def input_value(signal: str, raw: object, product: ProductFile) -> str:
    """What a step sets an input to: on or off."""
    name = signal.removeprefix(DUT_PREFIX)
    if not product.inputs:
        raise ValueError(f"the product has no input '{name}'; add it to `wiring`, with `input: true`")
    if name not in product.inputs:
        raise ValueError(unknown("input", signal, [DUT_PREFIX + each for each in product.inputs]))
    active = product.wiring[name].active
    states = {word: "on" if level == active else "off" for word, level in _LEVELS.items()}
    states = {"on": "on", "off": "off", "pressed": "on", "released": "off"} | states
    return states[choose("value", raw, states)]


def product_condition(signal: str, raw: object, product: ProductFile) -> Condition:
    """Parse a condition on a pin or a report."""
    name = signal.removeprefix(DUT_PREFIX)
    if name in product.watched:
        active = product.wiring[name].active
        levels = _LEVELS | {"on": active, "off": "low" if active == "high" else "high"}
        parsed = parse_condition(raw, None, tuple(levels))
        return Condition(parsed.text, frozenset(levels[word] for word in parsed.words))
    if name not in product.reports:
        if not (names := product_signals(product)):
            raise ValueError(f"the product has no pin or report '{name}'; add it to `wiring` or `reports`")
        raise ValueError(unknown("pin or report", signal, names))
    condition = parse_reported(raw, unit_of(signal, product))
    for word in sorted(condition.words):
        _refuse_slip(word, name, product.reports[name])
    return condition


def _refuse_slip(word: str, name: str, report: Report) -> None:
    """Unmapped text passes through as it is, so refuse only what can never be seen, or looks like a slip."""
    mapped = [meaning.lower() for shown in report.map for meaning in report.meanings(shown)]
    known = list(dict.fromkeys([*STANDARD_WORDS.get(name, ()), *mapped]))
    if word in known:
        return
    if (meanings := report.meanings(word)) != (word,):
        raise ValueError(f"the product's `map` turns '{word}' into '{meanings[0]}'; write that")
    if word in ("on", "off", "blinking") or re.search(r"\d", word):
        return
    if near := next((each for each in known if _is_near(word, each)), None):
        raise ValueError(f"unknown {name} '{word}'; did you mean '{near}'?")
    if name == "status" and report.map and "did you mean" in (cause := unknown(name, word, known)):
        raise ValueError(cause)


def _is_near(word: str, known: str) -> bool:
    slips = slips_between(word, known)
    is_long = len(known) >= _LONG_WORD_LETTERS and not word.endswith(known)  # as "recharging" does
    return len(known) > 2 and slips <= 1 + is_long
