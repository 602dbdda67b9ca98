"""Serial ports and pyserial URLs: owning and using one."""

import hashlib
import io
import os
import re
import select
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import serial
from filelock import FileLock, Timeout

from chargerhil.errors import BenchBusyError, BenchError

_BAUD = 115200  # any rate but 1200, which resets a CircuitPython board into its bootloader
_WRITE_TIMEOUT_S = 2
_CLOSE_TIMEOUT_S = 1
_SHARED_FOLDER = "/tmp"  # noqa: S108
_READ_BYTES = 65536
_IDLE_SLEEP_S = 0.001


def lock_folder() -> Path:
    """Where the locks of this host are. Not the temporary folder, which may be each user's own."""
    shared = os.environ.get("PROGRAMDATA") if sys.platform == "win32" else _SHARED_FOLDER
    usable = shared if shared and os.access(shared, os.W_OK) else tempfile.gettempdir()
    return Path(os.environ.get("CHARGERHIL_LOCK_DIR") or usable)


def canonical(port: str) -> str:
    """One spelling of a port's name."""
    if "://" in port:
        return port.lower().replace("//localhost:", "//127.0.0.1:")
    if windows_name := re.fullmatch(r"(?:\\\\\.\\)?(COM\d+)", port, re.IGNORECASE):
        return windows_name[1].upper()
    return os.path.realpath(port).replace("/dev/tty.", "/dev/cu.")  # macOS has both for each port


def lock_path(port: str) -> Path:
    """The lock file of a port, the same for every user and every spelling of its name."""
    return lock_folder() / f"chargerhil-{hashlib.sha256(canonical(port).encode()).hexdigest()[:16]}.lock"


def lock_port(port: str) -> FileLock:
    """Own a port. The operating system frees the lock when this process ends, however it ends."""
    lock = FileLock(lock_path(port), mode=0o666, thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise BenchBusyError(
            f"{port} is in use by another process; wait for it, or use --rack to queue"
        ) from None
    except OSError as error:
        raise BenchError(
            f"cannot lock {port} ({error}); set CHARGERHIL_LOCK_DIR to a shared folder"
        ) from None
    return lock


class SerialTransport:
    """An open port. Its failures have many types (termios.error is no OSError), so all are caught."""

    def __init__(self, port: str, baud: int = _BAUD, dtr: bool = True, rts: bool = True) -> None:
        self.port = port
        try:
            self._serial = serial.serial_for_url(port, baud, timeout=0, do_not_open=True)
            if not port.startswith("rfc2217://"):  # which rejects a write timeout
                self._serial.write_timeout = _WRITE_TIMEOUT_S
            if port.startswith("socket://"):  # which would drop what a console says as soon as it connects
                self._serial.reset_input_buffer = lambda: None  # type: ignore[method-assign]
            self._serial.dtr, self._serial.rts = dtr, rts
            self._serial.open()
        except Exception as error:
            raise BenchError(
                f"cannot open {port} ({error}); check the name, the cable and your access"
            ) from None
        if connection := getattr(self._serial, "_socket", None):
            import socket

            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            self._descriptor: int | None = self._serial.fileno()
        except (io.UnsupportedOperation, AttributeError):
            self._descriptor = None

    def write(self, data: bytes) -> None:
        """Send all of `data`."""
        try:
            self._serial.write(data)
        except serial.SerialTimeoutException:
            # pyserial also raises this after a good write, if this PC stalled in the middle of it.
            if self._descriptor is None or not select.select([], [self._descriptor], [], 0)[1]:
                cause = f"the link to {self.port} was lost: it takes no more data, so its program has stopped"
                raise BenchError(f"{cause}; run `chargerhil doctor`") from None
        except Exception as error:
            raise self._lost(error) from None

    def read(self, timeout_s: float) -> bytes:
        """Whatever has come, after waiting at most this long for the first byte."""
        try:
            if self._descriptor is not None:
                select.select([self._descriptor], [], [], timeout_s)
                return bytes(self._serial.read(_READ_BYTES))
            until_s = self.now_s() + timeout_s
            while not self._serial.in_waiting and self.now_s() < until_s:
                time.sleep(_IDLE_SLEEP_S)
            # With no timeout, rfc2217:// gives one byte a call.
            data = b""
            while len(data) < _READ_BYTES and (waiting := self._serial.in_waiting):
                data += self._serial.read(waiting)
            return data
        except Exception as error:
            raise self._lost(error) from None

    def now_s(self) -> float:
        """The PC's clock. On Windows, the monotonic one moves in steps of 15.6 ms."""
        return time.perf_counter()

    def set_break(self, is_on: bool) -> None:
        """Hold TX low, where the port can."""
        with suppress(Exception):
            self._serial.break_condition = is_on

    def keep_lines_at_close(self) -> None:
        """Leave DTR as it is on closing, so that the next opening makes no edge, which resets an Arduino."""
        if sys.platform != "win32" and self._descriptor is not None:
            with suppress(Exception):
                import termios

                attributes = termios.tcgetattr(self._descriptor)
                attributes[2] &= ~termios.HUPCL
                termios.tcsetattr(self._descriptor, termios.TCSANOW, attributes)

    def close(self) -> None:
        """Close the port, even if it has gone. Linux would wait 30 s for a stopped board to read."""
        closing = threading.Thread(target=self._close, daemon=True)
        closing.start()
        closing.join(_CLOSE_TIMEOUT_S)

    def _close(self) -> None:
        with suppress(Exception):
            if self.port.startswith("socket://"):  # pyserial's own close sleeps for 0.3 s
                self._serial._socket.close()  # type: ignore[attr-defined]
                self._serial.is_open = False
            self._serial.close()

    def _lost(self, error: Exception) -> BenchError:
        return BenchError(
            f"the link to {self.port} was lost ({error}); check the cable, and that no other host has it"
        )
