"""`asyncio`, as both dialects have it."""

from collections.abc import Callable
from types import ModuleType
from typing import Any, Self

from chargerhil.firmware.python.inert import Part
from chargerhil.firmware.python.machine import MS, NEVER_NS
from chargerhil.firmware.python.runtime import Bound, Runtime
from chargerhil.firmware.python.system import print_exception
from chargerhil.firmware.python.tasks import CancelledError, Pause, Task

_STREAM_POLL_NS = 20 * MS


class TimeoutError(Exception):
    """On a board it is no OSError."""


class Event(Bound):
    """Tasks wait until it is set."""

    def __init__(self) -> None:
        self.state = False
        self._waiters: list[Task] = []

    def is_set(self) -> bool:
        return self.state

    def set(self) -> None:
        self.state = True
        self._runtime.scheduler.wake_all(self._waiters)

    def clear(self) -> None:
        self.state = False

    async def wait(self) -> bool:
        if not self.state:
            await Pause(NEVER_NS, self._waiters)
        return True


class ThreadSafeFlag(Event):
    """An event that clears itself."""

    async def wait(self) -> bool:
        await super().wait()
        self.state = False
        return True


class Lock(Bound):
    """Tasks get it in the order in which they asked."""

    def __init__(self) -> None:
        self._is_held = False
        self._waiters: list[Task] = []

    def locked(self) -> bool:
        return self._is_held

    async def acquire(self) -> bool:
        while self._is_held:
            await Pause(NEVER_NS, self._waiters)
        self._is_held = True
        return True

    def release(self) -> None:
        if not self._is_held:
            raise RuntimeError("Lock not acquired")
        self._is_held = False
        self._runtime.scheduler.wake_all(self._waiters)

    __aenter__ = acquire

    async def __aexit__(self, *_: object) -> None:
        self.release()


class Stream(Bound, Part):
    """Around the console, a UART or an inert socket."""

    def __init__(self, stream: Any, extra: object = None) -> None:
        self.s = stream

    async def _take(self, method: str, *arguments: Any) -> Any:
        console = self._runtime.console
        while self.s is console and not console.waiting():
            await Pause(_STREAM_POLL_NS)
        data = getattr(self.s, method)(*arguments)
        while data is None:
            await Pause(NEVER_NS)
        return data

    async def read(self, size: int = -1) -> Any:
        return await self._take("read", size)

    async def readline(self) -> Any:
        return await self._take("readline")

    async def readinto(self, buffer: object) -> Any:
        return await self._take("readinto", buffer)

    readexactly = read

    def write(self, data: object) -> None:
        self.s.write(data)

    async def awrite(self, data: object, *_: object) -> None:
        self.write(data)

    async def drain(self) -> None:
        await Pause(0)

    wait_closed = aclose = drain


class Server(Bound):
    """Nobody ever connects."""

    def __init__(self) -> None:
        self._closed: Event = self._runtime.bind(Event)["Event"]()
        self._runtime.machine.note_inert("socket")

    def close(self) -> None:
        self._closed.set()

    async def wait_closed(self) -> None:
        await self._closed.wait()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        self.close()


class Loop(Bound):
    """The one event loop. Its methods are also the module's functions."""

    def __init__(self) -> None:
        self._scheduler = self._runtime.scheduler
        self._handler: Callable[..., object] | None = None
        self._scheduler.on_lost_error = lambda task: self.call_exception_handler(
            {"message": "Task exception wasn't retrieved", "exception": task.error, "future": task}
        )

    def create_task(self, coro: Any) -> Task:
        return coro if isinstance(coro, Task) else self._scheduler.start(coro)

    def run_forever(self) -> None:
        self._scheduler.run(None)

    def run_until_complete(self, awaitable: Any) -> Any:
        return self._scheduler.run(self.create_task(awaitable))

    def stop(self) -> None:
        self._scheduler.is_stopping = True

    def close(self) -> None:
        pass

    def set_exception_handler(self, handler: Callable[..., object] | None) -> None:
        self._handler = handler

    def get_exception_handler(self) -> Callable[..., object] | None:
        return self._handler

    def default_exception_handler(self, *arguments: Any) -> None:
        self._runtime.console.print(arguments[-1]["message"])
        print_exception(self._runtime, arguments[-1]["exception"])

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        (self._handler or self.default_exception_handler)(self, context)

    def _current_task(self) -> Task:
        if self._scheduler.current is None:
            raise RuntimeError("no running event loop")
        return self._scheduler.current

    def _renew(self) -> Self:
        self._scheduler.forget()
        return self

    async def _wait_for(self, awaitable: Any, timeout_s: float | None) -> Any:
        task = self.create_task(awaitable)
        task.is_awaited = True
        try:
            if not task.is_done:
                await Pause(NEVER_NS if timeout_s is None else int(timeout_s * 1e9), task.waiters)
        except CancelledError:
            task.cancel()
            raise
        if not task.cancel():
            return task.result()
        await Pause(0)
        raise TimeoutError

    async def _gather(self, *awaitables: Any, return_exceptions: bool = False) -> list[Any]:
        tasks, me = [self.create_task(each) for each in awaitables], self._current_task()
        try:
            while (running := [task for task in tasks if not task.is_done]) and (
                return_exceptions or not any(task.error for task in tasks)
            ):
                await self._until_one_ends(running, me)
        except CancelledError:
            for task in tasks:
                task.cancel()
            raise
        if not return_exceptions and (errors := [task.error for task in tasks if task.error]):
            raise errors[0]
        return [task.error or task.value for task in tasks]

    async def _until_one_ends(self, tasks: list[Task], me: Task) -> None:
        for task in tasks:
            task.waiters.append(me)
        try:
            await Pause(NEVER_NS)
        finally:
            for task in tasks:
                task.waiters[:] = [each for each in task.waiters if each is not me]


def asyncio(runtime: Runtime) -> ModuleType:
    """The `asyncio` module."""
    kinds = runtime.bind(Event, ThreadSafeFlag, Lock, Stream, Server, Loop)
    loop = kinds["Loop"]()

    async def start_server(*_: object, **__: object) -> Any:
        return kinds["Server"]()

    async def open_connection(*_: object, **__: object) -> tuple[Any, Any]:
        stream = kinds["Stream"](runtime.load("socket").socket())
        return stream, stream

    contents = kinds | {
        "CancelledError": CancelledError,
        "TimeoutError": TimeoutError,
        "Task": Task,
        "StreamReader": kinds["Stream"],
        "StreamWriter": kinds["Stream"],
        "create_task": loop.create_task,
        "current_task": loop._current_task,
        "gather": loop._gather,
        "get_event_loop": lambda *_, **__: loop,
        "new_event_loop": loop._renew,
        "open_connection": open_connection,
        "run": loop.run_until_complete,
        "run_until_complete": lambda main=None: runtime.scheduler.run(main),
        "sleep": lambda duration_s: Pause(max(0, int(duration_s * 1000)) * MS),
        "sleep_ms": lambda duration_ms: Pause(max(0, int(duration_ms)) * MS),
        "start_server": start_server,
        "wait_for": loop._wait_for,
        "wait_for_ms": lambda awaitable, timeout_ms: loop._wait_for(awaitable, timeout_ms / 1000),
        "coroutine": lambda function: function,
        "__version__": (3, 0, 0),
    }
    module = runtime.module("asyncio", contents, is_open=True)
    vars(module).update(dict.fromkeys(("core", "event", "funcs", "lock", "stream"), module))
    return module
