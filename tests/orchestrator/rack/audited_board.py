"""A served board that keeps a log of its own, as a witness that owes nothing to the rack's code.

python -m tests.orchestrator.rack.audited_board PORT LOG [--bench FILE] [--product FILE]
"""

import argparse
import json
import struct
import time
from pathlib import Path

from chargerhil.bench.serve.endpoints import TcpPort
from chargerhil.bench.serve.server import Server
from chargerhil.files.bench import BenchFile, load_bench_file
from chargerhil.link.frames import command_frame
from chargerhil.scenario.case import load_product
from chargerhil_device.wire import frames as wire

FRAME_BYTES = len(command_frame(wire.HELLO, 1, 0))


class WatchedPort(TcpPort):
    """Notes which connections send stimuli."""

    def __init__(self, port):
        super().__init__("127.0.0.1", port)
        self.drivers, self._partial = set(), {}

    @property
    def hosts(self):
        return len(self._clients)

    def _receive(self, client):
        data = super()._receive(client)
        pending = self._partial.get(client, b"") + data
        while len(pending) >= FRAME_BYTES:
            if struct.unpack_from("<f", pending, 4 * wire.KIND)[0] in (wire.ROW, wire.GO):
                self.drivers.add(client)
            pending = pending[FRAME_BYTES:]
        self._partial[client] = pending
        return data


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("port", type=int)
    for name in ("log", "--bench", "--product"):
        parser.add_argument(name, type=Path)
    options = parser.parse_args()
    file = load_bench_file(options.bench) if options.bench else BenchFile.model_validate({})
    product = load_product(options.product).file if options.product else None
    link, console = WatchedPort(options.port), TcpPort("127.0.0.1", 0) if product else None
    server, former = Server(file, link, product, console), None
    with options.log.open("a", buffering=1) as log:
        print(console.address if console else "ready", flush=True)
        while True:
            state = {"on": server.virtual.hardware.is_on("enable"), "hosts": link.hosts}
            state["drivers"] = len(link.drivers)
            if state != former:
                print(json.dumps({"at_s": time.time(), **state}), file=log)
            if not server.virtual.emulator.armed:
                link.drivers.clear()
            former = state
            server.serve_once()


if __name__ == "__main__":
    main()
