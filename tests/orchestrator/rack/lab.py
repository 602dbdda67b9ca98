"""Real processes on loopback: served boards, jobs, and labgrid's coordinator and exporters."""

import json
import os
import random
import socket
import subprocess
import sys
import time
from contextlib import closing, suppress

from tests.support.cli import COMMAND
from tests.support.scenarios import scenario, write
from tests.support.tools import ROOT

PATIENCE_S = 90  # only ever spent by a test that is failing, or on a machine that is very busy
TAGS = {"role": "charger"}


def wait_until(is_so, what, patience_s=PATIENCE_S):
    """The first true value of `is_so()`."""
    until_s = time.monotonic() + patience_s
    while not (found := is_so()):
        assert time.monotonic() < until_s, f"waited in vain for {what}"
        time.sleep(0.02)
    return found


def charging(name, wait_s=0.05, expect="low", **keys):
    """A scenario that passes, or with expect="released" fails, after that long."""
    steps = {"wait": f"{wait_s}s"}, {"expect": {"chrg": expect, "within": "100ms"}}
    return scenario(*steps, name=name, **{"start": {"vin": "5V"}} | keys)


def spare_port():
    """Below the range that the system hands out, so that it stays free while its server is down."""
    while True:
        port = random.SystemRandom().randrange(21000, 32000)
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port


class Service:
    """A process that can be killed and started again. Its output goes to a file."""

    def __init__(self, command, output, ready="", **options):
        self.command, self.output, self._ready, self._options = (
            list(map(str, command)),
            output,
            ready,
            options,
        )
        self.start()

    def start(self):
        with self.output.open("w") as file:
            self.process = subprocess.Popen(self.command, stdout=file, stderr=file, **self._options)

    @property
    def text(self):
        return self.output.read_text()

    @property
    def is_running(self):
        return self.process.poll() is None

    def await_ready(self):
        wait_until(lambda: self._ready in self.text or not self.is_running, self.output.name)
        assert self.is_running, self.text
        return self

    def kill(self):
        self.process.kill()
        self.process.wait(PATIENCE_S)


class Board(Service):
    """`log` has a record for each change of `on`, of the number of `hosts`, and of the run's `drivers`."""

    def __init__(self, folder, name, *options):
        self.name, self.port, self._log = name, spare_port(), folder / f"{name}.log"
        self.url = f"socket://127.0.0.1:{self.port}"
        self._log.touch()
        module = "tests.orchestrator.rack.audited_board"
        command = [sys.executable, "-m", module, self.port, self._log, *options]
        super().__init__(command, folder / f"{name}.out", "\n", cwd=ROOT)

    @property
    def log(self):
        return [json.loads(line) for line in self._log.read_text().split("\n")[:-1]]

    @property
    def is_on(self):
        return any(record["on"] for record in self.log[-1:])

    @property
    def is_idle(self):
        return not any(record["on"] or record["hosts"] for record in self.log[-1:])

    def await_on(self):
        wait_until(lambda: self.is_on, f"{self.name} to switch on")


class Job(Service):
    """`chargerhil run --rack`."""

    def __init__(self, lab, arguments, rack, host):
        self.out = lab.folder / f"out{len(lab.services)}"
        command = [*COMMAND, "run", *arguments, "--rack", rack, "--out", self.out]
        super().__init__(command, self.out.with_suffix(".txt"), cwd=lab.folder, env=lab.environment(host))

    @property
    def listed(self):
        path = self.out / "results.json"
        return json.loads(path.read_text())["runs"] if path.exists() else []

    @property
    def runs(self):
        return [run for run in self.listed if run["has_run"]]

    def ends_with(self, status, patience_s=PATIENCE_S):
        """The runs, by name."""
        assert self.process.wait(patience_s) == status, self.text
        assert "Traceback" not in self.text, self.text
        named = {run["name"]: run for run in self.runs}
        assert len(named) == len(self.runs), "a scenario was reported twice"
        return named


