"""`machine.I2C`, `SPI` and `UART`, all inert."""

from typing import Any

from chargerhil.firmware.micropython.pins import Pin
from chargerhil.firmware.python.buses import I2CBus, SPIBus, UARTBus, as_bytes, fill, size_of
from chargerhil.firmware.python.machine import MS


class I2C(I2CBus):
    """The I2C bus."""

    def readfrom(self, addr: int, nbytes: int, stop: bool = True) -> bytes:
        return self._read_from(addr, nbytes)

    def readfrom_into(self, addr: int, buf: Any, stop: bool = True) -> None:
        fill(buf, self._read_from(addr, size_of(buf)))

    def readfrom_mem(self, addr: int, memaddr: int, nbytes: int, *, addrsize: int = 8) -> bytes:
        return self._read_from(addr, nbytes, memaddr)

    def readfrom_mem_into(self, addr: int, memaddr: int, buf: Any, *, addrsize: int = 8) -> None:
        fill(buf, self._read_from(addr, size_of(buf), memaddr))

    def writeto(self, addr: int, buf: Any, stop: bool = True) -> int:
        self._write_to(addr, as_bytes(buf))
        return len(buf)

    def writevto(self, addr: int, vector: Any, stop: bool = True) -> int:
        return self.writeto(addr, b"".join(map(as_bytes, vector)))

    def writeto_mem(self, addr: int, memaddr: int, buf: Any, *, addrsize: int = 8) -> None:
        self._write_to(addr, as_bytes(buf), memaddr)


class SPI(SPIBus):
    """The SPI bus."""

    MSB, LSB, CONTROLLER = 1, 0, 0

    def __init__(self, id: int = 0, baudrate: int = 1_000_000, *_: object, **options: Any) -> None:
        super().__init__()
        self.init(baudrate=baudrate, **options)

    def init(self, *given: int, baudrate: int | None = None, mosi: object = None, **_: object) -> None:
        self._rate_hz = baudrate or max(given, default=0) or self._rate_hz
        if isinstance(mosi, Pin):
            self._data_pin = mosi._line.pin.wired_as

    def write(self, buf: Any) -> None:
        self._write(as_bytes(buf))

    def read(self, nbytes: int, write: int = 0) -> bytes:
        return self._read_bytes(nbytes)

    def readinto(self, buf: Any, write: int = 0) -> None:
        fill(buf, self._read_bytes(size_of(buf)))

    def write_readinto(self, write_buf: Any, read_buf: Any) -> None:
        self.readinto(read_buf)


class UART(UARTBus):
    """A serial port."""

    INV_TX, INV_RX, RTS, CTS, IRQ_RX, IRQ_RXIDLE, IRQ_TXIDLE, IRQ_BREAK = (1 << bit for bit in range(8))

    def __init__(self, *_: object, timeout: int = 0, **__: object) -> None:
        super().__init__()
        self._timeout_ns = timeout * MS
