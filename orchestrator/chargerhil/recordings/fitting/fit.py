"""Fit a cell file to a log, or say why the log cannot support one."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from chargerhil.errors import FileError, UsageError
from chargerhil.files.schema import choose
from chargerhil.files.text import replacing
from chargerhil.recordings.blocks import Floats
from chargerhil.recordings.fitting.chemistries import CHEMISTRIES, Chemistry
from chargerhil.recordings.fitting.samples import read_log
from chargerhil.recordings.fitting.solver import (
    KNOTS,
    Circuit,
    Log,
    lagged_current_a,
    solve,
    step_resistance_ohm,
    time_weights,
)
from chargerhil.recordings.fitting.table import cell_yaml, reached_pct, whole_table
from chargerhil.recordings.importing.options import Options
from chargerhil.recordings.lines import check_output
from chargerhil.recordings.notes import Notes

_LEAST_SPAN_AH, _MOST_SPAN_AH = 1e-4, 400
_LEAST_LENGTH_S = 300
_LEAST_SPAN_PCT, _WHOLE_SPAN_PCT = 40, 85
_LEAST_SWING_V = 0.1
_WIDEST_HOLE = 0.2
_WORST_RMS_V = 0.1
_MOST_OVERSHOOT_V = 0.35
_HIGHEST_V = {"nimh": 1.9, "li-ion": 4.28, "li-ion-hv": 4.5}


@dataclass(frozen=True)
class Setup:
    """What the user knows about the cell, and the log does not show."""

    chemistry: str | None = None
    series: int = 1
    lead_ohm: float = 0
    credit: str = ""


def fit_cell(path: Path, output: Path, options: Options, setup: Setup, notes: Notes) -> str:
    """Write the cell file. Returns a summary with the fit's error."""
    check_output(path, output)
    log = _one_cell(read_log(path, options, notes), setup, notes)
    _check_log(path, log)
    chemistry = _chemistry(path, log, setup, notes)
    if not chemistry.is_flat:
        _check_span(path, chemistry, log.vbat_v)
    circuit = solve(log, chemistry)
    low_pct, high_pct = reached_pct(circuit, chemistry)
    rms_v, worst_v = _errors_v(log, circuit)
    _check_fit(path, log, circuit, chemistry, rms_v)
    capacity_ah = log.span_ah * 100 / (high_pct - low_pct)
    summary = (
        f"The log covers {log.span_ah * 1e3:.0f} mAh, from {low_pct:.0f} % to {high_pct:.0f} % of "
        f"{capacity_ah * 1e3:.0f} mAh. "
        f"Error against it: {rms_v * 1e3:.1f} mV RMS, {worst_v * 1e3:.0f} mV at worst."
    )
    assumptions = _assumptions(log, chemistry, setup, high_pct - low_pct)
    for assumption in assumptions:
        notes.decide("assumed", assumption)
    credit = f" ({setup.credit})" if setup.credit else ""
    source = " ".join(
        [f"Fitted to {path.name}{credit}.", summary, *(f"Assumed: {each}." for each in assumptions)]
    )
    points = whole_table(circuit, chemistry, capacity_ah)
    with replacing(output) as file:
        file.write(cell_yaml(output.stem, source, chemistry, capacity_ah, circuit, points))
    return summary


def _one_cell(log: Log, setup: Setup, notes: Notes) -> Log:
    """The log as one cell saw it, with charging positive."""
    # The current is fitted beside the charge, or its own effect on the voltage could pass for the charge's.
    terms = np.column_stack([log.charge_ah, log.current_a, np.ones_like(log.time_s)])
    if np.linalg.lstsq(terms, log.vbat_v, rcond=None)[0][0] < 0:
        notes.decide("current", "is positive out of the cell, since the voltage falls with it")
        log = replace(log, current_a=-log.current_a, charge_ah=-log.charge_ah)
    return replace(log, vbat_v=(log.vbat_v - setup.lead_ohm * log.current_a) / setup.series)


def _chemistry(path: Path, log: Log, setup: Setup, notes: Notes) -> Chemistry:
    low_v, high_v = np.quantile(log.vbat_v, [0.01, 0.99])
    name = next((name for name, limit_v in _HIGHEST_V.items() if high_v <= limit_v), "li-ion-hv")
    if setup.chemistry:
        try:
            name = choose("chemistry", setup.chemistry, CHEMISTRIES)
        except ValueError as error:
            raise UsageError(f"--chemistry: {error}") from None
    else:
        notes.decide("chemistry", f"{name}, since a cell reaches {high_v:.2f} V (if not: --chemistry)")
    if setup.series > 1 and name != "nimh":
        raise UsageError("--series: only NiMH cells go in series; check their number")
    if not (1.1 if name == "nimh" else 3.3) <= high_v <= _HIGHEST_V[name] + 0.2:
        cause = f"a cell at {low_v:.3g} V to {high_v:.3g} V is not {name}"
        fix = "check the voltage's unit and --scale, or add --series for a NiMH pack"
        raise FileError(path, None, f"{cause}; {fix}")
    return CHEMISTRIES[name]


