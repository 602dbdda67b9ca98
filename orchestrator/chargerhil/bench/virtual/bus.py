"""A `busio.I2C` with virtual parts on it."""

import errno
from typing import Any, Protocol


class Part(Protocol):
    """Something with an address."""

    def write(self, data: bytes) -> None: ...

    def read(self, count: int) -> bytes: ...


class VirtualI2C:
    """Like the real one, it must be locked for use, and a missing part is an OSError."""

    def __init__(self) -> None:
        self.parts: dict[int, Part] = {}
        self._locked = False

    def try_lock(self) -> bool:
        """Take the bus if it is free."""
        was_free, self._locked = not self._locked, True
        return was_free

    def unlock(self) -> None:
        """Free the bus."""
        self._locked = False

    def scan(self) -> list[int]:
        """The addresses that answer."""
        return sorted(self.parts)

    def writeto(self, address: int, buffer: Any, *, start: int = 0, end: int | None = None) -> None:
        """One write transaction."""
        self._part(address).write(bytes(buffer[start:end]))

    def readfrom_into(self, address: int, buffer: Any, *, start: int = 0, end: int | None = None) -> None:
        """One read transaction."""
        end = len(buffer) if end is None else end
        buffer[start:end] = self._part(address).read(end - start)

    def writeto_then_readfrom(
        self,
        address: int,
        out_buffer: Any,
        in_buffer: Any,
        *,
        out_start: int = 0,
        out_end: int | None = None,
        in_start: int = 0,
        in_end: int | None = None,
    ) -> None:
        """A write and a read, with a repeated start between them."""
        self.writeto(address, out_buffer, start=out_start, end=out_end)
        self.readfrom_into(address, in_buffer, start=in_start, end=in_end)

    def _part(self, address: int) -> Part:
        if not self._locked:
            raise RuntimeError("Function requires lock")
        if address not in self.parts:
            raise OSError(errno.ENODEV, "No such device")
        return self.parts[address]
