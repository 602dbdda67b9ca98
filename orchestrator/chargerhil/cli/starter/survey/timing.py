"""How the firmware comes to look again, and how often it repeats itself."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

from chargerhil.cli.starter.survey.clues import Clue
from chargerhil.cli.starter.survey.draft import Draft
from chargerhil.cli.starter.survey.probe import LONGEST_S, Probe, Seen, Setting
from chargerhil.cli.starter.survey.status import States
from chargerhil.cli.starter.survey.voltage import with_cell

_QUICK_S = 4  # within the default reaction time
_ANSWERS_WANTED, _LEAST_WATCH_S = 4, 30


@dataclass
class _Times:
    """When the firmware answered a change, and when it made each report."""

    answers: list[float] = field(default_factory=list)
    made: dict[str, list[float]] = field(default_factory=dict)
    seen: Seen = field(default_factory=Seen)


def learn_timing(probe: Probe, states: States, draft: Draft) -> None:
    """Add `refresh`, each report's `max_age`, and a `reaction_time` for a slow filter."""
    name = next((each for each in ("vbat", "percent", "status") if each in draft.clues), None)
    if name is None:
        return None
    if "button" in draft.wiring:
        return draft.set("refresh", {"button": "button", "hold": "2s"})
    idle = states["discharging"]
    pair = (
        (idle, states["charging"])
        if name == "status"
        else (with_cell(idle, draft, 3.7), with_cell(idle, draft, 4.1))
    )
    times = _answer_times(probe, pair, name, draft)
    lag_s, first_s = _longest_gap(times.answers), min(times.answers, default=0)
    repeat_s = _longest_gap(times.made.get(name, []))
    if not lag_s:
        why = f"it did not look again in {_written(times.seen.now_s)}; if it should have, remove this"
        return draft.set("refresh", "boot", why * ("ended" not in times.seen.states))
    if "deep_sleep" in times.seen.states:
        draft.set("refresh", {"wake": _written(1.05 * (repeat_s or lag_s))}, "as long as it slept here")
    elif lag_s > _QUICK_S and not 0 < repeat_s < lag_s / 2:
        draft.set("refresh", {"every": _written(1.05 * lag_s)})
    if (slow_s := max(first_s, lag_s * (0 < repeat_s < lag_s / 2))) > _QUICK_S + lag_s * (
        "refresh" in draft.keys
    ):
        draft.set(
            "tolerances",
            {"reaction_time": _written(1.5 * slow_s)},
            "it took two thirds of this to start or settle",
        )
    _add_ages(probe, idle, draft, min(max(_LEAST_WATCH_S, first_s + 3.5 * lag_s), LONGEST_S * 4), times)
    if "restarted" in times.seen.states:
        draft.set("restarts", "allowed", "it restarted itself here; remove this if that is a fault")
    return None


def _answer_times(probe: Probe, pair: tuple[Setting, Setting], name: str, draft: Draft) -> _Times:
    """Go to and fro between two settings, each time that the report has followed."""
    clue, times, side = draft.clues[name], _Times(), 0
    ends = [_value(clue, probe.trial(each), draft) for each in pair]
    last = None
    for times.seen in probe.run(pair[0], 4 * LONGEST_S):
        seen = times.seen
        for each, other in draft.clues.items():
            times.made.setdefault(each, []).extend([seen.now_s] * bool(other.shown_in(seen.fresh)))
        value = _value(clue, seen, draft)
        if _has_followed(name, value, last, ends[side], ends[1 - side]):
            times.answers.append(seen.now_s)
            last, side = value, 1 - side
            probe.setting = pair[side]
        if len(times.answers) >= _ANSWERS_WANTED and seen.now_s > _LEAST_WATCH_S:
            break
    return times


def _value(clue: Clue, seen: Seen, draft: Draft) -> str | None:
    if clue.source == "pin":
        return str(seen.driven.get(draft.wiring[clue.where]["pin"]))
    return next(reversed(clue.shown(seen)), None)


def _has_followed(
    name: str, value: str | None, last: str | None, goal: str | None, start: str | None
) -> bool:
    """A voltage must come most of the way. A percentage need only move, since gauges are slow on purpose."""
    if name == "status":
        return value == goal
    if value is None or goal is None or start is None:
        return False
    if name == "percent":
        return value != last
    return abs(float(value) - float(goal)) <= 0.15 * abs(float(goal) - float(start))


def _add_ages(probe: Probe, idle: Setting, draft: Draft, watch_s: float, moving: _Times) -> None:
    """From a steady cell, since some firmware reports only a change. Slow firmware is not run again."""
    made = {name: list[float]() for name, clue in draft.clues.items() if clue.source in ("console", "sent")}
    seen = Seen()
    for seen in probe.run(idle, watch_s, 3):
        for name, times in made.items():
            times += [seen.now_s] * bool(draft.clues[name].shown_in(seen.fresh))
    for name, times in made.items():
        gap_s = _longest_gap(times if seen.now_s >= watch_s or len(times) > 2 else moving.made[name])
        draft.reports[name]["max_age"] = _written(max(3 * gap_s, 3)) if gap_s and name != "low" else "none"


def _longest_gap(times: list[float]) -> float:
    return max((after - before for before, after in pairwise(times)), default=0.0)


def _written(seconds: float) -> str:
    """Rounded up, in a unit that leaves it two figures."""
    unit, size_s = next((each for each in (("h", 3600), ("min", 60)) if seconds >= 10 * each[1]), ("s", 1))
    return f"{math.ceil(seconds / size_s - 0.02)}{unit}"
