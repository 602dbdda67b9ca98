"""Results as Markdown, for a CI job's page."""

import re
from collections.abc import Iterator, Sequence

from chargerhil.files.text import printable
from chargerhil.results.findings import Group, figure_lines, group_findings, inert_parts
from chargerhil.results.model import RunResult, tally

_ORDER = ("error", "fail", "skip", "pass")


def markdown_summary(results: Sequence[RunResult]) -> str:
    """The findings and figures, a table with the failures first, then each other failure in full, once."""
    ordered = sorted(results, key=lambda result: _ORDER.index(result.verdict))
    lines = [f"# chargerhil: {tally(results)}", ""]
    lines += [line for group in group_findings(results) for line in _finding(group)]
    inert = inert_parts(results)
    notes = figure_lines(results) + [f"Inert, so not tested: {', '.join(inert)}"] * bool(inert)
    lines += [f"- {_escaped(note)}" for note in notes] + [""] * bool(notes)
    lines += [
        "| Verdict | Scenario | Corner | Bench | Overruns |",
        "|---|---|---|---|---|",
    ]
    for result in ordered:
        cells = (result.outcome, result.name, result.corner, result.bench, str(result.overruns))
        lines.append(f"| {' | '.join(map(_escaped, cells))} |")
    errors: set[str] = set()
    for result in ordered:
        if result.verdict in ("error", "fail") and not result.finding and result.message not in errors:
            errors.update([result.message] * (result.verdict == "error"))
            lines += ["", f"## {_escaped(result.title)}", "", *_block(result)]
    return "\n".join(lines) + "\n"


def _finding(group: Group) -> Iterator[str]:
    yield from (f"## {'Accepted' if group.accepted else 'Finding'}: {_escaped(group.heading)}", "")
    if group.accepted:
        yield from (_escaped(group.accepted), "")
        return
    yield from (*_block(group.example), "")
    yield from (f"- Also: {_escaped(text)}" for text in group.consequences)
    yield from (f"- To accept it: {_escaped(group.acceptance)}", "")


def _block(result: RunResult) -> list[str]:
    return [f"    {line}" for line in printable(f"{result.message}\n\n{result.reproduce}").split("\n")]


def _escaped(text: str) -> str:
    return re.sub(
        r"[\\`*_\[\]<>|&!#~@$:]", lambda match: f"&#{ord(match[0])};", " ".join(printable(text).split())
    )
