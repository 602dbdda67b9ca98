"""A PWM output."""

from chargerhil.firmware.interface import SLOW_PWM_HZ
from chargerhil.firmware.python.board import Pin
from chargerhil.firmware.python.machine import Machine


class Pwm:
    """A change of duty or frequency keeps the phase."""

    def __init__(self, machine: Machine, pin: Pin) -> None:
        self._machine, self._pin, self._origin_ns = machine, pin, machine.now_ns
        self._period_ns = self._high_ns = 0

    def set(self, share: float, frequency_hz: float) -> None:
        """Run with this share of the time high."""
        machine, wire = self._machine, self._pin.wired_as
        machine.timers.pop(self._take_edge, None)
        machine.touch()
        machine.show("pwm", wire, share)
        if share in (0, 1):
            machine.drive(wire, share == 1)
        elif frequency_hz > SLOW_PWM_HZ or not self._pin.is_wired:
            machine.drive(wire, not self._pin.is_active_low)
        else:
            self._period_ns = int(1e9 / frequency_hz)
            self._high_ns = int(self._period_ns * share)
            self._take_edge()

    def stop(self) -> None:
        """Stop, and release the pin."""
        self._machine.timers.pop(self._take_edge, None)
        self._machine.show("pwm", self._pin.wired_as, None)
        self._machine.drive(self._pin.wired_as, None)

    def _take_edge(self) -> None:
        machine = self._machine
        phase_ns = (machine.now_ns - self._origin_ns) % self._period_ns
        is_high = phase_ns < self._high_ns
        machine.set_timer(
            self._take_edge, machine.now_ns - phase_ns + (self._high_ns if is_high else self._period_ns)
        )
        machine.drive(self._pin.wired_as, is_high)
