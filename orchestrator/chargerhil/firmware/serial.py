"""A real product: its console on a serial port, and the commands that flash and reset it."""

import os
import signal
import subprocess
import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from chargerhil.errors import BenchError, FirmwareError, UnsupportedError
from chargerhil.files.firmware.serial import SerialSection
from chargerhil.firmware.console import LineSplitter
from chargerhil.firmware.events import ConsoleLine, ProductEvent, Restart
from chargerhil.link.serial_port import SerialTransport

NO_CONSOLE = "`send` needs a console; give the firmware a `port`"
NO_RESET = "`reset: dut` needs a command; give the firmware `reset: [...]`"
_READ_PERIOD_S, _REOPEN_PERIOD_S, _COMMAND_WAIT_S = 0.002, 0.05, 0.05
_CLOCK_DRIFT = 2e-4  # more than two crystals can differ by
_OUTPUT_TAIL_BYTES = 600


@dataclass
class CommandSetting:
    """Variables for the flash and reset commands, and an event that does to them what Ctrl-C would."""

    environment: dict[str, str] = field(default_factory=dict)
    stop: threading.Event = field(default_factory=threading.Event)


def _wait(process: "subprocess.Popen[bytes]", timeout_s: float, stop: threading.Event) -> int:
    until_s = time.monotonic() + timeout_s
    while not stop.is_set():
        try:
            return process.wait(_COMMAND_WAIT_S)
        except subprocess.TimeoutExpired:
            if time.monotonic() >= until_s:
                raise
    raise KeyboardInterrupt


@contextmanager
def _dying_with_us(group_id: int) -> Iterator[None]:
    """If this process is killed, its command must not go on flashing a bench that another job then takes."""
    if not hasattr(os, "killpg"):
        yield
        return
    script = ["/bin/sh", "-c", 'read -r _; kill -s KILL -- "-$0"', str(group_id)]
    with subprocess.Popen(script, stdin=subprocess.PIPE, start_new_session=True) as guard:
        try:
            yield
        finally:
            guard.kill()


def run_command(what: str, section: SerialSection, setting: CommandSetting | None = None) -> None:
    """Run the `flash` or `reset` command, with no shell. It leaves no process behind."""
    command: list[str] = getattr(section, what)
    setting = setting or CommandSetting()
    with tempfile.TemporaryFile() as output:
        try:
            process = subprocess.Popen(
                command,
                cwd=section.folder,
                env=os.environ | setting.environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        except OSError as error:
            raise BenchError(f"cannot start the {what} command {command[0]} ({error.strerror})") from None
        try:
            with _dying_with_us(process.pid):
                status = _wait(process, section.timeout_s, setting.stop)
        except subprocess.TimeoutExpired:
            raise BenchError(
                f"the {what} command took over {section.timeout_s:g} s; raise `timeout`"
            ) from None
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()
            process.wait()
        if status:
            output.seek(max(0, output.seek(0, os.SEEK_END) - _OUTPUT_TAIL_BYTES))
            said = output.read().decode(errors="replace").strip()
            raise BenchError(f"the {what} command {command[0]} failed with status {status}\n{said}".strip())


class SerialProduct:
    """Reads the console in a thread, and reopens it: a USB console comes and goes with the supply."""

    def __init__(
        self, section: SerialSection, port: str | None = None, setting: CommandSetting | None = None
    ) -> None:
        self.events: deque[ProductEvent] = deque()
        self.console_error: BenchError | None = None
        self.flood: FirmwareError | None = None
        self.was_open = False
        self._section, self._port, self._setting = section, port or section.port, setting
        self._console: SerialTransport | None = None
        self._splitter = LineSplitter()
        self._heard: list[ProductEvent] = []  # still on the PC's clock
        self._offset_ns: float | None = None
        self._followed_ns = self._stamp_ns = 0
        self._lock = threading.RLock()
        self._closing = threading.Event()
        self._reader = threading.Thread(target=self._keep_reading, daemon=True)
        if self._port:
            self._open_console()
            self._reader.start()

    def follow_clock(self, board_ns: int, latest_ns: int | None = None) -> None:
        """A stamp has just come from the board, whose clock is not past `latest_ns`. Adds to `events`."""
        now_ns = time.monotonic_ns()
        offset_ns: float = now_ns - board_ns
        if self._offset_ns is not None:  # the quickest delivery gives the truest offset between the clocks
            offset_ns = min(offset_ns, self._offset_ns + (now_ns - self._followed_ns) * _CLOCK_DRIFT)
        self._offset_ns, self._followed_ns = offset_ns, now_ns
        with self._lock:
            self._read_console()  # here too, so that no stamp is judged before the lines that preceded it
            heard, self._heard = self._heard, []
        for event in heard:
            stamp_ns = int(event.time_ns - offset_ns)
            self._stamp_ns = max(self._stamp_ns, stamp_ns if latest_ns is None else min(stamp_ns, latest_ns))
            self.events.append(event._replace(time_ns=self._stamp_ns))

    def send(self, data: bytes) -> None:
        """Write to the console."""
        if not (console := self._console):
            raise self.console_error or UnsupportedError(NO_CONSOLE)
        console.write(data)

    def reset(self) -> None:
        """Run the reset command."""
        if self._section.reset is None:
            raise UnsupportedError(NO_RESET)
        self.forget("reset")
        run_command("reset", self._section, self._setting)

    def forget(self, cause: str) -> None:
        """From here on, the reports in earlier lines no longer stand."""
        with self._lock:
            self._read_console()
            self._heard.append(Restart(time.monotonic_ns(), cause))

    def close(self) -> None:
        """Stop reading."""
        self._closing.set()
        if self._port:
            self._reader.join(1)

    def _open_console(self) -> None:
        try:
            console = SerialTransport(str(self._port), self._section.baud)
        except BenchError as error:
            self.console_error = BenchError(f"the product's console: {error}")
            return
        with self._lock:
            self._console, self._splitter = console, LineSplitter()
            self.console_error, self.was_open = None, True

    def _keep_reading(self) -> None:
        while not self._closing.wait(_READ_PERIOD_S if self._console else _REOPEN_PERIOD_S):
            if self._console is None:
                self._open_console()
            with self._lock:
                self._read_console()
        with self._lock:
            self._close_console()

    def _read_console(self) -> None:
        if self._console is None or self.flood:
            return
        try:
            data, now_ns = self._console.read(0), time.monotonic_ns()
            self._heard += [ConsoleLine(now_ns, text) for text in self._splitter.feed(data, now_ns)]
        except FirmwareError as flood:
            self.flood = flood
        except BenchError as error:
            self.console_error = BenchError(f"the product's console: {error}")
            self._close_console()

    def _close_console(self) -> None:
        if self._console:
            self._console.close()
        self._console = None
