"""Follows a program through its checkpoints: is it working, idling or hung?"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain, cycle, repeat
from types import FrameType
from typing import TYPE_CHECKING, Any

from chargerhil.firmware.python.checkpoints import CAUGHT, CHECK, NEXT, STEP
from chargerhil.firmware.python.crashes import Halted
from chargerhil.firmware.spinning import call_cost_ns

if TYPE_CHECKING:
    from chargerhil.firmware.python.machine import Machine

HANG_CPU_S = 3.0
_STEPS_PER_CHECK = 2_000
_STEPS = (True,) * _STEPS_PER_CHECK + (False,)
_CHECK_NS = 20_000_000  # about what those steps take on a Pico
_CHECKS_AT_TRUE_SPEED, _LONGEST_CHECK_NS = 100, 1_000_000_000
_IDLE_READS = 1_000
_IDLE_GROWTH_NS, _LONGEST_READ_NS = 100_000, 50_000_000

_Hidden = Callable[[BaseException | None], Exception | None]
_Hang = Callable[[FrameType, str], Exception]


class Progress:
    """Every loop and function runs `next(STEP) or CHECK()`, which as a rule calls no Python code."""

    def __init__(self, machine: "Machine") -> None:
        self.idle_reads = 0  # of the clock, since the program last did anything that the bench can see
        self._machine, self._wired_reads = machine, 0
        self._builtins: dict[str, Any] = {}
        self._still_at_ns, self._still_since_s, self._still_checks = -1, 0.0, 0

    def add_checkpoints(self, builtins: dict[str, Any], must_not_hide: _Hidden, hang_error: _Hang) -> None:
        """Put them among an interpreter's built-ins. The two functions say whose fault something is."""
        self._builtins, self._must_not_hide, self._hang_error = builtins, must_not_hide, hang_error
        builtins.update({NEXT: next, STEP: cycle(_STEPS), CHECK: self._check, CAUGHT: self._caught})

    def stop(self) -> None:
        """From now on, every step is checked."""
        self._builtins[STEP] = repeat(False)

    @contextmanager
    def limited(self, most_steps: int) -> Iterator[None]:
        """Check only after so many steps, and then at each."""
        step, idle_reads = self._builtins[STEP], self.idle_reads
        self._builtins[STEP] = chain(repeat(True, most_steps), repeat(False))
        try:
            yield
        finally:
            self._builtins[STEP], self.idle_reads = step, idle_reads

    def clock_read_cost_ns(self, reads_in_a_row: int) -> int:
        """A loop that watches the clock and no wired pin does nothing that a finer clock would show."""
        wired_reads = self._machine.wired_reads
        is_idle = reads_in_a_row > _IDLE_READS and wired_reads == self._wired_reads
        self.idle_reads, self._wired_reads = self.idle_reads + 1 if is_idle else 0, wired_reads
        idle_ns = min(_LONGEST_READ_NS, (self.idle_reads - _IDLE_READS) * _IDLE_GROWTH_NS)
        return max(call_cost_ns(reads_in_a_row), idle_ns)

    def _caught(self, is_catch_all: bool = False) -> None:
        machine, error = self._machine, sys.exception()
        if machine.is_stopped or (machine.is_peeking and isinstance(error, Halted)):
            raise Halted
        if isinstance(error, KeyboardInterrupt | SystemExit):
            machine.end("done", error)
        if is_catch_all and (ours := self._must_not_hide(error)):
            machine.end("done", ours)

    def _check(self) -> bool:
        machine = self._machine
        if machine.is_stopped or machine.is_peeking:
            raise Halted
        if machine.now_ns != self._still_at_ns:
            self._still_since_s, self._still_checks = 0, 0
        elif machine.timers or machine.watchers or machine.threads:
            self._let_hardware_run()
        elif not self._still_since_s:
            self._still_since_s = time.thread_time()
        elif time.thread_time() - self._still_since_s > HANG_CPU_S:
            cause = f"for {HANG_CPU_S:g} s of CPU time it did not sleep, read a clock or use a pin"
            machine.end("done", self._hang_error(sys._getframe(), cause))
        self._still_at_ns = machine.now_ns
        return True

    def _let_hardware_run(self) -> None:
        # `while True: pass` is a main loop too, under interrupts or a watchdog.
        machine = self._machine
        checks, handlers_run = self._still_checks + 1, machine.handlers_run
        duration_ns = min(_LONGEST_CHECK_NS, _CHECK_NS * max(1, checks - _CHECKS_AT_TRUE_SPEED))
        machine.wait(machine.now_ns + duration_ns, lambda: machine.handlers_run > handlers_run)
        self._still_checks, self._still_since_s = checks, 0
