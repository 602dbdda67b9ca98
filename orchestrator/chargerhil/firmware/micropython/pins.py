"""`machine.Pin`, `Signal` and `PWM`."""

# Here one method gets a value, or sets it and returns None.
# mypy: disable-error-code="func-returns-value"

from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any, ClassVar

from chargerhil.firmware.interface import Pull
from chargerhil.firmware.python import board
from chargerhil.firmware.python.crashes import Exit
from chargerhil.firmware.python.pwm import Pwm
from chargerhil.firmware.python.runtime import Bound, Runtime
from chargerhil.firmware.python.system import print_exception

_KEEP: Any = object()
_FULL_SCALE = 0xFFFF
_ESP32_PINS_WITHOUT_PULLS = frozenset(map(str, range(34, 40)))


def run_handler(runtime: Runtime, handler: Callable[[Any], object], argument: object) -> None:
    """An exception in a handler is printed, and the program goes on."""
    try:
        handler(argument)
    except Exit:
        pass
    except Exception as error:
        print_exception(runtime, error)


def pin_of(runtime: Runtime, given: object) -> board.Pin:
    """The pin that a number, a name or a Pin means."""
    if isinstance(given, Pin):
        return given._line.pin
    name = (
        f"GPIO{int(given)}"
        if isinstance(given, int)
        else "_".join(map(str, given))
        if isinstance(given, tuple)
        else given
    )
    if isinstance(given, int) and runtime.project.mcu == "rp2040":
        name = f"GP{int(given)}"
    pin = runtime.project.board.pin(name) if isinstance(name, str) else None
    if pin is None:
        raise ValueError("invalid pin")
    return pin


class _Line:
    """A pin's state, which every Pin object of that pin shares."""

    def __init__(self, pin: board.Pin) -> None:
        self.pin, self.mode, self.level = pin, Pin.IN, False
        self.pull: Pull = None
        self.stop_irq: Callable[[], None] | None = None
        self.pwm: Pwm | None = None
        self.reading = 0
        self.read_at: object = None  # the machine's inputs when the reading was taken


class _Named:
    def __init__(self, kind: type) -> None:
        self._kind = kind

    def __getattr__(self, name: str) -> Any:
        return self._kind(name)


class Pin(Bound):
    """A GPIO."""

    IN, OUT, OPEN_DRAIN, ALT, ALT_OPEN_DRAIN, ANALOG = 0, 1, 2, 3, 4, 5
    PULL_UP, PULL_DOWN, PULL_HOLD = 1, 2, 4
    DRIVE_0, DRIVE_1, DRIVE_2, DRIVE_3 = range(4)
    IRQ_LOW_LEVEL, IRQ_HIGH_LEVEL, IRQ_FALLING, IRQ_RISING = 1, 2, 4, 8
    WAKE_LOW, WAKE_HIGH = IRQ_LOW_LEVEL, IRQ_HIGH_LEVEL
    board: ClassVar[_Named]
    cpu: ClassVar[_Named]
    _lines: ClassVar[dict[Any, _Line]]

    def __init_subclass__(cls) -> None:
        if "_runtime" in vars(cls):
            cls._lines, cls.board, cls.cpu = {}, _Named(cls), _Named(cls)

    def __init__(self, id: object, *arguments: Any, **options: Any) -> None:
        pin = pin_of(self._runtime, id)
        self._machine, self._line = self._runtime.machine, self._lines.get(pin) or _Line(pin)
        if pin not in self._lines:
            self._lines[pin] = self._line
            self._runtime.pin_states.append(vars(self._line))
        if arguments or options:
            Pin.init(self, *arguments, **options)

    def init(
        self, mode: int | None = -1, pull: int | None = -1, value: object = None, **options: Any
    ) -> None:
        line, held = self._line, self._runtime.chip.held
        line.read_at = None
        if pull != -1 or self._runtime.project.mcu == "rp2040":
            line.pull = "up" if pull == Pin.PULL_UP else "down" if pull == Pin.PULL_DOWN else None
        if self._runtime.project.section.mcu == "esp32" and line.pin.name in _ESP32_PINS_WITHOUT_PULLS:
            line.pull = None
        if value is not None:
            line.level = bool(value)
        if mode not in (-1, None):
            line.mode = mode or Pin.IN
            if line.pwm:
                line.pwm.stop()
        if "hold" in options or pull == Pin.PULL_HOLD:
            held.discard(line.pin.wired_as)
        self._apply()
        if options.get("hold") or pull == Pin.PULL_HOLD:
            held.add(line.pin.wired_as)

    def _driven(self) -> bool | None:
        line = self._line
        return (
            line.level
            if line.mode == Pin.OUT
            else False
            if line.mode == Pin.OPEN_DRAIN and not line.level
            else None
        )

    def _apply(self) -> None:
        self._machine.touch()
        if self._line.pin.wired_as not in self._runtime.chip.held:
            self._machine.drive(self._line.pin.wired_as, self._driven())

    def value(self, x: object = _KEEP) -> int | None:
        line = self._line
        if x is not _KEEP:
            line.level = bool(x)
            return self._apply()
        machine, pin = self._machine, line.pin
        machine.touch()
        if line.mode and (driven := self._driven()) is not None:
            return int(driven)
        if line.read_at is machine.inputs:
            machine.wired_reads += 1
        else:
            line.reading = int(self._runtime.read_level(pin, line.pull))
            line.read_at = machine.inputs if pin.is_wired and (line.pull or not pin.may_float) else None
        return line.reading

    __call__ = value

    def on(self) -> None:
        Pin.value(self, 1)

    def off(self) -> None:
        Pin.value(self, 0)

    high, low = on, off

    def toggle(self) -> None:
        Pin.value(self, not self._line.level)

    def mode(self, mode: int | None = None) -> int | None:
        return self._line.mode if mode is None else self.init(mode, self.pull())

    def pull(self, pull: Any = _KEEP) -> int | None:
        return (
            {"up": Pin.PULL_UP, "down": Pin.PULL_DOWN, None: None}[self._line.pull]
            if pull is _KEEP
            else self.init(-1, pull)
        )

    def drive(self, drive: int | None = None) -> int | None:
        return Pin.DRIVE_0 if drive is None else None

    def irq(self, handler: Any = _KEEP, trigger: int = IRQ_FALLING | IRQ_RISING, **options: Any) -> Any:
        runtime, line = self._runtime, self._line
        if handler is _KEEP and not options and trigger == Pin.IRQ_FALLING | Pin.IRQ_RISING:
            return vars(line).get("irq")
        if line.stop_irq:
            line.stop_irq()
        runtime.live_handlers.discard(line)
        if options.get("wake") and trigger & (Pin.WAKE_LOW | Pin.WAKE_HIGH):
            runtime.load("esp32").wake_on_ext0(self, trigger == Pin.WAKE_HIGH)
        last = [0]

        def on_edge(level: bool) -> None:
            last[0] = trigger & (
                Pin.IRQ_RISING | Pin.IRQ_HIGH_LEVEL if level else Pin.IRQ_FALLING | Pin.IRQ_LOW_LEVEL
            )
            if last[0]:
                self._machine.interrupt(partial(run_handler, runtime, handler, self))

        if callable(handler):
            line.stop_irq = runtime.watch(line.pin, line.pull, on_edge)
            runtime.live_handlers.add(line)
        vars(line)["irq"] = made = SimpleNamespace(flags=lambda: last[0], trigger=lambda: trigger)
        return made

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pin) and other._line is self._line

    def __hash__(self) -> int:
        return id(self._line)

    def __repr__(self) -> str:
        name = self._line.pin.name
        return (
            f"Pin(GPIO{name})" if name.isdigit() and self._runtime.project.mcu == "rp2040" else f"Pin({name})"
        )


