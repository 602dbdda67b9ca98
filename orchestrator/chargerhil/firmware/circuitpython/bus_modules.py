"""`busio`, `bitbangio`, `wifi` and `socketpool`, all inert."""

from enum import Enum
from functools import partial
from types import ModuleType
from typing import Any

from chargerhil.firmware.python.buses import Bus, I2CBus, SPIBus, UARTBus, as_bytes, fill, size_of
from chargerhil.firmware.python.inert import Part
from chargerhil.firmware.python.machine import MS
from chargerhil.firmware.python.runtime import Bound, Factory, Runtime
from chargerhil.firmware.python.sockets import socket_module


class _Lockable(Bus):
    def try_lock(self) -> bool:
        self._machine.touch()
        return True

    def unlock(self) -> None:
        pass

    deinit = unlock


class I2C(_Lockable, I2CBus):
    """The I2C bus."""

    def probe(self, address: int) -> bool:
        return True

    def writeto(
        self, address: int, buffer: Any, *, start: int = 0, end: int | None = None, **_: object
    ) -> None:
        self._write_to(address, as_bytes(buffer)[start:end])

    def readfrom_into(self, address: int, buffer: Any, *, start: int = 0, end: int | None = None) -> None:
        fill(buffer, self._read_from(address, size_of(buffer, start, end)), start)

    def writeto_then_readfrom(self, address: int, out_buffer: Any, in_buffer: Any, **slices: Any) -> None:
        self.writeto(address, out_buffer, start=slices.get("out_start", 0), end=slices.get("out_end"))
        self.readfrom_into(address, in_buffer, start=slices.get("in_start", 0), end=slices.get("in_end"))


class SPI(_Lockable, SPIBus):
    """The SPI bus."""

    def __init__(self, clock: object = None, MOSI: object = None, *_: object, **__: object) -> None:
        super().__init__()
        self._data_pin = getattr(MOSI, "wired_as", "")

    @property
    def frequency(self) -> int:
        return self._rate_hz

    def configure(self, *, baudrate: int = 100_000, **_: object) -> None:
        self._rate_hz = baudrate

    def write(self, buffer: Any, *, start: int = 0, end: int | None = None) -> None:
        self._write(as_bytes(buffer)[start:end])

    def readinto(self, buffer: Any, *, start: int = 0, end: int | None = None, write_value: int = 0) -> None:
        fill(buffer, self._read_bytes(size_of(buffer, start, end)), start)

    def write_readinto(self, out_buffer: Any, in_buffer: Any, **slices: Any) -> None:
        self.readinto(in_buffer, start=slices.get("in_start", 0), end=slices.get("in_end"))


class UART(UARTBus):
    """A serial port."""

    Parity = Enum("Parity", "ODD EVEN")

    def __init__(self, *_: object, baudrate: int = 9600, timeout: float = 1, **__: object) -> None:
        super().__init__()
        self.baudrate, self.timeout = baudrate, timeout

    @property
    def _timeout_ns(self) -> int:  # type: ignore[override]
        return int(self.timeout * 1e9)


class Radio(Bound, Part):
    """`wifi.radio`. It joins any network, unless the product file says `connected: false`."""

    enabled, connected = True, False

    def connect(self, *_: object, **__: object) -> None:
        self._runtime.machine.sleep(100 * MS)
        if not self._parts.is_connected:
            raise ConnectionError("No network with that ssid")
        self.connected = True

    def stop_station(self) -> None:
        self.connected = False


def _wifi(runtime: Runtime) -> ModuleType:
    kinds = runtime.bind(Radio)
    radio = kinds["Radio"]()
    # A board joins by itself if its settings name a network.
    radio.connected = runtime.parts.is_connected and "radio.connect(" not in runtime.project.source
    return runtime.parts.module("wifi", radio=radio, **kinds)


def _buses(name: str, runtime: Runtime) -> ModuleType:
    return runtime.module(name, runtime.bind(I2C, SPI, UART), "OneWire")


def _socketpool(runtime: Runtime) -> ModuleType:
    pool = socket_module(runtime, "socketpool")
    vars(pool)["SocketPool"] = lambda radio: pool
    return pool


MODULES: dict[str, Factory] = {
    "busio": partial(_buses, "busio"),
    "bitbangio": partial(_buses, "bitbangio"),
    "socketpool": _socketpool,
    "wifi": _wifi,
}
