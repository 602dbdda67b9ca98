"""`digitalio`, `analogio`, `pwmio` and `neopixel_write`."""

import sys
from enum import Enum
from types import ModuleType
from typing import Any, Self

from chargerhil.firmware import interface
from chargerhil.firmware.circuitpython.project import CircuitPythonProject
from chargerhil.firmware.python.board import Pin
from chargerhil.firmware.python.pixels import neopixel_colours
from chargerhil.firmware.python.pwm import Pwm
from chargerhil.firmware.python.runtime import Bound, Factory, Runtime

Direction = Enum("Direction", "INPUT OUTPUT")
DriveMode = Enum("DriveMode", "PUSH_PULL OPEN_DRAIN")
Pull = Enum("Pull", "UP DOWN")

_FULL_SCALE = 0xFFFF
_ADC_COUNTS = 4096
_PIXEL_BYTE_NS = 10_000
_PINS_WITHOUT_ADC = frozenset(f"GP{index}" for index in range(26))
_OUTPUT = Direction.OUTPUT


class _Deinitialized:
    def __getattr__(self, _: str) -> Any:
        raise ValueError("Object has been deinitialized and can no longer be used. Create a new object.")


_GONE: Any = _Deinitialized()


def pull_word(pull: Pull | None) -> interface.Pull:
    """A pull as the bench takes it."""
    return None if pull is None else "up" if pull is Pull.UP else "down"


def claim(runtime: Runtime, pin: Pin) -> Pin:
    """Take a pin, which only one object can have."""
    if not isinstance(pin, Pin):
        raise TypeError(f"pin must be of type Pin, not {type(pin).__name__}")
    if pin in runtime.claimed:
        raise ValueError(f"{pin.name} in use")
    runtime.machine.touch()
    runtime.claimed.add(pin)
    return pin


class Releasing(Bound):
    """Leaving a `with` block calls `deinit`."""

    def deinit(self) -> None:
        raise NotImplementedError

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()


class PinUser(Releasing):
    """Holds a pin until `deinit`."""

    _read_at: object = None  # the machine's inputs when `_reading` was taken

    def __init__(self, pin: Pin) -> None:
        self._machine, self._pin = self._runtime.machine, claim(self._runtime, pin)
        self._wired_reads = int(pin.is_wired)  # what one read adds

    def deinit(self) -> None:
        if self._pin is not _GONE:
            pin, self._pin, self._read_at = self._pin, _GONE, None
            self._runtime.claimed.discard(pin)
            self._machine.touch()
            self._machine.drive(pin.wired_as, None)


class DigitalInOut(PinUser):
    """A GPIO, which starts as an input with no pull."""

    def __init__(self, pin: Pin) -> None:
        super().__init__(pin)
        self._direction, self._drive_mode = Direction.INPUT, DriveMode.PUSH_PULL
        self._pull: Pull | None = None
        self._pull_word: interface.Pull = None
        self._high: bool | None = True  # what a true value drives
        self._level = self._is_driving = False

    def switch_to_output(self, value: object = False, drive_mode: DriveMode = DriveMode.PUSH_PULL) -> None:
        self._direction, self._drive_mode = Direction.OUTPUT, drive_mode
        self._high = None if drive_mode is DriveMode.OPEN_DRAIN else True
        self._pull = self._pull_word = self._read_at = None
        self.value = bool(value)

    def switch_to_input(self, pull: Pull | None = None) -> None:
        self._direction, self._is_driving = Direction.INPUT, False
        self.pull = pull
        self._machine.touch()
        self._machine.drive(self._pin.wired_as, None)

    @property
    def direction(self) -> Direction:
        return self._direction

    @direction.setter
    def direction(self, direction: Direction) -> None:
        if not isinstance(direction, Direction):
            raise TypeError("direction must be of type Direction")
        self.switch_to_output() if direction is Direction.OUTPUT else self.switch_to_input()

    @property
    def value(self) -> bool:
        machine, pin = self._machine, self._pin
        machine.touch()
        if self._is_driving:
            return self._level
        if self._read_at is machine.inputs and (pin.is_wired or not self._runtime.drivers.active):
            machine.wired_reads += self._wired_reads
            return self._reading
        self._reading: bool = self._runtime.read_level(pin, self._pull_word)
        if (self._pull or not pin.may_float) and not self._runtime.drivers.active:
            self._read_at = machine.inputs
        return self._reading

    @value.setter
    def value(self, value: object) -> None:
        if self._direction is not _OUTPUT:
            raise AttributeError("Cannot set value when direction is input.")
        self._level = bool(value)
        level = self._level and self._high
        self._is_driving = level is not None
        machine, wire = self._machine, self._pin.wired_as
        machine.touch()
        if machine.driven.get(wire, ...) is not level:
            machine.drive(wire, level)

    @property
    def pull(self) -> Pull | None:
        self._require(Direction.INPUT, "Pull not used when direction is output.")
        return self._pull

    @pull.setter
    def pull(self, pull: Pull | None) -> None:
        self._require(Direction.INPUT, "Pull not used when direction is output.")
        if pull is not None and not isinstance(pull, Pull):
            raise TypeError("pull must be of type Pull or None")
        self._pull, self._pull_word, self._read_at = pull, pull_word(pull), None

    @property
    def drive_mode(self) -> DriveMode:
        self._require(Direction.OUTPUT, "Drive mode not used when direction is input.")
        return self._drive_mode

    @drive_mode.setter
    def drive_mode(self, drive_mode: DriveMode) -> None:
        self._require(Direction.OUTPUT, "Drive mode not used when direction is input.")
        self.switch_to_output(self._level, drive_mode)

    def _require(self, direction: Direction, complaint: str) -> None:
        if self._direction is not direction:
            raise AttributeError(complaint)


