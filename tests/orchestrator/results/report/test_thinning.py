"""What must survive when a run is too large to carry whole."""

import numpy as np
import pytest

from chargerhil.results.report.reading import Console
from chargerhil.results.report.thinning import keep_each_word, keep_extremes, lines_by_interest

TIMES_MS = np.arange(100_000) * 2


@pytest.mark.parametrize("seed", range(5))
def test_each_slice_keeps_its_extremes_and_their_lengths(seed):
    values = np.random.default_rng(seed).normal(size=len(TIMES_MS))
    values[::7] = np.nan
    kept = set(keep_extremes(TIMES_MS, values, 100, None).tolist())
    assert len(kept) <= 700
    for start in range(0, 99_000, 1000):
        for find in (np.nanargmin, np.nanargmax):
            extreme = start + find(values[start : start + 1000])
            assert {extreme, extreme + 1} <= kept


def test_a_quiet_stretch_and_the_failure_are_kept_whole():
    times_ms = np.append(TIMES_MS, [10**6, 10**6 + 2, 10**6 + 4, 2 * 10**6])
    codes = np.arange(len(times_ms)) % 2
    for kept in (keep_extremes(times_ms, codes * 1.0, 100, 5000), keep_each_word(times_ms, codes, 100, 5000)):
        assert {*range(2450, 2550), *range(100_000, 100_004)} <= set(kept.tolist())
        assert len(kept) < 400


def test_a_rare_word_survives_among_common_ones():
    codes = np.arange(len(TIMES_MS)) % 2
    codes[54_321] = 2
    assert 54_321 in keep_each_word(TIMES_MS, codes, 100, None)


def test_unusual_lines_outrank_routine_ones_which_are_spread_evenly():
    texts = [f"state={'charging' if n < 7000 else 'full'} vbat={n}".encode() for n in range(10_000)]
    texts[1234] = b"too hot"
    kept = sorted(lines_by_interest(Console(np.arange(10_000), texts, {4000}), 5000)[:400].tolist())
    assert {0, 1234, 4000, 7000, *range(4950, 5050)} <= set(kept)
    assert max(np.diff(kept)) < 200
