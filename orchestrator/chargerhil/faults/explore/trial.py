"""Run one plan, and cut a run that fails down to the steps that matter."""

from dataclasses import dataclass

from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.errors import FirmwareError
from chargerhil.faults.explore.plans import Plan
from chargerhil.faults.explore.scripting import source_for
from chargerhil.faults.fitting import Fitted, bound, fit
from chargerhil.faults.levels import written
from chargerhil.faults.sources import Data
from chargerhil.faults.subject import Subject
from chargerhil.files.quantities import SECOND, parse_quantity
from chargerhil.run.failure import ExpectationFailed
from chargerhil.run.job import Job, started


@dataclass(frozen=True)
class Finding:
    """A scenario's data, less its name, and the situation in which the firmware went wrong."""

    plan: Plan
    data: Data
    situation: str

    @property
    def size(self) -> int:
        """How many steps it has."""
        return len(self.data["steps"])


@dataclass(frozen=True)
class Outcome:
    """`judged` is False if the product's reports were held to nothing."""

    finding: Finding | None
    judged: bool


def attempt(plan: Plan, subject: Subject, seed: int) -> Outcome:
    """Compare what the firmware reports with what is true, after every move of the plan."""
    fitted = fit(source_for(plan, subject, seed), subject, ["typ"])
    job = Job(bound(fitted.data, subject))
    judged = any("expect" in step for step in fitted.data["steps"])
    with started(job, VirtualBench(), None) as run:
        try:
            run.perform(job.case.actions)
            run.finish()
        except (ExpectationFailed, FirmwareError) as failure:
            reached = _index(run.action.number) if run.action else 0
            told = failure.failure if isinstance(failure, ExpectationFailed) else None
            failed = _index(told.step) if told and told.kind not in ("crash", "restart") else None
            state = run.watcher.view.value("state")
            return Outcome(_finding(plan, fitted, failed, reached, str(state)), judged)
    return Outcome(None, judged)


def _index(number: str) -> int:
    return int(number.partition(".")[0]) - 1


def _finding(plan: Plan, fitted: Fitted, failed: int | None, reached: int, state: str) -> Finding | None:
    check = fitted.checks[
        min((place for place in fitted.checks if place >= reached), default=max(fitted.checks))
    ]
    if failed in fitted.checks and state not in {moment.state for moment in check.moments}:
        return None  # the firmware switched the charger itself, so what was true is not known
    steps = _trimmed(fitted.data["steps"][: reached + 1], failed)
    return Finding(plan, fitted.data | {"steps": steps}, check.situations[-1].what)


def _trimmed(steps: list[Data], failed: int | None) -> list[Data]:
    """Checks that passed become waits of the same length, so the firmware sees just what it saw."""
    kept: list[Data] = []
    for index, step in enumerate(steps):
        if index != failed and "steady" in step:
            continue
        if index != failed and step.get("expect", {}).get("for"):
            step = {"wait": step["expect"]["for"]}
        if "wait" in step and kept and "wait" in kept[-1]:
            total_s = sum(parse_quantity(each["wait"], SECOND) for each in (kept.pop(), step))
            step = {"wait": written(total_s, SECOND, 10)}
        kept.append(step)
    return kept
