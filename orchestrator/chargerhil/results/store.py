"""The results folder. What it holds is true at every moment, so it does not matter how a job stops."""

import json
import time
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout
from pydantic import TypeAdapter, ValidationError

from chargerhil.errors import ChargerHilError, FileError
from chargerhil.files.text import replacing
from chargerhil.results.findings import group_findings
from chargerhil.results.junit import junit_xml
from chargerhil.results.model import VERDICTS, RunResult
from chargerhil.results.summary import markdown_summary

RESULTS_NAME, REPORT_NAME = "results.json", "report.html"
_MOST_TIME_WRITING = 0.05  # of the job's time; it matters only past hundreds of runs
_ALWAYS_WRITTEN_RUNS = 20


class ResultStore:
    """Owns the folder for the length of a `with` block. With no folder, it keeps results in memory."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.results: list[RunResult] = []
        self._json: list[str] = []
        self._is_stale = self._is_planned = False
        self._next_write_s = 0.0
        self._lock: AbstractContextManager[object] | None = None

    def __enter__(self) -> Self:
        if self.folder and self.folder.exists():  # or a bad file would leave the last job's results standing
            self._tell_not_started("the job stopped before its first scenario")
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        with self._lock or nullcontext():
            if self._lock and isinstance(error, ChargerHilError) and not self._is_planned:
                self._tell_not_started(str(error))

    def plan(self, pending: Iterable[RunResult]) -> None:
        """Name every run of the job, each as not run."""
        self._is_planned = True
        self._replace_all(list(pending))

    def add(self, index: int, result: RunResult) -> None:
        """Record the result of the `index`th job."""
        self.results[index], self._json[index] = result, json.dumps(asdict(result))
        self._is_stale = True
        self.write_if_due()

    def write_if_due(self) -> None:
        """Write, unless that was done a moment ago."""
        if len(self.results) <= _ALWAYS_WRITTEN_RUNS or time.monotonic() >= self._next_write_s:
            self.write()

    def write(self) -> None:
        """Replace results.json, junit.xml and summary.md."""
        if self.folder is None or not self._is_stale:
            return
        self._lock = self._lock or _take_over(self.folder)
        began_s, runs = time.process_time(), ",\n".join(self._json)
        findings = json.dumps([each.summary() for each in group_findings(self.results)])
        texts = {
            RESULTS_NAME: f'{{"version": 1, "findings": {findings}, "runs": [\n{runs}\n]}}\n',
            "junit.xml": junit_xml(self.results),
            "summary.md": markdown_summary(self.results),
        }
        for name, text in texts.items():
            with replacing(self.folder / name) as file:
                file.write(text)
        self._is_stale = False
        self._next_write_s = time.monotonic() + (time.process_time() - began_s) / _MOST_TIME_WRITING

    def _tell_not_started(self, why: str) -> None:
        self._replace_all(
            [RunResult("the job", "typ", "error", "", message=f"not run: {why}", has_run=False)]
        )

    def _replace_all(self, results: list[RunResult]) -> None:
        self.results, self._is_stale = results, True
        self._json = [json.dumps(asdict(result)) for result in results]
        self.write()


def _take_over(folder: Path) -> AbstractContextManager[object]:
    """A second job would write its verdicts over ours, and an old report would show another job's."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ".lock", thread_local=False).acquire(timeout=0)
        (folder / REPORT_NAME).unlink(missing_ok=True)
    except Timeout:
        raise FileError(folder, None, "another job is writing here; give each job its own --out") from None
    except OSError as error:
        raise FileError(
            folder, None, f"cannot write there ({error.strerror}); choose another place"
        ) from None
    return lock


def load_results(folder: Path) -> list[RunResult]:
    """Read a results folder back."""
    path = folder / RESULTS_NAME
    try:
        data = json.loads(path.read_bytes())
        if data["version"] != 1:
            raise FileError(
                path, 1, f"this release reads version 1, not {data['version']}; upgrade chargerhil"
            )
        return [_result(run) for run in data["runs"]]
    except OSError as error:
        raise FileError(
            path, None, f"cannot read it ({error.strerror}); give the folder of `run --out`"
        ) from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise FileError(
            path, getattr(error, "lineno", 1), f"not a results file ({error}); run again"
        ) from None


def _result(run: dict[str, Any]) -> RunResult:
    try:
        result = _result_reader().validate_python(run)
    except ValidationError as error:
        problem = error.errors()[0]
        raise ValueError(f"{'.'.join(map(str, problem['loc'])) or 'runs'}: {problem['msg']}") from None
    if result.verdict not in VERDICTS:
        raise ValueError(f"unknown verdict '{result.verdict}'")
    return result


@cache
def _result_reader() -> TypeAdapter[RunResult]:
    return TypeAdapter(RunResult)
