"""Write report.html."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePath
from typing import TypeVar

import jinja2

from chargerhil.errors import FileError
from chargerhil.files.text import printable, replacing
from chargerhil.results.findings import figure_lines, group_findings, inert_parts
from chargerhil.results.model import RunResult, tally
from chargerhil.results.report.packing import RunPacker
from chargerhil.results.report.reading import Console, Trace, file_inside, read_console, read_trace
from chargerhil.results.report.rows import COLUMNS
from chargerhil.results.store import load_results
from chargerhil_device import VERSION

REPORT_NAME = "report.html"
_ASSETS = Path(__file__).with_name("assets")
_CORNERS_IN_VIEW = 5
_WORST_FIRST = ("fail", "error", "accepted", "skip", "pass")
# Up to 100 runs share the total; past that, each still gets the least.
_TOTAL_BYTES, _LEAST_RUN_BYTES, _MOST_RUN_BYTES = 14_000_000, 140_000, 2_000_000

T = TypeVar("T")


@dataclass
class _Run:
    """`problems` say which of its files could not be shown."""

    anchor: str
    result: RunResult
    packed: str = ""
    problems: list[str] = field(default_factory=list)

    @property
    def rank(self) -> int:
        return _WORST_FIRST.index(self.result.outcome)

    @property
    def place(self) -> str:
        scenario, line = self.result.scenario, self.result.line
        name = scenario if scenario.startswith("builtin:") else PurePath(scenario).name
        return f"{name}:{line}" if line else name


def write_report(folder: Path, path: Path | None = None) -> tuple[Path, list[str]]:
    """Report on a results folder. Gives the file, and what could not be shown in it."""
    results, path = load_results(folder), path or folder / REPORT_NAME
    runs = [_Run(f"run-{number}", result) for number, result in enumerate(results, start=1)]
    budget_bytes = min(max(_TOTAL_BYTES // max(len(runs), 1), _LEAST_RUN_BYTES), _MOST_RUN_BYTES)
    for run in runs:
        trace = _read(folder, run.result.trace, partial(read_trace, wanted=COLUMNS), run) or Trace()
        console = _read(folder, run.result.console, read_console, run) or Console()
        if trace.columns or console.texts or run.result.steps:
            run.packed = RunPacker(run.result, trace, console).pack(budget_bytes)
    groups, anchors = group_findings(results), {id(run.result): run.anchor for run in runs}
    with replacing(path) as file:
        file.writelines(
            _template().generate(
                runs=sorted(
                    runs, key=lambda run: (run.rank, not (groups and run.result is groups[0].example))
                ),
                findings=[(group, anchors[id(group.example)]) for group in groups],
                figures=figure_lines(results),
                inert=inert_parts(results),
                matrix=_matrix(runs),
                corners=_corners(runs),
                tally=tally(results),
                counts=sorted(Counter((run.rank, run.result.outcome) for run in runs).items()),
                version=VERSION,
            )
        )
    return path, [problem for run in runs for problem in run.problems]


def _read(folder: Path, name: str | None, reader: Callable[[Path], T], run: _Run) -> T | None:
    try:
        return reader(file_inside(folder, name)) if name else None
    except FileError as error:
        run.problems.append(f"{name}: {error.cause}")
        return None


def _matrix(runs: Sequence[_Run]) -> list[list[_Run]]:
    """Each scenario's runs. The worst scenario comes first, and so does its worst run."""
    by_scenario: dict[tuple[str, str], list[_Run]] = {}
    for run in sorted(runs, key=lambda run: run.rank):
        by_scenario.setdefault((run.result.scenario, run.result.name), []).append(run)
    return list(by_scenario.values())


def _corners(runs: Sequence[_Run]) -> list[str]:
    """In their own order; but of more than fit the page, the worst come first."""
    if len({run.result.corner for run in runs}) > _CORNERS_IN_VIEW:
        runs = sorted(runs, key=lambda run: run.rank)
    return list(dict.fromkeys(run.result.corner for run in runs))


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    return environment.get_template("report.html")
