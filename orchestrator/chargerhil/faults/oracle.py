"""What a product may report at one check, and what its team should be told about that."""

from chargerhil.faults.gauges import honest_percent
from chargerhil.faults.levels import written
from chargerhil.faults.lookalikes import lookalikes, remedy
from chargerhil.faults.situations import (
    CHARGING,
    DISCHARGING,
    FAULT,
    FULL,
    SURELY_PLUGGED_V,
    UNFINISHED_SOC,
    Situation,
    situations_in,
)
from chargerhil.faults.subject import Subject
from chargerhil.faults.truth import Moment, Window
from chargerhil.files.product import STATUSES, VSYS_WIRE, Report
from chargerhil.files.quantities import AMP

_CALLED = {CHARGING: "charging", FULL: "full", DISCHARGING: "unplugged"}
_SUPPLY_MARGIN_V = 0.12  # past the brown-out's hysteresis


class Check:
    """One `expect`, given what is true during it on each part."""

    def __init__(self, subject: Subject, windows: list[Window]) -> None:
        self._subject = subject
        self.moments = [moment for window in windows for moment in window]
        self.situations = [situation for window in windows for situation in situations_in(window, subject)]
        self.has_cell = self.moments[-1].inputs["battery"] == "present"
        self.notes: list[str] = []
        self.statuses = set().union(*map(self._acceptable, self.situations))

    @property
    def is_powered(self) -> bool:
        """Whether the firmware surely runs throughout."""
        supply, least_v = self._subject.file.supply, self._subject.brownout_v + _SUPPLY_MARGIN_V
        return all(
            (self._subject.runs_from_vin and moment.vin_v > least_v)
            or (supply != "vin" and moment.vbat_v > least_v and (self.has_cell or moment.vin_v > least_v))
            for moment in self.moments
        )

    @property
    def may_stop(self) -> bool:
        """Whether sound firmware may shut down here: BAT is low, and it cannot count on the supply."""
        low_v = self._subject.may_stop_v
        return any(
            self._least_v(moment) < low_v and not self._is_seen_to_charge(moment) for moment in self.moments
        )

    def _least_v(self, moment: Moment) -> float:
        """BAT with every load that the firmware can switch on."""
        subject = self._subject
        is_on_cell = not (subject.circuit.has_power_path and moment.vin_v > SURELY_PLUGGED_V)
        return moment.vbat_v - subject.switched_a * is_on_cell * moment.cell_ohm

    def _is_seen_to_charge(self, moment: Moment) -> bool:
        subject = self._subject
        by_pin = "chrg" in subject.file.wiring and moment.chrg_low
        by_supply = subject.senses_supply and moment.vin_v > SURELY_PLUGGED_V
        return self.has_cell and subject.runs_from_vin and (by_pin or by_supply)

    def status(self) -> list[str] | None:
        """The words that pass, the true one first. None if the pins rule nothing out."""
        if self.statuses >= _CALLED.keys():
            return None
        truths = [situation.truth for situation in self.situations]
        words = sorted(self.statuses, key=lambda word: (word not in truths, STATUSES.index(word)))
        report = self._subject.reports["status"]
        if report.is_light and self.statuses - _vocabulary(report):
            patterns = ("on", "off") if report.pin else ("off",)
            words += [pattern for pattern in patterns if pattern not in report.map]
        return words

    def vbat(self, earlier: list["Check"]) -> str | None:
        """The range of the reported voltage, which may date from any of the `earlier` checks."""
        subject = self._subject
        volts = [moment.vbat_v for check in (*earlier, self) for moment in check.moments]
        wire, error_v = subject.file.wiring.get("vbat"), subject.file.tolerances.vbat_v
        is_plugged = any(moment.vin_v for check in (*earlier, self) for moment in check.moments)
        if wire is None and subject.senses_cell and not is_plugged:
            wire = subject.file.wiring[VSYS_WIRE]
        if wire is None or not self.has_cell:
            return None
        if max(volts) * wire.divider > subject.adc_most_v:
            self._note("BAT passes the ADC's range, so the reported voltage is not judged; lower the divider")
            return None
        least_v = min(self._least_v(moment) for check in (*earlier, self) for moment in check.moments)
        return f"{max(least_v - wire.drop_v - error_v, 0):.3f}V..{max(volts) + error_v:.3f}V"

    def percent(self, level_has_moved: bool) -> str | None:
        """Gauges differ, and may be slow, so only the ends of the scale are held to anything."""
        subject, moment = self._subject, self.moments[-1]
        if not self.has_cell:
            return None
        wire = subject.file.wiring.get("vbat")
        if wire and moment.vbat_v * wire.divider < subject.adc_most_v and not level_has_moved:
            short_v = subject.pack.ocv_at(1) - max(each.vbat_v for each in self.moments)
            if all(each.state == "done" and each.soc > 0.95 for each in self.moments):
                return "70%..100%"
            if moment.state == "done" and moment.soc < UNFINISHED_SOC and subject.has_timer:
                return "0%..90%" if short_v > subject.file.tolerances.vbat_v else "0%..100%"
            if subject.pack.chemistry != "nimh" and all(
                each.vbat_v < subject.flat_v for each in self.moments
            ):
                return "0%..30%"
        return "0%..100%"

    def honest_percent(self) -> str:
        """What a gauge may show once it has had time to settle."""
        least_v = min(map(self._least_v, self.moments))
        low, high = honest_percent(self._subject, self.moments[-1].soc, least_v)
        return f"{low:.0f}%..{high:.0f}%"

    def _acceptable(self, situation: Situation) -> set[str]:
        subject, report = self._subject, self._subject.reports.get("status")
        alike = lookalikes(situation, subject, subject.file.wiring)
        acceptable = alike | situation.fair
        if report is None:
            return acceptable
        for status in (each for each in _CALLED if each in alike - situation.fair):
            fix = remedy(status, situation, subject)
            self._note(
                f"this board cannot tell {situation.what} from {_CALLED[status]}, so '{status}' passes"
                + (f"; to tell them apart, {fix}" if fix else "")
            )
        self._note_endless_charge(situation)
        return acceptable | self._allowance(situation, report, acceptable)

    def _allowance(self, situation: Situation, report: Report, acceptable: set[str]) -> set[str]:
        """For firmware that has no way to say what is true."""
        vocabulary, inputs = _vocabulary(report), situation.moment.inputs
        chip_is_fooled = situation.moment.chrg_low and (
            inputs["battery"] == "shorted" or inputs["fb"] == "open"
        )
        names_fault = any(
            FAULT in each and each.isdisjoint(_CALLED) for each in map(set, map(report.meanings, report.map))
        )
        if chip_is_fooled and not names_fault and CHARGING not in acceptable:
            self._note(
                f"at first {situation.what} looks like a slow charge, so 'charging' passes; "
                "to demand 'fault', name it in the `map` of the status report"
            )
            return {CHARGING}
        is_closed = report.map.keys() >= {"on", "off"} if report.pin else report.map and _is_coded(report)
        if is_closed and not vocabulary & acceptable:
            nearest = (CHARGING,) * situation.moment.chrg_low + (DISCHARGING, FULL)
            shown = next((status for status in nearest if status in vocabulary), situation.truth)
            self._note(f"the status report has no way to show {situation.what}, so '{shown}' passes")
            return {shown}
        return set()

    def _note_endless_charge(self, situation: Situation) -> None:
        load_a, (least_a, _) = self._subject.file.load_a, self._subject.termination_span_a
        if (
            situation.moment.state == "cv"
            and load_a >= least_a > 0
            and not self._subject.circuit.has_power_path
        ):
            self._note(
                f"the product's load of {written(load_a, AMP, 3)} can pass the termination current, "
                f"as low as {written(least_a, AMP, 3)}, so the chip may never end a charge; "
                "run the load from VIN, or time the charge"
            )

    def _note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def _is_coded(report: Report) -> bool:
    """Whether it shows only lights, flags or numbers, and so can say nothing that its map leaves out."""
    is_flag = report.variable and all(
        shown.isdigit() or shown.lower() in ("true", "false") for shown in report.map
    )
    return bool(report.is_light or is_flag)


def _vocabulary(report: Report) -> set[str]:
    return {meaning for shown in report.map for meaning in report.meanings(shown)} | {
        *filter(None, [report.otherwise])
    }
