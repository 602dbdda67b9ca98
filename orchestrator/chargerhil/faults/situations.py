"""Name what is true, and the statuses that are a fair account of it even for firmware that sees every pin."""

from collections import defaultdict
from typing import NamedTuple

from chargerhil.faults.subject import Subject
from chargerhil.faults.truth import Moment, Window

CHARGING, FULL, DISCHARGING, NO_BATTERY, FAULT = "charging", "full", "discharging", "no_battery", "fault"
NOT_CHARGING = frozenset({NO_BATTERY, FAULT, DISCHARGING})
SURELY_PLUGGED_V = 4.25
UNFINISHED_SOC = 0.8
_FULL_SOC = 0.9
_BRIEF_SHARE = 0.1  # firmware that polls cannot count on seeing what lasts for less of the time
_VISIBLE_RIPPLE_V = 0.04


class Situation(NamedTuple):
    """`moment` is typical of it. `pins_restless` and `vbat_restless` are the cycling of a bare capacitor."""

    what: str
    truth: str
    fair: frozenset[str]
    moment: Moment
    pins_restless: bool = False
    vbat_restless: bool = False


def situations_in(window: Window, subject: Subject) -> list[Situation]:
    """Those that last long enough to be reported."""
    by_pins: dict[tuple[bool, bool], Window] = defaultdict(list)
    for moment in window:
        by_pins[moment.chrg_low, moment.done_low].append(moment)
    total_s = sum(moment.duration_s for moment in window)
    lasting = [
        group
        for group in by_pins.values()
        if sum(each.duration_s for each in group) >= _BRIEF_SHARE * total_s
    ]
    if window[-1].inputs["battery"] == "absent":
        volts = [moment.vbat_v for moment in window]
        rises = sum(
            after - before > _VISIBLE_RIPPLE_V for before, after in zip(volts, volts[1:], strict=False)
        )
        return [
            Situation("a missing cell", NO_BATTERY, NOT_CHARGING, lasting[0][-1], len(lasting) > 1, rises > 1)
        ]
    ends = [moment for group in lasting for moment in (group[0], group[-1])]
    return [_situation(moment, subject) for moment in ends]


def _situation(moment: Moment, subject: Subject) -> Situation:
    what, truth, also = _trouble(moment) or _health(moment, subject)
    if (
        truth == FAULT
        and moment.inputs["battery"] == "present"
        and moment.soc > _FULL_SOC
        and not moment.chrg_low
    ):
        also |= {FULL}  # the cell is, whatever else is wrong
    return Situation(what, truth, frozenset({truth, *also}), moment)


def _trouble(moment: Moment) -> tuple[str, str, set[str]] | None:
    inputs = moment.inputs
    if inputs["battery"] != "present":
        return f"a {inputs['battery']} cell", FAULT, {*NOT_CHARGING}
    if moment.state in ("off", "sleep"):
        return None
    if moment.state == "shutdown":
        return "an open set resistor", FAULT, {*NOT_CHARGING}
    if inputs["ntc"] != "ok":
        return f"a thermistor that is {inputs['ntc']}", FAULT, {NO_BATTERY}
    if moment.state == "temp_fault":
        return "a temperature fault", FAULT, {NO_BATTERY}
    if inputs["fb"] == "open":
        return "an open FB pin", FAULT, {NO_BATTERY}
    return None


def _health(moment: Moment, subject: Subject) -> tuple[str, str, set[str]]:
    also = {FAULT} if moment.vbat_v < subject.flat_v else set()
    is_weak = 0 < moment.vin_v < SURELY_PLUGGED_V
    if is_weak:
        also |= {FAULT, DISCHARGING}
    if moment.state in ("off", "sleep"):
        return (
            ("too low a supply", DISCHARGING, also | {FAULT})
            if moment.vin_v
            else ("unplugged", DISCHARGING, also)
        )
    if moment.state == "done":
        if subject.has_timer and moment.soc < UNFINISHED_SOC:
            return "a charge that timed out", FULL, also | {FAULT, DISCHARGING}
        return "full", FULL, also
    load_a = 0.0 if subject.circuit.has_power_path else float(moment.inputs["load"]) + subject.file.load_a
    if moment.is_limited or moment.state == "precharge" or float(moment.inputs["source_resistance"]):
        also |= {FAULT}
    if load_a > moment.ichg_a:
        also |= {FAULT, DISCHARGING}
    if moment.state == "cv" and moment.soc > _FULL_SOC and load_a >= subject.termination_span_a[0]:
        return "a charge that cannot end", CHARGING, also | {FULL, FAULT}
    return "charging", CHARGING, also
