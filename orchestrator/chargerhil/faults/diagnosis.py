"""Name what the firmware got wrong, from the failure of one run."""

import re
from dataclasses import replace

from chargerhil.faults.catalog import OTHER_WORD, finding, status_id
from chargerhil.faults.oracle import Check
from chargerhil.faults.situations import CHARGING, DISCHARGING, FULL, NO_BATTERY
from chargerhil.faults.subject import Subject
from chargerhil.files.product import STATUSES
from chargerhil.results.model import Failure, Finding

_REPORTS = ("dut.status", "dut.vbat", "dut.percent")  # where several are wrong, the first is told
_ORDINARY = {CHARGING: "while-charging", FULL: "while-full", DISCHARGING: "while-unplugged"}


def blamed_signal(failure: Failure) -> str:
    """The one that the finding is about."""
    return next((signal for signal in (*_REPORTS, *failure.signals) if signal in failure.signals), "")


def diagnose(failure: Failure, named: str, check: Check | None, subject: Subject) -> Finding:
    """`named` is what the source says that a failure of this step means, and `check` what is true in it."""
    signal = blamed_signal(failure)
    if subject.prompt == "boot" and failure.values.get("mcu") == "ended":  # as it may, once it has reported
        failure = replace(failure, values=failure.values | failure.lapsed | {"mcu": "awake"})
    values = failure.values
    if failure.kind == "crash":
        return _crash(failure.seen)
    if failure.kind == "restart":
        return finding("boot-loop" if _number(values.get("vbat")) < subject.may_stop_v else "restart")
    if named and signal not in _REPORTS and values.get("mcu") != "ended":
        return finding(named)
    if values.get("mcu") == "ended":
        return finding(named if named == "no-cut-off" else "program-ends")
    if (
        values.get("mcu") in subject.stopped_states
        or values.get("dut.power") == "off"
        or signal not in (*_REPORTS, *_pins(subject))
    ):
        return finding("off-on-charger" if _number(values.get("vin")) else "early-shutdown")
    if values.get(signal) is None:
        return _titled("silent", f"Makes no report of {signal}")
    return finding(named) if named else _wrong_report(failure, signal, check, subject)


def _wrong_report(failure: Failure, signal: str, check: Check | None, subject: Subject) -> Finding:
    values, file = failure.values, subject.file
    shown, vbat_v = values[signal], _number(values.get("vbat"))
    if signal == "dut.percent":
        return _titled(
            "percent-wrong",
            f"Shows {_short(shown)} % on a cell that holds {min(_number(values['soc']), 100):.0f} %",
        )
    if signal == "dut.vbat":
        is_sagging = file.dropout_v is not None and vbat_v < file.vdd_v + file.dropout_v
        if is_sagging and _number(shown) > vbat_v:
            return finding("reading-sticks")
        return _titled("vbat-wrong", f"Reports {_short(shown)} V when BAT is {vbat_v:.2f} V")
    if check is None:
        return finding("flicker")
    word = str(shown).partition("|")[0]
    found = finding(status_id(word, _situation(check)))
    return found if word in STATUSES else replace(found, title=found.title.replace(OTHER_WORD, word[:40], 1))


def _situation(check: Check) -> str:
    situation = check.situations[-1]
    if situation.truth == NO_BATTERY:
        return "without-cell"
    if situation.truth in _ORDINARY and not (situation.truth == DISCHARGING and situation.moment.vin_v):
        return _ORDINARY[situation.truth]
    return "while-faulty" if situation.moment.chrg_low else "while-paused"


def _pins(subject: Subject) -> list[str]:
    return [f"dut.{name}" for name in subject.file.watched]


def _titled(finding_id: str, title: str) -> Finding:
    return replace(finding(finding_id), title=title)


def _crash(text: str) -> Finding:
    """Its id has the kind of crash and the innermost place, but no line, which any edit would move."""
    what = re.sub(r"^.*?crash\w*: ", "", text.strip().partition("\n")[0])[:80]
    kind = re.findall(r"[A-Za-z]+", re.split(r"[:,(]| at | in ", what)[0])[:4]
    places = (
        re.findall(r'(\w+)\.py", line \d+, in <?(\w+)', text)[-1:] or re.findall(r"(\w+)\.\w+:\d()", text)[:1]
    )
    place = [word for each in places for word in each if word not in ("", "module")]
    return replace(
        finding("crash"),
        id="-".join(["crash", *(kind or ["other"]), *place]).lower(),
        title=f"Crashes ({what})",
    )


def _number(value: float | str | None) -> float:
    return value if isinstance(value, float | int) else 0.0


def _short(value: float | str | None) -> str:
    return f"{value:.4g}" if isinstance(value, float | int) else str(value)[:40]
