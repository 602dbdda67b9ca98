"""The judge against a second one that shares no code with it. bench_oracle.py runs 100,000 cases."""

from collections import Counter

from tests.support.random_runs import judge_twice

KINDS = {"pass", "expect", "never", "always", "steady", "blink", "unreported", "restart", "crash"}
LAPSES_AS_IT_WAKES = 60361


def test_both_judges_give_the_same_verdict_at_the_same_tick(tmp_path):
    kinds = Counter()
    for seed in (*range(300), LAPSES_AS_IT_WAKES):
        outcome = judge_twice(seed, tmp_path)
        assert outcome.ours == outcome.oracles, outcome.story
        kinds[outcome.kind] += 1
    assert kinds.keys() == KINDS
    assert 80 < kinds["pass"] < 220
