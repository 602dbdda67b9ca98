"""Walk a newly built carrier through its first power-up, with a meter on its test points."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

from chargerhil.bench.real.calibrate import Operator
from chargerhil.bench.real.doctor import examine
from chargerhil.bench.real.findings import Finding
from chargerhil.bench.real.manual import ManualControl, manual_control
from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchError, UsageError
from chargerhil.files.quantities import VOLT, parse_quantity


class Point(NamedTuple):
    """Volts against ground, and what to look at if they are not there."""

    name: str
    low_v: float
    high_v: float
    fix: str


_NOT_OFF = "switch off; an output is on that should not be, so look at TP6 and the part that feeds it"
SUPPLY_ONLY = (
    Point("TP2 V12", 11.4, 12.6, "check the supply, its polarity and the fuse"),
    Point("TP6 OFF", 11.0, 12.6, "nothing holds the outputs off; look for a short on this net"),
    Point("TP7 RAIL", -0.05, 0.5, _NOT_OFF),
    Point("terminal BAT", -0.05, 0.05, _NOT_OFF),
    Point("terminal VBUS", -0.05, 0.05, _NOT_OFF),
)
PICO_FITTED = (
    Point(
        "TP3 3V3", 3.1, 3.4, "unplug USB; check that the Pico is the right way round, and look for a short"
    ),
    Point("TP4 REF", 2.49, 2.51, "check the DAC's reference and its resistor"),
    Point("TP5 TRIP_REF", 2.49, 2.51, "check the ceiling's reference and its resistor"),
    Point("TP8 DAC_BAT", -0.01, 0.01, "the DAC must wake at 0 V; unplug USB and try again, then check U3"),
    Point("TP11 TRIPPED", -0.05, 0.1, "the protection has fired with nothing on; check its comparator"),
)
LEVELS_V = {"bat": 3.6, "vin": 5.0}
SWITCHED_ON = (
    Point("TP6 OFF", -0.05, 0.1, "ENABLE does not reach this net; check the transistor between them"),
    Point("TP7 RAIL", 11.2, 12.6, "check the rail's switch"),
    Point("TP8 DAC_BAT", 1.44, 1.47, "check the DAC and TP4"),
    Point("TP9 STAGE", 3.57, 3.63, "check BAT's amplifier, its pass transistor and the link to BAT_SENSE"),
    Point("terminal BAT", 3.57, 3.63, "check the shunts and the switch between TP9 and the terminal"),
    Point("TP10 VIN", 4.85, 5.15, "check VBUS's regulator"),
)
_OVER_LOWEST_CEILING_V, _UNDER_USUAL_CEILING_V = 3.95, 4.25
_TRIES = 3


def walk(bench: RealBench, operator: Operator) -> Generator[Finding, None, None]:
    """A stage begins only when the one before has passed. The board is sought once it has been fitted."""
    _await(
        operator, "Stage 1. Attach no product and no Pico. Put the black lead on TP1, and plug in the 12 V."
    )
    if not (yield from _passes(_measure(SUPPLY_ONLY, operator))):
        return
    _await(
        operator,
        "Stage 2. Unplug the 12 V. Fit a Pico that has had `chargerhil deploy --bench carrier`, "
        "and JP1 at 4.6. Link CELL and BAT_SENSE to BAT, and GND_SENSE to GND. "
        "Plug in USB, then the 12 V.",
    )
    if not (yield from _passes(_measure(PICO_FITTED, operator))):
        return
    operator.tell("Stage 3. The board now checks itself at low levels, and then switches on.")
    if (yield from _passes(examine(bench))) and (yield from _passes(_switch_on(bench, operator))):
        yield from _check_ceiling(bench, operator)


def _passes(findings: Iterator[Finding]) -> Generator[Finding, None, bool]:
    has_passed = True
    for finding in findings:
        has_passed &= finding.grade != "FAIL"
        yield finding
    return has_passed


def _await(operator: Operator, text: str) -> None:
    operator.tell(text)
    if operator.ask("Type yes when that is done: ").strip().lower() not in ("y", "yes"):
        raise UsageError("stopped, with the outputs off; answer yes to go on")


def _measure(
    points: tuple[Point, ...], operator: Operator, control: ManualControl | None = None
) -> Iterator[Finding]:
    for point in points:
        span = f"under {point.high_v:g} V" if point.low_v < 0 else f"{point.low_v:g} to {point.high_v:g} V"
        volts = _read(f"{point.name} should be {span}. The meter reads: ", operator, control)
        if not point.low_v <= volts <= point.high_v:
            yield Finding("FAIL", point.name, f"{volts:g} V, not {span}", point.fix)
            return
        yield Finding("ok", point.name, f"{volts:g} V")


def _read(prompt: str, operator: Operator, control: ManualControl | None) -> float:
    for _ in range(_TRIES):
        text = operator.ask(prompt, control.idle if control else None).strip().replace(",", ".")
        try:
            return parse_quantity(text + "V" if text[-1:].isdigit() else text, VOLT)
        except ValueError as error:
            operator.tell(f"Refused: {error}.")
    raise UsageError(f"no reading in {_TRIES} tries; the outputs are off")


def _switch_on(bench: RealBench, operator: Operator) -> Iterator[Finding]:
    if "tripped" not in bench.open_session()[1].board.pins:
        yield Finding(
            "FAIL", "bench", "this is not a carrier's bench file", "run `chargerhil deploy --bench carrier`"
        )
        return
    with manual_control(bench) as control:
        control.set(LEVELS_V)
        yield from _measure(SWITCHED_ON, operator, control)


def _check_ceiling(bench: RealBench, operator: Operator) -> Iterator[Finding]:
    """With no jumper the ceiling is 3.8 V, which the board can pass without leaving its own limits."""
    _await(operator, "Stage 4. Take the jumper off JP1.")
    if not _trips_at(bench, _OVER_LOWEST_CEILING_V):
        fix = "attach no product; check the ceiling's divider, its comparator and TP5"
        yield Finding("FAIL", "ceiling", f"BAT reached {_OVER_LOWEST_CEILING_V} V with no jumper", fix)
        return
    yield Finding("ok", "ceiling", "with no jumper, it cuts BAT")
    _await(operator, "Put the jumper back at 4.6.")
    if _trips_at(bench, _UNDER_USUAL_CEILING_V):
        yield Finding(
            "FAIL", "ceiling", f"it cuts BAT at {_UNDER_USUAL_CEILING_V} V", "check JP1 and its resistor"
        )
    else:
        yield Finding("ok", "ceiling", f"at 4.6, it lets {_UNDER_USUAL_CEILING_V} V through")


def _trips_at(bench: RealBench, bat_v: float) -> bool:
    try:
        with manual_control(bench) as control:
            control.set({"bat": bat_v})
            control.measure()
    except BenchError as fault:
        if "own protection" not in str(fault):
            raise
        return True
    return False
