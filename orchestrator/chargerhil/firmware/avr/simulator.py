"""yasimavr's loop, made to stop at any cycle.

The loop runs a set number of cycles and cannot be left early. So it runs on a greenlet, and a
timer inside it switches out: the simulation then rests at that very cycle until it is resumed.
"""

import sys
from collections.abc import Callable
from typing import Any

from greenlet import getcurrent, greenlet
from yasimavr.lib import core

_CHUNK_CYCLES = 4_000_000  # Ctrl-C is noticed between chunks


# The library's own callable hook and timer crash the process once a callback has raised, as any
# may on Ctrl-C. Subclasses hand the exception to sys.excepthook in place of that.
class _Hook(core.SignalHook):  # type: ignore[misc]
    raised: Callable[[Any, int], None]


class _Timer(core.CycleTimer):  # type: ignore[misc]
    next: Callable[[int], int]


class Simulator:
    """One powered device, and the callbacks that are attached to it."""

    def __init__(self, device: Any) -> None:
        self.device = device
        self._loop = core.SimLoop(device)
        self._loop.set_fast_mode(True)
        self._cycles = self._loop.cycle_manager()
        self.cycle: Callable[[], int] = self._cycles.cycle
        self.dead = False  # the CPU crashed, or was switched off
        self._rest_cycle = self._end_cycle = self._chunk_end_cycle = 0
        self._host = getcurrent()
        self._runner: greenlet | None = None
        self._failure: BaseException | None = None
        self._timers: list[Any] = []
        self._hooks: list[tuple[Any, Any]] = []
        self._pause_timer = self.timer(self._pause)

    def run_to(self, end_cycle: int) -> int:
        """Run to this cycle, or until `interrupt` or a crash. Give the cycle reached."""
        if end_cycle <= self._rest_cycle:
            return self._rest_cycle
        self._end_cycle = end_cycle
        if self._runner is None:
            self._host, self._runner = getcurrent(), greenlet(self._run)
        excepthook, sys.excepthook = sys.excepthook, self._fail
        try:
            self._runner.switch()
        finally:
            sys.excepthook = excepthook
        if self._failure is not None:
            failure, self._failure = self._failure, None
            raise failure
        return self._rest_cycle

    def interrupt(self) -> None:
        """From a callback: make `run_to` return after this instruction."""
        self.start(self._pause_timer, 0)

    def tell(self, method: Callable[..., bool], *arguments: object) -> None:
        """From a callback: call the bench, and stop if it asks."""
        if not self.dead and method(*arguments):
            self.interrupt()

    def timer(self, callback: Callable[[int], int]) -> Any:
        """A timer. The callback gets its cycle, and gives the next one or 0."""
        timer = _Timer()
        timer.next = callback
        self._timers.append(timer)
        return timer

    def start(self, timer: Any, delay_cycles: int) -> None:
        """Start or restart a timer."""
        self._cycles.schedule(timer, self.cycle() + delay_cycles)

    def listen(self, signal: Any, callback: Callable[[Any, int], None]) -> None:
        """Call back whenever the signal is raised."""
        hook = _Hook()
        hook.raised = callback
        self._hooks.append((signal, hook))
        signal.connect(hook)

    def close(self) -> None:
        """Leave the loop, and drop the callbacks before the device goes."""
        self._switch_off()
        for signal, hook in self._hooks:
            signal.disconnect(hook)
        if self._runner:
            self._runner.parent = self._host = getcurrent()
            while self._runner:
                self._runner.switch()
        for timer in self._timers:
            self._cycles.cancel(timer)
        self._hooks, self._timers, self._pause_timer = [], [], None

    def _switch_off(self) -> None:
        self.dead = True
        core.DeviceDebugProbe(self.device).set_device_state(core.Device.State.Done)

    def _fail(self, _: object, error: BaseException, __: object) -> None:
        self._failure = self._failure or error
        self._switch_off()

    def _run(self) -> None:
        run, cycle, now = self._loop.run, self.cycle, 0
        while not self.dead:
            count = self._end_cycle - now
            if count > 0:
                self._chunk_end_cycle = chunk_end = now + (count if count < _CHUNK_CYCLES else _CHUNK_CYCLES)
                run(chunk_end - now)
                self._rest_cycle = now = cycle()
                if now < chunk_end:  # only a crash ends a chunk early
                    self.dead = True
            else:
                self._host.switch()
        self._host.switch()

    def _pause(self, _: int) -> int:
        self._rest_cycle = self.cycle()
        self._host.switch()
        return self._end_cycle if self._end_cycle < self._chunk_end_cycle and not self.dead else 0
