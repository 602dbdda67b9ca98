"""Verdicts and progress on the terminal. Colour and redrawing are for a terminal only."""

import os
import shutil
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from chargerhil.files.text import printable
from chargerhil.results.findings import Group, figure_lines, group_findings, inert_parts
from chargerhil.results.model import RunResult, exit_status

_COLOURS = {"pass": 32, "accepted": 36, "fail": 31, "error": 35, "skip": 33}
_WORDS = {"accepted": "KNOWN"}
_FIRST_PROGRESS_S = 2.0
_PROGRESS_PERIOD_S = {True: 0.25, False: 10.0}  # on a terminal, and in a log


class Terminal:
    """Verdicts go to standard output, and progress to standard error."""

    def __init__(self, total: int = 0) -> None:
        self.total = total
        self._finished = 0
        self._errors: Counter[str] = Counter()
        self._warned: set[str] = set()
        self._has_colour = (
            sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        )
        self._redraws = sys.stderr.isatty()
        self._progress_width = 0
        self._next_progress_s = time.monotonic() + _FIRST_PROGRESS_S

    def say(self, text: str) -> None:
        """Print a line, whatever characters are in it."""
        self._emit(printable(text))

    def verdict(self, result: RunResult) -> None:
        """Print one run's outcome. An error or a warning is told once, and a finding in `conclude`."""
        self._finished += 1
        self._next_progress_s = time.monotonic() + _FIRST_PROGRESS_S
        if result.verdict == "error":
            self._errors[result.message] += 1
            if self._errors[result.message] > 1:
                return
        if self._is_summed_up(result) and result.verdict == "skip":
            return
        is_brief = result.finding and (result.accepted or self.total > 1)
        text = f"{_title(result)}  [{result.finding.id}]" if result.finding and is_brief else _outcome(result)
        warnings = [] if self._is_summed_up(result) else result.warnings
        lines = [text, *(f"  warning   {each}" for each in warnings if each not in self._warned)]
        self._warned.update(warnings)
        word = _WORDS.get(result.outcome, result.verdict.upper())
        self._emit(self._coloured(f"{word:<5}", result.outcome) + " " + printable("\n".join(lines)))

    def conclude(self, results: Sequence[RunResult]) -> None:
        """Sum up: the findings, the worst first; then the figures, and what was inert."""
        groups = group_findings(results)
        for number, group in enumerate((each for each in groups if not each.accepted), 1):
            heading = self._coloured(f"FINDING {number}", "fail")
            self._emit(f"\n{heading}  " + printable("\n".join(_finding_lines(group, self.total > 1))))
        lines = [f"Accepted: {each.heading}. {each.accepted}" for each in groups if each.accepted]
        lines += _library_notes([each for each in results if self._is_summed_up(each)])
        lines += figure_lines(results)
        if exit_status(results) == 2 and any(each.is_unchecked for each in results):
            lines.append("Nothing passed: every run ended in an accepted crash or restart.")
        if inert := inert_parts(results):
            lines.append(f"Inert, so not tested: {', '.join(inert)}")
        for message, count in self._errors.items():
            lines += [f"{count} runs met the same error: {message.splitlines()[0]}"] * (count > 1)
        if groups or lines:
            self.say("\n".join(["", *lines]))

    def _is_summed_up(self, result: RunResult) -> bool:
        """The library's skips and warnings are many and alike, and would bury its findings."""
        return self.total > 1 and result.scenario.startswith("builtin:")

    def _coloured(self, text: str, outcome: str) -> str:
        return f"\x1b[1;{_COLOURS[outcome]}m{text}\x1b[0m" if self._has_colour else text

    def progress(self, what: str) -> None:
        """Show that a long run is alive, now and then."""
        if time.monotonic() < self._next_progress_s:
            return
        self._next_progress_s = time.monotonic() + _PROGRESS_PERIOD_S[self._redraws]
        text = " ".join(printable(f"[{self._finished}/{self.total}] {what}").split())
        if self._redraws:
            text = text[: shutil.get_terminal_size().columns - 1]
            print("\r" + text.ljust(self._progress_width), end="", file=sys.stderr, flush=True)
            self._progress_width = len(text)
        else:
            print(text, file=sys.stderr, flush=True)

    def _emit(self, text: str) -> None:
        if self._progress_width:
            print("\r" + " " * self._progress_width, end="\r", file=sys.stderr, flush=True)
            self._progress_width = 0
        print(text, flush=True)


def describe_result(result: RunResult) -> str:
    """What follows the verdict's word."""
    return "\n".join([_outcome(result), *(f"  warning   {warning}" for warning in result.warnings)])


def _title(result: RunResult) -> str:
    return " ".join(result.title.split())


def _outcome(result: RunResult) -> str:
    if result.verdict == "fail":
        place = result.scenario if result.scenario.startswith("builtin:") else PurePath(result.scenario).name
        return f"{place}:{result.line}  {result.message}\n  scenario  {_title(result)}"
    if result.verdict == "pass":
        return f"{_title(result)}  ({result.duration_s:,.3f} s)"
    return f"{_title(result)}: " + result.message.replace("\n", "\n  ")


def _library_notes(results: Sequence[RunResult]) -> Iterator[str]:
    for warning in dict.fromkeys(each for result in results for each in result.warnings):
        yield f"Warning: {warning}"
    for reason, count in Counter(each.message for each in results if each.verdict == "skip").most_common():
        yield f"{count} skipped: {reason}"


def _finding_lines(group: Group, with_failure: bool) -> Iterator[str]:
    yield group.heading
    if with_failure:
        example = group.example
        yield f"  shortest  {example.scenario}:{example.line}  {example.message}"
        yield from (f"  also      {text}" for text in group.consequences)
        yield f"  run       {example.reproduce}"
    yield f"  to accept it, add to the product file:  {group.acceptance}"
