"""A board in real time, at the end of a serial port or a URL."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace

from chargerhil.bench.fit import unmet_need
from chargerhil.bench.interface import Bench, Event, Health, Rig
from chargerhil.bench.needs import Needs
from chargerhil.bench.run_settings import run_settings
from chargerhil.charger.circuit import Circuit
from chargerhil.errors import BenchError, ChargerHilError, UnsupportedError
from chargerhil.files.bench import BenchFile
from chargerhil.files.board import VBUS_V, Board
from chargerhil.files.firmware.serial import SerialSection
from chargerhil.firmware.serial import NO_CONSOLE, NO_RESET, CommandSetting, SerialProduct, run_command
from chargerhil.link.description import Description
from chargerhil.link.frames import Sample
from chargerhil.link.serial_port import SerialTransport, find_board, lock_port
from chargerhil.link.session import Row, Session
from chargerhil.link.settings import RunSettings
from chargerhil.link.transport import Transport
from chargerhil.scenario import actions as act
from chargerhil.scenario.case import Case
from chargerhil.scenario.rows import RowBuilder

_REAL_LOAD_FLOOR_A = 0.001  # the error budget's offset
_LONGEST_DAYS = 12  # a board counts ticks in a small int, which lasts this long at 1 ms
_KEEP_ALIVE_S = 0.05
_READBACK_TOLERANCE_V, _READBACK_TICKS = 0.25, 300  # the board's own guard trips within these
_POWERED_V = 1.0  # below this on BAT and VIN, a console that has gone is no fault
_TRICKLE_R_SET_OHM = 100e3  # keeps the sink cool while the product is flashed


def unsupported_step(case: Case, has_console: bool) -> str | None:
    """Why a real product cannot do one of the steps, if it cannot. `has_console` is for one from a rack."""
    if case.longest_s > _LONGEST_DAYS * 86400:
        return f"on a real bench a scenario may last {_LONGEST_DAYS} days; shorten it, or add `speed`"
    firmware = case.product.file.firmware
    if not isinstance(firmware, SerialSection):
        return None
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
        self._flashed: str | None = None

    def connect(self) -> Transport:
        """Own the port, from now until `close`."""
        if self._transport is None:
            kind, _, serial_number = self.port.partition(":")
            is_auto = kind.lower() == "auto"
            port = find_board(serial_number or self.file.serial_number) if is_auto else self.port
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

    def open_session(self) -> tuple[Session, Description]:
        """Greet the board. Gives the session, and the board's description narrowed by the bench file."""
        session = Session(self.connect())
        description = session.open()
        return session, replace(description, board=_narrowed(description.board, self.file))

    def start(self, case: Case, circuit: Circuit, needs: Needs, seed: int) -> Rig:
        """Check the board against `needs`, flash the product if that is still to do, and arm the board."""
        firmware = case.product.file.firmware
        if firmware and not isinstance(firmware, SerialSection):
            cause = f"{firmware.type} firmware is simulated, so it cannot be wired to {self.name}"
            raise UnsupportedError(f"{cause}; use the virtual bench, or a product with `type: serial`")
        if reason := unsupported_step(case, has_console=bool(self.console_port)):
            raise UnsupportedError(reason)
        product = None
        try:
            rig = RealRig(*self.open_session())
            if reason := unmet_need(needs, rig.board):
                raise UnsupportedError(reason)
            settings = run_settings(case, circuit, rig.board, _REAL_LOAD_FLOOR_A if rig.board.real else 0)
            if isinstance(firmware, SerialSection):
                product = self._prepare_product(firmware, settings, circuit)
                rig = RealRig(*self.open_session(), product)
            rig.arm(settings)
        except BaseException as error:
            if product:
                product.close()
            if not isinstance(error, UnsupportedError):
                self.close()  # so that the next run finds the board afresh
            raise
        return rig

    def _prepare_product(
        self, firmware: SerialSection, settings: RunSettings, circuit: Circuit
    ) -> SerialProduct:
        """Flash once, and reset before every run. The bench may be the product's only supply, so it is on."""
        identity = f"{firmware.folder} {firmware.flash}"
        must_flash = firmware.flash is not None and identity != self._flashed
        if not (must_flash or firmware.reset):
            return SerialProduct(firmware, self.console_port, self.commands)
        power, rows = RealRig(*self.open_session()), RowBuilder(circuit)
        if power.board.limits.vin_v >= VBUS_V:
            rows.change({"vin": VBUS_V, "r_set": _TRICKLE_R_SET_OHM})
        with ExitStack() as undo:
            power.arm(settings)
            with closing(power):
                power.schedule(iter([rows.row(0)]))
                power.next_event(0)
                if must_flash:
                    self._flashed = None
                    run_command("flash", firmware, self.commands)
                    self._flashed = identity
                # Open first, to hear the boot messages.
                product = SerialProduct(firmware, self.console_port, self.commands)
                undo.callback(product.close)
                if firmware.reset:
                    product.reset()
            undo.pop_all()
        product.forget("power")  # what it believed on the flashing supply is not true of this run
        return product


