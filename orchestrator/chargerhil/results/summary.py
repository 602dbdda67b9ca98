"""Results as Markdown, for a CI job's page."""

import re
from collections.abc import Sequence

from chargerhil.files.text import printable
from chargerhil.results.model import RunResult, tally

_ORDER = ("error", "fail", "skip", "pass")


def markdown_summary(results: Sequence[RunResult]) -> str:
    """A table with the failures first, then each failure in full."""
    ordered = sorted(results, key=lambda result: _ORDER.index(result.verdict))
    lines = [
        f"# chargerhil: {tally(results)}",
        "",
        "| Verdict | Scenario | Corner | Bench | Overruns |",
        "|---|---|---|---|---|",
    ]
    for result in ordered:
        cells = (result.verdict, result.name, result.corner, result.bench, str(result.overruns))
        lines.append(f"| {' | '.join(map(_escaped, cells))} |")
    for result in ordered:
        if result.verdict in ("error", "fail"):
            block = printable(f"{result.message}\n\n{result.reproduce}")
            lines += ["", f"## {_escaped(result.title)}", "", *(f"    {line}" for line in block.split("\n"))]
    return "\n".join(lines) + "\n"


def _escaped(text: str) -> str:
    return re.sub(
        r"[\\`*_\[\]<>|&!#~@$:]", lambda match: f"&#{ord(match[0])};", " ".join(printable(text).split())
    )
