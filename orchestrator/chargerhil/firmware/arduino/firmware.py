"""The bench's side of the requests that the core adds to the process protocol.

The core keeps its own time and runs ahead; core/src/link.cpp is the other end. Text is sent in hex.
"""

from collections.abc import Callable
from typing import Any, cast

from chargerhil.errors import FirmwareError, ProductError
from chargerhil.files.product import ProductFile
from chargerhil.files.text import printable
from chargerhil.firmware.arduino.plan import Plan
from chargerhil.firmware.arduino.program import Program
from chargerhil.firmware.events import ProgramState, Source
from chargerhil.firmware.interface import Pins, Pull
from chargerhil.firmware.outputs import on_levels
from chargerhil.firmware.process.child import Ended
from chargerhil.firmware.process.firmware import ProcessFirmware

BOOT_NS = 30_000_000  # from a restart or a wake until setup()
_SOURCES: tuple[Source, ...] = ("variable", "display", "sent", "pixel")  # as the bits of `wanted`
_PULLS: dict[int, Pull] = {ord("n"): None, ord("u"): "up", ord("d"): "down"}
_ANALOG = ord("a")
_VALUES: dict[bytes, Callable[[bytes], Any]] = {
    b"none": lambda _: None,
    b"bool": lambda word: word != b"0",
    b"number": float,
    b"text": lambda word: _text(word),
}


