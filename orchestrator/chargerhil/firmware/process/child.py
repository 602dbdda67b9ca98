"""A child process on pipes, with bounded waits, that never outlives us."""

import os
import select
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from chargerhil.errors import BenchError

LINE_LIMIT_BYTES = 64 * 1024
_STDERR_KEPT_BYTES = 2000
_EXIT_WAIT_S = 1.0
# Leads the child's process group, and kills it when our end of the pipe closes: when we die, however we die.
_GUARD = ["/bin/sh", "-c", "trap '' HUP INT TERM; read _; kill -s KILL 0"]


class Stalled(Exception):
    """The child did not speak, or did not listen, in time."""


class Ended(Exception):
    """The child closed its end."""


class Child:
    """Lines to and from a program. The end of its standard error is kept for messages."""

    def __init__(self, command: list[str], folder: Path, environment: dict[str, str]) -> None:
        if os.name != "posix":
            raise BenchError("firmware of type process needs Linux or macOS; on Windows, use WSL")
        pipe, nothing = subprocess.PIPE, subprocess.DEVNULL
        self._guard = subprocess.Popen(_GUARD, stdin=pipe, stdout=nothing, stderr=nothing, process_group=0)
        try:
            self._process = subprocess.Popen(
                command,
                cwd=folder,
                env=os.environ | environment,
                stdin=pipe,
                stdout=pipe,
                stderr=pipe,
                process_group=self._guard.pid,
            )
        except OSError as error:
            self._end(self._guard)
            cause = f"cannot start {command[0]} ({error.strerror}); build it for this computer"
            raise BenchError(cause) from None
        assert self._process.stdin and self._process.stdout and self._process.stderr
        self._input, self._output = self._process.stdin.fileno(), self._process.stdout.fileno()
        self._errors = self._process.stderr.fileno()
        os.set_blocking(self._input, False)
        self._poll = select.poll()
        self._poll.register(self._output, select.POLLIN)
        self._poll.register(self._errors, select.POLLIN)
        self._lines: list[bytes] = []  # the next is last
        self._partial = self._stderr = b""

    def read_line(self, timeout_s: float) -> bytes:
        """The next line. An overlong one is given as far as it has come."""
        if not self._lines:
            deadline_s = time.monotonic() + timeout_s
            while not self._lines:
                self._receive(deadline_s)
        return self._lines.pop()

    def write(self, data: bytes) -> None:
        """Send a reply. It always fits the pipe, unless the child has left earlier ones unread."""
        try:
            if os.write(self._input, data) < len(data):
                raise Stalled
        except BlockingIOError:
            raise Stalled from None
        except BrokenPipeError:
            raise Ended from None

    def exit_status(self) -> int | None:
        """Its status, negative for a signal. None if it goes on running."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_WAIT_S)
        return self._process.returncode

    def last_words(self) -> str:
        """Its unfinished line, and the end of its standard error."""
        for _ in range(4):  # enough to empty the pipe, and bounded in a flood
            if self._errors in dict(self._poll.poll(0)):
                self._read_errors()
        return (self._stderr + self._partial[:200]).decode(errors="replace").strip()

    def kill(self) -> None:
        """End it, and whatever it started."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._guard.pid, signal.SIGKILL)
        self._end(self._process)
        self._end(self._guard)

    def _receive(self, deadline_s: float) -> None:
        left_s = deadline_s - time.monotonic()
        if left_s <= 0:
            raise Stalled
        events = self._poll.poll(min(left_s, 0.1) * 1000)
        if not events and self._process.poll() is not None:
            raise Ended  # and something that it started holds the pipe open
        for descriptor, _ in events:
            if descriptor == self._errors:
                self._read_errors()
            else:
                self._read_output()

    def _read_output(self) -> None:
        data = os.read(self._output, LINE_LIMIT_BYTES)
        if not data:
            raise Ended
        *lines, self._partial = (self._partial + data).split(b"\n")
        if len(self._partial) > LINE_LIMIT_BYTES:
            lines.append(self._partial)
            self._partial = b""
        self._lines = lines[::-1]

    def _read_errors(self) -> None:
        data = os.read(self._errors, LINE_LIMIT_BYTES)
        self._stderr = (self._stderr + data)[-_STDERR_KEPT_BYTES:]
        if not data:
            self._poll.unregister(self._errors)

    @staticmethod
    def _end(process: "subprocess.Popen[bytes]") -> None:
        process.kill()
        for stream in (process.stdin, process.stdout, process.stderr):
            if stream:
                stream.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_EXIT_WAIT_S)
