"""An RFC 2217 server on loopback, in front of a served board."""

import select
import socket
import threading
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import serial
from serial.rfc2217 import PortManager


def _relay(listener, url):
    with suppress(OSError), listener.accept()[0] as client, serial.serial_for_url(url, timeout=0) as port:
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        manager = PortManager(port, SimpleNamespace(write=client.sendall))
        while ready := select.select([client, port], [], [], 60)[0]:
            if port in ready:
                client.sendall(b"".join(manager.escape(port.read(4096))))
            if client in ready:
                if not (data := client.recv(4096)):
                    return
                port.write(b"".join(manager.filter(data)))


@contextmanager
def rfc2217_to(url):
    """The address at which one client can reach `url`."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(60)
        threading.Thread(target=_relay, args=(listener, url), daemon=True).start()
        yield f"rfc2217://127.0.0.1:{listener.getsockname()[1]}"
