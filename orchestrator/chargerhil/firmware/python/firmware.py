"""A board that runs Python: it boots, runs its program, restarts and loses power."""

import random
from collections.abc import Mapping
from pathlib import Path

from chargerhil.errors import ChargerHilError
from chargerhil.firmware.interface import Pins
from chargerhil.firmware.python.blame import awaited_part, crash_error
from chargerhil.firmware.python.drive import Drive
from chargerhil.firmware.python.finder import Catalogue, Finder
from chargerhil.firmware.python.importer import Importer
from chargerhil.firmware.python.machine import MS, Machine
from chargerhil.firmware.python.project import Project
from chargerhil.firmware.python.runtime import Chip, Factory, Runtime
from chargerhil.firmware.python.variables import Sampler

_RESTART_NS = 100 * MS  # assumed; it also lets time pass for a program that only reloads
_SAMPLE_NS = 1000 * MS
_CAUSES = {"reload": "soft reset", "reset": "reset call", "watchdog": "watchdog"}


class PythonFirmware:
    """Implements `Firmware`. A dialect gives its modules, and the order in which a board runs its files."""

    modules: Mapping[str, Factory]
    catalogue: Catalogue

    def __init__(self, project: Project, pins: Pins, seed: int) -> None:
        self._project, self._pins = project, pins
        drive = Drive(project.folder, {path: file for path, file in project.files.items() if path[0] == "/"})
        self._chip = Chip(drive, random.Random(seed))
        self._finder = Finder(project, drive, self.catalogue)
        self._machine: Machine | None = None
        self._runtime: Runtime | None = None

    def _run_files(self, machine: Machine) -> None:
        raise NotImplementedError

    def boot(self, now_ns: int, uptime_ms: int) -> None:
        """Start afresh."""
        self.halt()
        chip = self._chip
        chip.started_by = chip.reset_by = "power"
        chip.started_ns, chip.has_uptime, chip.calendar_offset_ns = (
            now_ns - uptime_ms * MS,
            bool(uptime_ms),
            None,
        )
        self._machine = Machine(self._pins, now_ns)

    def run(self, until_ns: int) -> int:
        """Run the program."""
        machine = self._machine
        if machine is None or machine.idle_until_ns >= until_ns or machine.now_ns >= until_ns:
            return until_ns
        machine.resume(self._program, until_ns)
        if machine.ending:
            self._finish(machine)
        return machine.now_ns if machine.bench_called or machine.ending else until_ns

    def send(self, data: bytes) -> None:
        """Queue bytes for sys.stdin."""
        self._chip.console_input += data

    def halt(self) -> None:
        """Stop the program where it is, and release its pins."""
        chip = self._chip
        held, chip.held = chip.held, set()
        self._stop_program()
        for pin in sorted(held):
            self._pins.drive(pin, None)
        chip.console_input.clear()
        chip.retained.clear()

    def close(self) -> None:
        """Halt. If an inert part kept the program from ever reading a wired pin, the run lists that."""
        machine = self._machine
        if machine and not machine.wired_reads and (part := awaited_part(machine.frame)):
            self._pins.note_inert(part)
        self.halt()

    def _program(self) -> None:
        assert self._machine is not None
        self._chip.drive.directory = "/"
        try:
            self._run_files(self._machine)
        except (ChargerHilError, KeyboardInterrupt, SystemExit, GeneratorExit):
            raise
        except BaseException as error:
            raise crash_error(error, self._project) from None

    def _interpreter(self, machine: Machine) -> tuple[Runtime, Importer]:
        """A fresh one, with nothing imported."""
        machine.observers.clear()
        self._runtime = runtime = Runtime(machine, self._chip, self._project)
        Sampler(runtime)
        return runtime, Importer(runtime, self._finder, self.modules)

    def _boot_file(self) -> Path | bytearray | None:
        drive = self._chip.drive
        if self._project.has_own_main and "/boot.py" not in self._project.files:
            return None
        source = drive.source("/boot.py") if "boot.py" in drive.names("/") else None
        return None if source == self._project.main else source

    def _keep_sampling(self, machine: Machine) -> None:
        """A main of the user's own need only make the objects that the reports ask."""
        while self._project.has_own_main and self._pins.variables:
            machine.sleep(_SAMPLE_NS)

    def _stop_program(self) -> None:
        machine, self._machine = self._machine, None
        if machine:
            machine.kill()
            for pin in sorted(machine.driven.keys() - self._chip.held):
                self._pins.drive(pin, None)
        if self._runtime:
            self._runtime.scheduler.forget()

    def _finish(self, machine: Machine) -> None:
        chip, ending = self._chip, machine.ending
        self._stop_program()
        if ending is None or ending == "done":
            self._pins.enter("ended")
            return
        self._pins.enter("awake") if ending == "wake" else self._pins.restarted(_CAUSES[ending])
        chip.started_by = ending
        if ending != "reload":
            chip.reset_by, chip.started_ns, chip.has_uptime = ending, machine.now_ns, False
        self._machine = Machine(self._pins, machine.now_ns + _RESTART_NS)