class Lab:
    """Owns whatever it starts. Each `host` has a lock folder of its own, as another machine would."""

    def __init__(self, folder):
        self.folder, self.services = folder, []

    def keep(self, service):
        self.services.append(service)
        return service

    def close(self):
        for service in self.services:
            service.kill()

    def environment(self, host="a"):
        (locks := self.folder / f"locks-{host}").mkdir(exist_ok=True)
        plain = {name: value for name, value in os.environ.items() if not name.startswith("LG_")}
        return plain | {"CHARGERHIL_LOCK_DIR": str(locks), "PYTHONUNBUFFERED": "1"}

    def boards(self, *options):
        """slot1, slot2 and so on: one for each list of options."""
        started = [self.keep(Board(self.folder, f"slot{n}", *each)) for n, each in enumerate(options, 1)]
        return [board.await_ready() for board in started]

    def rack(self, *benches, **keys):
        """Write rack.yaml. A bench is a board, or an entry as it stands in the file."""
        entries = [each if isinstance(each, dict) else entry(each) for each in benches]
        return write(
            self.folder / "rack.yaml", {"version": 1, **({"benches": entries} if entries else {}), **keys}
        )

    def scenarios(self, folder, *contents):
        for content in contents:
            write(self.folder / folder / f"{content['name']}.yaml", content)
        return folder

    def job(self, *arguments, rack="rack.yaml", host="a"):
        return self.keep(Job(self, arguments, rack, host))

    def command(self, *arguments, host="a"):
        options = {"cwd": self.folder, "env": self.environment(host), "timeout": PATIENCE_S}
        return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options)

    def status(self, *arguments):
        """The lines of `rack status`, by bench."""
        done = self.command("rack", "status", *arguments)
        assert done.returncode == 0, done.stderr
        return {line.split()[0]: line for line in done.stdout.splitlines()[1:]}


def entry(board, **keys):
    """A board's entry in a rack file."""
    return {"name": board.name, "port": board.url, **keys}


class Grid:
    """A coordinator and two exporters, with a tagged place for each board."""

    def __init__(self, lab, boards):
        self.address = f"127.0.0.1:{spare_port()}"
        self.section = {"coordinator": self.address, "tags": TAGS}
        self._lab, folder = lab, lab.folder
        places = {
            board.name: {"tags": TAGS, "matches": [{"exporter": "*", "group": board.name, "cls": "*"}]}
            for board in boards
        }
        write(folder / "places.yaml", places)  # the coordinator's own store, which it reads at each start
        self.coordinator = self._start("coordinator", "coordinator", "listening on", "-l", self.address)
        self.coordinator.await_ready()
        self.exporters = [self._exporter(f"exporter{n}", boards[n::2]) for n in range(2)]
        self.await_exports(len(boards))

    def _start(self, name, program, ready, *arguments):
        lab = self._lab
        command = [sys.executable, "-m", f"labgrid.remote.{program}", *arguments]
        return lab.keep(
            Service(command, lab.folder / f"{name}.out", ready, cwd=lab.folder, env=lab.environment())
        )

    def _exporter(self, name, boards):
        def port(number):
            return {"cls": "NetworkSerialPort", "host": "127.0.0.1", "port": int(number), "protocol": "raw"}

        groups = {board.name: {"emulator": port(board.port)} for board in boards}
        for board in boards:
            if board.text.startswith("socket://"):
                groups[board.name]["console"] = port(board.text.strip().rpartition(":")[2])
        config = write(self._lab.folder / f"{name}.yaml", groups)
        return self._start(name, "exporter", "Exporter ready", "-c", self.address, "-n", name, config)

    def client(self, name="test/observer"):
        from chargerhil.rack.places.coordinator import Coordinator

        return closing(Coordinator(self.address, name))

    def await_exports(self, count):
        with self.client() as client:

            def exported():
                return sum(bool(client.resources(place)) for place in client.fetch_places())

            wait_until(lambda: exported() == count, "the exporters")

    def taken(self):
        """Who has each acquired place, and who owns each reservation."""
        with self.client() as client:
            places = {place.name: place.acquired for place in client.fetch_places() if place.acquired}
            return places, [each.owner for each in client.fetch_reservations()]

    def revive(self):
        """Start whatever is down, as systemd would. An exporter exits when it loses its coordinator."""
        if not self.coordinator.is_running:
            self.coordinator.start()
        if "listening on" in self.coordinator.text:
            for exporter in self.exporters:
                if not exporter.is_running:
                    exporter.start()
