"""A child on Windows. Pipes cannot be polled there, so each has a thread. A job object ends it."""

import ctypes
import os
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from chargerhil.firmware.process.child import LINE_LIMIT_BYTES, PATIENCE_S, Child, Stalled, end

_QUEUED = 16
_NEW_PROCESS_GROUP = 0x200  # so that Ctrl-C reaches only us
_EXTENDED_LIMITS, _KILL_ON_CLOSE = 9, 0x2000
_LIMITS_WORDS, _FLAGS_WORD = (36 if ctypes.sizeof(ctypes.c_void_p) == 8 else 28), 4


class WindowsChild(Child):
    """See `Child`."""

    def __init__(self, command: list[str], folder: Path, environment: dict[str, str]) -> None:
        super().__init__(command, folder, environment, creationflags=_NEW_PROCESS_GROUP)
        self._job = _job_that_ends_with_us(int(self._process._handle))  # type: ignore[attr-defined]
        self._is_killed = False
        self._received: queue.Queue[bytes] = queue.Queue(_QUEUED)
        self._replies: queue.Queue[bytes] = queue.Queue(_QUEUED)
        self._threads = [_started(job) for job in (self._read_errors, self._read_output, self._write_replies)]

    def write(self, data: bytes) -> None:
        try:
            self._replies.put(data, timeout=PATIENCE_S)
        except queue.Full:
            raise Stalled from None

    def kill(self) -> None:
        self._is_killed = True
        _kernel().CloseHandle(self._job)
        self._process.kill()
        with suppress(queue.Full):
            self._replies.put_nowait(b"")
        for thread in self._threads:  # a pipe cannot be closed while a thread waits on it
            thread.join(PATIENCE_S)
        if not any(thread.is_alive() for thread in self._threads):
            end(self._process)

    def _receive(self, wait_s: float) -> bool:
        try:
            self._take_output(self._received.get(timeout=wait_s))
        except queue.Empty:
            return False
        return True

    def _drain_errors(self) -> None:
        self._threads[0].join(0.1)

    def _read_errors(self) -> None:
        while data := os.read(self._errors, LINE_LIMIT_BYTES):
            self._take_errors(data)

    def _read_output(self) -> None:
        data = None
        while data != b"" and not self._is_killed:
            data = os.read(self._output, LINE_LIMIT_BYTES)
            while not self._is_killed:
                with suppress(queue.Full):
                    self._received.put(data, timeout=0.05)
                    break

    def _write_replies(self) -> None:
        while data := self._replies.get():
            os.write(self._input, data)


def _started(job: Callable[[], None]) -> threading.Thread:
    def until_the_pipe_breaks() -> None:
        with suppress(OSError):
            job()

    thread = threading.Thread(target=until_the_pipe_breaks, daemon=True)
    thread.start()
    return thread


@cache
def _kernel() -> Any:
    kernel = ctypes.WinDLL("kernel32")  # type: ignore[attr-defined]
    kernel.CreateJobObjectW.restype = ctypes.c_void_p
    return kernel


def _job_that_ends_with_us(process: int) -> ctypes.c_void_p:
    """The system kills a job's processes when its last handle closes, as it does however we die."""
    job = ctypes.c_void_p(_kernel().CreateJobObjectW(None, None))
    limits = (ctypes.c_uint32 * _LIMITS_WORDS)()
    limits[_FLAGS_WORD] = _KILL_ON_CLOSE
    _kernel().SetInformationJobObject(job, _EXTENDED_LIMITS, limits, ctypes.sizeof(limits))
    _kernel().AssignProcessToJobObject(job, ctypes.c_void_p(process))
    return job
