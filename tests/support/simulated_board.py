"""A real bench in simulated time: the board's real-time path, at a Pico's pace, behind a USB link."""

import random
from collections import Counter
from unittest import mock

from chargerhil.bench.real.rig import RealBench
from chargerhil.bench.virtual.hardware import MemoryStream, VirtualHardware
from chargerhil.errors import BenchError
from chargerhil.files.bench import load_bench_file
from chargerhil.files.board import Board
from chargerhil.run.job import Job, run_job
from chargerhil.scenario.case import load_case
from chargerhil_device.emulator import Emulator
from tests.support.scenarios import write
from tests.support.tools import ROOT

USB_BUFFER_BYTES = 256
BYTE_FAULTS = ("flip", "lose", "repeat", "split", "junk")
_HANG_S = 600


def circuit_board(name="full", **changes):
    """The description that `deploy` gives a board of this build."""
    return load_bench_file(ROOT / "device" / "circuit" / f"{name}.yaml").board() | changes


def job_for(folder, content, name="scenario"):
    """A scenario's data as a job, which can be run many times."""
    return Job(load_case(write(folder / f"{name}.yaml", content)))


class UsbStream(MemoryStream):
    """`usb_cdc.Serial` with its small buffers. `take(size)` says how much of a write gets in."""

    def __init__(self):
        super().__init__()
        self.take = lambda size: size

    @property
    def in_waiting(self):
        return min(len(self.from_host), USB_BUFFER_BYTES)

    @property
    def out_waiting(self):
        return len(self.to_host)

    def write(self, buffer):
        data = bytes(buffer)
        return super().write(data[: min(self.take(len(data)), USB_BUFFER_BYTES - len(self.to_host))])


class SimulatedBoard:
    """The host's transport. Time passes only while the host waits in `read`, or in `run_for`."""

    def __init__(self, board=None, firmware=Emulator):
        board = board or circuit_board()
        self.hardware = hardware = VirtualHardware(Board.from_wire(board))
        hardware.platform, hardware.stream = "simulated", UsbStream()
        self.emulator = firmware(board, hardware)
        self.is_connected = True
        self.to_board = self.to_host = lambda data: data  # what the cable does to the bytes
        self.on_tick = lambda: None
        self.was_on = False
        self.host_buffer, self.host_buffer_bytes = bytearray(), 4096
        self._tick_ns = self.emulator.tick_ms * 1_000_000
        self._due_ns = 0

    @property
    def run_tick(self):
        """The tick of the run, or None outside one."""
        return self.emulator.engine.tick if self.emulator.running else None

    def outputs_on(self):
        """The names of the pins and nets that are not off."""
        pins = [name for name in ("enable", "chrg", "done", "vin") if self.hardware.is_on(name)]
        driven = set(self.hardware.dacs) - set(self.hardware.driven_v)
        return pins + [name for name in sorted(driven) if self.hardware.net(name)]

    def at_tick(self, tick, action):
        """Do this once, when the run has reached that tick."""
        earlier, pending = self.on_tick, [action]

        def on_tick():
            earlier()
            if pending and self.run_tick is not None and self.run_tick >= tick:
                pending.pop()()

        self.on_tick = on_tick

    def stall(self, milliseconds):
        """The board's processor is held up."""
        self.hardware.now_ns += milliseconds * 1_000_000

    def run_for(self, seconds):
        """Let time pass while the host does nothing."""
        until_s = self.now_s() + seconds
        while self.now_s() < until_s:
            self._tick()

    def write(self, data):
        self._check_cable()
        self.hardware.stream.from_host += self.to_board(data)

    def read(self, timeout_s):
        self._check_cable()
        until_s = self.now_s() + timeout_s
        while not self.host_buffer and self.now_s() < until_s:
            self._tick()
        data = bytes(self.host_buffer)
        self.host_buffer.clear()
        return data

    def now_s(self):
        return self.hardware.now_ns / 1e9

    def _check_cable(self):
        if self.now_s() > _HANG_S:
            raise TimeoutError("the host hangs")
        if not self.is_connected:
            raise BenchError("the link was lost")

    def _tick(self):
        hardware, emulator = self.hardware, self.emulator
        hardware.now_ns = max(hardware.now_ns, self._due_ns)
        was_running = emulator.running
        emulator.tick((hardware.now_ns - self._due_ns) // 1_000_000)
        self._due_ns = (self._due_ns if was_running else hardware.now_ns) + self._tick_ns
        self.was_on |= hardware.is_on("enable")
        if hardware.stream.to_host and len(self.host_buffer) < self.host_buffer_bytes:
            self.host_buffer += self.to_host(hardware.stream.take_output())
        self.on_tick()


class SimulatedBench(RealBench):
    """RealBench, with a simulated board at the end of its port."""

    def __init__(self, board=None, file=None):
        super().__init__("simulated", file)
        self.board = board or SimulatedBoard()

    def connect(self):
        return self.board

    def run(self, job, out_dir=None, seed=0, on_progress=None):
        """The result. The two things that would differ from run to run are held still."""
        with (
            mock.patch("gc.collect"),  # the board's own takes 8 ms; pytest's heap takes far longer
            mock.patch("chargerhil.bench.real.real_rig._KEEP_ALIVE_S", 3600),
            mock.patch("chargerhil.link.channel.secrets.randbelow", random.Random(seed).randrange),
        ):
            return run_job(job, self, out_dir, on_progress)


class FaultyCable:
    """Damages the transfers for which `strikes(direction)` is true, and counts what it did."""

    def __init__(self, board, seed, strikes, kinds=(*BYTE_FAULTS, "short write")):
        self.faults = Counter()
        self._board, self._strikes, self._kinds = board, strikes, kinds
        self._random = random.Random(seed)
        self._held = {"to board": b"", "to host": b""}
        self._cuts_write = False
        board.to_board = lambda data: self._carry("to board", data)
        board.to_host = lambda data: self._carry("to host", data)
        board.hardware.stream.take = self._take

    def _take(self, size):
        if not self._cuts_write:
            return size
        self._cuts_write = False
        self.faults["short write", "to host"] += 1
        return self._random.randrange(size)

    def _carry(self, direction, data):
        data, self._held[direction] = self._held[direction] + data, b""
        if not self._strikes(direction):
            return data
        kind = self._random.choice(self._kinds)
        if kind == "short write":
            self._cuts_write = True
            return data
        self.faults[kind, direction] += 1
        if kind == "disconnect":
            self._board.is_connected = False
        return self._damage(kind, direction, data)

    def _damage(self, kind, direction, data):
        draw = self._random
        start = draw.randrange(len(data))
        end = start + draw.choice([1, 2, draw.randint(1, 300)])
        if kind == "flip":
            return data[:start] + bytes([data[start] ^ 1 << draw.randrange(8)]) + data[start + 1 :]
        if kind == "lose":
            return data[:start] + data[end:]
        if kind == "repeat":
            return data * 2 if draw.random() < 0.5 else data[:end] + data[start:]
        if kind == "junk":  # half of it starts as a real frame does
            return data[:start] + data[: draw.choice([0, 8])] + draw.randbytes(end - start) + data[start:]
        self._held[direction] = data[start:]
        return data[:start]
