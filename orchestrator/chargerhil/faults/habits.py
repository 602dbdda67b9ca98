"""Before a failure is blamed on the firmware, try whether it only has a habit that its file does not give."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from chargerhil.faults.fitting import bound
from chargerhil.faults.sources import Data, levels_for, substituted
from chargerhil.faults.subject import Habit, Subject
from chargerhil.results.model import Failure, RunResult
from chargerhil.scenario.case import Case


class Suspicion(NamedTuple):
    """Firmware has the habit if it passes `steps` on a cell that is nearly full."""

    habit: Habit
    steps: list[Data]
    note: str


def habit_behind(
    failure: Failure, named: str, subject: Subject, run: Callable[[Case], RunResult]
) -> Suspicion | None:
    """The habit that accounts for this failure, if the firmware has one."""
    for suspicion in _suspicions(failure, named, subject):
        trial = {
            "cell": subject.cell,
            "speed": "$frozen",
            "start": {"ocv": "$high"},
            "steps": suspicion.steps,
        }
        if run(bound(substituted(trial, levels_for(subject)), subject)).verdict == "pass":
            return suspicion
    return None


def _suspicions(failure: Failure, named: str, subject: Subject) -> Iterator[Suspicion]:
    state = failure.values.get("mcu")
    if state == "deep_sleep" and not subject.sleeps:
        steps = [{"expect": {"mcu": "deep_sleep", "within": "$long_reaction"}}]
        steps += [{"expect": {"mcu": "awake", "within": "$reaction"}}] * (not subject.prompt)
        note = "the firmware sleeps between its looks, so its shutdown may not be seen"
        yield Suspicion(
            "sleeps", steps, note + "; say so with `refresh: {wake: TIME}`" * (not subject.prompt)
        )
    if state == "light_sleep" and named == "no-cut-off":
        note = "the firmware uses light sleep only to shut down; check that it draws little enough there"
        yield Suspicion("stops_lightly", [{"never": {"mcu": "light_sleep", "for": "$watch"}}], note)
    if failure.kind == "expect" and not named and not subject.refresh and "status" in subject.reports:
        yield from _quietness(failure, subject)


def _quietness(failure: Failure, subject: Subject) -> Iterator[Suspicion]:
    """It says nothing of a cell that has run down until the status changes, and then it is right."""
    for name, lower in (("vbat", f"..{subject.pack.ocv_at(0.7):.3f}V"), ("percent", "..75%")):
        report = subject.reports.get(name)
        if failure.signals == [f"dut.{name}"] and report and report.console and not report.max_age_s:
            steps: list[Data] = [
                {"wait": "$long_reaction"},
                {"set": {"ocv": "$low"}},
                {"never": {"console": report.console, "for": "$gauge_time"}},
                {"pulse": {"vin": "5V", "for": "$reaction"}},
                {"expect": {f"dut.{name}": lower, "within": "$long_reaction"}},
            ]
            note = f"dut.{name} comes only when the status changes, so the product was reset for each reading"
            yield Suspicion("quiet", steps, note)
