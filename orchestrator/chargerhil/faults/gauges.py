"""How far a reported percentage may be from the true charge."""

from itertools import pairwise

from chargerhil.faults.subject import Subject

_USUAL_ERROR_PCT = 25  # a straight line from 3.0 V to 4.2 V is 18 % out on the built-in Li-ion cell
# Tables for cobalt pouch cells run about this low. `type: li-ion` stands for those too.
_POUCH_CURVE = ((3.6, 0.0), (3.7, 5.0), (3.8, 30.0), (3.9, 52.0), (4.0, 68.0), (4.2, 85.0))


def gauge_step_pct(subject: Subject) -> float:
    """What one light of a bar stands for."""
    report = subject.reports.get("percent")
    return abs(report.scale) if report and report.is_light and not report.map else 0


def honest_percent(subject: Subject, soc: float, vbat_v: float) -> tuple[float, float]:
    """The least and the most that pass. Unless `gauge` is set, the product's load may lower the reading."""
    given_pct, step_pct = subject.file.tolerances.gauge_pct, gauge_step_pct(subject)
    error_pct = step_pct + (_USUAL_ERROR_PCT if given_pct is None else given_pct)
    least_pct = 100 * soc - error_pct
    if given_pct is None:
        least_pct = min(least_pct, 100 * subject.pack.soc_at(vbat_v) - error_pct)
        if subject.cell.get("type") == "li-ion":
            least_pct = min(least_pct, _pouch_pct(vbat_v) - step_pct)
    return min(max(least_pct, 0), 100), min(max(100 * soc, 0) + error_pct, 100)


def _pouch_pct(volts: float) -> float:
    for (low_v, low), (high_v, high) in pairwise(_POUCH_CURVE):
        if volts < high_v:
            return low + (high - low) * (volts - low_v) / (high_v - low_v)
    return _POUCH_CURVE[-1][1]
