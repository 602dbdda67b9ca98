from itertools import product

import numpy as np
import pytest

from chargerhil.recordings.fitting.bounded import bounded_least_squares


def least_cost(rows, targets, least, most):
    """Try every way for each unknown to be free, or at one of its bounds."""
    costs = []
    for held in product(*zip(least, most, [np.nan] * len(least), strict=True)):
        values = np.array(held)
        free = np.isnan(values)
        values[free] = np.linalg.lstsq(rows[:, free], targets - rows[:, ~free] @ values[~free], rcond=None)[0]
        if (values >= least).all() and (values <= most).all():
            costs.append(np.sum((rows @ values - targets) ** 2))
    return min(costs)


@pytest.mark.parametrize("seed", range(20))
def test_it_finds_what_trying_everything_finds(seed):
    random = np.random.default_rng(seed)
    rows, targets = random.normal(size=(6, 4)), random.normal(size=6)
    least = random.uniform(-0.6, 0.2, 4)
    most = least + random.uniform(0.1, 0.8, 4)
    found = bounded_least_squares(rows, targets, least, most)
    assert (least <= found).all() and (found <= most).all()
    assert np.sum((rows @ found - targets) ** 2) == pytest.approx(least_cost(rows, targets, least, most))