class ArduinoFirmware(ProcessFirmware):
    """Implements `Firmware`. The program starts again for each reset and each wake from deep sleep."""

    def __init__(self, program: Program, plan: Plan, product: ProductFile, pins: Pins, seed: int) -> None:
        super().__init__([str(program.path)], program.path.parent, product, pins, seed)
        self._program, self._wired_numbers = program, bytes(plan.wired.values())
        self._names = {b"%d" % number: name for name, number in plan.wired.items()}
        self._on_levels = on_levels(product)
        self._status_pins = {product.wiring[name].pin for name in product.wires("status")}
        self._volt_variables = {each.variable for name, each in product.reports.items() if name == "vbat"}
        self._memory: dict[bytes, bytes] = {}
        self._looking: tuple[int, tuple[bytes, ...]] | None = None
        self._zero_ns = self._powered_ns = self._uptime_ns = self._until_ns = 0
        self._is_starting_again = False
        names = "begin at look drive pwm pixels show inert state keep wake restart crash lacks stuck"
        self._requests = {name.encode(): getattr(self, f"_{name}") for name in names.split()}
        self._requests[b"print"] = lambda digits: pins.write_console(_bytes(digits))
        for name in program.inert:
            pins.note_inert(name)

    def boot(self, now_ns: int, uptime_ms: int) -> None:
        """Power on. Flash outlasts that, and RTC memory does not."""
        super().boot(now_ns, uptime_ms)
        self._zero_ns = self._powered_ns = now_ns
        self._uptime_ns, self._looking, self._is_starting_again = uptime_ms * 1_000_000, None, False
        self._memory = {
            key: value for key, value in self._memory.items() if not _bytes(key).startswith(b"rtc")
        }

    def run(self, until_ns: int) -> int:
        """Serve requests until the program's time passes `until_ns`."""
        self._until_ns = until_ns
        return super().run(until_ns)

    def _step(self) -> bool | None:
        if self._looking:
            self._answer(*self._looking)
            return False
        try:
            return super()._step()
        except Ended:
            if not self._is_starting_again:
                raise
        self._spawn()  # on Windows the program cannot start itself again
        return super()._step()

    def _begin(self) -> None:
        wanted = sum(self._pins.wants(source) << bit for bit, source in enumerate(_SOURCES))
        numbers = b"%d %d %d %d" % (
            self._uptime_ns,
            self._zero_ns - self._powered_ns,
            wanted,
            self._seed % 2**32,
        )
        memory = (word for pair in self._memory.items() for word in pair)
        self._reply(b" ".join([numbers, self._wired_numbers.hex().encode() or b"-", *memory]))
        self._is_starting_again = False

    def _at(self, time_ns: bytes) -> None:
        self._now_ns = max(self._now_ns, self._zero_ns + int(time_ns))

    def _look(self, until_ns: bytes, *senses: bytes) -> None:
        """Wait until then, or until a pin leaves the level given for it (`u4=1`). Give the levels."""
        self._answer(self._zero_ns + int(until_ns), senses)

    def _answer(self, due_ns: int, senses: tuple[bytes, ...]) -> None:
        holds_ns, levels, has_changed = self._until_ns, [], False
        for sense in senses:
            number, _, was = sense[1:].partition(b"=")
            name = self._pin(number)
            if sense[0] == _ANALOG:
                levels.append(b"%d" % round(self._pins.read_adc_v(name) * 1e6))
                continue
            pull = _PULLS[sense[0]]
            levels.append(b"1" if self._pins.read_level(name, pull) else b"0")
            if was and levels[-1] != was and not (pull or self._pins.is_wired(name)):
                levels[-1] = was  # whatever the product file leaves out does not interrupt
            has_changed |= bool(was) and levels[-1] != was
            if not pull and name in self._status_pins and self._pins.read_v(name) != self._pins.read_v(name):
                holds_ns = self._now_ns  # it floats, so each read may differ
        if not has_changed and due_ns > self._now_ns:
            self._now_ns = min(due_ns, self._until_ns)
            if due_ns >= self._until_ns:
                self._looking = due_ns, senses
                return
        self._looking, pins = None, self._pins
        times = self._now_ns - self._zero_ns, holds_ns - self._zero_ns
        head = b"%d %d %d %d %d" % (*times, pins.vdd_v * 1e6, pins.adc_reference_v * 1e6, pins.has_vin)
        self._reply(b" ".join([head, *levels, self._take_input(len(self._console_input))]))

    def _drive(self, pin: bytes, level: bytes) -> bool:
        """`p` is fast PWM, which shows as on. `u` and `d` are pulls, which can only work a switch."""
        name = self._pin(pin)
        self._driven.add(name)
        if level == b"p":
            return self._pins.drive(name, self._on_levels.get(name, True))
        is_driven = level in b"01" or (level in b"ud" and name in self._on_levels)
        return self._pins.drive(name, level in b"1u" if is_driven else None)

    def _pwm(self, pin: bytes, share: bytes) -> bool:
        return self._pins.show("pwm", self._pin(pin), None if share == b"none" else float(share))

    def _pixels(self, pin: bytes, digits: bytes) -> bool:
        parts = _bytes(digits)
        return self._pins.show(
            "pixel", self._pin(pin), tuple(zip(parts[::3], parts[1::3], parts[2::3], strict=True))
        )

    def _show(self, source: bytes, key: bytes, kind: bytes, word: bytes) -> bool:
        name, value = _text(key), _VALUES[kind](word)
        is_unset = source == b"variable" and value == 0 and name in self._volt_variables
        return self._pins.show(cast(Source, source.decode()), name, None if is_unset else value)

    def _inert(self, name: bytes) -> None:
        self._pins.note_inert(_text(name).partition(".")[0])

    def _state(self, state: bytes) -> bool:
        return self._pins.enter(cast(ProgramState, state.decode()))

    def _keep(self, key: bytes, value: bytes | None = None) -> None:
        if value is None:
            self._memory.pop(key, None)
        else:
            self._memory[key] = value

    def _wake(self) -> bool:
        self._start_again()
        return self._pins.enter("awake")

    def _restart(self, *cause: bytes) -> bool:
        self._start_again()
        return self._pins.restarted(b" ".join(cause).decode())

    def _start_again(self) -> None:
        self._now_ns = self._zero_ns = self._now_ns + BOOT_NS
        self._uptime_ns, self._greeted, self._is_starting_again = 0, False, True

    def _crash(self, cause: bytes, file: bytes, line: bytes, inert: bytes, *stack: bytes) -> None:
        text = _text(cause) + self._place(stack, _text(file), int(line))
        self.halt()
        if _text(inert) and _text(cause).startswith(("division", "use of a null", "a wild")):
            raise ProductError(printable(f"the firmware crashed: {text}, {_after(inert)}"))
        raise FirmwareError(printable(f"the firmware crashed: {text}"))

    def _lacks(self, what: bytes, *stack: bytes) -> None:
        raise ProductError(printable(f"the firmware stopped{self._place(stack)}: {_text(what)}"))

    def _stuck(self, inert: bytes, *stack: bytes) -> None:
        if _text(inert):
            raise ProductError(
                printable(f"the firmware stopped for good{self._place(stack)}, {_after(inert)}")
            )

    def _place(self, stack: tuple[bytes, ...], file: str = "", line: int = 0) -> str:
        return self._program.place(file, line, [address.decode() for address in stack])

    def _pin(self, number: bytes) -> str:
        return self._names.get(number) or number.decode()


def _after(inert: bytes) -> str:
    fix = "give the answer that it needs under `stand_ins`, or list the part's library under `inert`"
    return f"just after an answer from {_text(inert)}, which is inert; {fix}"


def _bytes(digits: bytes) -> bytes:
    return b"" if digits == b"-" else bytes.fromhex(digits.decode())


def _text(digits: bytes) -> str:
    return _bytes(digits).decode(errors="backslashreplace")
