"""Find each channel's gain and offset from a meter's readings, and store them on the board."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from statistics import linear_regression
from typing import Protocol

from chargerhil.bench.real.loopback import LoopBacks
from chargerhil.bench.real.manual import ManualControl, Trims, ask, manual_control, unit_of
from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchError, UsageError
from chargerhil.files.board import VBUS_V, Board
from chargerhil.files.quantities import AMP, VOLT, format_quantity, parse_quantity

_MOST_GAIN_ERROR = 0.06
_MOST_OFFSET = {VOLT: 0.05, AMP: 0.015}
_MOST_RESIDUAL = {VOLT: 0.02, AMP: 0.005}  # past the DAC's worst non-linearity
_BUDGET = {"bat": 0.005, "sink": 0.001}
_TOP = {"bat": 4.2, "temp": 4.2, "prog": 4.2, "vin": 5.0, "sink": 0.8}  # the meter goes to amps last
_SHARES = {"vin": (0.5, 0.75, 1.0), "sink": (0.1, 0.5, 1.0)}
_USUAL_SHARES = (0.3, 0.7, 1.0)
_SINK_BAT_V = 3.7
_UNLOADED_A = 0.003
_CONVERSIONS, _ZERO_CONVERSIONS = 8, 4
_MOST_ZERO_A = 3e-4
_TRIES = 3
_METER = {"sink": "Set the meter to amps, and put it between BAT and CELL in place of the jumper."}


class Operator(Protocol):
    """The person with the meter."""

    def tell(self, text: str) -> None:
        """Show a line."""

    def ask(self, prompt: str, idle: Callable[[], None] | None = None) -> str:
        """The line that they type. `idle` is called over and over meanwhile."""


@dataclass
class _Plan:
    """One hook-up of the meter."""

    channel: str
    levels: list[float]
    others: dict[str, float] = field(default_factory=dict)


def calibrate(bench: RealBench, operator: Operator) -> Trims:
    """Store the new trims only when every reading is in. A channel that is skipped keeps its old ones."""
    session, description = bench.open_session()
    board, stored = description.board, ask(session, "load")
    if not (plans := list(_plans(board))):
        raise UsageError("this bench has no output to calibrate with")
    if stored["damaged"]:
        operator.tell("The stored calibration is damaged, and will be replaced.")
    _confirm_unattached(board, plans, operator)
    for finding in LoopBacks(bench, board, trimmed=False).check():
        if finding.grade == "FAIL":
            raise BenchError(f"{finding.subject}: {finding.seen}; {finding.fix}")
    found: Trims = {}
    for plan in plans:
        found |= _calibrate_channel(bench, board, plan, operator)
    if "dac.sink" in found:
        operator.tell("Take the meter out, and put the jumper back.")
    if found and "sleep" in board.adcs:
        found |= _zeros(bench, board, stored["channels"] | found, operator)
    if not found:
        raise UsageError("every channel was skipped, so nothing was stored")
    return _store(bench, stored["channels"] | found)


def _zeros(bench: RealBench, board: Board, trims: Trims, operator: Operator) -> Trims:
    """The shunts' own offsets, with BAT on and nothing attached. A meter's milliamps would be too coarse."""
    operator.ask("Take the meter off, leave CELL joined to BAT, and attach nothing else. Then press Enter: ")
    with manual_control(bench, trimmed=False) as control:
        control.set({"bat": min(_SINK_BAT_V, board.reach("bat"))})
        control.measure(1, is_fine=True)  # BAT's capacitors take this long
        seen = control.measure(_ZERO_CONVERSIONS, is_fine=True)
    if abs(seen["sleep"]) > _MOST_ZERO_A:
        drawn = format_quantity(seen["sleep"], AMP, 3)
        raise UsageError(f"something draws {drawn} from BAT, so nothing was stored; disconnect it")
    operator.tell(f"  adc.sleep: zero {format_quantity(round(seen['sleep'], 8), AMP, 3)}")
    gains = {name: trims.get(f"adc.{name}", [1.0])[0] for name in ("current", "sleep") if name in seen}
    return {f"adc.{name}": [gain, round(-gain * seen[name], 8)] for name, gain in gains.items()}


def _plans(board: Board) -> Iterator[_Plan]:
    def top(channel: str) -> float:  # an uncalibrated stage may run high, and must still keep to its limit
        return min(_TOP[channel], board.reach(channel) / (1 + _MOST_GAIN_ERROR))

    for channel in _TOP:
        if channel not in board.dacs:
            if channel in board.pins and channel in board.adcs and board.reach(channel) >= VBUS_V:
                yield _Plan(channel, [VBUS_V])
            continue
        most, others = top(channel), {}
        if channel == "sink":
            if "bat" not in board.dacs:
                continue
            others = {"bat": min(_SINK_BAT_V, top("bat"))}
            limits = board.limits
            most = min(most, 0.85 * limits.current_a, 0.85 * limits.sink_power_w / others["bat"])
        yield _Plan(
            channel, [round(most * share, 3) for share in _SHARES.get(channel, _USUAL_SHARES)], others
        )


def _confirm_unattached(board: Board, plans: list[_Plan], operator: Operator) -> None:
    highest_v = max(plan.levels[-1] for plan in plans if unit_of(plan.channel) is VOLT)
    operator.tell(f"This puts up to {highest_v:.1f} V on the terminals. Disconnect the product.")
    if "sink" in board.dacs:
        operator.tell("Join CELL and BAT_SENSE to BAT, and GND_SENSE to GND.")
    if operator.ask("Type yes when that is done: ").strip().lower() not in ("y", "yes"):
        raise UsageError("nothing was switched on; disconnect the product, then answer yes")


def _calibrate_channel(bench: RealBench, board: Board, plan: _Plan, operator: Operator) -> Trims:
    terminal = "VBUS" if plan.channel == "vin" else plan.channel.upper()
    operator.tell(_METER.get(plan.channel, f"Put the meter between {terminal} and GND."))
    for _ in range(_TRIES):
        with manual_control(bench, trimmed=False) as control:
            points = _take_points(control, board, plan, operator)
        if not points:
            return {}
        fits = {name: _fit(pairs) for name, pairs in points.items()}
        unit, residual = unit_of(plan.channel), max(fit[2] for fit in fits.values())
        off_line = f"{format_quantity(residual, unit, 2)} off a straight line"
        if residual > _MOST_RESIDUAL[unit]:
            operator.tell(f"Refused: these readings lie {off_line}. One may be mistyped; take them again.")
            continue
        for name, (gain, offset, _) in fits.items():
            if abs(gain - 1) > 2 * _MOST_GAIN_ERROR:
                raise BenchError(f"{name} needs a gain of {gain:.3f}; check its wiring and the bench file")
            operator.tell(f"  {name}: gain {gain:.5f}, offset {format_quantity(round(offset, 6), unit, 3)}")
        if residual > _BUDGET.get(plan.channel, math.inf):
            operator.tell(f"  warning: {off_line}, which is past the error budget; try another DAC here")
        return {name: [round(gain, 6), round(offset, 6)] for name, (gain, offset, _) in fits.items()}
    raise UsageError(f"{terminal} gave no straight line in {_TRIES} tries, so nothing was stored")


def _take_points(
    control: ManualControl, board: Board, plan: _Plan, operator: Operator
) -> dict[str, list[tuple[float, float]]]:
    """(nominal, true) pairs by the name of each trim. Empty if the channel is skipped."""
    channel, resting = plan.channel, control.measure()
    adcs = [name for name in ((channel, "current") if channel == "sink" else (channel,)) if name in resting]
    has_dac = channel in board.dacs
    # A switch has one level, and 0 V is the other point.
    points = {f"adc.{name}": [] if has_dac else [(resting[name], 0.0)] for name in adcs}
    for level in plan.levels:
        control.set(plan.others | {channel: level})
        if channel == "bat" and "current" in resting:
            drawn_a = control.measure()["current"] - resting["current"]
            if drawn_a > _UNLOADED_A:
                raise UsageError(f"something draws {drawn_a * 1000:.0f} mA from BAT; disconnect the product")
        true = _read_meter(control, channel, level, operator)
        if true is None:
            return {}
        seen = control.measure(_CONVERSIONS)  # only now, with the meter in place
        for name in adcs:
            points[f"adc.{name}"].append((seen[name], true))
        if has_dac:
            points.setdefault(f"dac.{channel}", []).append((control.dac_values[channel], true))
    return points


def _read_meter(control: ManualControl, channel: str, level: float, operator: Operator) -> float | None:
    unit = unit_of(channel)
    prompt = f"{channel.upper()} is near {level:g} {unit.symbol}. The meter reads (or skip): "
    for _ in range(_TRIES):
        text = operator.ask(prompt, control.idle).strip().replace(",", ".")
        if text.lower() == "skip":
            return None
        try:
            value = parse_quantity(text + unit.symbol if text[-1:].isdigit() else text, unit)
        except ValueError as error:
            operator.tell(f"Refused: {error}.")
            continue
        if abs(value - level) <= _MOST_GAIN_ERROR * level + _MOST_OFFSET[unit]:
            return value
        operator.tell(
            f"Refused: {value:g} {unit.symbol} is too far from {level:g} {unit.symbol}. "
            f"Check the probes, and write a unit such as m{unit.symbol}."
        )
    raise UsageError(f"no plausible reading of {channel.upper()} in {_TRIES} tries, so nothing was stored")


def _fit(pairs: list[tuple[float, float]]) -> tuple[float, float, float]:
    """Gain, offset and the largest residual."""
    nominal, true = zip(*pairs, strict=True)
    if len(set(nominal)) == 1:  # an input that never moved
        return 0.0, 0.0, 0.0
    gain, offset = linear_regression(nominal, true)
    return gain, offset, max(abs(x * gain + offset - y) for x, y in pairs)


def _store(bench: RealBench, trims: Trims) -> Trims:
    """The board answers with what its memory then holds, in its own shorter floats."""
    kept: Trims = ask(bench.open_session()[0], "store", channels=trims)["channels"]
    if kept.keys() != trims.keys() or any(math.dist(kept[name], trims[name]) > 2e-5 for name in trims):
        raise BenchError("the calibration reads back wrong; the board's memory may be worn, so try again")
    return kept
