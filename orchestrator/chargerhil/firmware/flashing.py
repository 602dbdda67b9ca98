"""Run a real product's flash and reset commands, and leave no process of theirs behind."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from chargerhil.errors import BenchError
from chargerhil.files.firmware.serial import SerialSection

_WAIT_S = 0.05
_OUTPUT_TAIL_BYTES = 600
# Each waits for its input to end, which it does however this process dies.
_GROUP_GUARD = 'read -r _; kill -s KILL -- "-$0"'
_TREE_GUARD = """
import contextlib, sys, psutil
root = psutil.Process(int(sys.argv[1]))
sys.stdin.read()
for process in [*root.children(recursive=True), root]:
    with contextlib.suppress(psutil.Error):
        process.kill()
"""


class CommandFailed(BenchError):
    """It ran to its end, with a status other than 0."""


@dataclass
class CommandSetting:
    """Variables for the flash and reset commands, and an event that does to them what Ctrl-C would."""

    environment: dict[str, str] = field(default_factory=dict)
    stop: threading.Event = field(default_factory=threading.Event)


def run_command(what: str, section: SerialSection, setting: CommandSetting) -> None:
    """Run the `flash` or `reset` command, with no shell."""
    command: list[str] = getattr(section, what)
    with tempfile.TemporaryFile() as output:
        try:
            process = subprocess.Popen(
                [_program(command[0], section.folder), *command[1:]],
                cwd=section.folder,
                env=os.environ | setting.environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        except OSError as error:
            raise BenchError(f"cannot start the {what} command {command[0]} ({error.strerror})") from None
        try:
            with _ending_with_us(process):
                status = _wait(process, section.timeout_s, setting.stop)
        except subprocess.TimeoutExpired:
            raise BenchError(
                f"the {what} command took over {section.timeout_s:g} s; raise `timeout`"
            ) from None
        if status:
            output.seek(max(0, output.seek(0, os.SEEK_END) - _OUTPUT_TAIL_BYTES))
            said = output.read().decode(errors="replace").strip()
            raise CommandFailed(
                f"the {what} command {command[0]} failed with status {status}\n{said}".strip()
            )


def _program(name: str, folder: Path) -> str:
    """Windows would seek ./tool in this process's folder, and not try endings such as .cmd."""
    wanted = str(folder / name) if os.path.dirname(name) else name
    return (shutil.which(wanted) if sys.platform == "win32" else None) or wanted


def _wait(process: "subprocess.Popen[bytes]", timeout_s: float, stop: threading.Event) -> int:
    until_s = time.monotonic() + timeout_s
    while not stop.is_set():
        try:
            return process.wait(_WAIT_S)
        except subprocess.TimeoutExpired:
            if time.monotonic() >= until_s:
                raise
    raise KeyboardInterrupt


@contextmanager
def _ending_with_us(process: "subprocess.Popen[bytes]") -> Iterator[None]:
    """If this process is killed, its command must not go on flashing a bench that another job then takes."""
    kill_group = getattr(os, "killpg", None)
    script = ["/bin/sh", "-c", _GROUP_GUARD] if kill_group else [sys.executable, "-c", _TREE_GUARD]
    with subprocess.Popen(
        [*script, str(process.pid)], stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
    ) as guard:
        try:
            yield
        finally:
            if kill_group:
                with suppress(
                    ProcessLookupError, PermissionError
                ):  # macOS's answer for a group that has ended
                    kill_group(process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            elif process.poll() is None:
                with suppress(subprocess.TimeoutExpired):
                    guard.communicate(timeout=10)
            guard.kill()
            process.kill()
            process.wait()
