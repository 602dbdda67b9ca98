"""`time` and `rtc`."""

import math
import time as host_time
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from chargerhil.firmware.python.runtime import Bound, Factory, Runtime
from chargerhil.firmware.python.system import Calendar, seconds_since_1970

_FLOAT_BITS = 22
_FIRST_S = 946_684_800  # a board's calendar starts in 2000


def calendar_of(runtime: Runtime) -> Calendar:
    """The board's own calendar."""
    return Calendar(runtime, _FIRST_S)


def _mktime(fields: Sequence[int]) -> int:
    return seconds_since_1970(*fields[:6])


def _struct_time_at(time_s: float) -> host_time.struct_time:
    return host_time.struct_time((*host_time.gmtime(int(time_s))[:8], -1))


class RTC(Bound):
    """The microcontroller's own clock."""

    calibration = 0

    @property
    def datetime(self) -> host_time.struct_time:
        return _struct_time_at(calendar_of(self._runtime).now_s())

    @datetime.setter
    def datetime(self, fields: Sequence[int]) -> None:
        calendar_of(self._runtime).set(_mktime(fields))


def _rtc(runtime: Runtime) -> ModuleType:
    def set_time_source(rtc: Any) -> None:
        if fields := rtc.datetime:  # read once, because an inert clock stands still
            calendar_of(runtime).set(_mktime(fields))

    return runtime.module("rtc", {"set_time_source": set_time_source, **runtime.bind(RTC)})


def _time(runtime: Runtime) -> ModuleType:
    machine, chip, calendar = runtime.machine, runtime.chip, calendar_of(runtime)

    def sleep(duration_s: float) -> None:
        if duration_s < 0:
            raise ValueError("sleep length must be non-negative")
        duration_ms = int(duration_s * 1000 + 0.5)
        machine.sleep(duration_ms * 1_000_000) if duration_ms else machine.touch()

    def monotonic_ns() -> int:
        return machine.read_clock_ns() - chip.started_ns

    def monotonic() -> float:
        # A board's floats are short, so this clock grows coarse: a fault that firmware meets in the field.
        mantissa, exponent = math.frexp((machine.read_clock_ns() - chip.started_ns) // 1_000_000 / 1000)
        return math.ldexp(int(mantissa * (1 << _FLOAT_BITS)), exponent - _FLOAT_BITS)

    contents = {
        "sleep": sleep,
        "monotonic": monotonic,
        "monotonic_ns": monotonic_ns,
        "time": calendar.now_s,
        "localtime": lambda seconds=None: _struct_time_at(calendar.now_s() if seconds is None else seconds),
        "mktime": _mktime,
        "struct_time": host_time.struct_time,
    }
    return runtime.module("time", contents)


MODULES: dict[str, Factory] = {"rtc": _rtc, "time": _time}
