"""Verdicts and progress on the terminal. Colour and redrawing are for a terminal only."""

import os
import shutil
import sys
import time
from pathlib import PurePath

from chargerhil.files.text import printable
from chargerhil.results.model import RunResult

_COLOURS = {"pass": 32, "fail": 31, "error": 35, "skip": 33}
_FIRST_PROGRESS_S = 2.0
_PROGRESS_PERIOD_S = {True: 0.25, False: 10.0}  # on a terminal, and in a log


class Terminal:
    """Verdicts go to standard output, and progress to standard error."""

    def __init__(self, total: int = 0) -> None:
        self.total = total
        self._finished = 0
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
        """Print one run's outcome."""
        self._finished += 1
        self._next_progress_s = time.monotonic() + _FIRST_PROGRESS_S
        word = f"{result.verdict.upper():<5}"
        if self._has_colour:
            word = f"\x1b[1;{_COLOURS[result.verdict]}m{word}\x1b[0m"
        self._emit(f"{word} {printable(describe_result(result))}")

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
    title = " ".join(result.title.split())
    if result.verdict == "fail":
        place = result.scenario if result.scenario.startswith("builtin:") else PurePath(result.scenario).name
        text = f"{place}:{result.line}  {result.message}\n  scenario  {title}"
    elif result.verdict == "pass":
        text = f"{title}  ({result.duration_s:,.3f} s)"
    else:
        text = f"{title}: " + result.message.replace("\n", "\n  ")
    return "\n".join([text, *(f"  warning   {warning}" for warning in result.warnings)])
