"""Least squares within bounds, by Stark and Parker's active-set method. SciPy has it, at 140 MB."""

import numpy as np

from chargerhil.recordings.blocks import Floats

_STEPS_PER_UNKNOWN = 30
_FLAT_GRADIENT = 1e-13


def bounded_least_squares(rows: Floats, targets: Floats, least: Floats, most: Floats) -> Floats:
    """The x from `least`, which is finite, to `most` that brings rows @ x nearest to `targets`."""
    # The method iterates, so it gets a small square system with the same minimum.
    square, pull = rows.T @ rows + 1e-13 * np.eye(len(least)), rows.T @ targets
    solution, is_free = least.astype(float), np.ones(len(least), bool)
    for _ in range(_STEPS_PER_UNKNOWN * len(least)):
        step = np.zeros(len(least))
        step[is_free] = np.linalg.solve(square[np.ix_(is_free, is_free)], (pull - square @ solution)[is_free])
        bound = np.where(step < 0, least, most)
        room = np.divide(bound - solution, step, out=np.full(len(least), np.inf), where=step != 0)
        if room[first := room.argmin()] < 1:
            solution += room[first] * step
            solution[first], is_free[first] = bound[first], False
            continue
        solution += step
        inward = (pull - square @ solution) * np.where(solution <= least, 1, -1) * ~is_free
        if inward.max() <= _FLAT_GRADIENT:
            break
        is_free[inward.argmax()] = True
    return np.asarray(np.clip(solution, least, most))
