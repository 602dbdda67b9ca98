"""What a job's runs come to: one finding for each bug, the figures, and what was inert."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from chargerhil.files.quantities import AMP, VOLT, format_quantity
from chargerhil.results.model import Finding, RunResult

_SPANS_S = (("years", 365 * 86400), ("days", 86400), ("h", 3600), ("min", 60))


@dataclass
class Group:
    """The runs that one bug is likely to account for. `kinds` has those of each id, the cause's first."""

    kinds: list[list[RunResult]]

    @property
    def runs(self) -> list[RunResult]:
        """All of them."""
        return [run for kind in self.kinds for run in kind]

    @property
    def example(self) -> RunResult:
        """The shortest reproduction."""
        return self.kinds[0][0]

    @property
    def finding(self) -> Finding:
        """The cause."""
        return _finding(self.kinds[0])

    @property
    def ids(self) -> list[str]:
        """The cause's, then those of what follows from it."""
        return [_finding(kind).id for kind in self.kinds]

    @property
    def harm(self) -> int:
        """That of the worst that follows from it."""
        return max(_finding(kind).harm for kind in self.kinds)

    @property
    def accepted(self) -> str:
        """The product's reason, if it accepts this."""
        return self.example.accepted

    @property
    def heading(self) -> str:
        """Such as "Says `full` while charging is paused: 9 scenarios"."""
        return _counted(self.finding.title, self.runs)

    @property
    def consequences(self) -> list[str]:
        """The headings of what follows from it."""
        return [_counted(_finding(kind).title, kind) for kind in self.kinds[1:]]

    @property
    def acceptance(self) -> str:
        """The line of a product file that accepts it."""
        return "accept: {" + ", ".join(f"{each}: REASON" for each in self.ids) + "}"

    def summary(self) -> dict[str, Any]:
        """An entry of `findings` in results.json."""
        return {
            "id": self.finding.id,
            "title": self.finding.title,
            "harm": self.harm,
            "cause": self.finding.cause,
            "ids": self.ids,
            "accepted": self.accepted,
            "scenarios": list(dict.fromkeys(run.scenario for run in self.runs)),
            "reproduce": self.example.reproduce,
        }


def group_findings(results: Sequence[RunResult]) -> list[Group]:
    """The most harmful first, and the accepted ones last."""
    by_id: dict[tuple[str, bool], list[RunResult]] = {}
    for result in sorted((each for each in results if each.finding), key=_length):
        by_id.setdefault((_finding([result]).id, bool(result.accepted)), []).append(result)
    kinds = sorted(
        by_id.values(), key=lambda kind: (not _finding(kind).is_aimed_at, -len(kind), _finding(kind).id)
    )
    groups = []
    while kinds:
        groups.append(Group(list(_take_with_consequences(_first_cause(kinds), kinds))))
    return sorted(groups, key=lambda group: (bool(group.accepted), -group.harm))


def figure_lines(results: Sequence[RunResult]) -> list[str]:
    """Each figure of the fault library, at its worst over the corners."""
    lines = []
    for name, label, draw in (
        ("run_time_s", "Run time", "running_a"),
        ("shelf_life_s", "Shelf life", "stopped_a"),
    ):
        if having := [result.figures for result in results if name in result.figures]:
            worst = min(having, key=lambda figures: figures[name])
            basis = f", at {format_quantity(worst[draw], AMP, 3)}" if draw in worst else ""
            basis += f", down to {format_quantity(worst['stop_v'], VOLT, 3)}" if "stop_v" in worst else ""
            lines.append(f"{label}: {_duration(worst[name])} from full{basis} (projected)")
    return lines


def inert_parts(results: Sequence[RunResult]) -> list[str]:
    """Those that any run's firmware used."""
    return sorted({name for result in results for name in result.inert})


def _finding(kind: list[RunResult]) -> Finding:
    assert kind[0].finding
    return kind[0].finding


def _length(result: RunResult) -> tuple[bool, bool, float, bool]:
    """The plainest scenario that is about the finding shows it best."""
    found = _finding([result])
    return not found.is_aimed_at, not found.is_plain, result.failed_at_s or 0, result.corner != "typ"


def _accounts_for(cause: list[RunResult], effect: list[RunResult]) -> bool:
    return bool(cause[0].accepted) == bool(effect[0].accepted) and _finding(cause).accounts_for(
        _finding(effect).id
    )


def _first_cause(kinds: list[list[RunResult]]) -> list[RunResult]:
    """One that follows from no other, unless that other follows from it too."""
    causes = (
        kind
        for kind in kinds
        if all(_accounts_for(kind, other) for other in kinds if _accounts_for(other, kind))
    )
    return next(causes, kinds[0])


def _take_with_consequences(
    cause: list[RunResult], kinds: list[list[RunResult]]
) -> Iterator[list[RunResult]]:
    kinds[:] = [kind for kind in kinds if kind is not cause]
    yield cause
    while effect := next((kind for kind in kinds if _accounts_for(cause, kind)), None):
        yield from _take_with_consequences(effect, kinds)


def _counted(title: str, runs: Sequence[RunResult]) -> str:
    count = len({run.scenario for run in runs})
    return f"{title}: {count} scenario{'s' * (count != 1)}"


def _duration(seconds: float) -> str:
    unit, size_s = next((span for span in _SPANS_S if seconds >= 2 * span[1]), _SPANS_S[-1])
    return f"{seconds / size_s:,.{int(seconds < 100 * size_s)}f} {unit}"
