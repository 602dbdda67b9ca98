"""The record of one run, and of many."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

VERDICTS = ("pass", "fail", "error", "skip")
NOT_RUN = "not run: the job stopped before this was finished"


@dataclass
class StepWindow:
    """When a step ran. In a run that failed, the last one is where."""

    number: str
    line: int
    text: str
    start_s: float
    end_s: float
    soc_pct: float | None = None  # at its end


@dataclass
class Failure:
    """What failed, for a program to read. `values` has every signal at that moment; None is not reported.

    `kind` is the check (expect, never, always, steady, blink, average), or restart, crash or unreported.
    """

    kind: str
    step: str = ""
    signals: list[str] = field(default_factory=list)
    expected: str = ""
    seen: str = ""
    values: dict[str, float | str | None] = field(default_factory=dict)
    lapsed: dict[str, float | str | None] = field(default_factory=dict)  # reports as they last stood


@dataclass
class Finding:
    """What the firmware got wrong. `harm` runs from 0 to 100.

    `explains` has patterns for the ids of findings that usually follow from this one. `is_aimed_at` says that
    the run's scenario is about it, and did not merely meet it on the way. `is_plain` says that nothing
    unusual was needed to show it.
    """

    id: str
    title: str
    harm: int
    cause: str
    explains: list[str] = field(default_factory=list)
    is_aimed_at: bool = False
    is_plain: bool = False

    def accounts_for(self, other_id: str) -> bool:
        """Whether one bug is likely to be behind both."""
        return other_id == self.id or any(fnmatchcase(other_id, pattern) for pattern in self.explains)


@dataclass
class RunResult:
    """One entry of `runs` in results.json. `trace` and `console` are relative to the results folder."""

    name: str
    corner: str
    verdict: str
    bench: str
    trace: str | None = None
    console: str | None = None
    scenario: str = ""
    message: str = ""
    line: int | None = None
    failed_at_s: float | None = None
    bench_failed: bool = False
    has_run: bool = True
    warnings: list[str] = field(default_factory=list)
    duration_s: float = 0.0
    wall_s: float = 0.0
    seed: int = 0
    overruns: int = 0
    worst_lag_ms: int = 0
    firmware_sha256: str | None = None
    versions: dict[str, str] = field(default_factory=dict)
    reproduce: str = ""
    steps: list[StepWindow] = field(default_factory=list)
    failure: Failure | None = None
    finding: Finding | None = None
    accepted: str = ""  # the product's reason for accepting the finding
    figures: dict[str, float] = field(default_factory=dict)
    inert: list[str] = field(default_factory=list)

    @property
    def outcome(self) -> str:
        """The verdict, or `accepted` for a pass that is one only by the product's leave."""
        return "accepted" if self.accepted else self.verdict

    @property
    def is_unchecked(self) -> bool:
        """Whether it ended in an accepted crash or restart, and so shows nothing good of the firmware."""
        return bool(self.accepted and self.failure and self.failure.kind in ("crash", "restart"))

    @property
    def title(self) -> str:
        """The name, with the corner unless that is typical."""
        return self.name if self.corner == "typ" else f"{self.name} [{self.corner}]"


def tally(results: Sequence[RunResult]) -> str:
    """Such as "3 passed, 1 failed"."""
    counts = Counter(result.outcome if result.has_run else "" for result in results)
    words = {"pass": "passed", "accepted": "accepted", "fail": "failed", "error": "error(s)"}
    words |= {"skip": "skipped", "": "not run"}
    return ", ".join(f"{counts[key]} {word}" for key, word in words.items() if counts[key]) or "nothing ran"


def exit_status(results: Sequence[RunResult]) -> int:
    """3 for a bench's failure, then 1 for the firmware's, then 2 if nothing was seen to pass."""
    verdicts = {result.verdict for result in results if not result.is_unchecked}
    return 3 if "error" in verdicts else 1 if "fail" in verdicts else 0 if "pass" in verdicts else 2
