"""A recording against a chip's limits, row by row."""

from pathlib import Path

from chargerhil.errors import FileError
from chargerhil.files.quantities import format_quantity
from chargerhil.recordings.comparing.findings import Findings, Parting, Tolerances, unit_of
from chargerhil.recordings.comparing.limits import Limits
from chargerhil.recordings.comparing.moment import Moment
from chargerhil.recordings.comparing.rules import RULES
from chargerhil.recordings.reader import Value, read_recording

# Longer than any chip's filters, and than the skew between a logger's channels.
USUAL_TIME_S = 0.1
_SHOWN = (
    "vin_v",
    "measured_vin_v",
    "vbat_v",
    "measured_vbat_v",
    "ichg_a",
    "vprog_v",
    "vtemp_v",
    "chrg",
    "done",
)


def compare_with_datasheet(path: Path, limits: Limits, tolerances: Tolerances) -> Findings:
    """A rule parts once it has been broken for longer than the tolerance of time."""
    rules = {name: rule for name, (rule, parameter) in RULES.items() if parameter in limits.low}
    now, findings, step_ns = Moment(limits, tolerances), Findings(), 0
    judged: set[str] = set()
    broken: dict[str, Parting] = {}
    open_rules = dict(rules)
    for line, time_ns, values in read_recording(path):
        for name in [name for name, since in broken.items() if time_ns - since.time_ns > tolerances.time_ns]:
            findings.partings.append(broken.pop(name))
            del open_rules[name]
        step_ns = time_ns - now.time_ns
        now.advance(time_ns, values)
        for name, rule in open_rules.items():
            if (expected := rule(now)) is not None:
                judged.add(name)
            if not expected:
                broken.pop(name, None)
            elif name not in broken:
                broken[name] = Parting(time_ns, line, name, expected, _shown(now.held))
    # The last row stands for as long as the one before it did.
    if step_ns > tolerances.time_ns:
        findings.partings += broken.values()
    if not judged:
        cause = f"nothing here can be held against {limits.chip.name}'s limits"
        raise FileError(path, 1, f"{cause}; record vbat with chrg, vin, and ichg or vprog, and give --r-set")
    findings.agreed = [name for name in rules if name in judged - {each.check for each in findings.partings}]
    findings.remarks = _remarks([name for name in rules if name not in judged], now)
    return findings


def _shown(held: dict[str, Value]) -> str:
    texts = {
        name: value if isinstance(value, str) else format_quantity(value, unit_of(name), 4)
        for name in _SHOWN
        if (value := held.get(name)) is not None
    }
    return ", ".join(f"{name.removesuffix('_v').removesuffix('_a')} {text}" for name, text in texts.items())


def _remarks(unjudged: list[str], now: Moment) -> list[str]:
    remarks = [f"not checked, since the recording does not show it: {', '.join(unjudged)}"] * bool(unjudged)
    if now.nominal_a is None:
        remarks.append("currents are checked only with --r-set")
    elif now.ichg_a is not None and now.vin_v is None:
        remarks.append("assumed: VIN is 5 V whenever the chip charges")
    return remarks
