"""Pace a virtual board by the PC's clock."""

import re
import select
import time
from dataclasses import replace

from chargerhil.bench.serve.endpoints import Endpoint
from chargerhil.bench.serve.usb import UsbBoard, UsbConsole
from chargerhil.bench.virtual.board import VirtualBoard
from chargerhil.bench.virtual.layout import every_channel
from chargerhil.bench.virtual.product import VirtualProduct
from chargerhil.bench.virtual.rig import brownout_v, virtual_hardware
from chargerhil.charger.cells import Pack, build_pack
from chargerhil.errors import FirmwareError, ProductError
from chargerhil.files.bench import BenchFile
from chargerhil.files.board import UNHURRIED_PACE, Board
from chargerhil.files.product import ProductFile
from chargerhil.firmware.events import ConsoleLine, PowerChange, Restart
from chargerhil_device.engine import Engine
from chargerhil_device.fault import Fault
from chargerhil_device.wire import frames as wire

_SPAN_V, _SPAN_A = (0.0, 12.5), 2.0
_RUNNING_WAKE_S, _IDLE_WAKE_S = 0.004, 0.1
_TICKS_PER_WAKE = 16  # so that a board which is catching up still hears its host
_LONGEST_COUNTED_SILENCE_MS = 100
_LONGEST_LEAD_MS = 200  # past the last word from the host, who polls every 50 ms
_LONGEST_BACKLOG_BYTES = 65536
_SAMPLE_PERIOD_MS = 20
_PYTHON_CRASH = "the firmware crashed: "


