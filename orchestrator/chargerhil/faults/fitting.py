"""Turn a source's `auto` conditions into those of an ordinary scenario for one product."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from chargerhil.charger.parameters import CORNERS
from chargerhil.faults.levels import usual_speed
from chargerhil.faults.oracle import Check
from chargerhil.faults.prompting import with_prompts
from chargerhil.faults.situations import CHARGING, DISCHARGING
from chargerhil.faults.sources import MARKS, Data
from chargerhil.faults.states import never_stopped, running, stopped
from chargerhil.faults.subject import Subject
from chargerhil.faults.truth import rehearse
from chargerhil.files.document import Document
from chargerhil.files.product import ENABLE_WIRE
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.scenario.actions import every_action
from chargerhil.scenario.case import Case, bind_case

AUTO, HONEST = "auto", "honest"
OPTIONS = ("within", "for", "share", "unless", "unreported")  # the keys of a check that are no condition


@dataclass
class Fitted:
    """By the place among the steps: `checks` has what is true at each `expect`, and `marks` the source's."""

    data: Data
    checks: dict[int, Check] = field(default_factory=dict)
    marks: dict[int, Data] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    skip_reason: str = ""


def bound(data: Data, subject: Subject) -> Case:
    """The case of a scenario that is in no file."""
    return bind_case(Document(Path("scenario.yaml"), data), subject.product)


def fit(source: Data, subject: Subject, corners: Sequence[str] = CORNERS) -> Fitted:
    """`auto` becomes whatever is acceptable on any of these parts. Only top-level steps may use it."""
    defaults = {"cell": None if subject.has_own_cell else subject.cell, "speed": usual_speed(subject)}
    source = {key: value for key, value in defaults.items() if value} | source
    source["steps"] = steps = with_prompts(source["steps"], subject)
    judged = [index for index, step in enumerate(steps) if _is_fitted(step.get("expect", {}))]
    checks: dict[int, Check] = {}
    if judged:
        case = bound(source | {"steps": [_outline(step) for step in steps[: judged[-1] + 1]]}, subject)
        trials = [(corner, draw_a) for corner in corners for draw_a in _draws_a(case, subject)]
        truths = [
            rehearse(case, case.circuit(corner), subject.reaction_s, draw_a) for corner, draw_a in trials
        ]
        checks = {index: Check(subject, [each[str(index + 1)] for each in truths]) for index in judged}
    return _Fitter(subject, checks).fit(source)


def _draws_a(case: Case, subject: Subject) -> list[float]:
    """With no cell, the draw decides what the pins do, and only the firmware knows which it will be."""
    changes = (getattr(action, "inputs", {}) for action in every_action(case.actions))
    load, awake_a = subject.file.load, subject.file.load_a
    if all(inputs.get("battery") != "absent" for inputs in (case.start, *changes)):
        return [awake_a]
    resting_a = load.in_state_a("deep_sleep" if subject.sleeps else "light_sleep")
    return list(dict.fromkeys((awake_a, awake_a + subject.switched_a, resting_a)))


def _is_fitted(expect: Data) -> bool:
    return any(DUT_PREFIX + name in expect for name in ("status", "vbat", "percent"))


def _outline(step: Data) -> Data:
    """The step with its timing and its stimuli, and nothing that needs the product."""
    kind = next(key for key in step if key not in MARKS)
    value = step[kind]
    if kind == "expect":
        return {kind: {"load": "0A..", **{key: value[key] for key in ("within", "for") if key in value}}}
    if kind == "repeat":
        return {kind: value | {"steps": [_outline(inner) for inner in value["steps"]]}}
    if kind in ("never", "average") or (kind == "pulse" and any(key.startswith(DUT_PREFIX) for key in value)):
        return {"wait": value["for"]}
    return {"wait": 0} if kind in ("steady", "reset") else {kind: value}


