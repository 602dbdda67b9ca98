"""Let Hypothesis draw plans until one fails, and shrink it, within a time."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

import hypothesis
from hypothesis.configuration import set_hypothesis_home_dir

from chargerhil.errors import UsageError
from chargerhil.faults.explore.plans import SUPPLIES, TROUBLES, Plan, plans
from chargerhil.faults.explore.trial import Finding, attempt
from chargerhil.faults.subject import Subject

_SHARE_FOR_DRAWING = 0.85  # the rest of the time is kept for shrinking
_UNLIMITED_RUNS = 10**9


class _OutOfTime(BaseException):
    """Not an Exception, which Hypothesis would take for a finding."""


class _Disagreement(Exception):
    """Tells Hypothesis that a plan failed."""


@dataclass
class Search:
    """The same seed tries the same plans in the same order, however fast the machine is."""

    subject: Subject
    seed: int
    time_s: float
    most_runs: int | None = None
    on_progress: Callable[[int], None] = lambda runs: None
    best: Finding | None = None
    _tried: dict[Plan, Finding | None] = field(default_factory=dict)
    _judged: bool = False
    _began_s: float = 0.0

    @property
    def runs(self) -> int:
        """How many different plans have run."""
        return len(self._tried)

    def run(self) -> Finding | None:
        """The shortest finding. Raises UsageError if the product gives nothing to compare."""
        self._check_product()
        self._began_s = time.monotonic()
        with suppress(_OutOfTime):
            with _leaving_no_files(), suppress(_Disagreement):
                self._hypothesis_test()()
            self._tidy()
        if not self._judged and not self.best:
            raise UsageError(
                "nothing was judged: the wired pins rule out no report; wire CHRG, or explore longer"
            )
        return self.best

    def _check_product(self) -> None:
        document = self.subject.product.document
        assert document
        if self.subject.is_real:
            raise document.error(
                ("firmware",), "explore needs simulated firmware: circuitpython, avr or process"
            )
        if not self.subject.file.reports.keys() & {"status", "vbat", "percent"}:
            raise document.error(
                ("reports",), "there is nothing to compare; add status, vbat or percent to `reports`"
            )

    def _hypothesis_test(self) -> Callable[[], None]:
        @hypothesis.seed(self.seed)
        @hypothesis.settings(
            database=None,
            deadline=None,
            derandomize=False,
            max_examples=self.most_runs or _UNLIMITED_RUNS,
            phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
            report_multiple_bugs=False,
            suppress_health_check=list(hypothesis.HealthCheck),
            verbosity=hypothesis.Verbosity.quiet,
        )
        @hypothesis.given(plans(self.subject))
        def reports_are_true(plan: Plan) -> None:
            is_first = self.best is None
            if self._try(plan):
                if is_first:  # so that it is short even if time runs out while Hypothesis shrinks it
                    self._tidy()
                raise _Disagreement

        return reports_are_true

    def _try(self, plan: Plan) -> Finding | None:
        if plan not in self._tried:
            allowed_s = self.time_s * (1 if self.best else _SHARE_FOR_DRAWING)
            if self._tried and time.monotonic() - self._began_s > allowed_s:
                raise _OutOfTime
            outcome = attempt(plan, self.subject, self.seed)
            self._tried[plan], self._judged = outcome.finding, self._judged or outcome.judged
            self.on_progress(self.runs)
        finding = self._tried[plan]
        if finding and (self.best is None or finding.size <= self.best.size):
            self.best = finding
        return finding

    def _tidy(self) -> None:
        """Hypothesis cannot know that a move may become part of the start, or only pass the time."""
        size = None
        while self.best and self.best.size != size:
            size = self.best.size
            for plan in _shorter(self.best.plan):
                if self._try(plan) and self.best.size < size:
                    break


def _shorter(plan: Plan) -> Iterator[Plan]:
    if plan.is_near_wrap and len(plan.moves) > 1:
        yield replace(plan, moves=("idle", "replug"))
    for index, move in enumerate(plan.moves):
        rest = plan.moves[:index] + plan.moves[index + 1 :]
        yield replace(plan, moves=rest)
        if move in SUPPLIES:
            yield replace(plan, supply=move, moves=rest)
        elif move in TROUBLES:
            yield replace(plan, trouble=move, moves=rest)
        elif move in ("replug", "bounce"):
            yield replace(plan, supply="plug" if plan.supply == "unplug" else "unplug", moves=rest)
        elif move == "fill":
            yield replace(plan, level="full", moves=rest)


@contextmanager
def _leaving_no_files() -> Iterator[None]:
    """Hypothesis keeps caches in the working folder, even with no database."""
    with tempfile.TemporaryDirectory() as folder:
        set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)
