"""Tasks and their scheduler, on the virtual clock."""

import heapq
from collections.abc import Callable, Generator, Iterator
from itertools import count
from types import FrameType
from typing import Any

from chargerhil.firmware.python.machine import NEVER_NS, Machine


class CancelledError(BaseException):
    """Raised in a task that is cancelled."""


class Pause:
    """What a task yields to wait: for a time, or until it is woken through the list that it joins."""

    def __init__(self, duration_ns: int, waiters: "list[Task] | None" = None) -> None:
        self.duration_ns, self.waiters = duration_ns, waiters

    def __await__(self) -> "Generator[Pause, None, None]":
        yield self

    __iter__ = __await__


class Task:
    """A coroutine that the scheduler runs."""

    def __init__(self, scheduler: "Scheduler", coro: Any) -> None:
        self.coro, self._scheduler = coro, scheduler
        self.waiters: list[Task] = []
        self.waits_in: list[Task] | None = None
        self.awaited: Task | None = None
        self.turn = -1  # its entry in the queue; others are stale
        self.to_throw: BaseException | None = None
        self.value: Any = None
        self.error: BaseException | None = None
        self.is_done = self.is_awaited = False

    def done(self) -> bool:
        """Whether it has ended."""
        return self.is_done

    def cancel(self) -> bool:
        """Raise CancelledError in it, or in the task that it awaits."""
        if self.is_done:
            return False
        if self is self._scheduler.current:
            raise RuntimeError("can't cancel self")
        if not (self.awaited and self.awaited is not self._scheduler.current and self.awaited.cancel()):
            self.to_throw = CancelledError()
            self._scheduler.wake(self)
        return True

    def result(self) -> Any:
        """What it returned or raised."""
        self.is_awaited = True
        if self.error:
            raise self.error
        return self.value

    def __await__(self) -> Generator[Pause, None, Any]:
        waiter = self._scheduler.current
        if not self.is_done and waiter:
            waiter.awaited = self
            yield Pause(NEVER_NS, self.waiters)
        return self.result()

    __iter__ = __await__


class Scheduler:
    """Runs tasks in the order of their times. `on_lost_error` hears of exceptions that nobody awaits."""

    def __init__(self, machine: Machine) -> None:
        self.current: Task | None = None
        self.on_lost_error: Callable[[Task], object] = id
        self.is_stopping = False
        self._machine = machine
        self._queue: list[tuple[int, int, Task]] = []
        self._tasks: dict[Task, None] = {}
        self._turns = count()

    def start(self, coro: Any) -> Task:
        """Make a task, which runs when its turn comes."""
        if not hasattr(type(coro), "send"):
            if not hasattr(type(coro), "__await__"):
                raise TypeError("coroutine expected")
            coro = coro.__await__()
        task = Task(self, coro)
        self._tasks[task] = None
        self.wake(task)
        return task

    def wake(self, task: Task, delay_ns: int = 0) -> None:
        """Give a task its next turn, in place of what it waited for."""
        if task.waits_in is not None and task in task.waits_in:
            task.waits_in.remove(task)
        task.turn, task.waits_in = next(self._turns), None
        if delay_ns < NEVER_NS:
            heapq.heappush(self._queue, (self._machine.now_ns + delay_ns, task.turn, task))

    def wake_all(self, waiters: list[Task]) -> None:
        """Wake every task in a list."""
        for task in list(waiters):
            self.wake(task)

    def run(self, main: Task | None) -> Any:
        """Run until `main` ends, or else until no task is left."""
        outer, self.is_stopping = self.current, False
        if main:
            main.is_awaited = True
        try:
            while not self.is_stopping and (not main.is_done if main else self._tasks):
                if task := self._next_task():
                    self._step(task)
        finally:
            self.current = outer
        return main.result() if main and main.is_done else None

    def _next_task(self) -> Task | None:
        machine, queue = self._machine, self._queue
        while queue and queue[0][1] != queue[0][2].turn:
            heapq.heappop(queue)
        due_ns, size = queue[0][0] if queue else NEVER_NS, len(queue)
        if due_ns <= machine.now_ns:
            task = heapq.heappop(queue)[2]
            machine.touch()
            return task
        if machine.timers or machine.watchers:  # a handler may wake a task
            machine.wait(due_ns, lambda: len(queue) > size)
        else:
            machine.sleep(due_ns - machine.now_ns)
        return None

    def _step(self, task: Task) -> None:
        if task.is_done:
            self._tasks.pop(task, None)
            if not task.is_awaited:
                self.on_lost_error(task)
            return
        self.current, error, task.to_throw, task.awaited, task.turn = task, task.to_throw, None, None, -1
        try:
            pause = task.coro.throw(error) if error else task.coro.send(None)
        except StopIteration as stop:
            self._finish(task, stop.value, None)
        except (Exception, CancelledError) as raised:
            self._finish(task, None, raised)
        else:
            self.wake(task, pause.duration_ns if isinstance(pause, Pause) else 0)
            if isinstance(pause, Pause) and pause.waiters is not None:
                pause.waiters.append(task)
                task.waits_in = pause.waiters
        self.current = None

    def _finish(self, task: Task, value: object, error: BaseException | None) -> None:
        task.is_done, task.value, task.error, self.current = True, value, error, None
        if isinstance(error, Exception) and not task.waiters and not task.is_awaited:
            self.wake(task)  # the others get one turn in which to await it
        else:
            self._tasks.pop(task, None)
        self.wake_all(task.waiters)

    def frames(self) -> Iterator[FrameType]:
        """The functions that waiting tasks are in."""
        for task in self._tasks:
            each = task.coro
            while frame := getattr(each, "cr_frame", None) or getattr(each, "gi_frame", None):
                yield frame
                each = getattr(each, "cr_await", None) or getattr(each, "gi_yieldfrom", None)

    def forget(self) -> None:
        """Drop every task. One that never ran is closed, or the host would warn of it."""
        for task in self._tasks:
            frame = getattr(task.coro, "cr_frame", None)
            if frame and not task.coro.cr_running and not task.coro.cr_suspended:
                task.coro.close()
        self._tasks.clear()
        self._queue.clear()