class _Fitter:
    """Goes through the steps once, in order."""

    def __init__(self, subject: Subject, checks: dict[int, Check]) -> None:
        self._subject, self._checks, self._reports = subject, checks, subject.reports
        self._since_change: list[Check] = []
        self._level_has_moved = self._judges = self._may_have_stopped = False
        self._fitted = Fitted({})

    def fit(self, source: Data) -> Fitted:
        fitted = self._fitted
        steps: list[Data] = []
        for index, marked in enumerate(source["steps"]):
            step, place = {key: value for key, value in marked.items() if key not in MARKS}, len(steps)
            if index in self._checks:
                fitted.checks[place] = self._checks[index]
                steps += self._expect_reports(step["expect"], self._checks[index])
            elif "expect" in step:
                steps += self._expect_state(step["expect"])
            else:
                steps += self._other(step, self._is_powered_around(index))
            if marks := {key: marked[key] for key in MARKS if key in marked}:
                fitted.marks |= dict.fromkeys(range(place, len(steps)), marks)
        fitted.data = source | {"steps": steps}
        if not self._judges and not fitted.skip_reason:
            fitted.skip_reason = next(iter(fitted.notes), "the product reports nothing that this judges")
        return fitted

    def _expect_reports(self, expect: Data, check: Check) -> list[Data]:
        """A check that lasts is what the scenario is about; the others only wait for its starting point."""
        options = {key: expect[key] for key in OPTIONS if key in expect}
        self._level_has_moved |= not check.has_cell
        self._may_have_stopped |= check.may_stop and self._subject.senses_cell
        self._follow_status(check)
        may_be_off = check.has_cell and check.may_stop and self._subject.file.supply != "vin"
        is_judged = (check.is_powered or may_be_off) and not self._may_sleep_on()
        clauses = {
            signal: self._auto(name, value, check)
            for signal, value in expect.items()
            if (name := signal.removeprefix(DUT_PREFIX)) in self._reports and is_judged
        }
        clauses = {signal: value for signal, value in clauses.items() if value is not None}
        self._since_change.append(check)
        if "for" in options:
            self._judges |= bool(clauses) and check.is_powered
            self._fitted.notes += [note for note in check.notes if note not in self._fitted.notes]
            if not check.is_powered and not (may_be_off and self._judges):
                self._fitted.skip_reason = f"the product has no power here ({check.situations[0].what})"
        if not clauses:
            return [{"wait": options.get("for", options["within"])}]
        excuses = self._excuses(check, may_be_off)
        if excuses.keys() & self._subject.stop_signs.keys():  # it may just be awake for a brief look
            options = {"within": options["within"] or f"{self._subject.reaction_s:g}s"}
        return [{"expect": clauses | options | ({"unless": excuses} if excuses else {})}]

    def _may_sleep_on(self) -> bool:
        """Firmware that always sleeps may have stopped for good, with its last report standing."""
        return self._may_have_stopped and self._subject.sleeps and "power" not in self._reports

    def _excuses(self, check: Check, may_be_off: bool) -> Data:
        """It may have shut down for a low cell, stopped the charge, or kept it going with a load."""
        subject, moment = self._subject, check.moments[-1]
        may_have_stopped = self._may_have_stopped or (may_be_off and not check.is_powered)
        excuses = dict(subject.stop_signs) if may_have_stopped else {}
        if ENABLE_WIRE in subject.file.watched and moment.vin_v:
            excuses[DUT_PREFIX + ENABLE_WIRE] = "off"
        loads_charger = subject.switched_a and not subject.circuit.has_power_path
        if loads_charger and check.has_cell and moment.state == "done":
            excuses["chrg"] = "low"
        return excuses

    def _expect_state(self, expect: Data) -> list[Data]:
        options = {key: value for key, value in expect.items() if key != "mcu"}
        if expect.get("mcu") != "running":
            self._judges = True
            return stopped(options, self._subject) if expect.get("mcu") == "stopped" else [{"expect": expect}]
        steps, self._may_have_stopped = running(options, self._subject), False
        self._judges |= "for" in options and any("wait" not in step for step in steps)
        return steps

    def _follow_status(self, check: Check) -> None:
        """Firmware that prints only when its status changes may show a voltage from back then."""
        latest = self._since_change[-1] if self._since_change else None
        if (
            latest
            and latest.has_cell
            and ("status" not in self._reports or not latest.statuses & check.statuses)
        ):
            self._since_change = []

    def _auto(self, name: str, value: Any, check: Check) -> Any:
        if value not in (AUTO, HONEST):
            return value
        if name == "vbat":
            return check.vbat(self._since_change if value == AUTO else [])
        if name == "percent":
            return check.percent(self._level_has_moved) if value == AUTO else check.honest_percent()
        words = check.status()
        return words[0] if words and len(words) == 1 else words

    def _other(self, step: Data, is_powered: bool) -> list[Data]:
        if "repeat" in step:
            inner = [each for part in step["repeat"]["steps"] for each in self._other(part, is_powered)]
            return [{"repeat": step["repeat"] | {"steps": inner}}]
        if "steady" in step and step["steady"]["signal"].startswith(DUT_PREFIX):
            name = step["steady"]["signal"].removeprefix(DUT_PREFIX)
            is_fair = is_powered and not self._may_have_stopped and self._subject.prompt != "boot"
            return self._steady(step["steady"], name) if name in self._reports and is_fair else []
        if step.get("never", {}).get("mcu") == "stopped":
            (step,) = never_stopped(step["never"]["for"], self._subject)
        if "never" in step and [] in step["never"].values():
            return [{"wait": step["never"]["for"]}]
        self._judges |= bool(step.keys() & {"never", "steady"})
        self._level_has_moved |= "ocv" in (step.get("ramp") or step.get("set") or {})
        return [step]

    def _steady(self, steady: Data, name: str) -> list[Data]:
        """A storm on a pin that can blink would read as one change, to blinking, so count its edges."""
        report = self._reports[name]
        if name == "percent" and report.map:
            return []
        counts_edges = (
            steady.get("changes", 0) > 1
            and "blinking" in report.map
            and not {CHARGING, DISCHARGING} & set(report.meanings("blinking"))
        )
        signal = f"{DUT_PREFIX}{report.pin}" if report.pin and counts_edges else steady["signal"]
        return [{"steady": steady | {"signal": signal}}]

    def _is_powered_around(self, index: int) -> bool:
        before = [check for place, check in self._checks.items() if place < index][-1:]
        after = [check for place, check in self._checks.items() if place > index][:1]
        return all(check.is_powered for check in before + after)