def _refusal(path: Path, cause: str, fix: str = "log a whole charge or discharge") -> FileError:
    return FileError(path, None, f"this log cannot support a fit: {cause}; {fix}")


def _check_log(path: Path, log: Log) -> None:
    length_s, swing_v = np.ptp(log.time_s), np.ptp(log.vbat_v)
    if length_s < _LEAST_LENGTH_S:
        raise _refusal(
            path, f"it is too short, at {length_s:.3g} s", "check the time's unit, or log a whole charge"
        )
    if not _LEAST_SPAN_AH <= log.span_ah <= _MOST_SPAN_AH:
        fix = "check the units of current and time, or log a whole charge"
        raise _refusal(path, f"its current moves {log.span_ah * 1e3:.3g} mAh", fix)
    if swing_v < _LEAST_SWING_V:
        raise _refusal(path, f"the voltage moves by only {swing_v * 1e3:.0f} mV")
    if (hole := np.diff(np.sort(log.fraction)).max()) > _WIDEST_HOLE:
        raise _refusal(path, f"it has no sample for {hole:.0%} of its charge", "log without gaps")


def _check_span(path: Path, chemistry: Chemistry, volts: Floats) -> None:
    low_v, high_v = volts.min(), volts.max()
    if (span_pct := chemistry.soc_pct(high_v) - chemistry.soc_pct(low_v)) < _LEAST_SPAN_PCT:
        span = f"{low_v:.2f} V to {high_v:.2f} V is about {span_pct:.0f} % of a Li-ion cell's charge"
        raise _refusal(path, f"{span}, and a fit needs {_LEAST_SPAN_PCT} %")


def _check_fit(path: Path, log: Log, circuit: Circuit, chemistry: Chemistry, rms_v: float) -> None:
    if not chemistry.is_flat:
        _check_span(path, chemistry, circuit.ocv_v)
    if circuit.ocv_v[-1] > log.vbat_v.max() + _MOST_OVERSHOOT_V:
        cause = f"the best circuit rests at {circuit.ocv_v[-1]:.2f} V, far above anything in it"
        raise _refusal(path, cause, "log a rest at each end too")
    if rms_v > _WORST_RMS_V:
        fix = "check that the voltage and current are those of one cell, at one temperature"
        raise _refusal(path, f"the best circuit misses it by {rms_v * 1e3:.0f} mV RMS", fix)


def _errors_v(log: Log, circuit: Circuit) -> tuple[float, float]:
    """The RMS error over the log's time, and the worst."""
    ocv_v, ohms = (np.interp(log.fraction, KNOTS, each) for each in (circuit.ocv_v, circuit.resistance_ohm))
    rc_v = circuit.rc_ohm * lagged_current_a(log, circuit.time_constant_s)
    errors_v = ocv_v + ohms * log.current_a + rc_v - log.vbat_v
    return float(np.sqrt(np.dot(time_weights(log), errors_v**2))), float(np.abs(errors_v).max())


def _assumptions(log: Log, chemistry: Chemistry, setup: Setup, span_pct: float) -> list[str]:
    assumptions = [f"the points marked extrapolated follow a usual {chemistry.name} curve"]
    if chemistry.is_flat:
        fall_mv = chemistry.fall_at_1c_v * 1e3
        assumptions += [
            "the log runs from empty to full",
            f"past full, the voltage falls by {fall_mv:.0f} mV at 1C",
        ]
    if span_pct < _WHOLE_SPAN_PCT:
        assumptions += ["the capacity, which is a rough estimate from that curve"]
    if np.clip(np.diff(log.charge_ah), 0, None).sum() < log.span_ah / 2:
        assumptions += ["the cell charges as it discharges, which can be tens of mV off; log a charge too"]
    if step_resistance_ohm(log) is None:
        assumptions += [
            "the RC branch, and the split between ocv and resistance, since the current never steps"
        ]
    if setup.lead_ohm:
        assumptions += [
            f"{setup.lead_ohm * 1e3:g} mohm of the log's resistance is in the leads, and left out"
        ]
    return assumptions
