"""The results folder. It is whole after every run, so an interrupted job keeps what finished."""

import json
import time
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from chargerhil.errors import FileError
from chargerhil.files.text import replacing
from chargerhil.results.junit import junit_xml
from chargerhil.results.model import VERDICTS, RunResult
from chargerhil.results.summary import markdown_summary

RESULTS_NAME = "results.json"
_MOST_TIME_WRITING = 0.05  # of the job's time; it matters only past hundreds of runs
_ALWAYS_WRITTEN_RUNS = 20


class ResultStore:
    """Keeps results in the order of their jobs. With no folder, it only keeps them in memory."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self._results: dict[int, RunResult] = {}
        self._json: dict[int, str] = {}
        self._is_stale = True
        self._next_write_s = 0.0
        self.write()

    @property
    def results(self) -> list[RunResult]:
        """Those so far."""
        return [self._results[index] for index in sorted(self._results)]

    def add(self, index: int, result: RunResult) -> None:
        """Record the result of the `index`th job."""
        self._results[index], self._json[index] = result, json.dumps(asdict(result))
        self._is_stale = True
        self.write_if_due()

    def write_if_due(self) -> None:
        """Write, unless that was done a moment ago."""
        if len(self._results) <= _ALWAYS_WRITTEN_RUNS or time.monotonic() >= self._next_write_s:
            self.write()

    def write(self) -> None:
        """Replace results.json, junit.xml and summary.md."""
        if self.folder is None or not self._is_stale:
            return
        began_s, results = time.process_time(), self.results
        runs = ",\n".join(self._json[index] for index in sorted(self._json))
        texts = {
            RESULTS_NAME: f'{{"version": 1, "runs": [\n{runs}\n]}}\n',
            "junit.xml": junit_xml(results),
            "summary.md": markdown_summary(results),
        }
        for name, text in texts.items():
            with replacing(self.folder / name) as file:
                file.write(text)
        self._is_stale = False
        self._next_write_s = time.monotonic() + (time.process_time() - began_s) / _MOST_TIME_WRITING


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
