"""A board in real time for any `--bench`: a virtual one is served inside this process."""

import select
import socket
import threading
import time
from contextlib import suppress

from chargerhil.bench.choose import choose_bench
from chargerhil.bench.real.rig import RealBench
from chargerhil.bench.serve.server import Server
from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.files.bench import BenchFile
from chargerhil.link.transport import Transport

_READ_BYTES = 65536


class _HostEnd:
    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection

    def write(self, data: bytes) -> None:
        self._connection.sendall(data)

    def read(self, timeout_s: float) -> bytes:
        readable, _, _ = select.select([self._connection], [], [], timeout_s)
        return self._connection.recv(_READ_BYTES) if readable else b""

    def now_s(self) -> float:
        return time.monotonic()


class _BoardEnd:
    address = "virtual"

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        self._connection = connection

    def descriptors(self) -> list[int]:
        return [self._connection.fileno()]

    def read(self) -> bytes:
        with suppress(BlockingIOError):
            return self._connection.recv(_READ_BYTES)
        return b""

    def write(self, data: bytes | bytearray) -> int:
        with suppress(BlockingIOError):
            return self._connection.send(data)
        return 0


class LocalBench(RealBench):
    """A served board that lasts until `close`."""

    def __init__(self, file: BenchFile) -> None:
        super().__init__("virtual", file)
        self._ends = socket.socketpair()
        self._server = Server(file, _BoardEnd(self._ends[0]))
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def connect(self) -> Transport:
        """There is no port to own."""
        return _HostEnd(self._ends[1])

    def close(self) -> None:
        """End the board."""
        self._closing.set()
        self._thread.join(5)
        for end in self._ends:
            end.close()

    def _serve(self) -> None:
        while not self._closing.is_set():
            self._server.serve_once()


def live_bench(name: str) -> RealBench:
    """What `--bench` names, as a board to talk to."""
    bench = choose_bench(name)
    if isinstance(bench, VirtualBench):
        return LocalBench(bench.file)
    assert isinstance(bench, RealBench)
    return bench
