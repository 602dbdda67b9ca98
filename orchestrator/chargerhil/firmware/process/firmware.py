"""The bench's side of the lock-step protocol, which docs/reference/process.md describes."""

import signal
from collections.abc import Callable
from pathlib import Path

from chargerhil.errors import BenchError, ChargerHilError, FirmwareError
from chargerhil.files.product import ProductFile
from chargerhil.files.text import printable
from chargerhil.firmware.interface import Pins, Pull
from chargerhil.firmware.process.child import Child, Ended, Stalled, start_child
from chargerhil.firmware.spinning import call_cost_ns, print_cost_ns

SILENCE_LIMIT_S = 5.0
_GREETING = b"chargerhil"
_VERSION = b"1"
_PULLS: dict[bytes, Pull] = {b"none": None, b"up": "up", b"down": "down"}
_LEVELS = {b"0": False, b"1": True, b"z": None}
_INPUT_CHUNK_BYTES = 64


class ProcessFirmware:
    """Implements `Firmware`. Each boot starts the program anew, and it runs only while we wait for it."""

    def __init__(self, command: list[str], folder: Path, product: ProductFile, pins: Pins, seed: int) -> None:
        self._command, self._folder, self._pins, self._seed = command, folder, pins, seed
        self._wired = {name.encode().upper(): name for name in product.pins}
        self._child: Child | None = None
        self._requests: dict[bytes, Callable[..., bool | None]] = {
            b"sleep": self._sleep,
            b"time": self._time,
            b"level": self._level,
            b"analog": self._analog,
            b"drive": self._drive,
            b"print": self._print,
            b"input": self._input,
        }
        self._console_input = bytearray()
        self._driven: set[str] = set()
        self._greeted = False
        self._now_ns = self._started_ns = self._clock_reads = self._pin_calls = 0

    def boot(self, now_ns: int, uptime_ms: int) -> None:
        """Start the program."""
        self.halt()
        self._now_ns, self._started_ns = now_ns, now_ns - uptime_ms * 1_000_000
        self._greeted, self._clock_reads, self._pin_calls = False, 0, 0
        self._spawn()

    def run(self, until_ns: int) -> int:
        """Serve requests until the program's time passes `until_ns`."""
        try:
            while self._child and self._now_ns < until_ns:
                acted_ns = self._now_ns
                if self._step():
                    return acted_ns
        except Stalled:
            cause = f"stopped answering: it went {SILENCE_LIMIT_S:g} s without a request, or reads no replies"
            raise self._failure(cause) from None
        except Ended:
            assert self._child
            raise self._failure(_describe_exit(self._child.exit_status())) from None
        return until_ns

    def send(self, data: bytes) -> None:
        """Queue bytes for `input` requests."""
        self._console_input += data

    def halt(self) -> None:
        """Kill the program, and release its pins."""
        child, self._child = self._child, None
        if child:
            child.kill()
        self._console_input.clear()
        while self._driven:
            self._pins.drive(self._driven.pop(), None)

    def close(self) -> None:
        """The same as `halt`: nothing else is held."""
        self.halt()

    def _spawn(self) -> None:
        if self._child:
            self._child.kill()
        self._child = start_child(self._command, self._folder, {"CHARGERHIL_SEED": str(self._seed)})

    def _step(self) -> bool | None:
        assert self._child
        line = self._child.read_line(SILENCE_LIMIT_S)
        words = line.split()
        if not self._greeted:
            return self._greet(words, line)
        try:
            return self._requests[words[0]](*words[1:])
        except (LookupError, TypeError, ValueError):
            fix = "standard output is for the protocol alone, so print with hil_printf()"
            raise self._failure(f"sent {_quote(line)}, which is not a request; {fix}") from None

    def _greet(self, words: list[bytes], line: bytes) -> bool:
        if words[:1] != [_GREETING]:
            raise self._failure(f"began with {_quote(line)}")
        if words[1:] != [_VERSION]:
            raise self._failure(f"speaks {_quote(line)}, which this release does not")
        self._greeted = True
        self._reply(b"%d %d" % (int(_VERSION), round(self._pins.vdd_v * 1e6)))
        return False

    def _sleep(self, duration_us: bytes) -> None:
        duration_ns = int(duration_us) * 1000
        if duration_ns < 0:
            raise ValueError
        if duration_ns:
            self._clock_reads = self._pin_calls = 0
        self._touch()
        self._now_ns += duration_ns

    def _time(self) -> None:
        self._reply(b"%d" % ((self._now_ns - self._started_ns) // 1000))
        self._clock_reads, self._pin_calls = self._clock_reads + 1, 0
        self._now_ns += call_cost_ns(self._clock_reads)

    def _level(self, pin: bytes, pull: bytes = b"none") -> None:
        self._reply(b"1" if self._pins.read_level(self._pin(pin), _PULLS[pull]) else b"0")
        self._touch()

    def _analog(self, pin: bytes) -> None:
        self._reply(b"%d" % round(self._pins.read_adc_v(self._pin(pin)) * 1e6))
        self._touch()

    def _drive(self, pin: bytes, level: bytes) -> bool:
        self._touch()
        name = self._pin(pin)
        self._driven.add(name)
        return self._pins.drive(name, _LEVELS[level])

    def _print(self, digits: bytes) -> bool:
        data = bytes.fromhex(digits.decode())
        self._now_ns += print_cost_ns(len(data))
        return self._pins.write_console(data)

    def _input(self) -> None:
        self._reply(self._take_input())
        self._touch()

    def _take_input(self, most_bytes: int = _INPUT_CHUNK_BYTES) -> bytes:
        digits = self._console_input[:most_bytes].hex().encode()
        del self._console_input[:most_bytes]
        return digits

    def _touch(self) -> None:
        self._pin_calls += 1
        self._now_ns += call_cost_ns(self._pin_calls)

    def _pin(self, name: bytes) -> str:
        return self._wired.get(name.upper()) or name.decode()

    def _reply(self, text: bytes) -> None:
        assert self._child
        self._child.write(text + b"\n")

    def _failure(self, cause: str) -> ChargerHilError:
        """Before its greeting, a program has shown nothing about the firmware in it."""
        assert self._child
        words = printable(self._child.last_words())
        self.halt()
        name, output = Path(self._command[0]).name, f"\n  its last output:\n{words}" if words else ""
        if self._greeted:
            return FirmwareError(f"the firmware ({name}) {cause}{output}")
        fix = "it must begin with the line 'chargerhil 1', as hil_begin() does"
        return BenchError(f"the program {name} {cause}; {fix}{output}")


def _describe_exit(status: int | None) -> str:
    if status is None:
        return "closed its standard input or output"
    if status >= 0xC0000000:  # how Windows tells of a crash
        return f"died of exception {status:#x}"
    if status >= 0:
        return f"exited with status {status}"
    names = {member.value: member.name for member in signal.Signals}
    return f"died of signal {names.get(-status, -status)}"


def _quote(line: bytes) -> str:
    return repr(line[:60])[1:] + ("..." if len(line) > 60 else "")
