"""One run of a program: a greenlet with a virtual clock, which yields when its time is up."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Literal, NoReturn, TypeVar

from greenlet import getcurrent, greenlet

from chargerhil.firmware.events import ProgramState, Source, Value
from chargerhil.firmware.interface import Pins
from chargerhil.firmware.python.crashes import Halted
from chargerhil.firmware.python.progress import Progress
from chargerhil.firmware.spinning import call_cost_ns, print_cost_ns

NEVER_NS = 2**62
MS = 1_000_000
_CALL_NS = call_cost_ns(0)
_LOOK_NS = 20 * MS  # between looks at a program that never sleeps

Ending = Literal["done", "reload", "reset", "watchdog", "wake"]
Action = Callable[[], object]
T = TypeVar("T")


class Machine:
    """`resume` and `kill` are the host's side. The rest is called from inside the program.

    A timer stands for hardware, and acts at its time whatever the program does. A handler is the
    firmware's own: it runs inside the next call that takes time, and never inside another handler.
    """

    def __init__(self, pins: Pins, now_ns: int) -> None:
        self.pins = pins
        self.now_ns = now_ns
        self.idle_until_ns = now_ns  # before then, resuming would change nothing
        self.quiet_until_ns = now_ns  # for observers: the program will change nothing before then
        self.ending: Ending | None = None
        self.bench_called = False  # `resume` came back early because Pins asked
        self.driven: dict[str, bool | None] = {}
        self.timers: dict[Action, int] = {}
        self.watchers: list[Action] = []  # run whenever the bench may have changed an input
        self.observers: list[Action] = []  # run when the program is about to let time pass
        self.threads: list[greenlet] = []
        self.handlers_run = self.wired_reads = 0
        self.holds_handlers = self.is_peeking = False
        self.inputs = object()  # a new one whenever an input may have changed, so that readings can be kept
        self.progress = Progress(self)
        self._handlers: deque[Action] = deque()
        self._until_ns = self._limit_ns = self._look_ns = now_ns
        self._program: greenlet | None = None
        self._host = self._paused = getcurrent()
        self._failure: BaseException | None = None
        self.is_stopped = False
        self._clock_reads = self._pin_calls = 0

    def resume(self, program: Action, until_ns: int) -> None:
        """Let the program run until then, or until it ends or the bench must act."""
        self._until_ns, self._host, self.bench_called = until_ns, getcurrent(), False
        if self._program is None:
            self._program = self._paused = greenlet(lambda: self._run(program))
        self._paused.switch()
        if self._failure is not None:
            failure, self._failure = self._failure, None
            raise failure

    def kill(self) -> None:
        """Unwind the program. None of its code runs again."""
        self.is_stopped, self._limit_ns = True, -1
        self.progress.stop()
        for each in filter(None, (*self.threads, self._program)):
            each.parent = getcurrent()
            with suppress(Halted):  # a thread does not catch it
                each.throw(Halted)

    @property
    def frame(self) -> FrameType | None:
        """Where the program stands."""
        return self._program.gr_frame if self._program else None

    def _run(self, program: Action) -> None:
        try:
            program()
        except BaseException as error:
            if not self.is_stopped:
                self._failure = error
        self.ending = self.ending or "done"
        if not self.is_stopped:
            getcurrent().parent = self._host

    def end(self, ending: Ending, failure: BaseException | None = None) -> NoReturn:
        """Leave the program for good, in a way that it cannot catch."""
        if not self.is_stopped and not self.is_peeking:
            self.look()
            self.ending, self._failure = ending, failure
            self._yield()
        raise Halted

    def _yield(self) -> None:
        if self.is_stopped:
            raise Halted
        self._paused, self._limit_ns = getcurrent(), 0
        self._host.switch()
        self.inputs = object()
        if self.watchers or self.timers or self.observers or self._handlers or self.threads:
            for watcher in self.watchers:
                watcher()
        else:
            self._limit_ns = self._until_ns

    # Time. These run for every pin and clock call, so they repeat `spend` to save a call.

    def spend(self, duration_ns: int) -> None:
        """Take time over something."""
        end_ns = self.now_ns + duration_ns
        if end_ns < self._limit_ns:
            self.now_ns = end_ns
        else:
            self._work_until(end_ns)

    def touch(self) -> None:
        """Take the time of one hardware call."""
        self._pin_calls = calls = self._pin_calls + 1
        end_ns = self.now_ns + (_CALL_NS if calls < 100 else call_cost_ns(calls))
        if end_ns < self._limit_ns:
            self.now_ns = end_ns
        else:
            self._work_until(end_ns)

    def read_clock_ns(self) -> int:
        """The bench's time."""
        self._pin_calls = 0
        self._clock_reads = calls = self._clock_reads + 1
        end_ns = self.now_ns + (_CALL_NS if calls < 100 else self.progress.clock_read_cost_ns(calls))
        if end_ns < self._limit_ns:
            self.now_ns = end_ns
        else:
            self._work_until(end_ns)
        return self.now_ns

    def sleep(self, duration_ns: int) -> None:
        """Let time pass."""
        self._clock_reads = self._pin_calls = 0
        end_ns = self.now_ns + duration_ns
        if end_ns < self._limit_ns and not self.observers:
            self.now_ns = end_ns
        else:
            self.wait(end_ns)

    def wait(self, end_ns: int, ready: Callable[[], T] | None = None) -> T | None:
        """Let time pass until then, or until `ready` gives something. Inputs and handlers can change that."""
        self._clock_reads = self._pin_calls = 0
        self.look(end_ns)
        return self._pass_until(end_ns, ready, is_resting=True)

    def _work_until(self, end_ns: int) -> None:
        if end_ns >= self._look_ns:
            self.look(end_ns)
        self._pass_until(end_ns, None, is_resting=False)

    def _pass_until(self, end_ns: int, ready: Callable[[], T] | None, is_resting: bool) -> T | None:
        if self.is_stopped or self.is_peeking:
            raise Halted
        if self.threads and getcurrent() in self.threads:
            return self._wait_in_thread(end_ns, ready)
        timers = self.timers
        while True:
            if self._handlers and self._run_handlers() and is_resting:
                self.look()
            if ready and (found := ready()):
                self._limit_ns = 0
                return found
            timer = min(timers, key=timers.__getitem__) if timers else None
            due_ns = timers[timer] if timer else NEVER_NS
            stop_ns = max(self.now_ns, min(end_ns, due_ns))
            if stop_ns >= self._until_ns:
                self.now_ns = self._until_ns
                self.idle_until_ns = 0 if ready or self.watchers else stop_ns
                self._yield()
                self.idle_until_ns = 0
            elif timer and due_ns <= stop_ns:
                self.now_ns = stop_ns
                del timers[timer]
                timer()
            else:
                self.now_ns = stop_ns
                self._limit_ns = min(self._until_ns, due_ns, self._look_ns if self.observers else NEVER_NS)
                return None

    def start_thread(self, thread: greenlet) -> None:
        """A thread runs from a timer, until it takes time."""
        assert self._program is not None
        thread.parent = self._program
        self.threads.append(thread)
        self.set_timer(thread.switch, self.now_ns)

    def _wait_in_thread(self, end_ns: int, ready: Callable[[], T] | None) -> T | None:
        thread = getcurrent()
        while not (found := ready() if ready else None) and self.now_ns < end_ns:
            self.set_timer(thread.switch, min(end_ns, self.now_ns + 10 * MS) if ready else end_ns)
            assert self._program is not None
            self._program.switch()
            self._limit_ns = 0
        return found

    def set_timer(self, timer: Action, due_ns: int) -> None:
        """Call this once, then. Setting it again moves it."""
        self.timers[timer] = due_ns
        self._limit_ns = min(self._limit_ns, due_ns) if not self.threads else 0

    def interrupt(self, handler: Action) -> None:
        """Queue one of the firmware's handlers."""
        self._handlers.append(handler)
        self._limit_ns = 0

    def _run_handlers(self) -> bool:
        if self.holds_handlers:
            return False
        self.holds_handlers = True
        try:
            for _ in range(len(self._handlers)):
                self.handlers_run += 1
                self._handlers.popleft()()
        finally:
            self.holds_handlers = False
        return True

    def has_handlers_waiting(self) -> bool:
        """Whether an interrupt has come that has not been handled."""
        return bool(self._handlers)

    def allow_handlers(self) -> None:
        """Undo `holds_handlers`, and run those that wait."""
        self.holds_handlers, self._limit_ns = False, 0
        self.touch()

    def stop_peripherals(self, keep: set[str]) -> None:
        """Stop every timer and interrupt, and release the pins but these."""
        for each in (self.timers, self.watchers, self._handlers):
            each.clear()
        for pin in sorted(self.driven.keys() - keep):
            del self.driven[pin]
            self.inputs = object()
            self.tell(self.pins.drive, pin, None)
            self.show("pwm", pin, None)

    # The bench.

    def ask(self, method: Callable[..., T], *arguments: object) -> T:
        """Call the bench. Its errors go to the host, past the program's handlers."""
        try:
            return method(*arguments)
        except Exception as error:
            self.observers.clear()
            self.end("done", error)

    def tell(self, method: Callable[..., bool], *arguments: object) -> None:
        """The same for news, on which the bench may have to act now."""
        if self.is_stopped:
            raise Halted
        if not self.is_peeking and self.ask(method, *arguments):
            self.bench_called = True
            self._yield()

    def drive(self, pin: str, level: bool | None) -> None:
        """Drive or release a pin, in no time."""
        if self.driven.get(pin, ...) is level:
            return
        self.driven[pin], self.inputs = level, object()
        if self.is_peeking:
            self.pins.drive(pin, level)
        elif self.ask(self.pins.drive, pin, level):
            self.progress.idle_reads, self.bench_called = 0, True
            self._yield()

    def write(self, data: bytes) -> None:
        """Send bytes from the console."""
        self.progress.idle_reads = 0
        self.spend(print_cost_ns(len(data)))
        self.tell(self.pins.write_console, data)

    def show(self, source: Source, key: str, value: Value) -> None:
        """Give the bench something that a report may read."""
        self.tell(self.pins.show, source, key, value)

    def enter(self, state: ProgramState) -> None:
        """Tell the bench that the program sleeps, wakes or ends."""
        self.look()
        self.tell(self.pins.enter, state)

    def note_inert(self, name: str) -> None:
        """Have the run list a part that is not modelled."""
        self.pins.note_inert(name)

    def keep_pace(self) -> None:
        """The program does something that depends on a fine clock."""
        self.progress.idle_reads = 0

    def look(self, quiet_until_ns: int = NEVER_NS) -> None:
        """Let the observers show what the program holds now."""
        if self.is_stopped or self.is_peeking:
            return
        self._look_ns, self.quiet_until_ns = self.now_ns + _LOOK_NS, quiet_until_ns
        for observer in self.observers:
            observer()

    @contextmanager
    def peeking(self, most_steps: int) -> Iterator[None]:
        """Run firmware code unseen: the clock and the pins are put back, and nothing is printed."""
        state, driven = dict(vars(self)), dict(self.driven)
        self.is_peeking, self._limit_ns, self.observers = True, self.now_ns + 10_000 * MS, []
        self.timers, self.watchers = {}, []
        try:
            with self.progress.limited(most_steps):
                yield
        finally:
            for pin in self.driven:
                self.drive(pin, driven.get(pin))
            vars(self).update(state, driven=driven, inputs=object())
