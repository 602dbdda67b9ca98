"""Pack a run into compressed JSON, which the page unpacks only when the run is chosen."""

import base64
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pydantic_core import to_json

from chargerhil.files.text import printable
from chargerhil.results.model import RunResult
from chargerhil.results.report.reading import Console, Integers, Trace, milliseconds
from chargerhil.results.report.rows import Curve, Lane, Panel, arrange
from chargerhil.results.report.thinning import keep_each_word, keep_extremes, lines_by_interest

Json = dict[str, Any]

MANY_EDGES = -1  # a lane's code for a stretch whose changes were left out
_LONGEST_STEP_TEXT = 300
_SAMPLED_ITEMS, _MARGIN = 500, 1.5
_ZLIB_LEVEL = 4


@dataclass(frozen=True)
class _Detail:
    console_lines: int
    curve_slices: int
    lane_slices: int
    line_length: int = 1_000


# Tried in turn until the run fits. Routine console lines go first, and edges last.
_DETAILS = (
    _Detail(200_000, 200_000, 500_000),
    _Detail(10_000, 20_000, 500_000),
    _Detail(2_000, 2_000, 500_000),
    _Detail(2_000, 1_000, 2_000),
    _Detail(500, 400, 500),
    _Detail(200, 150, 150, line_length=120),
)


class RunPacker:
    """One run's steps, chart and console."""

    def __init__(self, result: RunResult, trace: Trace, console: Console) -> None:
        self._result, self._rows, self._console = result, arrange(trace), console
        self._failed_ms = None if result.failed_at_s is None else milliseconds(result.failed_at_s)
        ends_ms = (trace.end_ms, milliseconds(result.duration_s), self._failed_ms or 0)
        self._end_ms = max(*ends_ms, *console.times_ms[-1:].tolist())

    def pack(self, budget_bytes: int) -> str:
        """As Base64, which cannot end the element that holds it, with as much detail as the budget allows."""
        for detail in _DETAILS:
            if detail is _DETAILS[-1] or self._likely_bytes(detail) <= _MARGIN * budget_bytes:
                packed = _packed(self._describe(detail))
                if len(packed) <= budget_bytes:
                    break
        return packed

    def _likely_bytes(self, detail: _Detail) -> float:
        """Packing is slow, so a detail that is far too fine is told from samples."""
        points = [
            len(keep_extremes(curve.times_ms, curve.values, detail.curve_slices, None)) * size
            for curve, size in self._point_bytes
        ]
        return sum(points) + min(len(self._console.texts), detail.console_lines) * self._line_bytes

    @cached_property
    def _point_bytes(self) -> list[tuple[Curve, float]]:
        curves = [curve for row in self._rows if isinstance(row, Panel) for curve in row.curves]
        return [(curve, _item_bytes(len(curve.values), curve.values.item)) for curve in curves]

    @cached_property
    def _line_bytes(self) -> float:
        return _item_bytes(len(self._console.texts), self._console.text)

    def _describe(self, detail: _Detail) -> Json:
        return {
            "endMs": self._end_ms,
            "failedMs": self._failed_ms,
            "steps": self._steps(),
            "rows": [
                self._panel(row, detail) if isinstance(row, Panel) else self._lane(row, detail)
                for row in self._rows
            ],
            "console": self._lines(detail),
        }

    def _steps(self) -> list[Json]:
        result = self._result
        return [
            {
                "number": printable(step.number),
                "line": step.line,
                "text": printable(_cut(step.text, _LONGEST_STEP_TEXT)),
                "startMs": milliseconds(step.start_s),
                "endMs": milliseconds(step.end_s),
                "failed": result.verdict == "fail" and step is result.steps[-1],
            }
            for step in result.steps
        ]

    def _panel(self, panel: Panel, detail: _Detail) -> Json:
        curves = [self._curve(curve, detail) for curve in panel.curves]
        heading = {"kind": "panel", "title": panel.title, "unit": panel.unit}
        return heading | {"leastSpan": panel.least_span, "curves": curves}

    def _curve(self, curve: Curve, detail: _Detail) -> Json:
        kept = keep_extremes(curve.times_ms, curve.values, detail.curve_slices, self._failed_ms)
        return {
            "label": curve.label,
            "isBelief": curve.is_belief,
            "gapsMs": _gaps(curve.times_ms[kept]),
            "values": curve.values[kept].tolist(),
            "isThinned": len(kept) < len(curve.values),
        }

    def _lane(self, lane: Lane, detail: _Detail) -> Json:
        kept = keep_each_word(lane.times_ms, lane.codes, detail.lane_slices, self._failed_ms)
        used, renumbered = np.unique(lane.codes[kept], return_inverse=True)
        codes = np.full(len(lane.codes), MANY_EDGES)
        codes[kept] = renumbered
        is_new = np.append(True, codes[1:] != codes[:-1])
        return {
            "kind": lane.kind,
            "title": lane.title,
            "isBelief": lane.is_belief,
            "words": [lane.words[code] for code in used.tolist()],
            "gapsMs": _gaps(lane.times_ms[is_new]),
            "codes": codes[is_new].tolist(),
            "isThinned": len(kept) < len(codes),
        }

    def _lines(self, detail: _Detail) -> Json:
        console, total = self._console, len(self._console.texts)
        kept = list(range(total))
        if total > detail.console_lines:
            kept = sorted(self._lines_by_interest[: detail.console_lines].tolist())
        return {
            "total": total,
            "gapsMs": _gaps(console.times_ms[kept]),
            "texts": [_cut(console.text(index), detail.line_length) for index in kept],
            "restarts": [place for place, index in enumerate(kept) if index in console.restarts],
        }

    @cached_property
    def _lines_by_interest(self) -> Integers:
        return lines_by_interest(self._console, self._failed_ms)


def _packed(value: object) -> str:
    text = to_json(value, inf_nan_mode="null")  # several times as fast as the json module
    return base64.b64encode(zlib.compress(text, _ZLIB_LEVEL)).decode()


def _item_bytes(count: int, item: Callable[[int], object]) -> float:
    """What one of so many items packs into, by a stretch from their middle. A few cost nothing to try."""
    sample = range(count // 2, count // 2 + _SAMPLED_ITEMS)
    return len(_packed([item(at) for at in sample])) / _SAMPLED_ITEMS if count > 2 * _SAMPLED_ITEMS else 0


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[:length] + "…"


def _gaps(times_ms: Integers) -> list[int]:
    """Differences repeat, so they compress far better than times do."""
    gaps: list[int] = np.diff(times_ms, prepend=0).tolist()
    return gaps
