"""Choose what to keep of a run that is too large to carry whole. Each function gives indexes."""

import re
from bisect import bisect_right
from collections import Counter
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from chargerhil.results.report.reading import Console

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

_AROUND_FAILURE = 100  # changes or lines on each side, which are never thinned
_QUIET_CHANGES = 8  # a slice of time with no more than these is kept whole
_MOST_WORDS_IN_SLICE = 12
_GOLDEN_RATIO = 0.6180339887
_DIGITS = re.compile(r"\d+")


def keep_extremes(times_ms: Integers, values: Floats, slices: int, failed_ms: int | None) -> Integers:
    """In each busy slice of time, its lowest and highest value, each with the change that ends it."""
    kept = np.ones(len(values), dtype=bool)
    lows, highs = np.nan_to_num(values, nan=np.inf), np.nan_to_num(values, nan=-np.inf)
    for start, stop in _busy_slices(times_ms, slices):
        kept[start + 1 : stop - 1] = False
        for extreme in (start + lows[start:stop].argmin(), start + highs[start:stop].argmax()):
            kept[extreme : extreme + 2] = True
    return _with_failure(kept, times_ms, failed_ms)


def keep_each_word(times_ms: Integers, codes: Integers, slices: int, failed_ms: int | None) -> Integers:
    """In each busy slice of time, every word's first turn, and the last change."""
    kept = np.ones(len(codes), dtype=bool)
    for start, stop in _busy_slices(times_ms, slices):
        kept[start : stop - 1] = False
        kept[start + np.unique(codes[start:stop], return_index=True)[1][:_MOST_WORDS_IN_SLICE]] = True
    return _with_failure(kept, times_ms, failed_ms)


def _busy_slices(times_ms: Integers, slices: int) -> list[tuple[int, int]]:
    if len(times_ms) <= slices:
        return []
    borders = np.searchsorted(times_ms, np.linspace(times_ms[0], times_ms[-1] + 1, slices + 1)).tolist()
    return [(start, stop) for start, stop in pairwise(borders) if stop - start > _QUIET_CHANGES]


def _with_failure(kept: NDArray[np.bool_], times_ms: Integers, failed_ms: int | None) -> Integers:
    if failed_ms is not None:
        at = int(np.searchsorted(times_ms, failed_ms, side="right"))
        kept[max(0, at - _AROUND_FAILURE) : at + _AROUND_FAILURE] = True
    return np.flatnonzero(kept)


def lines_by_interest(console: Console, failed_ms: int | None) -> Integers:
    """Those at the failure or the end come first, then the unusual, then routine ones spread over the run.

    A line is unusual if, numbers aside, it seldom follows the one before: so a change of state is, too.
    """
    shapes = _DIGITS.sub("", "\n".join(console.texts)).split("\n")
    pairs = list(pairwise(["\n", *shapes]))
    counts = Counter(pairs)
    commonness = np.array([counts[pair] for pair in pairs])
    commonness[sorted(console.restarts)] = 1
    at = len(pairs) if failed_ms is None else bisect_right(console.times_ms, failed_ms)
    commonness[max(0, at - _AROUND_FAILURE) : at + _AROUND_FAILURE] = commonness[0] = 0
    return np.argsort(commonness * (np.arange(len(pairs)) * _GOLDEN_RATIO % 1), kind="stable")
