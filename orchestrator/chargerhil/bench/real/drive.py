"""A board's CIRCUITPY drive: finding it, bringing a hidden one back, and reading what it says."""

import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from glob import glob
from pathlib import Path
from string import ascii_uppercase
from typing import NamedTuple

from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchError, UsageError
from chargerhil.link.boards import usb_boards
from chargerhil.link.serial_port import SerialTransport, lock_port

SHOW_DRIVE_FILE = "show-drive.txt"  # boot.py hides the drive unless this is on it
_MOUNT_FOLDERS = ("/media", "/media/*", "/run/media/*", "/mnt", "/Volumes")
_MOUNT_WAIT_S, _MOUNT_POLL_S = 20, 0.25


class BootOut(NamedTuple):
    """What CircuitPython wrote to boot_out.txt. All is empty for a folder that is no board's drive."""

    platform: str = ""
    board_id: str = ""
    serial_number: str = ""
    error: str = ""  # the last line of a traceback from boot.py


def read_boot_out(drive: Path) -> BootOut:
    """The file is rewritten at each reset."""
    text = read_text(drive / "boot_out.txt")
    patterns = (r"(CircuitPython \S+)", r"Board ID:(\S+)", r"UID:(\w+)", r"(?s)Traceback.*\n(\w+[^\n]*)")
    return BootOut(*(found[1].strip() if (found := re.search(each, text)) else "" for each in patterns))


def read_text(path: Path) -> str:
    """Empty if the file cannot be read."""
    try:
        return path.read_bytes()[:8192].decode(errors="replace")
    except OSError:
        return ""


def mounted_drives() -> list[Path]:
    """Those in the places where desktops mount them."""
    if sys.platform == "win32":
        return [
            Path(f"{letter}:/") for letter in ascii_uppercase if os.path.isfile(f"{letter}:/boot_out.txt")
        ]
    return sorted(Path(path) for folder in _MOUNT_FOLDERS for path in glob(f"{folder}/CIRCUITPY*/"))


def find_drive(named: Path | None = None, port: str | None = None) -> Path:
    """The drive that is meant. A product's own CIRCUITPY must never be taken for a bench's hidden one."""
    if port:
        return _bring_back(port, named)
    if named and named.exists():
        return named
    mounted = mounted_drives()
    shown = {read_boot_out(drive).serial_number for drive in mounted}
    hidden = [board.data for board in usb_boards() if board.data and board.serial_number not in shown]
    if named:
        return _bring_back(hidden[0], named) if len(hidden) == 1 else named
    if not mounted and not hidden:
        raise UsageError(
            "no CIRCUITPY drive is mounted; plug in a board with CircuitPython, or name the drive"
        )
    if len(mounted) + len(hidden) > 1:
        choices = [*map(str, mounted), *(f"--port {each}" for each in hidden)]
        raise UsageError(f"there are several boards; name one of {', '.join(choices)}")
    return mounted[0] if mounted else _bring_back(hidden[0], None)


def _bring_back(port: str, named: Path | None) -> Path:
    with RealBench(port) as bench:
        session, description = bench.open_session()
        if description.board_id and not description.shows_drive:
            with suppress(BenchError):  # it restarts, and so never replies
                session.request("show_drive")
    for _ in range(round(_MOUNT_WAIT_S / _MOUNT_POLL_S)):
        for drive in [named] if named else mounted_drives():
            if read_boot_out(drive).serial_number == description.serial_number:
                return drive
        time.sleep(_MOUNT_POLL_S)
    raise UsageError("the board offers its drive, but this PC has not mounted it; mount it, and name it")


@contextmanager
def owning(drive: Path) -> Iterator[None]:
    """Keep runs off this drive's board, and then stop its program, which still has the former limits."""
    number = read_boot_out(drive).serial_number
    board = next((each for each in usb_boards() if each.serial_number == number), None) if number else None
    if not (board and board.data):
        yield
        return
    lock = lock_port(board.data)
    try:
        yield
        with suppress(BenchError):  # an editor has the console
            console = SerialTransport(str(board.console))
            console.write(b"\x03")
            console.close()
    finally:
        lock.release()
