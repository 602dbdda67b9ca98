"""Light and deep sleep, what ends them, and why the chip last started."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn

from chargerhil.firmware.micropython.pins import Pin
from chargerhil.firmware.python.machine import MS, NEVER_NS
from chargerhil.firmware.python.runtime import Runtime

RESET_CAUSES = {"PWRON_RESET": 1, "HARD_RESET": 2, "WDT_RESET": 3, "DEEPSLEEP_RESET": 4, "SOFT_RESET": 5}
WAKE_REASONS = {"PIN_WAKE": 2, "EXT0_WAKE": 2, "EXT1_WAKE": 3, "TIMER_WAKE": 4, "RTC_WAKE": 4}
_CAUSE_OF = {"power": "PWRON", "reset": "HARD", "watchdog": "WDT", "wake": "DEEPSLEEP", "reload": "SOFT"}


class Power:
    """An RP2 has no true deep sleep: it sleeps lightly, with its pins as they were, and then resets."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime, self._machine, self._retained = runtime, runtime.machine, runtime.chip.retained
        self._is_rp2 = runtime.project.mcu == "rp2040"
        self._sources: dict[str, tuple[Sequence[Pin], bool, Callable[[Iterable[bool]], bool]]] = {}
        if runtime.chip.started_by != "wake":
            self._retained.pop("wake reason", None)

    def reset_cause(self) -> int:
        """`machine.reset_cause`."""
        chip = self._runtime.chip
        if self._is_rp2:  # its watchdog does every reset
            return RESET_CAUSES["PWRON_RESET" if chip.reset_by == "power" else "WDT_RESET"]
        return RESET_CAUSES[f"{_CAUSE_OF[chip.started_by]}_RESET"]

    def wake_reason(self) -> int:
        """`machine.wake_reason`."""
        return WAKE_REASONS.get(self._retained.get("wake reason", ""), 0)

    def wake_on_ext0(self, pin: Pin | None, level: bool = False) -> None:
        """`esp32.wake_on_ext0`."""
        self._sources["EXT0_WAKE"] = [pin] if pin else [], bool(level), any

    def wake_on_ext1(self, pins: Sequence[Pin] | None, level: bool = False) -> None:
        """`esp32.wake_on_ext1`: any pin high, or all low."""
        self._sources["EXT1_WAKE"] = list(pins or ()), bool(level), any if level else all

    def idle(self) -> None:
        """`machine.idle`: until the next tick."""
        self._machine.sleep(MS)

    def lightsleep(self, time_ms: int | None = None) -> None:
        """`machine.lightsleep`."""
        machine = self._machine
        machine.touch()
        machine.enter("light_sleep")
        is_in_handler = machine.holds_handlers
        self._sleep(time_ms)
        machine.enter("awake")
        if not is_in_handler:
            machine.allow_handlers()

    def deepsleep(self, time_ms: int | None = None) -> NoReturn:
        """`machine.deepsleep`."""
        machine = self._machine
        machine.look()
        if not self._is_rp2:
            machine.stop_peripherals(self._runtime.chip.held)
            time_ms = time_ms or None
        machine.enter("deep_sleep")
        machine.observers.clear()
        self._sleep(time_ms)
        machine.end("wake")

    def _sleep(self, time_ms: int | None) -> None:
        machine = self._machine
        end_ns = (
            self._retained.pop("alarm_ns", NEVER_NS)
            if time_ms is None
            else machine.now_ns + int(time_ms * MS)
        )
        # The clocks stop, and timers and the watchdog with them. On an RP2 any pin interrupt ends the sleep.
        timers, began_ns, machine.timers, machine.holds_handlers = machine.timers, machine.now_ns, {}, True
        is_watched = any(pins for pins, *_ in self._sources.values()) or (self._is_rp2 and machine.watchers)
        self._retained["wake reason"] = (
            machine.wait(end_ns, self._woken_by if is_watched else None) or "TIMER_WAKE"
        )
        for timer, due_ns in timers.items():
            machine.set_timer(timer, due_ns + machine.now_ns - began_ns)

    def _woken_by(self) -> Any:
        if self._is_rp2:
            return self._machine.has_handlers_waiting() and "PIN_WAKE"
        for reason, (pins, level, combine) in self._sources.items():
            lines = [pin._line for pin in pins]
            read = self._runtime.read_level
            if lines and combine(read(line.pin, line.pull) == level and line.pin.is_wired for line in lines):
                return reason
        return None
