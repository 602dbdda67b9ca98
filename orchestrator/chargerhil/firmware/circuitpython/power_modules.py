"""`alarm` and `watchdog`."""

from enum import Enum
from types import ModuleType, SimpleNamespace
from typing import Any

from chargerhil.firmware.circuitpython.board import Pin
from chargerhil.firmware.circuitpython.runtime import Runtime, make_module

WatchDogMode = Enum("WatchDogMode", "RAISE RESET")


class TimeAlarm:
    """Due at a time on the monotonic clock."""

    def __init__(self, *, monotonic_time: float) -> None:
        self.monotonic_time = monotonic_time


class PinAlarm:
    """Due when a pin has a level."""

    def __init__(self, pin: Pin, value: bool, edge: bool = False, pull: bool = False) -> None:
        self.pin, self.value = pin, value
        self.pull = ("down" if value else "up") if pull else None


def alarm(runtime: Runtime) -> ModuleType:
    """The `alarm` module."""
    machine, chip = runtime.machine, runtime.chip

    def wait(alarms: tuple[Any, ...]) -> Any:
        def due_ns(each: TimeAlarm) -> int:
            return chip.started_ns + int(each.monotonic_time * 1e9)

        def pin_alarm() -> Any:
            read = machine.pins.read_level
            return next((a for a in on_pins if read(a.pin.wired_as, a.pull) == bool(a.value)), None)

        on_pins = [each for each in alarms if isinstance(each, PinAlarm)]
        first = min((each for each in alarms if isinstance(each, TimeAlarm)), key=due_ns, default=None)
        return machine.wait(due_ns(first) if first else 2**62, pin_alarm) or first

    def light_sleep_until_alarms(*alarms: Any) -> Any:
        machine.enter("light_sleep")
        woke = wait(alarms)
        machine.enter("awake")
        return woke

    def exit_and_deep_sleep_until_alarms(*alarms: Any, preserve_dios: object = ()) -> None:
        machine.watchdog_ns = None
        machine.waveforms.clear()
        for pin in sorted(machine.driven):
            machine.drive(pin, None)
        machine.enter("deep_sleep")
        chip.wake_alarm = wait(alarms)
        machine.end("wake")

    contents = {
        "light_sleep_until_alarms": light_sleep_until_alarms,
        "exit_and_deep_sleep_until_alarms": exit_and_deep_sleep_until_alarms,
        "sleep_memory": chip.sleep_memory,
        "wake_alarm": chip.wake_alarm,
        "time": make_module("alarm.time", {"TimeAlarm": TimeAlarm}),
        "pin": make_module("alarm.pin", {"PinAlarm": PinAlarm}),
    }
    return make_module("alarm", contents)


def watchdog(_: Runtime) -> ModuleType:
    """The `watchdog` module."""
    return make_module("watchdog", {"WatchDogMode": WatchDogMode})


def watchdog_timer(runtime: Runtime) -> Any:
    """`microcontroller.watchdog`."""
    machine = runtime.machine

    class WatchDogTimer(SimpleNamespace):
        def __setattr__(self, name: str, value: Any) -> None:
            super().__setattr__(name, value)
            self.feed()

        def feed(self) -> None:
            machine.watchdog_ns = machine.now_ns + int(self.timeout * 1e9) if self.mode else None
            machine.reschedule()

        def deinit(self) -> None:
            self.mode = None

    return WatchDogTimer(timeout=0, mode=None)
