"""Sockets that reach no network. A far end in memory accepts HTTP requests and MQTT packets."""

import re
from types import ModuleType
from typing import Any

from chargerhil.firmware.python.buses import as_bytes, fill
from chargerhil.firmware.python.inert import Part
from chargerhil.firmware.python.machine import MS, NEVER_NS
from chargerhil.firmware.python.runtime import Bound, Runtime
from chargerhil.firmware.python.standard import INERT_JSON

_ADDRESS = "192.0.2.1"  # reserved for documentation
_REQUEST = re.compile(rb"([A-Z]+) (\S+) HTTP/1\.\d\r\n(.*?\r\n)??\r\n", re.DOTALL)
_RESPONSE = f"HTTP/1.0 200 OK\r\nContent-Length: {len(INERT_JSON)}\r\n\r\n{INERT_JSON}".encode()
_CONNECT, _PUBLISH, _SUBSCRIBE, _UNSUBSCRIBE, _PING = 1, 3, 8, 10, 12
_EAGAIN, _ETIMEDOUT, _EHOSTUNREACH = 11, 110, 113
_MOST_BYTES = 65_536
_CONSTANTS = {
    "AF_INET": 2,
    "AF_INET6": 10,
    "SOCK_STREAM": 1,
    "SOCK_DGRAM": 2,
    "SOL_SOCKET": 1,
    "SO_REUSEADDR": 4,
}


class socket(Bound, Part):
    """What is sent is shown. Nothing arrives but the answers to it."""

    def __init__(self, *_: object, **__: object) -> None:
        self._machine, self._sent, self._received = self._runtime.machine, b"", b""
        self._timeout_s: float | None = None
        self._is_mqtt = self._is_finished = False

    def connect(self, *_: object) -> None:
        self._machine.sleep(10 * MS)
        if not self._parts.is_connected:
            raise OSError(_EHOSTUNREACH)

    def settimeout(self, timeout_s: float | None) -> None:
        self._timeout_s = timeout_s

    def setblocking(self, is_blocking: bool) -> None:
        self._timeout_s = None if is_blocking else 0

    def makefile(self, *_: object) -> "socket":
        return self

    def write(self, data: Any, size: int | None = None) -> int:
        data = as_bytes(data)[:size]
        self._machine.touch()
        self._sent = (self._sent + data)[-_MOST_BYTES:]
        self._is_mqtt = self._is_mqtt or bool(re.match(rb"\x10..?\0.MQ", self._sent, re.DOTALL))
        while self._sent and (self._take_packet() if self._is_mqtt else self._take_request()):
            pass
        if not self._is_mqtt:
            self._parts.hand("socket.send", (data,), {})
        return len(data)

    send = sendall = write

    def sendto(self, data: Any, _: object) -> int:
        return self.write(data)

    def _take_request(self) -> bool:
        head = _REQUEST.match(self._sent)
        size = re.search(rb"(?i)content-length: *(\d{1,9})", head[0]) if head else None
        end = head.end() + int(size[1] if size else 0) if head else 0
        if not head or len(self._sent) < end:
            return False
        self._parts.hand(f"http.{head[1].decode().lower()}", (head[2], self._sent[head.end() : end]), {})
        self._sent, self._received, self._is_finished = self._sent[end:], _RESPONSE, True
        return True

    def _take_packet(self) -> bool:
        header = re.match(rb".([\x80-\xff]{0,3}[\0-\x7f])", self._sent, re.DOTALL)
        size = sum((byte & 127) << 7 * index for index, byte in enumerate(header[1])) if header else 0
        if not header or len(self._sent) < header.end() + size:
            return False
        first, body = self._sent[0], self._sent[header.end() : header.end() + size]
        self._sent = self._sent[header.end() + size :]
        replies = {
            _CONNECT: b"\x20\x02\0\0",
            _SUBSCRIBE: b"\x90\x03" + body[:2] + b"\0",
            _UNSUBSCRIBE: b"\xb0\x02" + body[:2],
            _PING: b"\xd0\0",
        }
        self._received += (
            self._publish(first, body) if first >> 4 == _PUBLISH else replies.get(first >> 4, b"")
        )
        return True

    def _publish(self, first: int, body: bytes) -> bytes:
        topic_end, id_size = 2 + int.from_bytes(body[:2]), 2 if first & 0b110 else 0
        topic, payload = body[2:topic_end], body[topic_end + id_size :]
        self._parts.hand(
            "mqtt.publish", tuple(each.decode(errors="replace") for each in (topic, payload)), {}
        )
        return b"\x40\x02" + body[topic_end : topic_end + 2] if id_size else b""

    def recv(self, size: int = -1) -> bytes:
        self._machine.touch()
        if not self._received and not self._is_finished:
            self.accept()
        size = len(self._received) if size < 0 else size
        data, self._received = self._received[:size], self._received[size:]
        return data

    def read(self, size: int = -1) -> bytes | None:
        if self._timeout_s == 0 and not self._received and not self._is_finished:
            self._machine.touch()
            return None
        return self.recv(size)

    def readline(self) -> bytes | None:
        return self.read(self._received.find(b"\n") + 1 or -1)

    def readinto(self, buffer: Any, size: int = 0) -> int | None:
        data = self.read(size or len(buffer))
        fill(buffer, data or b"")
        return None if data is None else len(data)

    def recv_into(self, buffer: Any, size: int = 0) -> int:
        data = self.recv(size or len(buffer))
        fill(buffer, data)
        return len(data)

    def accept(self, *_: object) -> None:
        self._machine.touch()
        if self._timeout_s != 0:
            self._machine.sleep(NEVER_NS if self._timeout_s is None else int(self._timeout_s * 1e9))
        raise OSError(
            _ETIMEDOUT if self._timeout_s else _EAGAIN, "ETIMEDOUT" if self._timeout_s else "EAGAIN"
        )

    recvfrom = recvfrom_into = accept