def _reads_back_wrong(sample: Sample) -> bool:
    return abs(sample.measured_vbat_v - max(sample.vbat_v, 0)) > _READBACK_TOLERANCE_V


class RealRig(Rig):
    """Judges trail the board, which does not wait. A thread keeps the link alive while the host is busy."""

    def __init__(
        self, session: Session, description: Description, product: SerialProduct | None = None
    ) -> None:
        self.board = description.board
        self.product = product
        self._session, self._description = session, description
        self._tick_ns = self.board.tick_ms * 1_000_000
        self._lock = threading.RLock()
        self._closing = threading.Event()
        self._error: ChargerHilError | None = None
        self._pumps = 0
        self._vin_v = 0.0
        self._latest: Sample | None = None
        self._is_powered = self._was_powered = False

    def arm(self, settings: RunSettings) -> None:
        """Configure the board. Its outputs stay off until the first stimuli come."""
        self._session.configure(settings)
        threading.Thread(target=self._keep_alive, daemon=True).start()

    def schedule(self, rows: Iterator[Row]) -> None:
        """Upload stimuli."""
        with self._lock:
            self._session.schedule(rows)
            self._pump(0)

    def next_event(self, until_tick: int) -> Event | None:
        """Wait for the board's stamps to show what came next."""
        samples, product = self._session.samples, self.product
        with self._lock:
            self._session.wait_for_sample(self._pump)
            if product and product.flood:
                raise product.flood
            tick = samples[0][0].tick
            if (
                product
                and product.events
                and product.events[0].time_ns <= min(tick, until_tick) * self._tick_ns
            ):
                return product.events.popleft()
            if tick > until_tick:
                return None
            self._follow_supply(*samples[0])
            return samples.popleft()

    def send(self, data: bytes) -> None:
        """Write to the product's console."""
        if self.product:
            self.product.send(data)

    def reset_product(self) -> None:
        """Run the product's reset command."""
        if self.product:
            self.product.reset()

    def confirm(self) -> None:
        """A product can react to a wrong BAT sooner than the board's guard does, so give it time."""
        board = self.board
        if not (board.real and self._latest and "bat" in board.dacs and "bat" in board.adcs):
            return
        with self._lock:
            until_tick = self._latest.tick + _READBACK_TICKS
            while self._latest.tick < until_tick and _reads_back_wrong(self._latest):
                self._session.samples.clear()
                self._session.wait_for_sample(self._pump)

    def close(self) -> Health:
        """Switch off."""
        self._closing.set()
        with self._lock:
            try:
                self._session.stop()
            finally:
                if self.product:
                    self.product.close()
        product = self.product
        if (
            product
            and product.console_error
            and (self._is_powered if product.was_open else self._was_powered)
        ):
            raise product.console_error
        return self.health()

    def health(self) -> Health:
        """What the board said as it stopped."""
        return Health(*self._session.timing(), self._description)

    def _pump(self, timeout_s: float) -> None:
        if self._error:
            raise self._error
        self._pumps += 1
        samples, known = self._session.samples, len(self._session.samples)
        self._session.pump(timeout_s)
        if len(samples) == known:
            return
        self._latest = samples[-1][0]
        if self.product:
            board_ns = self._latest.tick * self._tick_ns
            # A served board falls behind when its PC stalls, so its stamps bound its clock.
            latest_ns = board_ns + self.board.pace.sample_ticks * self._tick_ns
            self.product.follow_clock(board_ns, None if self.board.real else latest_ns)

    def _follow_supply(self, sample: Sample, row: Row | None) -> None:
        self._vin_v = float(row.inputs["vin"]) if row else self._vin_v
        self._is_powered = max(sample.vbat_v, self._vin_v) > _POWERED_V
        self._was_powered |= self._is_powered

    def _keep_alive(self) -> None:
        pumps = -1
        while not self._closing.wait(_KEEP_ALIVE_S):
            with self._lock:
                if self._closing.is_set() or self._error:
                    return
                try:
                    if pumps == self._pumps:
                        self._pump(0)
                except ChargerHilError as error:
                    self._error = error
                pumps = self._pumps
