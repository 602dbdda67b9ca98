"""The virtual bench: a fresh virtual board for every run, in virtual time."""

from collections.abc import Iterator

from chargerhil.bench.fit import unmet_need
from chargerhil.bench.interface import Bench, Event, Health, Rig
from chargerhil.bench.needs import Needs
from chargerhil.bench.run_settings import run_settings
from chargerhil.bench.virtual.board import VirtualBoard
from chargerhil.bench.virtual.forecast import Observer
from chargerhil.bench.virtual.hardware import VirtualHardware
from chargerhil.bench.virtual.layout import board_for
from chargerhil.bench.virtual.product import VirtualProduct
from chargerhil.charger.cells import Pack
from chargerhil.charger.circuit import Circuit
from chargerhil.errors import FirmwareError, UnsupportedError
from chargerhil.files.bench import BenchFile
from chargerhil.files.board import Board
from chargerhil.files.product import ProductFile
from chargerhil.link.session import Row, Session
from chargerhil.link.settings import RunSettings
from chargerhil.scenario.actions import Mean, every_action
from chargerhil.scenario.case import LIMIT_DAYS, Case

_NOISE_SIGMAS = 5


def brownout_v(product: ProductFile, pack: Pack) -> float:
    """By default, below the voltage of an empty cell: products boost or regulate as their cell needs."""
    if product.brownout_v is not None:
        return product.brownout_v
    return min(0.75 * product.vdd_v, 0.8 * pack.series if pack.chemistry == "nimh" else 2.4)


def virtual_hardware(file: BenchFile, board: Board, seed: int) -> VirtualHardware:
    """Virtual parts for `board`, with the imperfections that the bench file asks for."""
    return VirtualHardware(board, seed, file.virtual.noise_v, file.virtual.gain_error_pct / 100)


def _tracks_bat(case: Case) -> bool:
    """Whether it takes BAT's mean, or holds a report against it."""
    for action in every_action((*case.rules, *case.actions)):
        clauses = getattr(action, "clauses", {})
        if (isinstance(action, Mean) and "vbat" in clauses) or any(
            each.relative_to for each in clauses.values()
        ):
            return True
    return False


class VirtualBench(Bench):
    """Has every channel, sized to each scenario, unless a bench file says otherwise."""

    def __init__(self, file: BenchFile | None = None, may_jump: bool = True) -> None:
        self.file = file or BenchFile.model_validate({})
        self.name = self.file.name or "virtual"
        self._may_jump = may_jump

    @property
    def is_sized_to_fit(self) -> bool:
        """Whether no bench file sets its channels or limits."""
        return not self.file.lists_channels and "limits" not in self.file.model_fields_set

    def board_for(self, needs: Needs) -> Board:
        """The description of the board that would run this."""
        return board_for(self.file, needs)

    def start(self, case: Case, circuit: Circuit, needs: Needs, seed: int) -> Rig:
        """Build a board and put the product on it."""
        firmware = case.product.file.firmware
        if firmware and firmware.type == "serial":
            raise UnsupportedError(
                "a serial product is real hardware; give its bench with --bench PORT or --rack"
            )
        board = self.board_for(needs)
        if reason := unmet_need(needs, board):
            raise UnsupportedError(reason)
        virtual = VirtualBoard(
            virtual_hardware(self.file, board, seed), case.product.file.load_a, self._may_jump
        )
        virtual.is_bat_tracked = _tracks_bat(case)
        shunt = board.adcs.get("current")
        noise_a = _NOISE_SIGMAS * self.file.virtual.noise_v * shunt.scale if shunt else 0
        rig = VirtualRig(virtual, run_settings(case, circuit, board, noise_a))
        if firmware:
            virtual.product = VirtualProduct(
                case.product.file,
                virtual.hardware,
                brownout_v(case.product.file, case.pack),
                seed,
                round(case.file.uptime_s * 1000),
                circuit.corner,
                circuit.has_power_path,
            )
        return rig


class VirtualRig(Rig):
    """Runs only as far as it is asked, so a stimulus that follows an expectation is never late."""

    def __init__(self, virtual: VirtualBoard, settings: RunSettings) -> None:
        self.virtual = virtual
        self.board = virtual.hardware.board
        self._session = Session(virtual)
        self._description = self._session.open()
        self._session.configure(settings)
        self._crash: FirmwareError | None = None
        self._last_tick = LIMIT_DAYS * 86_400_000 // max(self.board.tick_ms, 2)

    def schedule(self, rows: Iterator[Row]) -> None:
        """Upload stimuli."""
        self._session.schedule(rows)

    def next_event(self, until_tick: int) -> Event | None:
        """Run the board and the product until one of them has news."""
        session, virtual, product = self._session, self.virtual, self.virtual.product
        while True:
            if session.samples:
                return session.samples.popleft()
            if product and product.events:
                return product.events.popleft()
            if self._crash:
                raise self._crash
            session.flush()
            if session.samples:
                continue
            engine = virtual.emulator.engine
            has_arrived = engine is not None and engine.tick >= until_tick
            if engine is not None and engine.tick > self._last_tick:
                days = self._last_tick * self.board.tick_ms // 86_400_000
                raise UnsupportedError(f"the run has passed {days} days; shorten it, or add `speed`")
            try:
                virtual.advance(until_tick)  # at tick 0 this only powers the product
            except FirmwareError as crash:
                self._crash = crash
            if has_arrived and not self._crash and not (product and product.events):
                return None
            if engine is not virtual.emulator.engine or virtual.hardware.stream.to_host or engine is None:
                session.pump(0)

    def observe(self, observer: Observer | None) -> None:
        """Name what must not be jumped over."""
        self.virtual.observer = observer

    def send(self, data: bytes) -> None:
        """Write to the product's console."""
        if self.virtual.product:
            self.virtual.product.send(data)

    def reset_product(self) -> None:
        """Reset the product."""
        if self.virtual.product:
            self.virtual.product.reset()

    def close(self) -> Health:
        """Switch off."""
        try:
            stopped = self._session.stop()
        finally:
            if self.virtual.product:
                self.virtual.product.close()
        product = self.virtual.product
        notes = (product.warnings, list(product.inert), product.hints) if product else ([], [], [])
        return Health(stopped["overruns"], stopped["worst_lag_ms"], self._description, *notes)