class Signal(Bound):
    """A pin, perhaps inverted."""

    def __init__(self, pin: Any, *arguments: Any, invert: bool = False, **options: Any) -> None:
        if hasattr(pin, "value"):
            self._pin, self._invert = pin, bool(invert or any(arguments))
        else:
            self._pin, self._invert = (
                self._runtime.load("machine").Pin(pin, *arguments, **options),
                bool(invert),
            )

    def value(self, x: object = _KEEP) -> int | None:
        if x is _KEEP:
            return int(bool(self._pin.value()) != self._invert)
        self._pin.value(bool(x) != self._invert)
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)


class PWM(Bound):
    """A PWM output. `duty` is the ESP ports' form, from 0 to 1023."""

    def __init__(self, dest: Any, freq: int | None = None, duty: int | None = None, **options: Any) -> None:
        runtime = self._runtime
        line = (dest if isinstance(dest, Pin) else runtime.load("machine").Pin(dest))._line
        self._output = line.pwm = line.pwm or Pwm(runtime.machine, line.pin)
        is_esp32 = runtime.project.mcu.startswith("esp32")
        self._frequency_hz, self._share, self._is_inverted = 5000, 0.5 if is_esp32 else 0.0, False
        self.init(freq=freq, duty=duty, **options)

    def init(self, freq: int | None = None, duty: int | None = None, **options: Any) -> None:
        self._is_inverted = bool(options.get("invert", self._is_inverted))
        if freq is not None:
            if freq < 1:
                raise ValueError("freq too small")
            self._frequency_hz = freq
        scales = (
            (duty, 1023),
            (options.get("duty_u16"), _FULL_SCALE),
            (options.get("duty_ns"), self._period_ns()),
        )
        for given, scale in scales:
            if isinstance(given, float):
                raise TypeError("can't convert float to int")
            if given is not None:
                self._share = min(1.0, max(0.0, int(given) / scale))
        self._output.set(1 - self._share if self._is_inverted else self._share, self._frequency_hz)

    def _period_ns(self) -> float:
        return 1e9 / self._frequency_hz

    def deinit(self) -> None:
        self._output.stop()

    def freq(self, value: int | None = None) -> int | None:
        return self._frequency_hz if value is None else self.init(freq=value)

    def duty(self, value: int | None = None) -> int | None:
        return round(self._share * 1023) if value is None else self.init(duty=value)

    def duty_u16(self, value: int | None = None) -> int | None:
        return round(self._share * _FULL_SCALE) if value is None else self.init(duty_u16=value)

    def duty_ns(self, value: int | None = None) -> int | None:
        return round(self._share * self._period_ns()) if value is None else self.init(duty_ns=value)