def served_board(file: BenchFile, product: ProductFile | None) -> Board:
    """The file's channels, or else all of them."""
    watch, drive = (product.watched, product.inputs) if product else (("led",), ())
    board = file.build() if file.lists_channels else every_channel(file, _SPAN_V, _SPAN_A, watch, drive)
    return replace(
        board, pace=replace(UNHURRIED_PACE, sample_ticks=max(1, _SAMPLE_PERIOD_MS // board.tick_ms))
    )


class Server:
    """After a stall of the PC the board catches up tick by tick, so its stamps show no trace of it."""

    def __init__(
        self,
        file: BenchFile,
        link: Endpoint,
        product: ProductFile | None = None,
        console: Endpoint | None = None,
    ) -> None:
        hardware = virtual_hardware(file, served_board(file, product), seed=0)
        hardware.serial_number = link.address
        self.virtual = VirtualBoard(hardware, product.load_a if product else 0, may_jump=False)
        self._link, self._console, self._product = link, console, product
        self._engine: Engine | None = None
        self._heard_tick = 0
        self._has_usb = False
        self._began_ns = self._woke_ns = self._task_ns = time.monotonic_ns()

    def serve_forever(self) -> None:
        """Until the process is interrupted."""
        while True:
            self.serve_once()

    def serve_once(self) -> None:
        """Wait a moment for the host, then do whatever is due."""
        emulator, stream = self.virtual.emulator, self.virtual.hardware.stream
        wait_s = (0 if self._is_behind() else _RUNNING_WAKE_S) if emulator.running else _IDLE_WAKE_S
        select.select(
            self._link.descriptors() + (self._console.descriptors() if self._console else []), [], [], wait_s
        )
        now_ns = time.monotonic_ns()
        gap_ns, self._woke_ns = now_ns - self._woke_ns, now_ns
        stream.from_host += self._link.read()
        try:
            if emulator.armed and isinstance(self._link, UsbBoard) and self._link.is_stopped:
                raise Fault("the board's program was stopped")
            # A stall of the PC silences the host too, so it counts only in part.
            emulator.count_silence(min(gap_ns / 1e6, _LONGEST_COUNTED_SILENCE_MS))
            if not emulator.running:
                self.virtual.hardware.now_ns += gap_ns
            emulator.exchange(wire.REPORT_SLOTS)
            self._follow_run(now_ns)
            if self._engine and emulator.silent_ms == 0:
                self._heard_tick = self._engine.tick
            self._catch_up()
            self._step_task(now_ns)
            emulator.exchange(wire.REPORT_SLOTS)
        except ProductError:
            raise
        except Exception as error:
            emulator.fail(error)
        if stream.to_host:
            del stream.to_host[: self._link.write(stream.to_host)]
            del stream.to_host[:-_LONGEST_BACKLOG_BYTES]

    def _is_behind(self) -> bool:
        emulator = self.virtual.emulator
        if emulator.engine is None or not emulator.running:
            return False
        # The clock also waits for a host that has fallen behind, which a real board's cannot.
        if emulator.timeline.is_dry() or emulator.sender.backlog() > wire.REPORT_SLOTS - 8:
            return False
        # Or a catch-up would race past the moment at which the host answers an edge with a stimulus.
        if (emulator.engine.tick - self._heard_tick) * emulator.tick_ms >= _LONGEST_LEAD_MS:
            return False
        return (emulator.engine.tick + 1) * self.virtual.tick_ns <= time.monotonic_ns() - self._began_ns

    def _catch_up(self) -> None:
        virtual = self.virtual
        typed = self._console.read() if self._console else b""
        if typed and virtual.product:
            virtual.product.send(typed)
        for _ in range(_TICKS_PER_WAKE):
            if not (self._is_behind() and self._engine):
                return
            try:
                virtual.advance(self._engine.tick + 1)
            except FirmwareError as crash:  # a real product would print it, and fall silent
                self._pass_on_events()
                self._print(self._as_printed(str(crash)))
                self._remove_product()
            self._pass_on_events()

    def _pass_on_events(self) -> None:
        product = self.virtual.product
        while product and product.events:
            event = product.events.popleft()
            if isinstance(event, ConsoleLine):
                self._print(event.text)
            elif isinstance(event, Restart):
                self._follow_usb(event.by != "supply")
            elif (
                isinstance(event, PowerChange) and (event.state not in ("off", "deep_sleep")) != self._has_usb
            ):
                self._follow_usb(not self._has_usb)

    def _follow_usb(self, is_powered: bool) -> None:
        self._has_usb = is_powered
        if isinstance(self._console, UsbConsole):
            self._console.restart(is_powered)

    def _as_printed(self, crash: str) -> str:
        is_python = self._product and self._product.firmware and "python" in self._product.firmware.type
        if is_python and crash.startswith(_PYTHON_CRASH):
            name, rest = re.findall(r"(?s)([\w.]*):? ?(.*)", crash.removeprefix(_PYTHON_CRASH))[0]
            return f"Traceback (most recent call last):\r\n{name}: {rest}"
        return f"FATAL ERROR: {crash}"

    def _step_task(self, now_ns: int) -> None:
        """Manual control and listening keep the PC's time too."""
        emulator, tick_ns = self.virtual.emulator, self.virtual.tick_ns
        for _ in range(_TICKS_PER_WAKE):
            is_held = emulator.sender.backlog() > wire.REPORT_SLOTS - 8
            if emulator.task is None or is_held or self._task_ns + tick_ns > now_ns:
                break
            self._task_ns += tick_ns
            self.virtual.hardware.now_ns += tick_ns
            emulator.task.step(0)
        if emulator.task is None:
            self._task_ns = now_ns

    def _follow_run(self, now_ns: int) -> None:
        """The product is powered by the bench, so it starts afresh with each run."""
        emulator, product = self.virtual.emulator, self._product
        engine = emulator.engine if emulator.running else None
        if engine is self._engine:
            return
        self._engine, self._began_ns, self._heard_tick = engine, now_ns, 0
        self._remove_product()
        self._follow_usb(False)
        if engine and product and product.firmware:
            pack = build_pack(product.cell) if product.cell else Pack("fixed")
            self.virtual.product = VirtualProduct(
                product,
                self.virtual.hardware,
                brownout_v(product, pack),
                seed=0,
                has_power_path=engine.charger.chip.has_power_path,
            )

    def _remove_product(self) -> None:
        if self.virtual.product:
            self.virtual.product.close()
        self.virtual.product = None

    def _print(self, text: str) -> None:
        if self._console:
            self._console.write(text.encode() + b"\r\n")