class AnalogIn(PinUser):
    """A 12-bit ADC input, scaled to 16 bits."""

    def __init__(self, pin: Pin) -> None:
        project = self._runtime.project
        assert isinstance(project, CircuitPythonProject)
        if project.is_pico and isinstance(pin, Pin) and pin.name in _PINS_WITHOUT_ADC:
            raise ValueError(f"Invalid pin: {pin.name} has no ADC")
        super().__init__(pin)

    @property
    def value(self) -> int:
        machine = self._machine
        machine.touch()
        machine.wired_reads += self._wired_reads
        if self._read_at is not machine.inputs:
            pins, pin = machine.pins, self._pin
            counts = max(0, int(pins.read_adc_v(pin.wired_as) / pins.adc_reference_v * _ADC_COUNTS + 0.5))
            self._reading = counts << 4 | counts >> 8 if counts < _ADC_COUNTS else _FULL_SCALE
            self._read_at = None if pin.may_float else machine.inputs
        return self._reading

    @property
    def reference_voltage(self) -> float:
        return self._machine.pins.nominal_reference_v


class PWMOut(PinUser):
    """A PWM output."""

    def __init__(
        self, pin: Pin, *, duty_cycle: int = 0, frequency: int = 500, variable_frequency: bool = False
    ) -> None:
        super().__init__(pin)
        self._variable_frequency, self._output = variable_frequency, Pwm(self._machine, pin)
        self._configure(duty_cycle, frequency)

    @property
    def duty_cycle(self) -> int:
        return self._duty

    @duty_cycle.setter
    def duty_cycle(self, duty: int) -> None:
        self._configure(duty, self._frequency_hz)

    @property
    def frequency(self) -> int:
        return self._frequency_hz

    @frequency.setter
    def frequency(self, frequency_hz: int) -> None:
        if not self._variable_frequency:
            raise AttributeError("Invalid variable_frequency")
        self._configure(self._duty, frequency_hz)

    def deinit(self) -> None:
        if self._output is not _GONE:
            self._output.stop()
        self._output = _GONE
        super().deinit()

    def _configure(self, duty: int, frequency_hz: int) -> None:
        if not isinstance(duty, int) or not isinstance(frequency_hz, int):
            raise TypeError("can't convert float to int")
        if not 0 <= duty <= _FULL_SCALE:
            raise ValueError("duty_cycle must be 0-65535")
        if frequency_hz < 1:
            raise ValueError("Invalid frequency")
        self._duty: int = duty
        self._frequency_hz: int = frequency_hz
        self._output.set(int(duty) / _FULL_SCALE, frequency_hz)


def _neopixel_write(runtime: Runtime) -> ModuleType:
    def neopixel_write(digitalinout: DigitalInOut, buf: Any) -> None:
        runtime.machine.touch()
        runtime.machine.spend(len(buf) * _PIXEL_BYTE_NS)
        if runtime.shows_pixels:
            # Only the library that calls knows in which order its strip takes the colours.
            order = getattr(sys._getframe(1).f_locals.get("self"), "byteorder", "GRB")
            runtime.pixels.show(digitalinout._pin.wired_as, neopixel_colours(bytes(buf), order))

    return runtime.module("neopixel_write", {"neopixel_write": neopixel_write})


def _colorwheel(position: float) -> int:
    position = int(position) % 256
    third = min(position // 85, 2)
    rising = (position - third * 85) * 3
    return (255 - rising) << (16, 8, 0)[third] | rising << (8, 0, 16)[third]


_CONSTANTS = {"Direction": Direction, "DriveMode": DriveMode, "Pull": Pull}
MODULES: dict[str, Factory] = {
    "analogio": lambda runtime: runtime.module("analogio", runtime.bind(AnalogIn), "AnalogOut"),
    "digitalio": lambda runtime: runtime.module("digitalio", _CONSTANTS | runtime.bind(DigitalInOut)),
    "neopixel_write": _neopixel_write,
    "pwmio": lambda runtime: runtime.module("pwmio", runtime.bind(PWMOut)),
    "rainbowio": lambda runtime: runtime.module("rainbowio", {"colorwheel": _colorwheel}),
}
