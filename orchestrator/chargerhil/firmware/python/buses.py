"""I2C, SPI and UART with nothing behind them. Each dialect puts its own method names on these."""

from array import array
from typing import Any

from chargerhil.firmware.python.inert import Part
from chargerhil.firmware.python.pixels import dotstar_colours
from chargerhil.firmware.python.runtime import Bound

_UNWRITTEN = 0x01  # a valid date, and never a zero to divide by
_FUEL_GAUGES = (0x0B, 0x36, 0x55)  # firmware that finds none reads the ADC, which is what can be tested
_BYTE_NS = 25_000  # nine bits at about 400 kHz


class Bus(Bound, Part):
    """What every bus has."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__()
        self._machine = self._runtime.machine
        self._machine.note_inert(self._kind)

    _kind = ""

    def _read(self, what: object, usual: bytes) -> bytes:
        self._take_time(len(usual))
        level = self._runtime.drivers.poll(what)
        data: bytes = self._parts.value(
            self._kind, usual if level is None else bytes([255 * level]) * len(usual)
        )
        return data

    def _sent(self, data: bytes) -> None:
        self._take_time(len(data))
        self._runtime.screen.send_frame_buffers()
        if not self._runtime.drivers.active:
            self._parts.hand(f"{self._kind}.write", (data,), {})

    def _take_time(self, size_bytes: int) -> None:
        self._machine.touch()
        self._machine.spend(size_bytes * _BYTE_NS)


def fill(buffer: Any, data: bytes, start: int = 0) -> None:
    """Put bytes into any kind of buffer."""
    memoryview(buffer).cast("B")[start : start + len(data)] = data


def size_of(buffer: Any, start: int = 0, end: int | None = None) -> int:
    """The bytes in a slice of a buffer."""
    return len(range(memoryview(buffer).nbytes)[start:end])


def as_bytes(data: Any) -> bytes:
    """A board takes text wherever it takes bytes. A frame buffer or an inert value gives none."""
    if isinstance(data, str):
        return data.encode()
    return bytes(data) if isinstance(data, bytes | bytearray | memoryview | array | list | tuple) else b""


class I2CBus(Bus):
    """Every address answers, and its registers keep what is written to them."""

    _kind = "I2C"

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__()
        self._pointers: dict[int, int] = {}

    def scan(self) -> list[int]:
        given = self._parts.given("I2C", "scan")
        self._take_time(112)
        return list(given) if isinstance(given, list) else [a for a in range(8, 120) if a not in _FUEL_GAUGES]

    def _write_to(self, address: int, data: bytes, register: int | None = None) -> None:
        self._sent(data)
        if register is None and data:
            register, data = data[0], data[1:]
        if register is not None:
            self._pointers[address] = register
            registers = self._runtime.chip.registers.setdefault(address, {})
            registers.update(enumerate(data[:32], register))

    def _read_from(self, address: int, size: int, register: int | None = None) -> bytes:
        first = self._pointers.get(address, 0) if register is None else register
        registers = self._runtime.chip.registers.get(address, {})
        return self._read((address, first), bytes(registers.get(first + n, _UNWRITTEN) for n in range(size)))


class SPIBus(Bus):
    """It also knows a DotStar strip's frames, and shows them."""

    _kind = "SPI"
    _data_pin = ""
    _frame = b""
    _rate_hz = 1_000_000

    def _write(self, data: bytes) -> None:
        self._sent(data)
        if self._runtime.shows_pixels:
            # Some drivers send a strip in pieces. Only its start has four zero bytes.
            self._frame = data if data.startswith(bytes(4)) else self._frame and (self._frame + data)[:4096]
            if colours := dotstar_colours(self._frame):
                self._runtime.pixels.show(self._data_pin, colours)

    def _take_time(self, size_bytes: int) -> None:
        self._machine.touch()
        self._machine.spend(size_bytes * 8_000_000_000 // max(1000, int(self._rate_hz)))

    def _read_bytes(self, size: int) -> bytes:
        return self._read("SPI", bytes([_UNWRITTEN]) * size)


class UARTBus(Bus):
    """Nothing ever arrives."""

    _kind = "UART"
    _timeout_ns = 0

    def write(self, data: Any) -> int:
        self._sent(as_bytes(data))
        return len(data)

    def read(self, *_: object, **__: object) -> None:
        self._read("UART", b"")
        self._machine.spend(self._timeout_ns)

    readline = readinto = read

    def any(self) -> int:
        self._read("UART", b"")
        return 0

    @property
    def in_waiting(self) -> int:
        return self.any()
