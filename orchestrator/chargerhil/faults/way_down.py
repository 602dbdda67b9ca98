"""The `$names` for a cell that runs down: where firmware must have stopped, and how long it is given."""

from typing import Any

from chargerhil.charger.cells import Pack, build_pack
from chargerhil.faults.levels import speed_of, written
from chargerhil.faults.subject import Subject
from chargerhil.files.circuit import CellSection
from chargerhil.files.product import Wire
from chargerhil.files.quantities import AMP, SECOND, VOLT

MONTH_S = 30 * 86400
_STAIRS = 6
_START_MARGIN_V = 0.13  # past the brown-out's hysteresis
_DRAINED_SHARE, _CREEP_SOC, _DRAIN_C_RATE = 0.47, 0.13, 0.05
_HEAVY_LOAD_A = 0.02  # more than an LED


def discharging_levels(subject: Subject) -> dict[str, Any]:
    """Those about the way down."""
    return _volts(subject) | _times(subject) | _drain(subject) | _flat_start(subject) | _draws(subject)


def empty_v(subject: Subject) -> float:
    """BAT by which the firmware must have stopped: before the protector or a brown-out does it."""
    pack, given_v = subject.pack, subject.file.tolerances.cutoff_v
    usual_v = 0.92 * pack.series if pack.chemistry == "nimh" else 2.7
    trip_v = pack.protection.over_discharge_v if pack.protection else 0
    return max(usual_v, subject.brownout_v + 0.05, trip_v + 0.1) if given_v is None else given_v


def heavy_load(subject: Subject) -> str | None:
    """The wire that switches the largest load, such as a radio."""
    loads_a = {
        name: wire.load_a for name, wire in subject.file.wiring.items() if wire.load_a >= _HEAVY_LOAD_A
    }
    return max(loads_a, key=loads_a.__getitem__, default=None)


def switched_loads_a(subject: Subject) -> list[float]:
    """What each pin that the firmware drives can make the product draw."""
    wiring = subject.file.wiring
    divider = wiring.get("vbat")
    gated_a = [_divider_a(divider, empty_v(subject))] if divider and divider.enable else []
    return [amps for amps in (*(wire.load_a for wire in wiring.values()), *gated_a) if amps]


def starts_cleanly(subject: Subject) -> bool:
    """Whether a slow rise starts it once, whatever its firmware does. Its own start can dip a flat cell."""
    return subject.runs_from_vin or _starting_a(subject) * max(subject.pack.resistance_ohm) < 0.09


def wakes_cleanly(subject: Subject) -> bool:
    """Whether an empty cell can carry the inrush of a brief waking."""
    resting_v = _resting_v(subject.pack, empty_v(subject), subject.file.load_a)
    return _loaded_v(subject.pack, resting_v, _starting_a(subject)) > subject.brownout_v + 0.02


def _volts(subject: Subject) -> dict[str, Any]:
    pack, load_a, last_v = subject.pack, subject.file.load_a, empty_v(subject)
    way_down_v = _stairs(subject.may_stop_v, last_v)
    way_down = [written(_resting_v(pack, volts, load_a), VOLT) for volts in way_down_v]
    trip_v = pack.protection.over_discharge_v if pack.protection else subject.brownout_v
    collapse_v = max(subject.brownout_v, trip_v) + 0.005
    dead_v = max(min(subject.brownout_v, trip_v) - 0.1, pack.ocv_v[0] + 0.01)
    empty = written(_resting_v(pack, last_v, load_a), VOLT)
    return {
        "empty": empty,
        "past_empty": f"..{empty}",
        "dead": written(dead_v, VOLT),
        "way_down": way_down,
        "down_to_flat": way_down[:-2],
        "down_to_empty": way_down[-2:],
        "way_down_on_bat": [written(volts, VOLT) for volts in way_down_v],
        "way_up": [written(volts, VOLT) for volts in _stairs(dead_v, pack.ocv_at(0.85), 2 * _STAIRS)],
        "collapsed": f"..{written(collapse_v, VOLT)}",
        "holding": f"{written(collapse_v + 0.001, VOLT)}..",
        "stop_signs": subject.stop_signs or None,
    }


def _times(subject: Subject) -> dict[str, Any]:
    """In real time a long wait is cut short. Firmware that must be made to look gets no time to spare."""
    reaction_s, is_real = subject.reaction_s, subject.is_real
    is_slow = is_real or (
        subject.file.firmware is not None and subject.file.firmware.type in ("avr", "process")
    )
    shelf_s = min(max(600 if is_real else 3600, 10 * reaction_s), MONTH_S)
    seconds = {
        "dwell": reaction_s if subject.prompt else max(25, reaction_s + 1),
        "grace": 4 * reaction_s + (0 if subject.prompt else 240 if is_real else 600),
        "gauge_time": 2 * reaction_s + (0 if subject.prompt else 1800),
        "refill_time": 2 * reaction_s + (0 if subject.prompt else 900 if is_real else 7200),
        "watch": max(30, 2 * reaction_s),
        "long_watch": max(60 if is_real else 180, 3 * reaction_s),
        "longest_sleep": max(900 if is_real else 25 * 3600, 2 * reaction_s),
        "measuring": max(60, (10 if subject.sleeps else 2) * reaction_s),
        "soak": max(600 if is_slow else 3600, 2 * reaction_s),
        "eight_looks": 8 * reaction_s,
        "month": shelf_s,
    }
    seconds["emptying"] = _STAIRS * seconds["dwell"] + 2 * seconds["long_watch"]
    return {name: written(value, SECOND, 7) for name, value in seconds.items()} | {
        "frozen": speed_of(min(1e-3, 0.1 / reaction_s)),
        "month_speed": speed_of(MONTH_S / shelf_s),
    }


