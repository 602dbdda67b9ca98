"""A board in real time, at the end of a serial port or a URL."""

from contextlib import ExitStack
from dataclasses import replace

from chargerhil.bench.fit import unmet_need
from chargerhil.bench.interface import Bench, Rig
from chargerhil.bench.needs import Needs
from chargerhil.bench.real.preparing import prepare
from chargerhil.bench.real.real_rig import RealRig
from chargerhil.bench.real.supported import sticky_inputs
from chargerhil.bench.run_settings import run_settings
from chargerhil.charger.circuit import Circuit
from chargerhil.errors import BenchBusyError, BenchError, UnsupportedError
from chargerhil.files.bench import BenchFile
from chargerhil.files.board import Board
from chargerhil.files.firmware.serial import SerialSection
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.firmware.flashing import CommandSetting
from chargerhil.firmware.serial import NO_CONSOLE, NO_RESET, SerialProduct
from chargerhil.firmware.serial_console import Console
from chargerhil.link.boards import data_port
from chargerhil.link.description import Description
from chargerhil.link.serial_port import SerialTransport, lock_port
from chargerhil.link.session import Session
from chargerhil.link.settings import RunSettings
from chargerhil.link.transport import Transport
from chargerhil.scenario import actions as act
from chargerhil.scenario.case import Case

_LONGEST_DAYS = 12  # a board counts ticks in a small int, which lasts this long at 1 ms
_MOST_FLASHES = 3


def unsupported_step(case: Case, has_console: bool) -> str | None:
    """Why a real product cannot do one of the steps, if it cannot. `has_console` is for one from a rack."""
    if case.longest_s > _LONGEST_DAYS * 86400:
        return f"on a real bench a scenario may last {_LONGEST_DAYS} days; shorten it, or add `speed`"
    firmware = case.product.file.firmware
    if not isinstance(firmware, SerialSection):
        return None
    for name, report in case.product.file.reports.items():
        if report.needs_simulation and DUT_PREFIX + name in case.signals:
            return (
                f"only a simulation can see dut.{name}, a `{report.source}` report; use the console or a pin"
            )
    for action in act.every_action(case.actions):
        if isinstance(action, act.Send) and not (has_console or firmware.port):
            return NO_CONSOLE
        if isinstance(action, act.Reset) and not firmware.reset:
            return NO_RESET
    return None


def _narrowed(board: Board, file: BenchFile) -> Board:
    written, kept = file.build(), {}
    for kind in ("dacs", "adcs", "pins", "watch", "outputs") if file.lists_channels else ():
        has, listed = getattr(board, kind), getattr(written, kind)
        if missing := sorted(listed.keys() - has.keys()):
            cause = f"the bench file lists {', '.join(missing)} under `{kind}`, but the board has none"
            raise BenchError(f"{cause}; run `chargerhil deploy` with that file")
        kept[kind] = {name: has[name] for name in listed}
    return replace(board, **kept).limited_by(written.limits)  # type: ignore[arg-type]


class RealBench(Bench):
    """`port` is auto, auto:SERIAL_NUMBER, a device or a URL. A bench file only narrows what the board has."""

    def __init__(self, port: str, file: BenchFile | None = None, name: str = "") -> None:
        self.port = port
        self.file = file or BenchFile.model_validate({})
        self.name = name or self.file.name or port
        self.console_port: str | None = None  # replaces the product's own, where a rack resolves it
        self.commands = CommandSetting()
        self._owned = ExitStack()
        self._transport: Transport | None = None
        self._console: Console | None = None
        self._flashed: str | None = None
        self._last_session: int | None = None
        self._has_powered = False

    def connect(self) -> Transport:
        """Own the port, from now until `close`."""
        if self._transport is None:
            port = data_port(self.port, self.file.serial_number)
            with ExitStack() as opening:
                opening.callback(lock_port(port).release)
                self._transport = transport = SerialTransport(port)
                opening.callback(transport.close)
                self._owned = opening.pop_all()
        return self._transport

    def close(self) -> None:
        """Give the port up. Someone else may then flash the product."""
        self._transport = self._flashed = None
        self._owned.close()
        if self._console:
            self._console.close()

    def open_session(self) -> tuple[Session, Description]:
        """Greet the board. Gives the session, and the board's description narrowed by the bench file."""
        session = Session(self.connect())
        description = session.open()
        if description.previous_session not in (None, self._last_session):
            self._flashed = None  # another host has had the board, and may have flashed the product
        self._last_session = session.number
        return session, replace(description, board=_narrowed(description.board, self.file))

    def start(self, case: Case, circuit: Circuit, needs: Needs, seed: int) -> Rig:
        """Check the board against `needs`, flash the product if that is still to do, and arm the board."""
        firmware = case.product.file.firmware
        if firmware and not isinstance(firmware, SerialSection):
            cause = f"{firmware.type} firmware is simulated, so it cannot be wired to {self.name}"
            raise UnsupportedError(
                f"{cause}; use the virtual bench, or a bench file with `firmware: {{type: serial}}`"
            )
        if reason := unsupported_step(case, has_console=bool(self.console_port)):
            raise UnsupportedError(reason)
        product = None
        try:
            session, description = self.open_session()
            rig = RealRig(session, description)
            if reason := unmet_need(needs, rig.board):
                raise UnsupportedError(reason)
            settings = run_settings(case, circuit, rig.board, rig.board.load_floor_a if rig.board.real else 0)
            if isinstance(firmware, SerialSection):
                product = SerialProduct(case.product.file, self._console_of(firmware), self.commands)
                rig = self._with_product(product, settings, circuit)
            else:
                rig.arm(settings)
        except BaseException as error:
            if product:
                product.close()
            if not isinstance(error, UnsupportedError):
                self.close()  # so that the next run finds the board afresh
            raise
        rig.warnings += sticky_inputs(description) if settings.watch else []
        return rig

    def _console_of(self, firmware: SerialSection) -> Console | None:
        port = self.console_port or firmware.port
        wanted = Console(port, firmware) if port else None
        if self._console and wanted and self._console.settings == wanted.settings:
            return self._console
        if self._console:
            self._console.close()
        self._console = wanted
        return wanted

    def _with_product(self, product: SerialProduct, settings: RunSettings, circuit: Circuit) -> RealRig:
        """An armed rig, whose product has our firmware and has been off long enough to start afresh."""
        rig = self._flashed_and_reset(product, settings, circuit)
        rig.arm(settings)  # from here on, no other host can come between
        try:
            if product.console:
                product.console.hold_low(True)
            if self._has_powered:
                rig.wait(product.section.off_s if rig.board.real else 0)
                product.lose_power()
        except BaseException:
            rig.close()
            raise
        self._has_powered = True
        return rig

    def _flashed_and_reset(self, product: SerialProduct, settings: RunSettings, circuit: Circuit) -> RealRig:
        section = product.section
        identity = f"{section.folder} {section.flash}" if section.flash else None
        for _ in range(_MOST_FLASHES):
            power = RealRig(*self.open_session())
            must_flash = identity not in (None, self._flashed)
            if must_flash or section.reset:
                self._has_powered = True
                self._flashed = None if must_flash else self._flashed
                prepare(product, power, settings, circuit, must_flash)
                self._flashed = identity or self._flashed
            rig = RealRig(*self.open_session(), product)
            if identity in (None, self._flashed):
                return rig
        raise BenchBusyError(
            "another host keeps taking the board between flashing and the run; "
            "give both the same CHARGERHIL_LOCK_DIR, or use --rack"
        )
