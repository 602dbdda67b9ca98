"""What the user says about a log: `--map` and its neighbours."""

import difflib
import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from chargerhil.errors import UsageError
from chargerhil.files.quantities import Unit, parse_quantity
from chargerhil.files.signals import BY_NAME, BY_SIGNAL, DUT_PREFIX

TIME = "time"
_ALIASES = {"current": "ichg", "voltage": "vbat", "time_s": TIME}


@dataclass(frozen=True)
class Options:
    """Every dictionary is by signal. `maps` holds COLUMN[:UNIT], and `only` limits what is guessed."""

    maps: dict[str, str] = field(default_factory=dict)
    scales: dict[str, float] = field(default_factory=dict)
    thresholds_v: dict[str, float] = field(default_factory=dict)
    inverted: frozenset[str] = frozenset()
    decimal_mark: str | None = None
    only: tuple[str, ...] | None = None
    period_s: float | None = None
    patterns: tuple[str, ...] = ()
    sheet: str | None = None


def signal_name(option: str, text: str) -> str:
    """The signal that the user means."""
    name = text.strip().lower()
    if name.startswith(DUT_PREFIX) and name[len(DUT_PREFIX) :].isidentifier():
        return DUT_PREFIX + text.strip()[len(DUT_PREFIX) :]
    name = BY_NAME[name].signal if name in BY_NAME else _ALIASES.get(name, name)
    if name == TIME or name in BY_SIGNAL:
        return name
    choices = [TIME, "current", *BY_SIGNAL]
    close = difflib.get_close_matches(name, choices, n=1)
    fix = f"did you mean '{close[0]}'?" if close else f"use dut.NAME or one of: {', '.join(choices)}"
    raise UsageError(f"{option}: unknown signal '{text}'; {fix}")


def by_signal(option: str, example: str, texts: Iterable[str]) -> dict[str, str]:
    """Split each NAME=VALUE."""
    values = {}
    for text in texts:
        name, _, value = text.partition("=")
        if not value.strip():
            raise UsageError(f"{option} {text}: write it like `{option} {example}`")
        if (signal := signal_name(option, name)) in values:
            raise UsageError(f"{option} names {name} twice; keep one")
        values[signal] = value.strip()
    return values


def quantity(option: str, text: str, unit: Unit) -> float:
    """An option's value."""
    try:
        return parse_quantity(text, unit)
    except ValueError as error:
        raise UsageError(f"{option}: {error}") from None


def factor(text: str) -> float:
    """The value of `--scale`: a number, or a fraction such as 3.3/4096."""
    top, slash, bottom = text.partition("/")
    try:
        number = float(top) / (float(bottom) if slash else 1)
    except (ValueError, ZeroDivisionError):
        number = 0
    if not number or not math.isfinite(number):
        raise UsageError(f"--scale: '{text}' is not a factor; write it like 2 or 3.3/4096")
    return number
