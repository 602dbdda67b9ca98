"""The datasheet's promises. Each rule gives None where it cannot judge, "" if kept, or what was expected."""

from collections.abc import Callable

from chargerhil.files.quantities import AMP, VOLT, format_quantity
from chargerhil.recordings.comparing.moment import Moment

Verdict = str | None


def _volts(value: float) -> str:
    return format_quantity(value, VOLT, 4)


def _amps(value: float) -> str:
    return format_quantity(value, AMP, 3)


def _float_voltage(now: Moment) -> Verdict:
    low_v, high_v = now.limits.low["float_v"], now.limits.high["float_v"]
    if now.vbat_v is None or not now.is_whole:
        return None
    if now.ended_at_v is not None and "termination_pct" in now.limits.low:
        is_early = now.ended_at_v < low_v - now.vbat_error_v
        return (
            is_early
            * f"charging to go on to at least {_volts(low_v)}, not to end at {_volts(now.ended_at_v)}"
        )
    if (now.is_charging if now.has_current is None else now.has_current) is False:
        return None
    return (now.vbat_v > high_v + now.vbat_error_v) * f"vbat of at most {_volts(high_v)} while charging"


def _current_between(now: Moment, low_pct: float, high_pct: float, phase: str) -> Verdict:
    if now.ichg_a is None or not now.nominal_a:
        return None
    low_a, high_a = min(now.nominal_a * low_pct / 100, now.sure_a), now.nominal_a * high_pct / 100
    if now.ichg_a > high_a + now.error_a:
        return f"ichg of at most {_amps(high_a)}{phase}"
    is_weak = bool(now.is_charging and now.is_whole and low_a) and now.ichg_a < low_a - now.error_a
    return is_weak * f"ichg of at least {_amps(low_a)}{phase}"


def _precharge_current(now: Moment) -> Verdict:
    low, high = now.limits.low, now.limits.high
    below_v = low["precharge_v"] - high["precharge_hysteresis_v"] * now.may_have_left_precharge
    if now.vbat_v is None or not now.is_whole or now.vbat_v > below_v - now.vbat_error_v:
        return None
    low_pct, high_pct = low["precharge_pct"], high["precharge_pct"]
    if "precharges_on_iset" in now.limits.chip.features:
        low_pct, high_pct = low_pct * low["current_pct"] / 100, high_pct * high["current_pct"] / 100
    return _current_between(now, low_pct, high_pct, f" below {_volts(below_v)}")


def _charge_current(now: Moment) -> Verdict:
    low, high = now.limits.low, now.limits.high
    from_v, to_v = high["precharge_v"], low["float_v"]
    is_full_rate = now.vbat_v is not None and from_v + now.vbat_error_v < now.vbat_v < to_v - now.vbat_error_v
    low_pct = low["current_pct"] * is_full_rate
    # Top-off latches, and a row may never show the voltage that set it off.
    if "topoff_v" in low and now.peak_v > low["recharge_v"]:
        low_pct *= low["topoff_pct"] / 100
    phase = f" from {_volts(from_v)} to {_volts(to_v)}" * is_full_rate
    return _current_between(now, low_pct, high["current_pct"], phase)


def _topoff_current(now: Moment) -> Verdict:
    high = now.limits.high
    if now.vbat_v is None or not now.is_whole or now.vbat_v < high["topoff_v"] + now.vbat_error_v:
        return None
    return _current_between(
        now, 0, high["topoff_pct"] * high["current_pct"] / 100, f" above {_volts(high['topoff_v'])}"
    )


def _termination_current(now: Moment) -> Verdict:
    low, high = now.limits.low, now.limits.high
    if now.ichg_a is None or now.vbat_v is None or not now.nominal_a or not now.is_whole:
        return None
    low_a, high_a = (now.nominal_a * each["termination_pct"] / 100 for each in (low, high))
    if "terminates_on_iset" in now.limits.chip.features:
        low_a, high_a = low_a * low["current_pct"] / 100, high_a * high["current_pct"] / 100
    if now.ended_at_a is not None:
        is_early = now.ended_at_a > high_a + now.error_a
        return is_early * f"charging to go on down to {_amps(high_a)}, not to end at {_amps(now.ended_at_a)}"
    if not now.is_charging or now.vbat_v < low["float_v"] - now.vbat_error_v or now.sure_a < high_a:
        return None
    return (now.ichg_a < low_a - now.error_a) * f"charging to end before ichg falls to {_amps(low_a)}"


