"""Steps as the runner takes them: checked, and each knowing where it came from."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from chargerhil.files.conditions import Condition
from chargerhil.files.steps import Replay

Values = dict[str, float | str]
Clauses = dict[str, Condition]
Changes = Iterator[tuple[int, Values, Mapping[str, float | str | None]]]  # tick, inputs, forced outputs


@dataclass(frozen=True, kw_only=True)
class Action:
    """`number` is the step's place in the file, such as "5" or "3.2". On its own, an Action waits."""

    number: str
    line: int
    text: str
    duration_s: float = 0


@dataclass(frozen=True, kw_only=True)
class Change(Action):
    """Set inputs and force outputs at once. A forced value of None gives the output back."""

    inputs: Values = field(default_factory=dict)
    forced: dict[str, float | str | None] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class RampTo(Action):
    """Move inputs linearly."""

    inputs: Values


@dataclass(frozen=True, kw_only=True)
class PulseTo(Action):
    """Change inputs, then put them back."""

    inputs: Values


@dataclass(frozen=True, kw_only=True)
class Await(Action):
    """The first half of `expect`: its end is known only when it happens."""

    clauses: Clauses
    within_s: float
    unless: Clauses


@dataclass(frozen=True, kw_only=True)
class Hold(Action):
    """The second half of `expect`. `share` is the fraction of its time for which the conditions must hold."""

    clauses: Clauses
    share: float
    unless: Clauses


@dataclass(frozen=True, kw_only=True)
class Rule(Action):
    """`always` or `never`: a step, or for the whole run, and then with no number."""

    kind: Literal["always", "never"]
    clauses: Clauses
    needs_evidence: bool


@dataclass(frozen=True, kw_only=True)
class Mean(Action):
    """`average`."""

    clauses: Clauses


@dataclass(frozen=True, kw_only=True)
class Blinks(Action):
    """`blink`."""

    signal: str
    period: Condition


@dataclass(frozen=True, kw_only=True)
class KeepsStill(Action):
    """`steady`. With no `next_s` it lasts to the end."""

    signal: str
    limit: Literal["changes", "moves", "rises", "falls"]
    most: float
    next_s: float | None
    needs_evidence: bool


@dataclass(frozen=True, kw_only=True)
class Send(Action):
    """Type at the product's console."""

    data: bytes


@dataclass(frozen=True, kw_only=True)
class Reset(Action):
    """Reset the product."""


@dataclass(frozen=True, kw_only=True)
class Loop(Action):
    """`repeat`."""

    times: int
    actions: tuple[Action, ...]


@dataclass(frozen=True, kw_only=True)
class Play(Action):
    """`replay`. `extremes` holds the values that bound each signal which it plays."""

    options: Replay
    end_s: float
    extremes: dict[str, set[float | str]]
    actions: tuple[Action, ...]


STIMULI = (Change, RampTo, PulseTo, Play)


def unrolled(actions: Iterable[Action]) -> Iterator[Action]:
    """In the order that they run, with each loop repeated."""
    for action in actions:
        if isinstance(action, Loop):
            for _ in range(action.times):
                yield from unrolled(action.actions)
        else:
            yield action


def every_action(actions: Iterable[Action]) -> Iterator[Action]:
    """Each action once, however deeply it is nested."""
    for action in actions:
        yield action
        if isinstance(action, Loop | Play):
            yield from every_action(action.actions)


def judged_signals(action: Action) -> list[str]:
    """Those that it looks at."""
    if isinstance(action, Blinks | KeepsStill):
        return [action.signal]
    if isinstance(action, Await | Hold):
        return list(action.clauses | action.unless)
    return list(action.clauses) if isinstance(action, Rule | Mean) else []


def describe(clauses: Clauses) -> str:
    """Conditions as a failure shows them."""
    return ", ".join(f"{signal} = {condition.text}" for signal, condition in clauses.items())