def socket_module(runtime: Runtime, name: str = "socket") -> ModuleType:
    """The `socket` module, which is also what a `SocketPool` is."""

    def getaddrinfo(host: str, port: int, *_: object, **__: object) -> list[tuple[Any, ...]]:
        return [(2, 1, 0, "", (_ADDRESS, port))]

    return runtime.parts.module(name, getaddrinfo=getaddrinfo, **runtime.bind(socket), **_CONSTANTS)


def ssl(runtime: Runtime) -> ModuleType:
    """The `ssl` module: a wrapped socket is the socket."""

    def wrap_socket(plain: object, *_: object, **__: object) -> object:
        return plain

    def context(*_: object) -> Any:
        made = runtime.parts.value("SSLContext")
        vars(made)["wrap_socket"] = wrap_socket
        return made

    return runtime.parts.module(
        "ssl", wrap_socket=wrap_socket, SSLContext=context, create_default_context=context
    )


class poll(Bound):
    """The console is readable once something is typed, and a socket when it has an answer."""

    def __init__(self) -> None:
        self._streams: dict[int, tuple[Any, int]] = {}

    def register(self, stream: object, events: int = 1 | 4) -> None:
        self._streams[id(stream)] = stream, events

    modify = register

    def unregister(self, stream: object) -> None:
        self._streams.pop(id(stream), None)

    def poll(self, timeout_ms: float | None = -1, *_: object) -> list[tuple[Any, int]]:
        machine = self._runtime.machine
        machine.touch()
        if timeout_ms == 0:
            return self._ready()
        is_endless = timeout_ms is None or timeout_ms < 0
        return (
            machine.wait(
                NEVER_NS if is_endless else machine.now_ns + int((timeout_ms or 0) * MS), self._ready
            )
            or []
        )

    ipoll = poll

    def _ready(self) -> list[tuple[Any, int]]:
        found = ((each, events & (4 | self._has_input(each))) for each, events in self._streams.values())
        return [pair for pair in found if pair[1]]

    def _has_input(self, stream: object) -> bool:
        if isinstance(stream, socket):
            return bool(stream._received) or stream._is_finished
        return stream is self._runtime.console and bool(self._runtime.console.typed)


def select(runtime: Runtime) -> ModuleType:
    """The `select` module."""
    kind = runtime.bind(poll)["poll"]

    def choose(readers: Any, writers: Any, _: Any, timeout_s: float | None = None) -> tuple[list[Any], ...]:
        poller = kind()
        for each in readers:
            poller.register(each, 1)
        found = poller.poll(0 if writers else -1 if timeout_s is None else timeout_s * 1000)
        return [each for each, _ in found], list(writers), []

    return runtime.module(
        "select", {"poll": kind, "select": choose, "POLLIN": 1, "POLLOUT": 4, "POLLERR": 8, "POLLHUP": 16}
    )
