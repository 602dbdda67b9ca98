"""A child process on pipes, with bounded waits, that never outlives us."""

import os
import subprocess
import sys
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from typing import Any

from chargerhil.errors import BenchError

LINE_LIMIT_BYTES = 64 * 1024
PATIENCE_S = 1.0  # for the child to exit, or to take a reply
_STDERR_KEPT_BYTES = 2000


class Stalled(Exception):
    """The child did not speak, or did not listen, in time."""


class Ended(Exception):
    """The child closed its end."""


class Child(ABC):
    """Lines to and from a program. The end of its standard error is kept for messages."""

    def __init__(self, command: list[str], folder: Path, environment: dict[str, str], **options: Any) -> None:
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(
                command,
                0,
                cwd=folder,
                env=os.environ | environment,
                stdin=pipe,
                stdout=pipe,
                stderr=pipe,
                **options,
            )
        except OSError as error:
            raise BenchError(
                f"cannot start {command[0]} ({error.strerror}); build it for this computer"
            ) from None
        assert self._process.stdin and self._process.stdout and self._process.stderr
        self._input, self._output = self._process.stdin.fileno(), self._process.stdout.fileno()
        self._errors = self._process.stderr.fileno()
        self._lines: list[bytes] = []  # the next is last
        self._partial = self._stderr = b""

    def read_line(self, timeout_s: float) -> bytes:
        """The next line. An overlong one is given as far as it has come."""
        if not self._lines:
            deadline_s = time.monotonic() + timeout_s
            while not self._lines:
                if (left_s := deadline_s - time.monotonic()) <= 0:
                    raise Stalled
                if not self._receive(min(left_s, 0.1)) and self._process.poll() is not None:
                    self._receive(0.1)
                    if not self._lines:
                        raise Ended  # and something that it started holds the pipe open
        return self._lines.pop()

    def exit_status(self) -> int | None:
        """Its status, negative for a signal. None if it goes on running."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(PATIENCE_S)
        return self._process.returncode

    def last_words(self) -> str:
        """Its unfinished line, and the end of its standard error."""
        self._drain_errors()
        return (self._stderr + self._partial[:200]).decode(errors="replace").strip()

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Send a reply. Raises Stalled if the child has left too many unread."""

    @abstractmethod
    def kill(self) -> None:
        """End it, and whatever it started."""

    @abstractmethod
    def _receive(self, wait_s: float) -> bool:
        """Take what the child has written. False if nothing came."""

    @abstractmethod
    def _drain_errors(self) -> None:
        """Take what is waiting on standard error."""

    def _take_output(self, data: bytes) -> None:
        if not data:
            raise Ended
        *lines, self._partial = (self._partial + data).split(b"\n")
        if len(self._partial) > LINE_LIMIT_BYTES:
            lines.append(self._partial)
            self._partial = b""
        self._lines = lines[::-1]

    def _take_errors(self, data: bytes) -> None:
        self._stderr = (self._stderr + data)[-_STDERR_KEPT_BYTES:]


def start_child(command: list[str], folder: Path, environment: dict[str, str]) -> Child:
    """Start the program, in this system's way."""
    if sys.platform == "win32":
        from chargerhil.firmware.process.windows import WindowsChild

        return WindowsChild(command, folder, environment)
    from chargerhil.firmware.process.posix import PosixChild

    return PosixChild(command, folder, environment)


def end(process: "subprocess.Popen[bytes]") -> None:
    """Kill one process, and close our ends of its pipes."""
    process.kill()
    for stream in (process.stdin, process.stdout, process.stderr):
        if stream:
            stream.close()
    with suppress(subprocess.TimeoutExpired):
        process.wait(PATIENCE_S)
