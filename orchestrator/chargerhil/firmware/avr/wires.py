"""Joins the simulated MCU's pins to the bench's."""

from typing import Any

from yasimavr.lib import core

from chargerhil.firmware.avr.device import signal_of
from chargerhil.firmware.avr.registers import Registers
from chargerhil.firmware.avr.simulator import Simulator
from chargerhil.firmware.interface import SLOW_PWM_HZ, Pins

State = core.Wire.StateEnum
_ANALOG, _LOW, _PULL_UP, _PULL_DOWN = State.Analog, State.Low, State.PullUp, State.PullDown
_DRIVEN_LEVELS = {int(State.High): True, int(State.Low): False}
_STATE_CHANGE = int(core.Wire.SignalId.StateChange)
_COMPARE_OUTPUT = 2  # the timers' signal


class Input:
    """A pin that the circuit sets."""

    def __init__(self, simulator: Simulator, pins: Pins, port_pin: str, name: str) -> None:
        self.pin = simulator.device.find_pin(port_pin)
        self.name, self._pins = name, pins
        self._shown: object = None

    def refresh(self) -> None:
        """Show the MCU what the bench has now."""
        raise NotImplementedError

    def forget(self) -> None:
        """Go low, so that the next `refresh` is a change: a reset clears the MCU's input registers."""
        self.pin.set_external_state(_LOW)
        self._shown = None


class AnalogInput(Input):
    """A voltage."""

    def refresh(self) -> None:
        share = self._pins.read_v(self.name) / self._pins.vdd_v
        if share != self._shown:
            self._shown = share
            self.pin.set_external_state(_ANALOG, share)


class StatusInput(Input):
    """An open-drain line. Unless it is held low it is weak, so the MCU's pull-up acts the moment it is on."""

    def refresh(self) -> None:
        if not self._pins.read_level(self.name, "up"):
            state = _LOW
        else:
            state = _PULL_UP if self._pins.read_level(self.name) else _PULL_DOWN
        if state is not self._shown:
            self._shown = state
            self.pin.set_external_state(state)


class Output:
    """A pin that the firmware drives. Toggling faster than slow PWM shows as steadily on."""

    def __init__(self, simulator: Simulator, pins: Pins, port_pin: str, name: str, on_level: bool) -> None:
        clock_hz = simulator.device.frequency()
        self._simulator, self._pins, self._name, self._on_level = simulator, pins, name, on_level
        self._port_level: bool | None = None
        self._timer_level: bool | None = None
        self._level: bool | None = None
        self._fast_cycles = clock_hz // SLOW_PWM_HZ
        self._edge_cycles = (-clock_hz,) * 3
        self._steady, self._is_pwm_wanted = False, pins.wants("pwm")
        self._settle_timer = simulator.timer(self._settle)
        simulator.listen(simulator.device.find_pin(port_pin).signal(), self._pin_changed)

    def follow_timer(self, registers: Registers, timer: int, channel: int, control: int) -> None:
        """Connect a timer's compare output, which the simulator leaves loose."""
        simulator, mode_mask = self._simulator, 0xC0 >> 2 * channel
        listening = False

        def timer_event(event: Any, _: int) -> None:
            if event.sigid == _COMPARE_OUTPUT and event.index == channel:
                connected = event.data.type() != core.vardata_t.Type.Invalid
                self._timer_level = bool(event.data.as_uint()) if connected else None
                self._update()

        def control_written(value: int) -> None:
            # A timer's signal is busy, so listen only once the firmware has given it this pin.
            nonlocal listening
            if not listening and value & mode_mask:
                listening = True
                simulator.listen(signal_of(simulator.device, f"TC_{timer}"), timer_event)

        registers.on_write(control, control_written)

    def _pin_changed(self, event: Any, _: int) -> None:
        if event.sigid == _STATE_CHANGE:
            self._port_level = _DRIVEN_LEVELS.get(event.data.as_uint())
            self._update()

    def _update(self) -> None:
        timer_drives = self._port_level is not None and self._timer_level is not None
        level = self._timer_level if timer_drives else self._port_level
        if level is self._level:
            return
        self._level, now = level, self._simulator.cycle()
        oldest, middle, newest = self._edge_cycles
        self._edge_cycles = (middle, newest, now)
        if self._steady:
            if level and self._is_pwm_wanted and now > middle:
                self._show_pwm(round((newest - middle) / (now - middle), 2))
            return
        if now - middle < self._fast_cycles and newest - oldest < self._fast_cycles:
            self._steady, level = True, self._on_level
            self._simulator.start(self._settle_timer, self._fast_cycles)
        self._simulator.tell(self._pins.drive, self._name, level)

    def _show_pwm(self, share: float | None) -> None:
        self._simulator.tell(self._pins.show, "pwm", self._name, share)

    def _settle(self, now: int) -> int:
        still_at: int = self._edge_cycles[1] + self._fast_cycles
        if still_at > now:
            return still_at
        self._steady = False
        self._show_pwm(None)
        self._simulator.tell(self._pins.drive, self._name, self._level)
        return 0
