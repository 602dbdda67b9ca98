"""Choose what to keep of a run that is too large to carry whole. Each function gives indexes."""

import numpy as np
from numpy.typing import NDArray

from chargerhil.recordings.blocks import Floats
from chargerhil.results.report.reading import Console, Integers

_AROUND_FAILURE = 100  # changes or lines on each side, which are never thinned
_QUIET_CHANGES = 8  # a slice of time with no more than these is kept whole
_MOST_WORDS_IN_SLICE = 12
_GOLDEN_RATIO = 0.6180339887


def keep_extremes(times_ms: Integers, values: Floats, slices: int, failed_ms: int | None) -> Integers:
    """In each busy slice of time, its lowest and highest value, each with the change that ends it."""
    starts, sizes = _slices(times_ms, slices)
    is_busy = sizes > _QUIET_CHANGES
    kept = np.repeat(~is_busy, sizes)
    if is_busy.any():
        kept[starts] = kept[starts + sizes - 1] = True
        for signed in (values, -values):
            lows = np.where(np.isnan(signed), np.inf, signed)
            places = np.flatnonzero(lows == np.repeat(np.minimum.reduceat(lows, starts), sizes))
            extremes = places[np.searchsorted(places, starts[is_busy])]
            kept[extremes] = kept[np.minimum(extremes + 1, len(kept) - 1)] = True
    return _with_failure(kept, times_ms, failed_ms)


def keep_each_word(times_ms: Integers, codes: Integers, slices: int, failed_ms: int | None) -> Integers:
    """In each busy slice of time, every word's first turn, and the last change."""
    starts, sizes = _slices(times_ms, slices)
    kept = np.repeat(sizes <= _QUIET_CHANGES, sizes)
    if not kept.all():
        kept[starts + sizes - 1] = True
        words = int(codes.max()) + 1
        keys, firsts = np.unique(np.repeat(starts, sizes) * words + codes, return_index=True)
        ranks = np.arange(len(keys)) - np.searchsorted(keys, keys - keys % words)
        kept[firsts[ranks < _MOST_WORDS_IN_SLICE]] = True
    return _with_failure(kept, times_ms, failed_ms)


def _slices(times_ms: Integers, slices: int) -> tuple[Integers, Integers]:
    """Where each slice that is not empty starts, and how many changes it holds."""
    if len(times_ms) <= slices:
        return np.arange(len(times_ms)), np.ones(len(times_ms), np.int64)
    borders = np.searchsorted(
        times_ms, np.ceil(np.linspace(times_ms[0], times_ms[-1] + 1, slices + 1)).astype(int)
    )
    sizes = np.diff(borders)
    return borders[:-1][sizes > 0], sizes[sizes > 0]


def _with_failure(kept: NDArray[np.bool_], times_ms: Integers, failed_ms: int | None) -> Integers:
    if failed_ms is not None:
        at = int(np.searchsorted(times_ms, failed_ms, side="right"))
        kept[max(0, at - _AROUND_FAILURE) : at + _AROUND_FAILURE] = True
    return np.flatnonzero(kept)


def lines_by_interest(console: Console, failed_ms: int | None) -> Integers:
    """Those at the failure or the end come first, then the unusual, then routine ones spread over the run.

    A line is unusual if, numbers aside, it seldom follows the one before: so a change of state is, too.
    """
    count = len(console.texts)
    shapes = b"\n".join(console.texts).translate(None, b"0123456789").split(b"\n")
    code_of = {shape: code for code, shape in enumerate(dict.fromkeys(shapes), start=1)}
    codes = np.fromiter(map(code_of.__getitem__, shapes), np.int64, count)
    pairs = np.append(0, codes[:-1]) * (count + 1) + codes
    known, counts = np.unique(pairs, return_counts=True)
    commonness = counts[np.searchsorted(known, pairs)]
    commonness[sorted(console.restarts)] = 1
    at = count if failed_ms is None else int(np.searchsorted(console.times_ms, failed_ms, side="right"))
    commonness[max(0, at - _AROUND_FAILURE) : at + _AROUND_FAILURE] = commonness[0] = 0
    return np.argsort(commonness * (np.arange(count) * _GOLDEN_RATIO % 1))
