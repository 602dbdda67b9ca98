"""Write a plan out as a source like the library's, with a check after every move."""

from typing import Any

from chargerhil.charger.circuit import Circuit
from chargerhil.charger.parameters import unit_of
from chargerhil.faults.explore.plans import SUPPLIES, TROUBLES, Plan
from chargerhil.faults.fitting import AUTO
from chargerhil.faults.levels import full_v, resting, written
from chargerhil.faults.sources import Data, levels_for, substituted
from chargerhil.faults.subject import Subject

_HEALTHY: Data = {
    "vin": "0V",
    "source_resistance": 0,
    "battery": "present",
    "cell_temp": "25C",
    "ambient": "25C",
    "ntc": "ok",
    "fb": "ok",
    "r_set": "$r_set",
    "load": 0,
}
_SUPPLY_INPUTS = ("vin", "source_resistance")
_RAMPS = {"fill": "full", "relax": "above_recharge", "drain": "below_recharge"}
_NEAR_FULL = ("nearly_full", *_RAMPS.values())  # a cell cannot move further than this in a moment
_BURSTS = {"times": 15, "steps": [{"pulse": {"load": "$burst", "for": "80ms"}}, {"wait": "2.99s"}]}


def source_for(plan: Plan, subject: Subject, seed: int) -> Data:
    """The part is written out in full, so that the scenario runs on it at any corner and seed."""
    part = Circuit(subject.circuit.section, subject.pack, plan.corner, seed)
    levels: Data = levels_for(subject) | {"full": resting(subject, full_v(subject, part))}
    script = _Script(plan, subject)
    charger: Data = {"overrides": _overrides(part)}
    if script.needs_an_end:
        charger |= levels["quick_to_end"] or {}
    source = {
        "charger": charger,
        "cell": "$worn_cell" if script.is_worn else None,
        "uptime": "$just_below_wrap" if plan.is_near_wrap else None,
        "start": script.start,
        "steps": script.steps,
    }
    data: Data = substituted(source, levels)
    return data


def _overrides(part: Circuit) -> dict[str, str]:
    varying = [name for name, row in part.chip.parameters.items() if (row.low, row.high) != (None, None)]
    own = {key: value for key, value in part.section.overrides.items() if key not in varying}
    return {name: written(part.values[name], unit_of(name)) for name in varying if _stem(name) not in own}


def _stem(name: str) -> str:
    return name.rpartition("_")[0]


class _Script:
    """A move that makes no sense where it stands is passed over."""

    def __init__(self, plan: Plan, subject: Subject) -> None:
        self._subject, self._level, self._trouble = subject, plan.level, plan.trouble
        self._inputs = _HEALTHY | SUPPLIES[plan.supply] | TROUBLES[plan.trouble][1]
        self.needs_an_end = plan.level in _NEAR_FULL
        self.is_worn = (plan.is_worn or "bursts" in plan.moves) and plan.level == "half"
        self.start = _difference(_HEALTHY, self._inputs) | {"ocv": f"${plan.level}"}
        self.steps: list[Data] = []
        self._had_cell = True
        self._check()
        for move in plan.moves:
            if steps := self._move(move):
                self.steps += steps
                self._check()

    def _move(self, move: str) -> list[Data]:
        is_plugged, is_plain = self._inputs["vin"] != "0V", self._trouble == "mend"
        if move == "replug":
            move = "unplug" if is_plugged else "plug"
        if move in SUPPLIES:
            change = self._set(self._inputs | SUPPLIES[move])
            # Not after the gauge has been upset, nor on a cell that is nearly empty or full.
            is_fair = change and is_plain and self._level == "half" and self._had_cell
            return [_steady("percent", "$reaction", moves="$percent_step"), *change] if is_fair else change
        if move in TROUBLES:
            self._trouble = move
            supply = {name: self._inputs[name] for name in _SUPPLY_INPUTS}
            return self._set(_HEALTHY | supply | TROUBLES[move][1])
        if move in _RAMPS:
            return self._ramp(_RAMPS[move]) if self._inputs["battery"] == "present" else []
        if move == "bounce":
            return self._bounce("0V" if is_plugged else "5V") if is_plain else []
        if move == "bursts":
            is_fair = self.is_worn and is_plain and not is_plugged and self._had_cell
            watches = [_steady("status", "46s"), _steady("percent", "46s", moves="$percent_dip")]
            return [*watches, {"repeat": _BURSTS}] if is_fair else []
        return [{"wait": "$before_wrap"}]

    def _set(self, inputs: Data) -> list[Data]:
        changed, self._inputs = _difference(self._inputs, inputs), inputs
        return [{"set": changed}] if changed else []

    def _ramp(self, level: str) -> list[Data]:
        if self._level not in _NEAR_FULL or self._level == level:
            return []
        self._level = level
        return [{"ramp": {"ocv": f"${level}", "over": "1s"}}]

    def _bounce(self, vin: str) -> list[Data]:
        chatter = {"times": 5, "steps": [{"pulse": {"vin": vin, "for": "20ms"}}, {"wait": "20ms"}]}
        watch = _steady("status", "$reaction", changes=2)
        return [watch, {"repeat": chatter}, *self._set(self._inputs | {"vin": vin})]

    def _check(self) -> None:
        is_absent = self._inputs["battery"] == "absent"
        self._had_cell &= self._inputs["battery"] == "present"
        reports = dict.fromkeys(("dut.status", "dut.vbat", "dut.percent"), AUTO)
        self.steps.append({"wait": "$reaction" if self._had_cell else "$no_cell_reaction"})
        if is_absent:
            self.steps.append(_steady("status", "$hold", changes=1))
        self.steps.append({"expect": reports | {"within": 0, "for": "$hold"}})


def _steady(report: str, duration: str, **limit: Any) -> Data:
    return {"steady": {"signal": f"dut.{report}", **limit, "next": duration}}


def _difference(before: Data, after: Data) -> Data:
    return {name: value for name, value in after.items() if before[name] != value}
