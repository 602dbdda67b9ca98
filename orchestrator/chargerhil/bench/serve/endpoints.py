"""Where a served board meets its host: a pseudo-terminal, or a TCP port. Neither ever blocks."""

import os
import socket
from contextlib import suppress
from typing import Protocol

from chargerhil.errors import UsageError

_READ_BYTES = 65536


class Endpoint(Protocol):
    """`address` is what a host opens."""

    address: str

    def descriptors(self) -> list[int]:
        """What to wait on for input."""

    def read(self) -> bytes:
        """What has come."""

    def write(self, data: bytes | bytearray) -> int:
        """How much of `data` was taken. With nobody listening, all of it is dropped."""


class Pty:
    """Looks like a board's USB serial port."""

    def __init__(self) -> None:
        if not hasattr(os, "openpty"):
            raise UsageError("this system has no pseudo-terminals; give --port")
        import tty

        self._ours, self._theirs = os.openpty()  # theirs stays open, so that hosts can come and go
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.address = os.ttyname(self._theirs)

    def descriptors(self) -> list[int]:
        return [self._ours]

    def read(self) -> bytes:
        with suppress(BlockingIOError):
            return os.read(self._ours, _READ_BYTES)
        return b""

    def write(self, data: bytes | bytearray) -> int:
        with suppress(BlockingIOError):
            return os.write(self._ours, data)
        return 0

    def block(self, is_blocked: bool) -> None:
        """Make the host's writes wait, as a USB port's do when the device takes no more."""
        import termios

        termios.tcflow(self._theirs, termios.TCOOFF if is_blocked else termios.TCOON)

    def close(self) -> None:
        """The host's next read fails, as when a cable is pulled."""
        os.close(self._ours)
        os.close(self._theirs)


class TcpPort:
    """Every client hears the board, as on a shared serial line. The firmware itself refuses a second host."""

    def __init__(self, host: str, port: int) -> None:
        try:
            self._listener = socket.create_server((host, port))
        except OSError as error:
            raise UsageError(
                f"cannot listen on {host}:{port} ({error.strerror}); choose another --port"
            ) from None
        self._listener.setblocking(False)
        self._clients: list[socket.socket] = []
        self.address = f"socket://{host}:{self._listener.getsockname()[1]}"

    def descriptors(self) -> list[int]:
        return [each.fileno() for each in (self._listener, *self._clients)]

    def read(self) -> bytes:
        with suppress(OSError):
            client, _ = self._listener.accept()
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._clients.append(client)
        return b"".join(self._receive(client) for client in list(self._clients))

    def write(self, data: bytes | bytearray) -> int:
        for client in self._clients:
            with suppress(OSError):  # a client that is gone or not reading loses it, and asks again
                client.send(data)
        return len(data)

    def _receive(self, client: socket.socket) -> bytes:
        try:
            if data := client.recv(_READ_BYTES):
                return data
        except BlockingIOError:
            return b""
        except OSError:
            pass
        self._clients.remove(client)
        client.close()
        return b""
