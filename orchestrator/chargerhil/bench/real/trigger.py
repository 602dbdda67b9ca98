"""The event that a recording is kept around."""

import re
from collections.abc import Mapping

from chargerhil.errors import UsageError
from chargerhil.files.conditions import Condition, parse_condition
from chargerhil.files.schema import unknown
from chargerhil.files.signals import BY_SIGNAL

_CLAUSE = re.compile(r"\s*([\w.]+)\s*(<=?|>=?|==?|:|\s)\s*(\S.*?)\s*")


class Trigger:
    """Fires when its conditions, which did not all hold, come to hold."""

    def __init__(self, text: str, signals: list[str]) -> None:
        self._conditions = [_parse(clause, signals) for clause in text.strip("{} ").split(",")]
        self._held = True

    def fires(self, values: Mapping[str, float | str]) -> bool:
        """Call this with each sample in turn."""
        held, self._held = self._held, all(each.holds(values[name]) for name, each in self._conditions)
        return self._held and not held


def _parse(clause: str, signals: list[str]) -> tuple[str, Condition]:
    if not (match := _CLAUSE.fullmatch(clause)):
        raise UsageError(f"--trigger: '{clause}' is not a condition; write chrg=released or 'vbat<3.3V'")
    name, relation, value = match[1] if "." in match[1] else match[1].lower(), match[2][0], match[3]
    if name not in signals:
        raise UsageError(f"--trigger: {unknown('recorded signal', name, signals)}")
    unit, words = (
        (BY_SIGNAL[name].unit, BY_SIGNAL[name].words) if name in BY_SIGNAL else (None, ("low", "high"))
    )
    try:
        return name, parse_condition({"<": f"..{value}", ">": f"{value}.."}.get(relation, value), unit, words)
    except ValueError as error:
        raise UsageError(f"--trigger: {error}") from None