def _recharge(now: Moment) -> Verdict:
    if now.vbat_v is None or now.is_charging is not False or not now.may_charge:
        return None
    least_v = now.limits.least_recharge_v
    return (0 <= now.vbat_v < least_v - now.vbat_error_v) * f"charging, since vbat is below {_volts(least_v)}"


def _stopped(now: Moment, cause: str) -> Verdict:
    signs = (now.is_chrg_low, now.is_done_low, now.has_current)
    return (
        None if signs == (None, None, None) else any(signs) * f"released pins and no current, since {cause}"
    )


def _lock_out(now: Moment) -> Verdict:
    least_v = now.limits.low["uvlo_v"] - now.limits.high["uvlo_hysteresis_v"]
    if now.vin_v is None or now.vin_v > least_v - now.vin_error_v:
        return None
    return _stopped(now, f"VIN is below {_volts(least_v)}")


def _sleep(now: Moment) -> Verdict:
    if now.vin_v is None or now.vbat_v is None:
        return None
    margin_v = now.limits.low["sleep_v"] - now.vin_error_v - now.vbat_error_v
    return _stopped(now, "VIN is not above BAT") if now.vin_v - now.vbat_v < margin_v else None


def _temperature_window(now: Moment) -> Verdict:
    low, high = now.limits.low, now.limits.high
    if now.temp_pct is None or now.temp_pct < high["temp_disable_pct"]:
        return None
    if low["temp_low_pct"] - 0.5 <= now.temp_pct <= high["temp_high_pct"] + 0.5:
        return None
    return _stopped(now, f"TEMP is at {now.temp_pct:.1f} % of VIN")


def _pin_logic(now: Moment) -> Verdict:
    if now.is_chrg_low and now.is_done_low:
        return "CHRG and DONE never low together"
    # With no cell, these chips feed a small load and hide it.
    hidden_a = now.limits.high.get("no_cell_chrg_a", 0)
    if now.ichg_a is not None and now.is_whole and (now.is_chrg_low is False or now.is_done_low):
        return (now.ichg_a > hidden_a + now.error_a) * "CHRG low and DONE released while current flows"
    return None if now.is_chrg_low is None or now.is_done_low is None else ""


def _prog_voltage(now: Moment) -> Verdict:
    low, high = now.limits.low, now.limits.high
    if now.vprog_v is None or (now.is_prog_high and not now.is_charging):
        return None
    low_v, high_v = 0.0, high["prog_v"]
    if now.measured_a is not None and now.nominal_a:
        low_share = 100 * (now.measured_a - now.error_a) / now.nominal_a / high["current_pct"]
        high_share = 100 * (max(now.measured_a, 0) + now.error_a) / now.nominal_a / low["current_pct"]
        low_v, high_v = low["prog_v"] * min(max(low_share, 0), 1), high["prog_v"] * min(high_share, 1)
    is_kept = low_v - now.prog_error_v <= now.vprog_v <= high_v + now.prog_error_v
    return "" if is_kept else f"vprog from {_volts(low_v)} to {_volts(high_v)}"


# Each rule, with a parameter that a chip must have for it to apply.
RULES: dict[str, tuple[Callable[[Moment], Verdict], str]] = {
    "float voltage": (_float_voltage, "float_v"),
    "precharge current": (_precharge_current, "precharge_v"),
    "charge current": (_charge_current, "current_pct"),
    "top-off current": (_topoff_current, "topoff_v"),
    "termination current": (_termination_current, "termination_pct"),
    "recharge threshold": (_recharge, "float_v"),
    "under-voltage lock-out": (_lock_out, "uvlo_v"),
    "sleep": (_sleep, "sleep_v"),
    "temperature window": (_temperature_window, "temp_low_pct"),
    "pin logic": (_pin_logic, "float_v"),
    "PROG voltage": (_prog_voltage, "prog_v"),
}
