"""A Raspberry Pi Pico running real CircuitPython in the rp2040js emulator, in lock-step with Python."""

import json
import select
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from tests.emulator.images import boot_rom_words, flash_image

BRIDGE = Path(__file__).parent / "bridge" / "main.js"
CYCLE_NS = 8
FIRST_WRAP_UPTIME_NS = 65_536_000_000
UID = bytes.fromhex("e6605838832a4f21")
CONSOLE_PORT, DATA_PORT = 0, 1
SLICE_NS = 100_000_000
REPLY_TIMEOUT_S = 60

I2CWrite = Callable[[int, int, bytes, int], bool]
I2CRead = Callable[[int, int, int, int], bytes | None]


class EmulatorError(RuntimeError):
    """The emulator stopped, or the board did not do what was awaited."""


class Tick(NamedTuple):
    """From the `ticks_ms()` call that ended the wait to `watchdog.feed()`."""

    start_ns: int
    end_ns: int

    @property
    def busy_ns(self) -> int:
        return self.end_ns - self.start_ns

    @property
    def cycles(self) -> int:
        return self.busy_ns // CYCLE_NS


class OutputChange(NamedTuple):
    """A pin's new drive: high, low, or None when it is let go."""

    time_ns: int
    pin: int
    level: bool | None


class EmulatedPico:
    """Boots the files in `drive` as CIRCUITPY. Time counts from power-on and moves only in `run_*`.

    `i2c_pins` lists the (SDA, SCL) pairs that have pull-ups. `i2c_write(bus, address, data, time_ns)`
    returns whether it was acknowledged; `i2c_read(bus, address, count, time_ns)` returns None for a NACK.
    `uptime_ns` presets the chip's timer, to bring the first `ticks_ms` wrap nearer.
    `fast=False` leaves every instruction to rp2040js and skips no idle time, as a cross-check.
    `slowdown` stretches every instruction, as flash-cache misses would.
    """

    def __init__(
        self,
        uf2: Path,
        drive: Path,
        *,
        i2c_pins: Iterable[tuple[int, int]] = (),
        i2c_write: I2CWrite = lambda *_: False,
        i2c_read: I2CRead = lambda *_: None,
        on_output: Callable[[OutputChange], None] = lambda _: None,
        uptime_ns: int = 0,
        fast: bool = True,
        slowdown: float = 1,
    ) -> None:
        self.i2c_write, self.i2c_read, self.on_output = i2c_write, i2c_read, on_output
        self.now_ns = 0
        self.usb_ready = False
        self.usb_classes: list[int] = []  # of each interface that the board offers
        self.host_reading = True  # False plays a stalled PC: the data port's buffer fills up
        self.ticks: list[Tick] = []
        self.output_changes: list[OutputChange] = []
        self.resets_ns: list[int] = []
        self._end_ns = 0
        self._received = {CONSOLE_PORT: bytearray(), DATA_PORT: bytearray()}
        self._queued = {"serial": [], "inputs": []}
        setup = {"uid": list(UID), "i2c_pins": list(i2c_pins), "uptime_ns": uptime_ns, "fast": fast}
        with tempfile.TemporaryDirectory() as scratch:
            flash = Path(scratch, "flash.bin")
            flash.write_bytes(flash_image(uf2, drive, Path(scratch)))
            setup |= {"slowdown": slowdown, "rom": boot_rom_words(), "flash_path": str(flash)}
            self._node = subprocess.Popen(["node", BRIDGE], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            self._exchange(setup)

    def __enter__(self) -> "EmulatedPico":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the emulator."""
        self._node.kill()
        self._node.communicate(timeout=REPLY_TIMEOUT_S)

    @property
    def console(self) -> str:
        """All that the console port has printed."""
        return self._received[CONSOLE_PORT].decode(errors="replace")

    def write_console(self, data: bytes) -> None:
        """Type on the console; b"\\x03" is Ctrl-C."""
        self._queued["serial"].append((CONSOLE_PORT, data.hex()))

    def write(self, data: bytes) -> None:
        """Send to `usb_cdc.data`. Bytes sent before `usb_ready` may be lost."""
        self._queued["serial"].append((DATA_PORT, data.hex()))

    def read(self) -> bytes:
        """Take what `usb_cdc.data` has sent since the last call."""
        data = bytes(self._received[DATA_PORT])
        self._received[DATA_PORT].clear()
        return data

    def set_input(self, pin: int, level: bool | None) -> None:
        """Drive a GPIO from outside, or with None leave it to its pull. Callbacks may call this."""
        self._queued["inputs"].append((pin, None if level is None else bool(level)))

    def run_for(self, duration_ns: int) -> None:
        """Advance emulated time. It may overshoot by an instruction or a flash write; that never adds up."""
        end_ns = self._end_ns + duration_ns
        while self._end_ns < end_ns:
            self._end_ns = min(end_ns, self._end_ns + SLICE_NS)
            message = self._answer(self._end_ns)
            while message["kind"] != "paused":
                message = self._answer(self._serve_i2c(message))
            self.usb_ready, self.usb_classes = message["usb_ready"], message["usb_classes"]

    def run_until(self, condition: Callable[[], object], timeout_ns: int, step_ns: int = 10_000_000) -> None:
        """Advance in steps until `condition()` is true."""
        deadline_ns = self.now_ns + timeout_ns
        while not condition():
            if self.now_ns >= deadline_ns:
                raise EmulatorError(f"still waiting after {timeout_ns / 1e9:g} s; console:\n{self.console}")
            self.run_for(step_ns)

    def _serve_i2c(self, request: dict) -> bool | list[int] | None:
        bus, address = request["bus"], request["address"]
        if request["kind"] == "i2c_write":
            return bool(self.i2c_write(bus, address, bytes(request["data"]), self.now_ns))
        data = self.i2c_read(bus, address, request["count"], self.now_ns)
        return None if data is None else list(data)

    def _answer(self, value: object) -> dict:
        queued, self._queued = self._queued, {"serial": [], "inputs": []}
        return self._exchange({"value": value, "reading": self.host_reading, **queued})

    def _exchange(self, outgoing: dict) -> dict:
        self._node.stdin.write(json.dumps(outgoing).encode() + b"\n")
        self._node.stdin.flush()
        answered, _, _ = select.select([self._node.stdout], [], [], REPLY_TIMEOUT_S)
        line = self._node.stdout.readline() if answered else b""
        if not line:
            self._node.kill()
            raise EmulatorError(f"the emulator stopped (see its stderr); console:\n{self.console}")
        message = json.loads(line)
        self.now_ns = message["time_ns"]
        for event in message["events"]:
            self._record(*event)
        return message

    def _record(self, kind: str, *fields) -> None:
        if kind == "serial":
            port, data = fields
            self._received[port] += bytes.fromhex(data)
        elif kind == "tick":
            self.ticks.append(Tick(*fields))
        elif kind == "reset":
            self.resets_ns.append(*fields)
        else:
            self.output_changes.append(OutputChange(*fields))
            self.on_output(self.output_changes[-1])
