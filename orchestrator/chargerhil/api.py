"""Drive a bench from Python, over the same runner as scenario files."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from chargerhil.bench.attached import case_on
from chargerhil.bench.choose import choose_bench
from chargerhil.bench.fit import unmet_need
from chargerhil.bench.interface import Bench
from chargerhil.bench.needs import Needs, needs_of
from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.errors import FileError, UnsupportedError, UsageError
from chargerhil.files.conditions import plain
from chargerhil.files.document import Document
from chargerhil.files.schema import unknown, validate
from chargerhil.files.steps import Step
from chargerhil.run.collect import corner_names
from chargerhil.run.failure import ExpectationFailed
from chargerhil.run.job import Job, started
from chargerhil.run.runner import Run
from chargerhil.scenario.binding import Binder
from chargerhil.scenario.case import Case, bind_case, load_product

Quantity = str | float
Wanted = Quantity | list[Quantity]

_CALLER = Path("python")  # stands in for a file's name where the data came from arguments
_HIGHEST_V = 6.5


class Emulation:
    """A running bench. Values are written as in scenario files, such as "5V" or "450mA..550mA"."""

    def __init__(self, run: Run, case: Case) -> None:
        self._run, self._case = run, case
        self._steps = 0

    @property
    def time_s(self) -> float:
        """Scenario time."""
        return self._run.clock.cursor * self._run.clock.tick_s

    @property
    def warnings(self) -> list[str]:
        """Exceeded ratings and the like, so far."""
        return list(self._run.watcher.warnings)

    def set(self, **inputs: Quantity) -> None:
        """Change inputs, such as `vin="5V"`."""
        self.step({"set": inputs})

    def wait(self, duration: str) -> None:
        """Let time pass."""
        self.step({"wait": duration})

    def expect(
        self,
        conditions: Mapping[str, Wanted] | None = None,
        *,
        within: str = "1s",
        for_: str = "0s",
        **signals: Wanted,
    ) -> None:
        """Raise ExpectationFailed unless all hold. Names like `dut.status` go in `conditions`."""
        __tracebackhide__ = True
        self.step({"expect": {**(conditions or {}), **signals, "within": within, "for": for_}})

    def read(self, signal: str) -> float | str | None:
        """A signal now: a word, or a number in V, A, Ω, °C or %. None for a report that has not been made."""
        self._run.settle()
        view = self._run.watcher.view
        if signal not in view.signals:
            raise UsageError(unknown("signal", signal, view.signals))
        return plain(view.value(signal))

    def step(self, step: Mapping[str, Any]) -> None:
        """Do any step of the scenario language, such as `{"pulse": {"load": "1A", "for": "5ms"}}`."""
        __tracebackhide__ = True
        run, circuit = self._run, self._run.watcher.view.circuit
        document = Document(_CALLER, [dict(step)])
        with _without_place():
            binder = Binder(document, circuit, self._case.product.file)
            actions = binder.steps([validate(Step, document, (0,))], ())
        if reason := unmet_need(needs_of(replace(self._case, actions=actions), circuit), run.board):
            raise UnsupportedError(reason)
        self._steps += 1
        try:
            run.perform([replace(action, number=str(self._steps)) for action in actions])
        except ExpectationFailed as failure:
            run.clock.cursor = run.clock.now  # a scenario would end here, but the caller may go on
            raise failure.with_traceback(None) from None

    def _finish(self) -> None:
        __tracebackhide__ = True
        try:
            self._run.finish()
        except ExpectationFailed as failure:
            raise failure.with_traceback(None) from None


@contextmanager
def emulate(
    product: str | Path | None = None,
    *,
    charger: Mapping[str, Any] | None = None,
    cell: Mapping[str, Any] | None = None,
    start: Mapping[str, Quantity] | None = None,
    speed: float = 1,
    bench: str | Bench = "virtual",
    corner: str = "typ",
    seed: int = 0,
    out: str | Path | None = None,
) -> Iterator[Emulation]:
    """Switch a bench on for the length of a `with` block. `out` is a folder for the trace.

    Leaving the block judges any `steady` that is still open.
    """
    sections = {"charger": charger, "cell": cell, "start": start}
    data = {key: dict(value) for key, value in sections.items() if value is not None}
    loaded = load_product(Path(product)) if product else None
    with _without_place():
        case = bind_case(Document(_CALLER, data | {"speed": speed, "steps": [{"wait": 0}]}), loaded)
    if len(corners := corner_names(corner)) != 1:
        raise UsageError("one emulation has one corner; give typ, min, max or part-N")
    with choose_bench(bench) if isinstance(bench, str) else bench as chosen:
        job = Job(case := case_on(chosen, case), corners[0], seed)
        is_sized_to_fit = isinstance(chosen, VirtualBench) and chosen.is_sized_to_fit
        needs = _with_headroom(job.needs()) if is_sized_to_fit else job.needs()
        with started(job, chosen, Path(out) if out else None, needs) as run:
            run.settle()
            yield (emulation := Emulation(run, case))
            emulation._finish()


def _with_headroom(needs: Needs) -> Needs:
    """The steps are not known ahead, so size the virtual bench for the usual faults."""
    top_v = max(_HIGHEST_V, needs.vin_v, needs.vbat_v)
    levels = needs.vin_levels_v | {top_v}
    return replace(needs, vin_levels_v=levels, lowest_v=-top_v, charge_a=2 * needs.charge_a)


@contextmanager
def _without_place() -> Iterator[None]:
    try:
        yield
    except FileError as error:
        if error.path != _CALLER:
            raise
        raise UsageError(error.cause) from None
