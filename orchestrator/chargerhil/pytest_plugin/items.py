"""Scenario files as pytest items."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest
from filelock import FileLock, Timeout

from chargerhil.bench.attached import case_on
from chargerhil.bench.choose import choose_bench
from chargerhil.bench.interface import Bench
from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.errors import BenchBusyError, BenchError, UsageError
from chargerhil.files.text import printable
from chargerhil.link.serial_port import lock_path
from chargerhil.results.model import RunResult
from chargerhil.results.terminal import describe_result
from chargerhil.run.collect import corner_names
from chargerhil.run.job import Job, run_job
from chargerhil.scenario.case import load_case, load_product

_LONGEST_WAIT_H = 24  # scenarios run in real time there


def corners(config: pytest.Config) -> list[str]:
    """Those that the options ask for."""
    try:
        return corner_names(config.getoption("chargerhil_corner"), config.getoption("chargerhil_parts") or 0)
    except UsageError as error:
        raise pytest.UsageError(str(error)) from None


@contextmanager
def our_turn(name: str | Bench | None, config: pytest.Config) -> Iterator[Bench]:
    """The bench. Workers of pytest-xdist that share a real one take turns."""
    bench = name if isinstance(name, Bench) else choose_bench(name or "virtual")
    with ExitStack() as stack:
        if hasattr(config, "workerinput") and not isinstance(bench, VirtualBench):
            turns = FileLock(lock_path(f"turns at {bench.name}"), mode=0o666)
            try:
                stack.enter_context(turns.acquire(timeout=_LONGEST_WAIT_H * 3600))
            except Timeout:
                raise BenchBusyError(
                    f"{bench.name} was in use for {_LONGEST_WAIT_H} h; run without -n"
                ) from None
        yield stack.enter_context(bench)


class ScenarioCollector(pytest.File):
    """One item for each corner."""

    def collect(self) -> Iterator[pytest.Item]:
        """A bad file is a collection error, with its line."""
        product_path, seed = (self.config.getoption(f"chargerhil_{name}") for name in ("product", "seed"))
        try:
            case = load_case(self.path, load_product(Path(product_path)) if product_path else None)
        except UsageError as error:
            raise self.CollectError(printable(str(error))) from None
        for corner in corners(self.config):
            job = Job(case, corner, seed or 0)
            yield ScenarioItem.from_parent(self, name=printable(job.result("").title), job=job)


class ScenarioItem(pytest.Item):
    """The scenario runs in set-up, so that pytest shows a bench's fault as an error, not a failure."""

    fixturenames = ()  # labgrid's plugin reads this from every item

    def __init__(self, *, job: Job, **options: Any) -> None:
        super().__init__(**options)
        self._job = job
        self._result: RunResult | None = None

    def setup(self) -> None:
        """Run the scenario."""
        with our_turn(self.config.getoption("chargerhil_bench"), self.config) as bench:
            self._result = run_job(replace(self._job, case=case_on(bench, self._job.case)), bench, None)
        if self._result.verdict == "error":
            raise BenchError(printable(self._result.message))
        if self._result.verdict == "skip":
            pytest.skip(printable(self._result.message))

    def runtest(self) -> None:
        """Give its verdict."""
        if self._result is None or self._result.verdict != "pass":
            pytest.fail(
                printable(describe_result(self._result)) if self._result else "it did not run", pytrace=False
            )
        for text in self._result.warnings:
            warnings.warn(text, stacklevel=1)

    def reportinfo(self) -> tuple[Path, int, str]:
        """Where the item is, for pytest's headings."""
        return self.path, 0, self.name
