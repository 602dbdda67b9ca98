"""`time`, `ntptime`, and `machine.Timer`, `WDT` and `RTC`."""

import operator
import time as host_time
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

from chargerhil.firmware.micropython.pins import run_handler
from chargerhil.firmware.python.buses import as_bytes
from chargerhil.firmware.python.machine import MS
from chargerhil.firmware.python.runtime import Bound, Factory, Runtime
from chargerhil.firmware.python.system import Calendar, Watchdog, seconds_since_1970

_TICKS_PERIOD = 1 << 30
_YEAR_2000_S, _YEAR_2021_S, _NETWORK_TIME_S = 946_684_800, 1_609_459_200, 1_735_732_800
_LONGEST_RP2_WATCHDOG_MS = 8388
_SHORTEST_PERIOD_NS = 100_000  # a board could not run handlers faster either
_SHORT_WAIT_US = 1000


def _calendar(runtime: Runtime) -> Calendar:
    return Calendar(runtime, _YEAR_2021_S if runtime.project.mcu == "rp2040" else _YEAR_2000_S)


def _epoch_s(runtime: Runtime) -> int:
    return 0 if runtime.project.mcu == "rp2040" else _YEAR_2000_S


def _ticks_diff(ticks1: int, ticks2: int) -> int:
    return (ticks1 - ticks2 + _TICKS_PERIOD // 2) % _TICKS_PERIOD - _TICKS_PERIOD // 2


def _ticks_add(ticks: int, delta: int) -> int:
    if abs(delta) >= _TICKS_PERIOD // 2:
        raise OverflowError("ticks interval overflow")
    return (ticks + delta) % _TICKS_PERIOD


def _whole(number: Any) -> int:
    if isinstance(number, float):
        raise TypeError("can't convert float to int")
    return operator.index(number)


def _time(runtime: Runtime) -> ModuleType:
    machine, chip, calendar, epoch_s = runtime.machine, runtime.chip, _calendar(runtime), _epoch_s(runtime)

    def sleep_us(duration_us: int) -> None:
        if duration_us >= _SHORT_WAIT_US:
            machine.sleep(int(duration_us) * 1000)
        else:
            machine.touch()
            machine.spend(max(0, int(duration_us)) * 1000)

    def ticks_us() -> int:
        return (machine.read_clock_ns() - chip.started_ns) // 1000 % _TICKS_PERIOD

    def gmtime(secs: float | None = None) -> tuple[int, ...]:
        return host_time.gmtime(calendar.now_s() if secs is None else int(secs) + epoch_s)[:8]

    contents = {
        "sleep": lambda seconds: sleep_us(int(seconds * 1000 + 1e-6) * 1000),
        "sleep_ms": lambda ms: sleep_us(_whole(ms) * 1000),
        "sleep_us": sleep_us,
        "ticks_ms": lambda: (machine.read_clock_ns() - chip.started_ns) // MS % _TICKS_PERIOD,
        "ticks_us": ticks_us,
        "ticks_cpu": ticks_us,
        "ticks_add": _ticks_add,
        "ticks_diff": _ticks_diff,
        "time": lambda: calendar.now_s() - epoch_s,
        "time_ns": lambda: calendar.now_ns() - epoch_s * 10**9,
        "gmtime": gmtime,
        "localtime": gmtime,
        "mktime": lambda fields: seconds_since_1970(*fields[:6]) - epoch_s,
    }
    return runtime.module("time", contents)


def _ntptime(runtime: Runtime) -> ModuleType:
    def now_s() -> int:
        runtime.machine.sleep(50 * MS)
        if not runtime.parts.is_connected:
            raise OSError(110, "ETIMEDOUT")
        return _NETWORK_TIME_S + runtime.machine.now_ns // 10**9

    return runtime.parts.module(
        "ntptime",
        time=lambda: now_s() - _epoch_s(runtime),
        settime=lambda *_, **__: _calendar(runtime).set(now_s()),
    )


class Timer(Bound):
    """Its callback is a handler. While one call is still waiting to run, no other is queued."""

    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self, id: int = -1, /, **options: Any) -> None:
        self._machine, self._id, self._is_queued = self._runtime.machine, id, False
        if options:
            self.init(**options)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        freq: float = -1,
        period: float = -1,
        callback: Any = None,
        **options: Any,
    ) -> None:
        for other in list(self._runtime.live_handlers):  # a numbered timer is one piece of hardware
            if isinstance(other, Timer) and other._id == self._id >= 0:
                other.deinit()
        self.deinit()
        period_s = 1 / freq if freq > 0 else period / options.get("tick_hz", 1000)
        self._period_ns, self._mode, self._callback = (
            max(_SHORTEST_PERIOD_NS, round(period_s * 1e9)),
            mode,
            callback,
        )
        if callback and period_s >= 0:
            self._runtime.live_handlers.add(self)
            self._machine.set_timer(self._expire, self._machine.now_ns + self._period_ns)
        self._machine.touch()

    def deinit(self) -> None:
        self._machine.timers.pop(self._expire, None)
        self._runtime.live_handlers.discard(self)

    def value(self) -> int:
        now_ns = self._machine.read_clock_ns()
        due_ns = self._machine.timers.get(self._expire)
        return 0 if due_ns is None else (now_ns + self._period_ns - due_ns) // MS

    def _expire(self) -> None:
        if self._mode == Timer.PERIODIC:
            self._machine.set_timer(self._expire, self._machine.now_ns + self._period_ns)
        if not self._is_queued:
            self._is_queued = True
            self._machine.interrupt(self._run)

    def _run(self) -> None:
        self._is_queued = False
        if self in self._runtime.live_handlers:
            run_handler(self._runtime, self._callback, self)
        if self._expire not in self._machine.timers and not self._is_queued:
            self._runtime.live_handlers.discard(self)


