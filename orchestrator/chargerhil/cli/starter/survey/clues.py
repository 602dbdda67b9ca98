"""The places in which a belief might show, each as a report would name it."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from chargerhil.cli.starter.survey.probe import NUMBER, Seen

SOURCES = ("console", "display", "sent", "variable")  # the best first: a real bench has only the console
_GROUP = r"(-?\d+\.?\d*)"
_UNIT = re.compile(r" ?(?:%|(?i:m?v|volts?)\b)")
_WORD = re.compile(r"[^\W\d]+[\W_]*")
_MOST_NUMBERS = 40


class Clue(NamedTuple):
    """`where` is a pattern, or a variable's name. `label` is the text around it."""

    source: str
    where: str
    label: str = ""

    @property
    def report(self) -> dict[str, object]:
        """The start of its report."""
        return {self.source: self.where}

    def shown_in(self, texts: Iterable[tuple[str, str]]) -> list[str]:
        """What its group takes from each of these texts."""
        matches = (
            re.search(self.where, text, re.MULTILINE) for source, text in texts if source == self.source
        )
        return [match[1] for match in matches if match]

    def shown(self, seen: Seen) -> list[str]:
        """The same for every kind of text that a trial has seen, the latest last."""
        if self.source == "variable":
            value = seen.variables.get(self.where)
            return [] if value is None else [str(value).lower() if isinstance(value, bool) else str(value)]
        return self.shown_in((source, text) for (source, _), text in seen.texts.items())

    def number(self, seen: Seen) -> float | None:
        """None unless it takes one number, wherever it matches."""
        with suppress(ValueError):
            numbers = [float(each) for each in self.shown(seen)]
            if numbers and max(numbers) - min(numbers) <= 0.05 * abs(numbers[-1]):
                return numbers[-1]
        return None


def number_clues(trials: Iterable[Seen]) -> list[Clue]:
    """Every number that these trials have shown, in the order of preference."""
    clues: dict[Clue, None] = {}
    for seen in trials:
        for (source, _), text in seen.texts.items():
            clues |= dict.fromkeys(_clues_in(source, text))
        numbers = (name for name, value in seen.variables.items() if type(value) in (int, float))
        clues |= {Clue("variable", name, name): None for name in numbers}
    return sorted(clues, key=lambda clue: SOURCES.index(clue.source))


def literal(text: str) -> str:
    """A pattern for the text, with no more backslashes than it needs."""
    return re.sub(r"\s*\n\s*|\s{2,}", r"\\s*", re.sub(r"[\\.^$*+?{}\[\]|()]", r"\\\g<0>", text))


def _clues_in(source: str, text: str) -> Iterator[Clue]:
    """By its label, by more of its label, by its unit alone, and by its place among the numbers."""
    if NUMBER.fullmatch(text) and source == "display":  # a label that is only a number is known by its form
        yield Clue(source, "^(" + re.sub(r"\d", r"\\d", literal(text)) + ")$")
    numbers = list(NUMBER.finditer(text))[:_MOST_NUMBERS]
    for index, number in enumerate(numbers):
        before = text[numbers[index - 1].end() if index else 0 : number.start()]
        found = _UNIT.match(text, number.end())
        unit, words = found[0] if found else "", [each.start() for each in _WORD.finditer(before)]
        label = f"{before[-40:]}#{unit}"
        starts = [literal(before[start:]) for start in dict.fromkeys((*words[-1:], *words[-3:][:1]))]
        if name := re.search(r"[A-Za-z]\w*\d[=:\"' ]+$", text[: number.start()]):  # such as field5=
            starts.append(literal(name[0]))
        if unit:
            starts.append("")
        head = literal(text[: numbers[0].start()][-30:]) if index or words else ""
        head = (
            f"^{literal(text[: numbers[0].start()])}" if numbers[0].start() < 30 and not words[:1] else head
        )
        starts.append(head + rf"(?:[\d.]+[^\d.]+?){{{index}}}" * bool(index))
        tail = "$" if not unit and not before and number.end() == len(text) else literal(unit)
        yield from (Clue(source, start + _GROUP + tail, label) for start in dict.fromkeys(starts))
