"""`alarm` and `watchdog`."""

import copy
from enum import Enum
from types import ModuleType
from typing import Any, NoReturn

from chargerhil.firmware.circuitpython.clock_modules import calendar_of
from chargerhil.firmware.interface import Pull
from chargerhil.firmware.python.board import Pin
from chargerhil.firmware.python.machine import NEVER_NS
from chargerhil.firmware.python.runtime import Bound, Factory, Runtime
from chargerhil.firmware.python.system import Watchdog

WatchDogMode = Enum("WatchDogMode", "RAISE RESET")
_SLEEP_MEMORY_BYTES = 4096


class WatchDogTimeout(Exception):
    """The watchdog was not fed, in mode RAISE."""


class TimeAlarm(Bound):
    """Due at a time on the monotonic clock, or on the calendar."""

    def __init__(self, *, monotonic_time: float | None = None, epoch_time: int | None = None) -> None:
        runtime = self._runtime
        if (monotonic_time is None) == (epoch_time is None):
            raise ValueError("Supply one of monotonic_time or epoch_time")
        now_s = (runtime.machine.now_ns - runtime.chip.started_ns) / 1e9
        if monotonic_time is None:
            monotonic_time = now_s + (epoch_time or 0) - calendar_of(runtime).now_s()
        if monotonic_time < now_s * (1 - 2**-21) - 0.002:  # the clock that it came from is that coarse
            raise ValueError("Time is in the past.")
        self.monotonic_time = monotonic_time


class PinAlarm(Bound):
    """Due when a pin has a level, or gets it."""

    def __init__(self, pin: Pin, value: bool, edge: bool = False, pull: bool = False) -> None:
        if not isinstance(pin, Pin):
            raise TypeError(f"pin must be of type Pin, not {type(pin).__name__}")
        if pin in self._runtime.claimed:
            raise ValueError(f"{pin.name} in use")
        self.pin, self.value, self._is_edge = pin, bool(value), edge
        self._pull: Pull = ("down" if value else "up") if pull else None


class TouchAlarm(Bound):
    """Nobody touches it."""

    def __init__(self, pin: Pin) -> None:
        self.pin = pin
        self._runtime.machine.note_inert("alarm.touch")


def _wait_for(runtime: Runtime, alarms: tuple[Any, ...]) -> Any:
    machine, woken = runtime.machine, []

    def watch(alarm: PinAlarm) -> Any:
        def take(level: bool) -> None:
            if level == alarm.value and alarm.pin.is_wired:
                woken.append(alarm)

        if not alarm._is_edge:
            take(runtime.read_level(alarm.pin, alarm._pull))
        return runtime.watch(alarm.pin, alarm._pull, take)

    stops = [watch(each) for each in alarms if isinstance(each, PinAlarm)]
    timed = (each for each in alarms if isinstance(each, TimeAlarm))
    first = min(timed, key=lambda each: each.monotonic_time, default=None)
    due_ns = runtime.chip.started_ns + int(first.monotonic_time * 1e9) if first else NEVER_NS
    try:
        machine.wait(max(due_ns, machine.now_ns + 1_000_000), woken.__len__ if stops else None)
    finally:
        for stop in stops:
            stop()
    return woken[0] if woken else first


def _alarm(runtime: Runtime) -> ModuleType:
    machine, chip = runtime.machine, runtime.chip
    kinds = runtime.bind(TimeAlarm, PinAlarm, TouchAlarm)

    def light_sleep_until_alarms(*alarms: Any) -> Any:
        machine.touch()
        if not alarms:
            return None
        machine.enter("light_sleep")
        try:
            vars(module)["wake_alarm"] = woke = _wait_for(runtime, alarms)
        finally:
            machine.enter("awake")
        return woke

    def exit_and_deep_sleep_until_alarms(*alarms: Any, preserve_dios: Any = ()) -> NoReturn:
        kept = {each._pin.wired_as for each in preserve_dios}
        runtime.run_at_exit()
        machine.look()
        machine.stop_peripherals(kept)
        machine.enter("deep_sleep")
        machine.observers.clear()
        chip.retained["wake_alarm"] = _wait_for(runtime, alarms)
        machine.end("wake")

    woke = copy.copy(chip.retained.get("wake_alarm")) if chip.started_by == "wake" else None
    if woke:
        woke.__class__ = kinds[type(woke).__name__]  # so that `isinstance` holds in this run
    contents = {
        "light_sleep_until_alarms": light_sleep_until_alarms,
        "exit_and_deep_sleep_until_alarms": exit_and_deep_sleep_until_alarms,
        "SleepMemory": bytearray,
        "sleep_memory": chip.retained.setdefault("sleep_memory", bytearray(_SLEEP_MEMORY_BYTES)),
        "wake_alarm": woke,
        **{
            name: runtime.module(f"alarm.{name}", {kind: kinds[kind]})
            for name, kind in (("time", "TimeAlarm"), ("pin", "PinAlarm"), ("touch", "TouchAlarm"))
        },
    }
    module = runtime.module("alarm", contents)
    return module


class WatchDogTimer:
    """`microcontroller.watchdog`. Setting its mode starts it."""

    def __init__(self, runtime: Runtime) -> None:
        self._dog = Watchdog(runtime)
        self._mode: WatchDogMode | None = None

    @property
    def timeout(self) -> float:
        return self._dog.timeout_s

    @timeout.setter
    def timeout(self, timeout_s: float) -> None:
        if timeout_s <= 0:
            raise ValueError("timeout must be > 0")
        self._dog.timeout_s = timeout_s
        self.mode = self._mode

    @property
    def mode(self) -> WatchDogMode | None:
        return self._mode

    @mode.setter
    def mode(self, mode: WatchDogMode | None) -> None:
        self._mode, self._dog.instead = mode, self._raise if mode is WatchDogMode.RAISE else None
        self._dog.feed() if mode and self.timeout else self._dog.stop()

    def feed(self) -> None:
        if self._mode is None:
            raise ValueError("WatchDogTimer is not currently running")
        self.mode = self._mode

    def deinit(self) -> None:
        self.mode = None

    def _raise(self) -> NoReturn:
        self._mode = None
        raise WatchDogTimeout


_WATCHDOG = {"WatchDogMode": WatchDogMode, "WatchDogTimeout": WatchDogTimeout, "WatchDogTimer": WatchDogTimer}
MODULES: dict[str, Factory] = {
    "alarm": _alarm,
    "watchdog": lambda runtime: runtime.module("watchdog", _WATCHDOG),
}
