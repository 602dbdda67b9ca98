"""One run of a program: a greenlet with a virtual clock, which yields when its time is up."""

import sys
import time
import traceback
from collections.abc import Callable
from typing import Literal, NoReturn, Protocol, TypeVar

from greenlet import getcurrent, greenlet

from chargerhil.errors import FirmwareError
from chargerhil.firmware.circuitpython.crashes import Exit, Halted, crash_error, describe_frames
from chargerhil.firmware.events import ProgramState
from chargerhil.firmware.interface import Pins
from chargerhil.firmware.spinning import call_cost_ns, print_cost_ns

HANG_CPU_S = 3.0
_STEPS_PER_CHECK = 2_000

Ending = Literal["done", "reload", "reset", "watchdog", "wake"]
T = TypeVar("T")


class Waveform(Protocol):
    """An output that changes by itself while the program sleeps."""

    next_edge_ns: int

    def take_edge(self) -> bool:
        """Make the edge that is due. True if the bench must be told now."""


class Machine:
    """`resume` and `kill` are the host's side. The rest is called from inside the program."""

    def __init__(self, pins: Pins, now_ns: int) -> None:
        self.pins = pins
        self.now_ns = now_ns  # ahead of the bench while the program sleeps
        self.ending: Ending | None = None
        self.waveforms: list[Waveform] = []
        self.watchdog_ns: int | None = None
        self.driven: set[str] = set()
        self.bench_called = False  # `resume` came back early because Pins asked
        self._until_ns = now_ns
        self._program: greenlet | None = None
        self._host = getcurrent()
        self._failure: BaseException | None = None
        self._stopped = False
        self._clock_reads = self._pin_calls = 0
        self._steps_left = _STEPS_PER_CHECK
        self._still_at_ns, self._still_since_s = -1, 0.0

    def resume(self, program: Callable[[], None], until_ns: int) -> None:
        """Let the program run until then, or until it ends or the bench must act."""
        self._until_ns, self._host, self.bench_called = until_ns, getcurrent(), False
        if self._program is None:
            self._program = greenlet(lambda: self._run(program))
        self._program.switch()
        if self._failure is not None:
            failure, self._failure = self._failure, None
            raise failure

    def kill(self) -> None:
        """Unwind the program. None of its code runs again."""
        self._stopped, self._steps_left, self._until_ns = True, 0, -1
        if self._program:
            self._program.parent = getcurrent()
            self._program.throw(Halted)

    def _run(self, program: Callable[[], None]) -> None:
        try:
            program()
        except Exit:
            pass
        except (KeyboardInterrupt, SystemExit) as error:
            self._failure = error
        except BaseException as error:
            if not self._stopped:
                self._failure = crash_error(error)
        self.ending = self.ending or "done"
        if not self._stopped:
            getcurrent().parent = self._host

    def end(self, ending: Ending, failure: BaseException | None = None) -> NoReturn:
        """Leave the program for good, in a way that it cannot catch."""
        if not self._stopped:
            self.ending, self._failure = ending, failure
            self._yield()
        raise Halted

    def _yield(self) -> None:
        if self._stopped:
            raise Halted
        self._host.switch()

    def sleep(self, duration_ns: int) -> None:
        """Let time pass."""
        self._clock_reads = self._pin_calls = 0
        self.spend(duration_ns)

    def spend(self, duration_ns: int) -> None:
        """Take time over something."""
        self.now_ns += duration_ns
        while self.now_ns >= self._until_ns:
            self._yield()

    def wait(self, end_ns: int, ready: Callable[[], T]) -> T | None:
        """Let time pass until then, or until `ready` gives something."""
        while not (found := self.ask(ready)):
            if end_ns < self._until_ns:
                self.now_ns = max(self.now_ns, end_ns)
                return None
            self.now_ns = self._until_ns
            self._yield()
        return found

    def enter(self, state: ProgramState) -> None:
        """Tell the bench that the program sleeps or wakes."""
        if self.ask(self.pins.enter, state):
            self.bench_called = True
            self._yield()

    def read_clock_ns(self) -> int:
        """The bench's time."""
        self._pin_calls = 0
        self._clock_reads = calls = self._clock_reads + 1
        self.spend(call_cost_ns(calls))
        return self.now_ns

    def touch(self) -> None:
        """Take the time of one hardware call."""
        self._pin_calls = calls = self._pin_calls + 1
        self.spend(call_cost_ns(calls))

    def ask(self, method: Callable[..., T], *arguments: object) -> T:
        """Call the bench. Its errors go to the host, past the program's handlers."""
        try:
            return method(*arguments)
        except Exception as error:
            self.end("done", error)

    def drive(self, pin: str, level: bool | None) -> None:
        """Drive or release a pin."""
        self.touch()
        self.driven.add(pin)
        if self.ask(self.pins.drive, pin, level):
            self.bench_called = True
            self._yield()

    def write(self, data: bytes) -> None:
        """Send bytes from the console."""
        self.spend(print_cost_ns(len(data)))
        if self.ask(self.pins.write_console, data):
            self.bench_called = True
            self._yield()

    def reschedule(self) -> None:
        """Let the host see a new waveform."""
        self._yield()

    def step(self) -> bool:
        """The checkpoint in every loop and function."""
        self._steps_left -= 1
        if self._steps_left < 0:
            self._check_progress()
        return True

    def caught(self) -> None:
        """The checkpoint in every `except` and `finally`."""
        if self._stopped:
            raise Halted
        error = sys.exception()
        if isinstance(error, KeyboardInterrupt | SystemExit):
            self.end("done", error)

    def _check_progress(self) -> None:
        if self._stopped:
            raise Halted
        self._steps_left = _STEPS_PER_CHECK
        if self.now_ns != self._still_at_ns:
            self._still_at_ns, self._still_since_s = self.now_ns, time.thread_time()
        elif time.thread_time() - self._still_since_s > HANG_CPU_S:
            place = describe_frames(reversed(list(traceback.walk_stack(sys._getframe()))))
            cause = f"for {HANG_CPU_S:g} s of CPU time it did not sleep, read a clock or use a pin"
            self.end("done", FirmwareError(f"the firmware hung: {cause}{place}"))
