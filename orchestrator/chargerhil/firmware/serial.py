"""A real product in one run: the lines on its console, on the board's clock, and its resets."""

import re
import threading
import time
from collections import deque
from contextlib import nullcontext

from chargerhil.errors import BenchError, FirmwareError, UnsupportedError
from chargerhil.files.firmware.serial import SerialSection
from chargerhil.files.product import ProductFile
from chargerhil.firmware.console import PAUSE_NS, LineSplitter
from chargerhil.firmware.events import ConsoleLine, ProductEvent, Restart
from chargerhil.firmware.flashing import CommandFailed, CommandSetting, run_command
from chargerhil.firmware.serial_console import Console

NO_CONSOLE = "`send` needs a console; give the firmware a `port`"
NO_RESET = "`reset: dut` needs a command; give the firmware `reset: [...]`"
_READ_PERIOD_S, _REOPEN_PERIOD_S = 0.002, 0.05
_MOST_STALE_READS = 32
_CLOCK_DRIFT = 2e-4  # more than two crystals can differ by


def _now_ns() -> int:
    return time.perf_counter_ns()  # on Windows, the monotonic clock moves in steps of 15.6 ms


class SerialProduct:
    """Reads the console in a thread, and reopens it when it has gone."""

    def __init__(self, file: ProductFile, console: Console | None, setting: CommandSetting) -> None:
        assert isinstance(file.firmware, SerialSection)
        self.section, self.console = file.firmware, console
        self.events: deque[ProductEvent] = deque()
        self.flood: FirmwareError | None = None
        self.was_open = False
        self.bytes_heard = 0
        self._file, self._setting = file, setting
        self._splitter = LineSplitter(file.console_patterns)
        self._heard: list[ProductEvent] = []  # still on the PC's clock
        self._is_resetting = False
        self._offset_ns: float | None = None
        self._followed_ns = self._stamp_ns = self._polled_ns = 0
        self._lock = threading.RLock()
        self._closing = threading.Event()
        self._reader = threading.Thread(target=self._keep_reading, daemon=True)
        if console:
            for _ in range(_MOST_STALE_READS):  # what was said since the last run
                console.read()
            self.was_open = console.open()
            self._reader.start()

    def lost_console(self, is_powered: bool, was_powered: bool) -> BenchError | None:
        """The error, if the console should be there. Deep sleep and a latch take USB with them."""
        if self.console is None or self.console.is_open:
            return None
        may_vanish = self._file.latch is not None or self._file.load.deep_sleep_a is not None
        is_due = (is_powered and not may_vanish) if self.was_open else was_powered
        return self.console.error if is_due else None

    def follow_clock(self, board_ns: int, latest_ns: int | None = None) -> None:
        """A stamp has just come from the board, whose clock is not past `latest_ns`. Adds to `events`."""
        now_ns = _now_ns()
        offset_ns: float = now_ns - board_ns
        if self._offset_ns is not None:  # the quickest delivery gives the truest offset between the clocks
            offset_ns = min(offset_ns, self._offset_ns + (now_ns - self._followed_ns) * _CLOCK_DRIFT)
        self._offset_ns, self._followed_ns = offset_ns, now_ns
        with self._lock:
            self._read_console()  # here too, so that no stamp is judged before the lines that preceded it
            heard, self._heard = ([], self._heard) if self._is_resetting else (self._heard, [])
        for event in heard:
            stamp_ns = int(event.time_ns - offset_ns)
            self._stamp_ns = max(self._stamp_ns, stamp_ns if latest_ns is None else min(stamp_ns, latest_ns))
            self.events.append(event._replace(time_ns=self._stamp_ns))

    def send(self, data: bytes) -> None:
        """Write to the console."""
        if self.console is None:
            raise UnsupportedError(NO_CONSOLE)
        self.console.write(data)

    def run(self, what: str) -> None:
        """Run `flash` or `reset`. A reset leaves the console open if it can, to hear the boot."""
        console = self.console
        if (
            console
            and console.is_open
            and what == "reset"
            and not console.is_named_in(self.section.reset or [])
        ):
            try:
                run_command(what, self.section, self._setting)
                return
            except CommandFailed:
                pass  # perhaps it needs the port after all
        with self._lock:
            self._read_console()
            if what == "flash":  # a crash of the former firmware is not this one's
                self._heard.clear()
                self._splitter.flush()
        with console.lent() if console else nullcontext():
            run_command(what, self.section, self._setting)

    def reset(self) -> None:
        """Lines that come while the command runs are the old program's, up to the banner if there is one."""
        if self.section.reset is None:
            raise UnsupportedError(NO_RESET)
        with self._lock:
            self._read_console()
            first, self._is_resetting = len(self._heard), True
        try:
            self.run("reset")
        finally:
            with self._lock:
                self._is_resetting = False
                at = next(filter(self._is_banner, range(first, len(self._heard))), len(self._heard))
                time_ns = self._heard[at].time_ns if at < len(self._heard) else _now_ns()
                self._heard.insert(at, Restart(time_ns, "reset", "scenario"))

    def lose_power(self) -> None:
        """From here on, the reports in earlier lines no longer stand."""
        with self._lock:
            self._read_console()
            self._heard += [ConsoleLine(_now_ns(), text) for text in self._splitter.flush()]
            self._heard.append(Restart(_now_ns(), "power", "supply"))

    def close(self) -> None:
        """Stop reading. The console stays open."""
        self._closing.set()
        if self.console:
            self._reader.join(1)

    def _is_banner(self, index: int) -> bool:
        event, banner = self._heard[index], self._file.banner
        return bool(banner and isinstance(event, ConsoleLine) and re.search(banner, event.text))

    def _keep_reading(self) -> None:
        assert self.console
        while not self._closing.wait(_READ_PERIOD_S if self.console.is_open else _REOPEN_PERIOD_S):
            self.console.open()
            with self._lock:
                self._read_console()

    def _read_console(self) -> None:
        if self.console is None or self.flood:
            return
        self.was_open |= self.console.is_open
        data, now_ns, splitter = self.console.read(), _now_ns(), self._splitter
        self.bytes_heard += len(data)
        try:
            texts = splitter.feed(data, now_ns)
        except FirmwareError as flood:
            self.flood = flood
            return
        if not self.console.is_open:
            texts += splitter.flush()
        elif now_ns - self._polled_ns >= PAUSE_NS:
            texts, self._polled_ns = texts + splitter.poll(now_ns), now_ns
        self._heard += [ConsoleLine(now_ns, text) for text in texts]