class WDT(Bound):
    """Once it is started it cannot be stopped."""

    _dog: Watchdog

    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        if self._runtime.project.mcu == "rp2040" and timeout > _LONGEST_RP2_WATCHDOG_MS:
            raise ValueError(f"timeout exceeds {_LONGEST_RP2_WATCHDOG_MS}")
        if not hasattr(self, "_dog"):
            type(self)._dog = Watchdog(self._runtime)
        self._dog.timeout_s = timeout / 1000
        self.feed()

    def feed(self) -> None:
        self._dog.feed()


class RTC(Bound):
    """The calendar, a little memory that lasts through deep sleep, and an ESP8266's alarm."""

    ALARM0 = 0

    def __init__(self, *_: object, **__: object) -> None:
        self._calendar, self._retained = _calendar(self._runtime), self._runtime.chip.retained

    def datetime(self, fields: Sequence[int] | None = None) -> tuple[int, ...] | None:
        if fields is not None:
            self._calendar.set(seconds_since_1970(*fields[:3], *fields[4:7]))
            return None
        now = host_time.gmtime(self._calendar.now_s())
        return (*now[:3], now.tm_wday, *now[3:6], 0)

    def init(self, fields: Sequence[int]) -> None:
        self._calendar.set(seconds_since_1970(*fields[:6]))

    def now(self) -> tuple[int | None, ...]:
        return (*host_time.gmtime(self._calendar.now_s())[:6], 0, None)

    def deinit(self) -> None:
        self.init((2015, 1, 1))

    def memory(self, data: Any = None) -> bytes | None:
        if data is None:
            return bytes(self._retained.get("rtc memory", b""))
        self._retained["rtc memory"] = as_bytes(data)
        return None

    def alarm(self, id: int, time: int, *, repeat: bool = False) -> None:
        self._retained["alarm_ns"] = self._runtime.machine.now_ns + time * MS

    def alarm_left(self, alarm_id: int = 0) -> int:
        return max(0, int(self._retained.get("alarm_ns", 0) - self._runtime.machine.read_clock_ns()) // MS)

    def alarm_cancel(self, alarm_id: int = 0) -> None:
        self._retained.pop("alarm_ns", None)

    def irq(self, *, trigger: int, handler: Callable[..., object] | None = None, wake: int = 0) -> None:
        pass  # the alarm always ends deep sleep


MODULES: dict[str, Factory] = {"ntptime": _ntptime, "time": _time}
