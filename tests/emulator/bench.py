"""The deployed firmware on an emulated Pico, wired to the virtual parts, as a bench for the ordinary host."""

import random
from contextlib import contextmanager
from types import SimpleNamespace
from unittest import mock

from chargerhil.bench.real import rig as real
from chargerhil.bench.real.deploy import deploy
from chargerhil.bench.real.real_rig import RealRig
from chargerhil.bench.virtual.hardware import VirtualHardware
from chargerhil.link import channel
from chargerhil.link.frames import ReportParser, unpack_sample
from chargerhil_device.wire import frames as wire
from tests.emulator.pico import EmulatedPico

MS = 1_000_000
_BOOT_TIMEOUT_NS = 10_000 * MS


def gpio_number(name):
    return int(name.removeprefix("GP"))


class EmulatedBench(real.RealBench):
    """It is its own transport: emulated time passes while the host waits to read, in USB frames of 1 ms."""

    def __init__(self, uf2, drive, file, **options):
        super().__init__("emulated", file)
        board = file.build()
        self.hardware = VirtualHardware(board)
        self.transfers = []  # (time_ns, bus, address, bytes written or None for a read)
        self.each_frame = lambda: None
        self._received = bytearray()
        self._gpio = {gpio_number(name): pin for name, pin in self.hardware.gpio.items()}
        self.pico = EmulatedPico(
            uf2,
            drive,
            i2c_pins=[(gpio_number(bus.sda), gpio_number(bus.scl)) for bus in board.buses],
            i2c_write=self._i2c_write,
            i2c_read=self._i2c_read,
            on_output=self._on_output,
            **options,
        )

    def await_boot(self):
        """Run until the firmware ticks."""
        self.pico.ticks.clear()
        self.pico.run_until(lambda: self.pico.usb_ready and len(self.pico.ticks) > 5, _BOOT_TIMEOUT_NS)

    def changes(self, role):
        """(time_ns, level) at each change of one of the bench file's `pins`."""
        number = gpio_number(self.hardware.board.pins[role])
        return [(time_ns, level) for time_ns, pin, level in self.pico.output_changes if pin == number]

    def running_ticks(self):
        """The ticks of the latest run: those wholly between switching on and switching off."""
        changes = self.changes("enable")
        on_ns = max(time_ns for time_ns, level in changes if level)
        off_ns = min([time_ns for time_ns, _ in changes if time_ns > on_ns], default=self.pico.now_ns)
        return [tick for tick in self.pico.ticks if on_ns < tick.start_ns and tick.end_ns < off_ns]

    def samples(self):
        """All that the board has sent, of which a trace keeps only some."""
        reports = ReportParser().feed(bytes(self._received))
        return [unpack_sample(report) for report in reports if report.kind == wire.SAMPLE]

    def connect(self):
        return self

    def write(self, data):
        self.pico.write(data)

    def read(self, timeout_s):
        until_ns = self.pico.now_ns + timeout_s * 1e9
        while not (data := self.pico.read()) and self.pico.now_ns < until_ns:
            self.each_frame()
            self.pico.run_for(MS)
        self._received += data
        return data

    def now_s(self):
        return self.pico.now_ns / 1e9

    def _part(self, bus, address, time_ns, data):
        self.hardware.now_ns = time_ns
        self.transfers.append((time_ns, bus, address, data))
        return self.hardware.buses[bus].parts.get(address)

    def _i2c_write(self, bus, address, data, time_ns):
        if part := self._part(bus, address, time_ns, data):
            part.write(data)
        return part is not None

    def _i2c_read(self, bus, address, count, time_ns):
        part = self._part(bus, address, time_ns, None)
        return part and part.read(count)

    def _on_output(self, change):
        if change.pin in self._gpio:
            self.hardware.now_ns = change.time_ns
            self.hardware.hold_conversions()
            self._gpio[change.pin].value = bool(change.level)


@contextmanager
def emulated_bench(uf2, folder, file, edit_drive=lambda drive: None, awaits_boot=True, **options):
    """Deploy `file` to a new drive in `folder`, and boot it."""
    drive = folder / "CIRCUITPY"
    drive.mkdir(parents=True)
    deploy(drive, file)
    edit_drive(drive)
    bench = EmulatedBench(uf2, drive, file, **options)
    # Random session numbers and the keep-alive thread would make cycle counts differ from run to run.
    with (
        bench.pico,
        mock.patch.object(channel, "secrets", SimpleNamespace(randbelow=random.Random(0).randrange)),
        mock.patch.object(RealRig, "_keep_alive", lambda _: None),
    ):
        if awaits_boot:
            bench.await_boot()
        yield bench
