"""`board`, `digitalio`, `analogio` and `pwmio`."""

from enum import Enum
from types import ModuleType
from typing import Any, ClassVar, Self

from chargerhil.firmware.circuitpython.board import Pin
from chargerhil.firmware.circuitpython.runtime import Runtime, make_module
from chargerhil.firmware.interface import SLOW_PWM_HZ

Direction = Enum("Direction", "INPUT OUTPUT")
DriveMode = Enum("DriveMode", "PUSH_PULL OPEN_DRAIN")
Pull = Enum("Pull", "UP DOWN")

_FULL_SCALE = 0xFFFF
_ADC_COUNTS = 4096


class _PinUser:
    """Holds a pin until `deinit`. Each run of a program gets subclasses with its own runtime."""

    _runtime: ClassVar[Runtime]

    def __init__(self, pin: Pin) -> None:
        if not isinstance(pin, Pin):
            raise TypeError(f"pin must be of type Pin, not {type(pin).__name__}")
        if pin in self._runtime.claimed:
            raise ValueError(f"{pin.name} in use")
        self._machine = self._runtime.machine
        self._machine.touch()
        self._runtime.claimed.add(pin)
        self._pin: Pin | None = pin

    def _wire(self) -> str:
        if self._pin is None:
            raise ValueError("Object has been deinitialized and can no longer be used. Create a new object.")
        return self._pin.wired_as

    def deinit(self) -> None:
        if self._pin is not None:
            self._machine.drive(self._pin.wired_as, None)
            self._runtime.claimed.discard(self._pin)
            self._pin = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()


class DigitalInOut(_PinUser):
    """A GPIO, which starts as an input with no pull."""

    _direction = Direction.INPUT
    _drive_mode = DriveMode.PUSH_PULL
    _pull: Pull | None = None
    _pull_word: str | None = None
    _level = False

    def switch_to_output(self, value: object = False, drive_mode: DriveMode = DriveMode.PUSH_PULL) -> None:
        self._direction, self._drive_mode = Direction.OUTPUT, drive_mode
        self._pull = self._pull_word = None
        self.value = bool(value)

    def switch_to_input(self, pull: Pull | None = None) -> None:
        self._direction = Direction.INPUT
        self.pull = pull
        self._machine.drive(self._wire(), None)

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
        machine, wire = self._machine, self._wire()
        machine.touch()
        if self._direction is Direction.OUTPUT and not self._is_released():
            return self._level
        return machine.ask(machine.pins.read_level, wire, self._pull_word)

    @value.setter
    def value(self, value: object) -> None:
        self._require(Direction.OUTPUT, "Cannot set value when direction is input.")
        self._level = bool(value)
        self._machine.drive(self._wire(), None if self._is_released() else self._level)

    @property
    def pull(self) -> Pull | None:
        self._require(Direction.INPUT, "Pull not used when direction is output.")
        return self._pull

    @pull.setter
    def pull(self, pull: Pull | None) -> None:
        self._require(Direction.INPUT, "Pull not used when direction is output.")
        if pull is not None and not isinstance(pull, Pull):
            raise TypeError("pull must be of type Pull or None")
        self._pull, self._pull_word = pull, pull.name.lower() if pull else None

    @property
    def drive_mode(self) -> DriveMode:
        self._require(Direction.OUTPUT, "Drive mode not used when direction is input.")
        return self._drive_mode

    @drive_mode.setter
    def drive_mode(self, drive_mode: DriveMode) -> None:
        self._require(Direction.OUTPUT, "Drive mode not used when direction is input.")
        self.switch_to_output(self._level, drive_mode)

    def _is_released(self) -> bool:
        return self._level and self._drive_mode is DriveMode.OPEN_DRAIN

    def _require(self, direction: Direction, complaint: str) -> None:
        if self._direction is not direction:
            raise AttributeError(complaint)


