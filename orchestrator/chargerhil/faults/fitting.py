"""Turn a source, with its `$names` and `auto` conditions, into an ordinary scenario for one product."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from chargerhil.charger.parameters import CORNERS
from chargerhil.faults.oracle import Check
from chargerhil.faults.situations import CHARGING, DISCHARGING
from chargerhil.faults.subject import Subject
from chargerhil.faults.truth import rehearse
from chargerhil.files.document import Document
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.scenario.case import Case, bind_case

AUTO = "auto"
_TIMING_KEYS = ("within", "for")

Data = dict[str, Any]


@dataclass
class Fitted:
    """`checks` holds what is true at each `expect`, by its place among the steps."""

    data: Data
    checks: dict[int, Check] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    skip_reason: str = ""


def substituted(data: Any, levels: Mapping[str, Any]) -> Any:
    """A copy with each `$name` replaced. A key whose value comes out as None is left out."""
    if isinstance(data, dict):
        values = {key: substituted(value, levels) for key, value in data.items()}
        return {key: value for key, value in values.items() if value is not None}
    if isinstance(data, list):
        return [substituted(item, levels) for item in data]
    return levels[data[1:]] if isinstance(data, str) and data.startswith("$") else data


def bound(data: Data, subject: Subject) -> Case:
    """The case of a scenario that is in no file."""
    return bind_case(Document(Path("scenario.yaml"), data), subject.product)


def fit(source: Data, subject: Subject, corners: Sequence[str] = CORNERS) -> Fitted:
    """`auto` becomes whatever is acceptable on any of these parts. Only top-level steps may use it."""
    if not subject.has_own_cell:
        source = {**source, "cell": source.get("cell", subject.cell)}
    case = bound(source | {"steps": [_outline(step) for step in source["steps"]]}, subject)
    rehearsals = [rehearse(case, case.circuit(corner), subject.reaction_s) for corner in corners]
    checks = {
        index: Check(subject, [windows[str(index + 1)] for windows in rehearsals])
        for index, step in enumerate(source["steps"])
        if "expect" in step
    }
    return _Fitter(subject, checks).fit(source)


def _outline(step: Data) -> Data:
    """The step with its timing and its stimuli, and nothing that needs the product."""
    if "expect" in step:
        return {"expect": {"load": "0A..", **{k: v for k, v in step["expect"].items() if k in _TIMING_KEYS}}}
    if "repeat" in step:
        return {"repeat": step["repeat"] | {"steps": [_outline(inner) for inner in step["repeat"]["steps"]]}}
    return {"wait": 0} if "steady" in step else step


class _Fitter:
    """Goes through the steps once, in order."""

    def __init__(self, subject: Subject, checks: dict[int, Check]) -> None:
        self._subject, self._checks, self._reports = subject, checks, subject.file.reports
        self._since_change: list[Check] = []
        self._level_has_moved = self._judges = False
        self._fitted = Fitted({})

    def fit(self, source: Data) -> Fitted:
        fitted = self._fitted
        steps: list[Data] = []
        for index, step in enumerate(source["steps"]):
            if "expect" in step:
                fitted.checks[len(steps)] = self._checks[index]
                steps += self._expect(step["expect"], self._checks[index])
            else:
                steps += self._other(step, self._is_powered_around(index))
        fitted.data = source | {"steps": steps}
        if not self._judges and not fitted.skip_reason:
            fitted.skip_reason = next(iter(fitted.notes), "the product reports nothing that this judges")
        return fitted

    def _expect(self, expect: Data, check: Check) -> list[Data]:
        """A check that lasts is what the scenario is about; the others only wait for its starting point."""
        timing = {key: expect[key] for key in _TIMING_KEYS if key in expect}
        self._level_has_moved |= not check.has_cell
        self._follow_status(check)
        clauses = {
            signal: self._auto(name, check) if value == AUTO else value
            for signal, value in expect.items()
            if (name := signal.removeprefix(DUT_PREFIX)) in self._reports and check.is_powered
        }
        clauses = {signal: value for signal, value in clauses.items() if value is not None}
        self._since_change.append(check)
        if "for" in timing:
            self._judges |= bool(clauses)
            self._fitted.notes += [note for note in check.notes if note not in self._fitted.notes]
            if not check.is_powered:
                self._fitted.skip_reason = f"the product has no power here ({check.situations[0].what})"
        return [{"expect": clauses | timing} if clauses else {"wait": timing.get("for", timing["within"])}]

    def _follow_status(self, check: Check) -> None:
        """Firmware that prints only when its status changes may show a voltage from back then."""
        latest = self._since_change[-1] if self._since_change else None
        if (
            latest
            and latest.has_cell
            and ("status" not in self._reports or not latest.statuses & check.statuses)
        ):
            self._since_change = []

    def _auto(self, name: str, check: Check) -> str | list[str] | None:
        if name == "vbat":
            return check.vbat(self._since_change)
        if name == "percent":
            return check.percent(self._level_has_moved)
        words = check.status()
        return words[0] if words and len(words) == 1 else words

    def _other(self, step: Data, is_powered: bool) -> list[Data]:
        if "repeat" in step:
            inner = [each for part in step["repeat"]["steps"] for each in self._other(part, is_powered)]
            return [{"repeat": step["repeat"] | {"steps": inner}}]
        if "steady" in step:
            name = step["steady"]["signal"].removeprefix(DUT_PREFIX)
            return [self._steady(step["steady"], name)] if name in self._reports and is_powered else []
        self._level_has_moved |= "ocv" in (step.get("ramp") or step.get("set") or {})
        return [step]

    def _steady(self, steady: Data, name: str) -> Data:
        """A storm on a pin that can blink would read as one change, to blinking, so count its edges."""
        report = self._reports[name]
        counts_edges = (
            steady.get("changes", 0) > 1
            and "blinking" in report.map
            and not {CHARGING, DISCHARGING} & set(report.meanings("blinking"))
        )
        return {
            "steady": steady
            | ({"signal": f"{DUT_PREFIX}{report.pin}"} if report.pin and counts_edges else {})
        }

    def _is_powered_around(self, index: int) -> bool:
        before = [check for place, check in self._checks.items() if place < index][-1:]
        after = [check for place, check in self._checks.items() if place > index][:1]
        return all(check.is_powered for check in before + after)
