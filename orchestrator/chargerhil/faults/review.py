"""What becomes of a library run once it is judged: its finding, whether that is accepted, and its figures."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from chargerhil.bench.virtual.product_wires import FLOATED
from chargerhil.faults.catalog import finding
from chargerhil.faults.diagnosis import blamed_signal, diagnose
from chargerhil.faults.figures import figures_of
from chargerhil.faults.fitting import OPTIONS, Fitted
from chargerhil.faults.habits import habit_behind
from chargerhil.faults.sources import Data, read_source
from chargerhil.faults.states import never_stopped
from chargerhil.faults.subject import Subject
from chargerhil.faults.tailor import Tailor
from chargerhil.results.model import Failure, Finding, RunResult
from chargerhil.run.failure import labelled
from chargerhil.scenario.case import Case, Product

Rerun = Callable[[Case, bool], RunResult]  # the flag: whether its trace replaces the first run's
_EARLY_WRAP_S, _CLEAR_OF_WRAPS = 65, "100s"
_WHY = "\n" + labelled([("why", "")])[0]


@dataclass(frozen=True)
class Review:
    """A case's `review`. It is small, since it travels to worker processes."""

    name: str
    product: Product
    has_figures: bool

    def __call__(self, result: RunResult, rerun: Rerun) -> RunResult:
        """The result to keep."""
        if result.failure is None and not (self.has_figures and result.verdict == "pass"):
            return result
        return _Inquiry(self.name, Subject(self.product), rerun).conclude(result)


class _Inquiry:
    def __init__(self, name: str, subject: Subject, rerun: Rerun) -> None:
        self._name, self._subject, self._rerun = name, subject, rerun
        self._tailor = Tailor(subject)
        self._fitted = self._tailor.fit(name)

    def conclude(self, result: RunResult) -> RunResult:
        if result.failure and not self._subject.habit and (excused := self._with_habit(result.failure)):
            return excused
        if result.failure:
            self._explain(result)
            result = self._past_accepted(result)
        speed = self._fitted.data.get("speed", 1)
        result.figures |= figures_of(result, self._fitted.marks, self._subject, speed)
        return result

    def _with_habit(self, failure: Failure) -> RunResult | None:
        subject = self._subject
        found = habit_behind(failure, self._named(failure), subject, lambda case: self._rerun(case, False))
        if found is None:
            return None
        inquiry = _Inquiry(self._name, Subject(subject.product, found.habit), self._rerun)
        result = inquiry.conclude(inquiry._run(inquiry._fitted.data, True))
        result.warnings.append(found.note)
        return result

    def _explain(self, result: RunResult) -> None:
        """The scenario's explanation stays only under the finding that it is about."""
        assert result.failure
        found, source = self._diagnose(result, result.failure), read_source(self._name)
        is_about = any(fnmatchcase(found.id, pattern) for pattern in source["about"])
        if is_about and not self._is_starting_point(_place(result.failure)):
            found = replace(found, cause=source["explanation"], is_aimed_at=True, is_plain="plain" in source)
        result.finding = found
        result.message = result.message.partition(_WHY)[0] + _WHY + found.cause

    def _is_starting_point(self, place: int) -> bool:
        """A check that only waits for the state from which the scenario sets out."""
        is_first = place == min(self._fitted.checks, default=None)
        later = self._fitted.data["steps"][place + 1 :]
        return (
            is_first
            and self._fitted.data["steps"][place].get("expect", {}).keys().isdisjoint({"for", "unless"})
            and bool(later)
        )

    def _diagnose(self, result: RunResult, failure: Failure) -> Finding:
        named = self._named(failure)
        if named == "clock-wrap" or self._has_met_early_wrap(result):
            control = self._run(self._fitted.data | {"uptime": _CLEAR_OF_WRAPS}, False).failure
            if control is None or _place(control) > _place(failure):
                return finding("clock-wrap")
        if blamed_signal(failure) == "dut.status" and any(FLOATED in each for each in result.warnings):
            return finding("floating-pin")
        check = self._fitted.checks.get(_place(failure))
        found = diagnose(failure, "" if named == "clock-wrap" else named, check, self._subject)
        if found.id == "off-on-charger" and self._was_off_unplugged(failure):
            return finding("early-shutdown")
        return found

    def _was_off_unplugged(self, failure: Failure) -> bool:
        """Whether it had stopped already when the plug went in."""
        steps = self._fitted.data["steps"][: _place(failure)]
        plugs = [place for place, step in enumerate(steps) if step.get("set", {}).get("vin", "0V") != "0V"]
        if (
            not plugs
            or "vin" in self._fitted.data["start"]
            or "no-cut-off" in map(self._mark, range(plugs[0]))
        ):
            return False
        before = steps[: plugs[0]] + never_stopped("1s", self._subject)
        return self._run(self._fitted.data | {"steps": before}, False).failure is not None

    def _has_met_early_wrap(self, result: RunResult) -> bool:
        """CircuitPython's ticks wrap a minute after each start, in any scenario that lasts so long."""
        firmware = self._subject.file.firmware
        is_long = (result.failed_at_s or 0) > _EARLY_WRAP_S
        return is_long and firmware is not None and firmware.type == "circuitpython"

    def _past_accepted(self, first: RunResult) -> RunResult:
        """Run again without each check that an accepted finding fails, so that it hides nothing after it."""
        accept, result = self._subject.file.accept, first
        if first.finding is None or first.finding.id not in accept:
            return first
        while result.failure and result.finding:
            if result.finding.id not in accept and not first.finding.accounts_for(result.finding.id):
                return result
            relaxed = _relaxed(self._fitted, result.failure)
            if relaxed is None:
                result.warnings.append(f"nothing after an accepted `{result.finding.id}` could be checked")
                break
            self._fitted = relaxed
            result = self._run(relaxed.data, True)
            if result.failure:
                self._explain(result)
        if result.verdict == "error":
            return result
        kept = {
            name: getattr(first, name) for name in ("message", "line", "failed_at_s", "failure", "finding")
        }
        return replace(result, verdict="pass", accepted=accept[first.finding.id], **kept)

    def _named(self, failure: Failure) -> str:
        return self._mark(_place(failure))

    def _mark(self, place: int) -> str:
        return str(self._fitted.marks.get(place, {}).get("finding", ""))

    def _run(self, data: Data, keeps_files: bool) -> RunResult:
        return self._rerun(self._tailor.case(self._name, replace(self._fitted, data=data)), keeps_files)


def _place(failure: Failure) -> int:
    return int(failure.step.partition(".")[0] or 0) - 1


def _relaxed(fitted: Fitted, failure: Failure) -> Fitted | None:
    """The scenario without the condition that failed. A wrong status is let through, and no other word."""
    if failure.kind in ("crash", "restart") or not failure.step:
        return None
    data, signal = deepcopy(fitted.data), blamed_signal(failure)
    *loops, last = (int(number) - 1 for number in failure.step.split("."))
    steps = data["steps"]
    for place in loops:
        steps = steps[place]["repeat"]["steps"]
    ((kind, check),) = steps[last].items()
    said, allowed = failure.values.get(signal), check.pop(signal, None)
    if (kind, signal) == ("expect", "dut.status") and said:
        words, word = [allowed] if isinstance(allowed, str) else allowed, str(said).partition("|")[0]
        if word.isidentifier() and word not in words:
            check[signal] = [*words, word]
    if kind == "steady" or check.keys() <= set(OPTIONS):
        steps[last] = {"wait": check.get("for", 0)}
    return replace(fitted, data=data)