class AnalogIn(_PinUser):
    """A 12-bit ADC input against VDD, scaled to 16 bits."""

    def __init__(self, pin: Pin) -> None:
        if isinstance(pin, Pin) and not pin.has_adc:
            raise ValueError(f"Invalid pin: {pin.name} has no ADC")
        super().__init__(pin)

    @property
    def value(self) -> int:
        machine = self._machine
        machine.touch()
        pins = machine.pins
        counts = int(machine.ask(pins.read_adc_v, self._wire()) / pins.adc_reference_v * _ADC_COUNTS + 0.5)
        if counts >= _ADC_COUNTS:
            return _FULL_SCALE
        return counts << 4 | counts >> 8

    @property
    def reference_voltage(self) -> float:
        return self._machine.pins.nominal_reference_v


class PWMOut(_PinUser):
    """A PWM output. A change of duty or frequency keeps the phase."""

    def __init__(
        self, pin: Pin, *, duty_cycle: int = 0, frequency: int = 500, variable_frequency: bool = False
    ) -> None:
        super().__init__(pin)
        self._variable_frequency = variable_frequency
        self._origin_ns = self.next_edge_ns = self._machine.now_ns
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
        self._stop_toggling()
        super().deinit()

    def take_edge(self) -> bool:
        return self._machine.pins.drive(self._wire(), self._level_from(self.next_edge_ns))

    def _configure(self, duty: int, frequency_hz: int) -> None:
        if not isinstance(duty, int) or not isinstance(frequency_hz, int):
            raise TypeError("can't convert float to int")
        if not 0 <= duty <= _FULL_SCALE:
            raise ValueError("duty_cycle must be 0-65535")
        if frequency_hz < 1:
            raise ValueError("Invalid frequency")
        wire, machine = self._wire(), self._machine
        self._stop_toggling()
        self._duty: int = duty
        self._frequency_hz: int = frequency_hz
        if duty in (0, _FULL_SCALE):
            machine.drive(wire, duty > 0)
        elif frequency_hz > SLOW_PWM_HZ:
            machine.drive(wire, wire not in self._runtime.chip.board.active_low)
        else:
            self._start_toggling(wire)

    def _start_toggling(self, wire: str) -> None:
        machine = self._machine
        machine.touch()
        machine.driven.add(wire)
        self.next_edge_ns = machine.now_ns
        machine.waveforms.append(self)
        machine.reschedule()

    def _level_from(self, now_ns: int) -> bool:
        period_ns = 1_000_000_000 // self._frequency_hz
        high_ns = period_ns * self._duty // _FULL_SCALE
        phase_ns = (now_ns - self._origin_ns) % period_ns
        self.next_edge_ns = now_ns - phase_ns + (high_ns if phase_ns < high_ns else period_ns)
        return phase_ns < high_ns

    def _stop_toggling(self) -> None:
        if self in self._machine.waveforms:
            self._machine.waveforms.remove(self)


def _bound(kind: type, runtime: Runtime) -> dict[str, Any]:
    return {kind.__name__: type(kind.__name__, (kind,), {"_runtime": runtime})}


def board(runtime: Runtime) -> ModuleType:
    """The `board` module."""
    contents = {**runtime.chip.board.named_pins(), "board_id": "chargerhil"}
    module = make_module("board", contents, lacking="I2C STEMMA_I2C SPI UART DISPLAY")
    missing = vars(module)["__getattr__"]
    vars(module)["__getattr__"] = lambda name: runtime.chip.board.unwired_pin(name) or missing(name)
    return module


def digitalio(runtime: Runtime) -> ModuleType:
    """The `digitalio` module."""
    constants = {"Direction": Direction, "DriveMode": DriveMode, "Pull": Pull}
    return make_module("digitalio", constants | _bound(DigitalInOut, runtime))


def analogio(runtime: Runtime) -> ModuleType:
    """The `analogio` module."""
    return make_module("analogio", _bound(AnalogIn, runtime), lacking="AnalogOut")


def pwmio(runtime: Runtime) -> ModuleType:
    """The `pwmio` module."""
    return make_module("pwmio", _bound(PWMOut, runtime))
