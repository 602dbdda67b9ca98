"""What real USB ports do and pseudo-terminals do not: block, come late and go away."""

import os
import tempfile
import time

from chargerhil.bench.serve.endpoints import Pty

_BOARD_BUFFER_BYTES, _QUEUED_WRITES = 256, 16
_CTRL_C, _CTRL_D = b"\x03", b"\x04"


class UsbConsole:
    """A product's own USB port. It appears `delay_s` after each start, and goes with the power."""

    def __init__(self, delay_s: float) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="chargerhil-")
        self.address = os.path.join(self._folder.name, "console")
        self._delay_s = delay_s
        self._due_s: float | None = None
        self._pty: Pty | None = None

    def restart(self, is_powered: bool) -> None:
        """The product has started, or stopped."""
        self._due_s = time.monotonic() + self._delay_s if is_powered else None
        if self._pty:
            os.unlink(self.address)
            self._pty.close()
        self._pty = None

    def descriptors(self) -> list[int]:
        if self._due_s is not None and time.monotonic() >= self._due_s:
            self._pty, self._due_s = Pty(), None
            os.symlink(self._pty.address, self.address)
        return self._pty.descriptors() if self._pty else []

    def read(self) -> bytes:
        return self._pty.read() if self._pty else b""

    def write(self, data: bytes | bytearray) -> int:
        return self._pty.write(data) if self._pty else len(data)


class UsbBoard:
    """The board's data port and its own console, where Ctrl-C stops its program and Ctrl-D starts it."""

    def __init__(self) -> None:
        self.console, self._data = Pty(), Pty()
        self.address = self._data.address
        self.is_stopped = False
        self._bytes = self._writes = 0

    def descriptors(self) -> list[int]:
        return self._data.descriptors() + self.console.descriptors()

    def read(self) -> bytes:
        self._follow_keys(self.console.read())
        data = self._data.read()
        if not self.is_stopped:
            return data
        self._bytes += len(data)
        self._writes += bool(data) and self._bytes > _BOARD_BUFFER_BYTES
        self._data.block(self._writes >= _QUEUED_WRITES)
        return b""

    def write(self, data: bytes | bytearray) -> int:
        return self._data.write(data)

    def _follow_keys(self, typed: bytes) -> None:
        if _CTRL_C in typed and not self.is_stopped:
            self.is_stopped, self._bytes, self._writes = True, 0, 0
            self.console.write(b"Traceback (most recent call last):\r\nKeyboardInterrupt: \r\n")
        elif _CTRL_D in typed and self.is_stopped:
            self.is_stopped = False
            self._data.block(False)
            self.console.write(b"soft reboot\r\ncode.py output:\r\n")
