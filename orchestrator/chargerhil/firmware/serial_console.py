"""A real product's console port. It stays open between scenarios, since opening it resets some boards."""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from chargerhil.errors import BenchError
from chargerhil.files.firmware.serial import SerialSection
from chargerhil.link.serial_port import SerialTransport


class Console:
    """A USB console comes and goes with the supply, so a closed one is no error until somebody says so."""

    def __init__(self, port: str, section: SerialSection) -> None:
        self.settings = (port, section.baud, section.dtr, section.rts)
        self.error: BenchError | None = None
        self.openings = 0
        self._port = port
        self._transport: SerialTransport | None = None
        self._is_lent = self._is_held_low = False
        self._lock = threading.RLock()

    @property
    def is_open(self) -> bool:
        """Whether the port is there, as far as is known."""
        return self._transport is not None

    def open(self) -> bool:
        """Try to, unless a command has the port. True if it is open."""
        with self._lock:
            if self._transport is None and not self._is_lent:
                try:
                    self._transport = SerialTransport(*self.settings)
                    self._transport.keep_lines_at_close()
                except BenchError as error:
                    self._lose(error)
                else:
                    self.error, self.openings, self._is_held_low = None, self.openings + 1, False
            return self.is_open

    def read(self) -> bytes:
        """What has come."""
        with self._lock:
            try:
                return self._transport.read(0) if self._transport else b""
            except BenchError as error:
                self._lose(error)
                return b""

    def write(self, data: bytes) -> None:
        """Type at the console."""
        with self._lock:
            self.hold_low(False)
            if self._transport is None:
                raise self.error or BenchError(f"the product's console {self._port} is not open")
            self._transport.write(data)

    def hold_low(self, is_held: bool) -> None:
        """An adapter's idle TX is high, and would feed a product that the bench has switched off."""
        with self._lock:
            if self._transport and is_held != self._is_held_low:
                self._is_held_low = is_held
                self._transport.set_break(is_held)

    def is_named_in(self, command: Sequence[str]) -> bool:
        """Whether a command's arguments mention this port."""
        names = {self._port.lower(), os.path.realpath(self._port).lower()}
        return any(name in argument.lower() for argument in command[1:] for name in names)

    @contextmanager
    def lent(self) -> Iterator[None]:
        """Leave the port to a command: each byte reaches only one reader, and Windows opens a port once."""
        with self._lock:
            self.close()
            self._is_lent = True
        try:
            yield
        finally:
            self._is_lent = False
            self.open()

    def close(self) -> None:
        """Give the port up."""
        with self._lock:
            if self._transport:
                self.hold_low(False)
                self._transport.close()
            self._transport = None

    def _lose(self, error: BenchError) -> None:
        self.error = BenchError(f"the product's console: {error}")
        self.close()
