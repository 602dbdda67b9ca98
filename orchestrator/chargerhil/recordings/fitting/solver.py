"""Least squares for V = ocv(charge) + I × R(charge) + V(rc), which is linear for a given time constant."""

from dataclasses import dataclass

import numpy as np

from chargerhil.recordings.blocks import Floats
from chargerhil.recordings.fitting.bounded import bounded_least_squares
from chargerhil.recordings.fitting.chemistries import Chemistry

# As fractions of the charge that the log spans: closer where cells bend.
KNOTS = np.array([0, 0.5, 1, 2, 3.5, 5, 7.5, *range(10, 95, 5), 92.5, 95, 97.5, 100]) / 100
_TIME_CONSTANTS_S = (30, 10, 20, 50, 100, 200, 400, 800)
_LEAST_SLOPE_V = 0.02
_LEAST_OF_STEP, _MOST_RC_OF_STEP = 0.8, 1.3
_CHARGING_WEIGHT = 3  # The cell is for a charger, and one branch cannot follow hysteresis both ways.


@dataclass(frozen=True)
class Log:
    """One cell's samples. Current and charge are positive into the cell."""

    time_s: Floats
    vbat_v: Floats
    current_a: Floats
    charge_ah: Floats

    @property
    def span_ah(self) -> float:
        """From the emptiest moment to the fullest."""
        return float(np.ptp(self.charge_ah))

    @property
    def fraction(self) -> Floats:
        """The charge, from 0 at the emptiest moment to 1 at the fullest."""
        return (self.charge_ah - float(self.charge_ah.min())) / self.span_ah


@dataclass(frozen=True)
class Circuit:
    """The fitted values at each of KNOTS."""

    ocv_v: Floats
    resistance_ohm: Floats
    rc_ohm: float
    time_constant_s: float
    cost: float


def lagged_current_a(log: Log, time_constant_s: float) -> Floats:
    """The current in the RC branch's resistor, for a cell that starts at rest."""
    decays = np.exp(-np.diff(log.time_s) / time_constant_s)
    drives = (1 - decays) * (log.current_a[1:] + log.current_a[:-1]) / 2
    lagged = [0.0]
    for decay, drive in zip(decays.tolist(), drives.tolist(), strict=True):
        lagged.append(lagged[-1] * decay + drive)
    return np.array(lagged)


def time_weights(log: Log) -> Floats:
    """Each sample's share of the log's time, so that dense stretches count no more than sparse ones."""
    return _shares(np.diff(log.time_s))


def _shares(steps: Floats) -> Floats:
    around = np.append(steps, 0) + np.append(0, steps)
    return np.asarray(around / around.sum())


def step_resistance_ohm(log: Log) -> float | None:
    """How far the voltage jumps with the current. None if the current never steps."""
    jumps_a, jumps_v = np.diff(log.current_a), np.diff(log.vbat_v)
    steps = np.abs(jumps_a) > 0.07 * np.abs(log.current_a).max()
    # Noise in the current is no step: it is about as large in the rows around.
    steps &= np.abs(jumps_a) > 10 * np.median(np.abs(jumps_a))
    ratios = jumps_v[steps] / jumps_a[steps]
    ratios = ratios[ratios * log.span_ah > 5e-3]  # Cyclers repeat the last voltage in a step's first row.
    return float(np.quantile(ratios, 0.25, method="lower")) if len(ratios) else None


def solve(log: Log, chemistry: Chemistry) -> Circuit:
    """The best circuit. Without steps in the current, the RC branch cannot be seen and is assumed."""
    weights = 0.8 * _shares(np.abs(np.diff(log.charge_ah))) + 0.2 * time_weights(log)
    weights = np.sqrt(weights * np.where(log.current_a > 0, _CHARGING_WEIGHT, 1))
    hats = np.column_stack([np.interp(log.fraction, KNOTS, unit) for unit in np.eye(len(KNOTS))])
    candidates = _TIME_CONSTANTS_S if step_resistance_ohm(log) else _TIME_CONSTANTS_S[:1]
    circuits = [_solve_at(log, chemistry, hats, weights, each) for each in candidates]
    return min(circuits, key=lambda circuit: circuit.cost)


def _solve_at(
    log: Log, chemistry: Chemistry, hats: Floats, weights: Floats, time_constant_s: float
) -> Circuit:
    # Resistances are solved as volts at 1C, so that one set of weights suits a cell of any size.
    count, one_c_a, step_ohm = len(KNOTS), log.span_ah, step_resistance_ohm(log)
    rates, lagged = log.current_a / one_c_a, lagged_current_a(log, time_constant_s) / one_c_a
    data = np.column_stack([hats, hats * rates[:, None], lagged]) * weights[:, None]
    priors, wanted = _priors(chemistry, step_ohm and step_ohm * one_c_a)
    # The unknowns are the rises of ocv, so that bounds keep it rising.
    summing = np.eye(2 * count + 1)
    summing[:count, :count] = np.tri(count)
    # Steps are too brief to weigh in the sum, so a bound keeps their jump out of the RC branch.
    least_v = _LEAST_OF_STEP * step_ohm * one_c_a if step_ohm else chemistry.resistance_ohm_ah / 20
    least = np.concatenate([[0], np.diff(KNOTS) * _LEAST_SLOPE_V, np.full(count, least_v), [0]])
    # Where the current has one direction, a large RC branch could stand in for the ocv.
    most = np.append(
        np.full(2 * count, np.inf), _MOST_RC_OF_STEP * step_ohm * one_c_a if step_ohm else np.inf
    )
    rows, targets = np.vstack([data, priors]) @ summing, np.append(log.vbat_v * weights, wanted)
    solution = bounded_least_squares(rows, targets, least, most)
    values, cost = summing @ solution, float(np.sum((rows @ solution - targets) ** 2))
    ohms = values[count:] / one_c_a
    return Circuit(values[:count], ohms[:-1], float(ohms[-1]), time_constant_s, cost)


def _priors(chemistry: Chemistry, step_v: float | None) -> tuple[Floats, Floats]:
    """Weak equations that decide what the log leaves open, such as ocv against resistance at one current."""
    count = len(KNOTS)
    ocv, resistance, rc = np.split(np.eye(2 * count + 1), [count, 2 * count])
    equations = [(rc, step_v / 2, 1e-3) if step_v else (rc, 0.15 * chemistry.resistance_ohm_ah, 1.0)]
    if chemistry.is_flat:
        equations += [(ocv[[at]], chemistry.ocv_v(100 * knot), 3e-3) for at, knot in enumerate(KNOTS)]
        equations += [(np.diff(resistance, axis=0), 0.0, 1e-4)]
    else:
        slopes = np.diff(ocv, axis=0) / np.diff(KNOTS)[:, None]
        equations += [
            (np.diff(slopes[KNOTS[:-1] >= 0.2], axis=0), 0.0, 2e-4),
            (np.diff(slopes[KNOTS[:-1] < 0.05], axis=0), 0.0, 1e-3),
            (np.diff(resistance, axis=0), 0.0, 1e-2),
            (resistance, step_v or 0.85 * chemistry.resistance_ohm_ah, 2e-3),
        ]
    return (
        np.vstack([rows * weight for rows, _, weight in equations]),
        np.concatenate([np.full(len(rows), value * weight) for rows, value, weight in equations]),
    )