def _drain(subject: Subject) -> dict[str, Any]:
    """A load, and speeds at which half a cell, or its last eighth, runs down in a dozen looks or more."""
    capacity_ah, own_a = subject.pack.capacity_ah, subject.file.load_a
    drain_a = max(_DRAIN_C_RATE * capacity_ah, own_a if subject.sleeps else own_a / 4)
    usual_a = drain_a + (0 if subject.sleeps else own_a)
    least_a = min(usual_a, drain_a + subject.file.load.in_state_a("light_sleep"))
    creep_soc = max(_CREEP_SOC, subject.pack.soc_at(subject.brownout_v + 0.35))
    levels: dict[str, Any] = {
        "drain_load": written(drain_a, AMP, 3),
        "above_stop": written(subject.pack.ocv_at(creep_soc), VOLT),
    }
    for name, share, least_s in (("drain", _DRAINED_SHARE, 720), ("creep", creep_soc + 0.02, 900)):
        charge_c = 3600 * share * capacity_ah
        speed = speed_of(charge_c / usual_a / max(least_s, 12 * subject.reaction_s))
        levels |= {f"{name}_speed": speed, f"{name}_time": written(1.2 * charge_c / least_a / speed, SECOND)}
    return levels


def _flat_start(subject: Subject) -> dict[str, Any]:
    """The flattest cell that can start the product: as it is, or aged until a switched load would stop it."""
    own_v, tired_cell, tired_v = _starting_v(subject, subject.pack), None, _starting_v(subject, subject.pack)
    for health in () if "health" in subject.cell or _can_collapse(subject, subject.pack) else ("80%", "60%"):
        cell = subject.cell | {"health": health}
        pack = build_pack(CellSection.model_validate(cell, context={"folder": subject.path.parent}))
        if _can_collapse(subject, pack) and _starting_v(subject, pack) < max(own_v, empty_v(subject)) + 0.2:
            tired_cell, tired_v = cell, _starting_v(subject, pack)
            break
    return {
        "tired_cell": tired_cell,
        "tired_start": written(tired_v, VOLT),
        "least_start": written(own_v, VOLT),
        "rise": [
            written(volts, VOLT)
            for volts in _stairs(own_v, max(subject.pack.ocv_at(0.5), own_v), 2 * _STAIRS)
        ],
    }


def _draws(subject: Subject) -> dict[str, Any]:
    file, wire = subject.file, heavy_load(subject)
    divider, button = file.wiring.get("vbat"), file.latch and file.latch.button
    resting_a = max(file.load.in_state_a(state) for state in (*subject.stopped_states, "deep_sleep"))
    resting_a += _divider_a(divider, subject.may_stop_v) if divider and not divider.enable else 0
    return {
        "resting_draw": f"..{written(1.02 * resting_a + min(switched_loads_a(subject), default=0) / 2, AMP)}",
        "most_boots": 40 if file.restarts == "allowed" else 4,  # its own restarts count too
        "heavy_load_on": {f"dut.{wire}": "on"},
        "power_button": {f"dut.{button}": "on"},
    }


def _stairs(first_v: float, last_v: float, count: int = _STAIRS) -> list[float]:
    return [first_v + (last_v - first_v) * (index + 1) / count for index in range(count)]


def _divider_a(wire: Wire, vbat_v: float) -> float:
    return vbat_v / wire.resistance_ohm if wire.resistance_ohm else 0.0


def _starting_a(subject: Subject) -> float:
    return max(subject.file.load_a, subject.file.load.boot_a or 0)


def _starting_v(subject: Subject, pack: Pack) -> float:
    trip_v = pack.protection.over_discharge_v if pack.protection else 0
    return _resting_v(pack, max(subject.brownout_v, trip_v) + _START_MARGIN_V, _starting_a(subject))


def _can_collapse(subject: Subject, pack: Pack) -> bool:
    amps = subject.file.load_a + subject.switched_a
    return _loaded_v(pack, _starting_v(subject, pack), amps) < subject.brownout_v - 0.01


def _loaded_v(pack: Pack, resting_v: float, amps: float) -> float:
    soc = pack.soc_at(resting_v)
    index = pack.segment(soc)
    low_ohm, high_ohm = pack.resistance_ohm[index : index + 2]
    share = (soc - pack.soc[index]) / (pack.soc[index + 1] - pack.soc[index])
    return resting_v - amps * (low_ohm + share * (high_ohm - low_ohm))


def _resting_v(pack: Pack, loaded_v: float, amps: float) -> float:
    """The cell that this current brings down to that voltage."""
    low_v, high_v = pack.ocv_v[0] + 0.002, pack.ocv_at(1)
    while high_v - low_v > 2e-4:
        middle_v = (low_v + high_v) / 2
        low_v, high_v = (
            (middle_v, high_v) if _loaded_v(pack, middle_v, amps) < loaded_v else (low_v, middle_v)
        )
    return high_v
