"""The judge against the oracle, on 100,000 random pairs of firmware and scenario."""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.benchmarks.bench_virtual import report
from tests.support.random_runs import judge_twice

CASES, BATCH = 100_000, 500


def batch(first_seed):
    """How each case ended, or that the judges differed."""
    kinds = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(first_seed, first_seed + BATCH):
            outcome = judge_twice(seed, Path(scratch))
            if outcome.ours != outcome.oracles:
                print(f"ours {outcome.ours}, the oracle's {outcome.oracles}: {outcome.story}", flush=True)
            kinds[outcome.kind if outcome.ours == outcome.oracles else "differ"] += 1
    return kinds


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        total = sum(pool.map(batch, range(0, CASES, BATCH)), Counter())
    print(", ".join(f"{count:,} {kind}" for kind, count in total.most_common()))
    sys.exit(not report("verdicts that differ", f"{total['differ']} of {CASES:,}", "0", not total["differ"]))
