"""Bring firmware that looks only at a button or at its start to look again after each change."""

from chargerhil.faults.levels import written
from chargerhil.faults.sources import Data
from chargerhil.faults.subject import Subject
from chargerhil.faults.truth import SETTLING_S
from chargerhil.files.quantities import SECOND
from chargerhil.files.signals import DUT_PREFIX

_STIMULI = {"set", "ramp", "pulse", "force", "unforce", "repeat"}
_LASTING_SOURCES = ("console", "sent", "variable")


def with_prompts(steps: list[Data], subject: Subject) -> list[Data]:
    """The steps as they are, for firmware that looks by itself."""
    if not subject.prompt:
        return steps
    prompted: list[Data] = []
    is_due = True
    for step in steps:
        if is_due and step.keys() & {"wait", "expect", "never", "average"}:
            prompted += [{"wait": written(2 * SETTLING_S, SECOND)}, _prompt(subject)]
            is_due = False
        is_due |= bool(step.keys() & _STIMULI) or step.get("expect", {}).get("mcu") == "running"
        if _is_fleeting(step.get("expect", {}), subject):
            while prompted and "wait" in prompted[-1]:
                prompted.pop()
            within = step["expect"]["within"] or written(subject.reaction_s, SECOND, 7)
            step = step | {
                "expect": step["expect"]
                | {"within": within}
                | dict.fromkeys(step["expect"].keys() & {"for"}, 0)
            }
        prompted.append(step)
    return prompted


def _prompt(subject: Subject) -> Data:
    refresh = subject.refresh
    if refresh is None or refresh.button is None:
        return {"reset": "dut"}
    return {"pulse": {DUT_PREFIX + refresh.button: "on", "for": written(refresh.hold_s, SECOND)}}


def _is_fleeting(expect: Data, subject: Subject) -> bool:
    """A program may end after its one look, and a light or a display may go out after the button."""
    reports = [report for name, report in subject.reports.items() if DUT_PREFIX + name in expect]
    return any(subject.prompt == "boot" or report.source not in _LASTING_SOURCES for report in reports)
