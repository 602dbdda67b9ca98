"""`_thread`. Threads take turns whenever one of them takes time."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import ModuleType
from typing import NoReturn, Self

from greenlet import getcurrent, greenlet

from chargerhil.firmware.micropython.pins import run_handler
from chargerhil.firmware.python.crashes import Exit
from chargerhil.firmware.python.machine import NEVER_NS
from chargerhil.firmware.python.runtime import Bound, Runtime


class LockType(Bound):
    """A lock."""

    _is_held = False

    def acquire(self, waitflag: int = 1, timeout: float = -1) -> bool:
        machine = self._runtime.machine
        machine.touch()
        if self._is_held and waitflag:
            machine.wait(
                NEVER_NS if timeout < 0 else machine.now_ns + int(timeout * 1e9), lambda: not self._is_held
            )
        was_held, self._is_held = self._is_held, True
        return not was_held

    def release(self) -> None:
        self._is_held = False

    def locked(self) -> bool:
        self._runtime.machine.touch()
        return self._is_held

    def __enter__(self) -> Self:
        self.acquire()
        return self

    def __exit__(self, *_: object) -> None:
        self.release()


def _exit() -> NoReturn:
    raise Exit


def thread_module(runtime: Runtime) -> ModuleType:
    """The `_thread` module."""
    machine, kinds = runtime.machine, runtime.bind(LockType)

    def run(function: Callable[[], object]) -> None:
        run_handler(runtime, lambda _: function(), None)
        machine.threads.remove(getcurrent())

    def start_new_thread(
        function: Callable[..., object],
        arguments: Sequence[object],
        options: Mapping[str, object] | None = None,
    ) -> int:
        machine.start_thread(greenlet(partial(run, partial(function, *arguments, **options or {}))))
        return len(machine.threads) + 1

    contents = kinds | {
        "allocate_lock": kinds["LockType"],
        "exit": _exit,
        "get_ident": lambda: (
            machine.threads.index(getcurrent()) + 2 if getcurrent() in machine.threads else 1
        ),
        "stack_size": lambda size=0: 0,
        "start_new_thread": start_new_thread,
    }
    return runtime.module("_thread", contents)
