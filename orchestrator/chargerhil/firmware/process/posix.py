"""A child on Linux and macOS: its pipes are polled, and it has a process group of its own."""

import os
import select
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

from chargerhil.errors import BenchError
from chargerhil.firmware.process.child import LINE_LIMIT_BYTES, PATIENCE_S, Child, Ended, Stalled, end

# Leads the child's process group, and kills it when our end of the pipe closes: when we die, however we die.
_GUARD = ["/bin/sh", "-c", "trap '' HUP INT TERM; read _; kill -s KILL 0"]


class PosixChild(Child):
    """See `Child`."""

    def __init__(self, command: list[str], folder: Path, environment: dict[str, str]) -> None:
        pipe, nothing = subprocess.PIPE, subprocess.DEVNULL
        self._guard = subprocess.Popen(_GUARD, stdin=pipe, stdout=nothing, stderr=nothing, process_group=0)
        try:
            super().__init__(command, folder, environment, process_group=self._guard.pid)
        except BenchError:
            end(self._guard)
            raise
        os.set_blocking(self._input, False)
        self._poll = select.poll()
        self._poll.register(self._output, select.POLLIN)
        self._poll.register(self._errors, select.POLLIN)

    def write(self, data: bytes) -> None:
        while data:
            try:
                data = data[os.write(self._input, data) :]
            except BlockingIOError:
                writable = select.poll()
                writable.register(self._input, select.POLLOUT)
                if not writable.poll(PATIENCE_S * 1000):
                    raise Stalled from None
            except BrokenPipeError:
                raise Ended from None

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._guard.pid, signal.SIGKILL)
        end(self._process)
        end(self._guard)

    def _receive(self, wait_s: float) -> bool:
        events = self._poll.poll(wait_s * 1000)
        for descriptor, _ in events:
            if descriptor == self._errors:
                self._read_errors()
            else:
                self._take_output(os.read(self._output, LINE_LIMIT_BYTES))
        return bool(events)

    def _drain_errors(self) -> None:
        for _ in range(4):  # enough to empty the pipe, and bounded in a flood
            if self._errors in dict(self._poll.poll(0)):
                self._read_errors()

    def _read_errors(self) -> None:
        self._take_errors(data := os.read(self._errors, LINE_LIMIT_BYTES))
        if not data:
            self._poll.unregister(self._errors)
