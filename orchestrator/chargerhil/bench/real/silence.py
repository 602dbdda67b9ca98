"""Why a board does not answer, from its console and its drive."""

import re
from collections.abc import Iterator

from chargerhil.bench.real.drive import SHOW_DRIVE_FILE, mounted_drives, read_boot_out, read_text
from chargerhil.bench.real.findings import Finding
from chargerhil.bench.real.supported import check_platform
from chargerhil.errors import BenchError
from chargerhil.link.serial_port import SerialTransport

_RESTART_S, _SLICE_S = 6, 0.1
_CTRL_D = b"\x04"  # restarts a program that has stopped, and does nothing to one that runs
_ESCAPES = re.compile(r"\x1b\][^\x1b]*\x1b\\|\x1b\[[0-9;]*[A-Za-z]")
_EXCEPTION = re.compile(r"(?s)Traceback.*?\n(\w[^\r\n]*)[\r\n]")


def restart_program(console: SerialTransport) -> str:
    """Start a stopped program again. Gives the exception that ends it, if one does."""
    heard = b""
    try:
        console.write(_CTRL_D)
        for _ in range(round(_RESTART_S / _SLICE_S)):
            until_s = console.now_s() + _SLICE_S
            while (left_s := until_s - console.now_s()) > 0:
                heard += console.read(left_s)
            text = _ESCAPES.sub("", heard.decode(errors="replace")).rpartition("soft reboot")[2]
            if (found := _EXCEPTION.search(text)) and "KeyboardInterrupt" not in found[1]:
                return found[1]
            if "safe mode" in text:
                return "the board is in safe mode"
    except BenchError:  # it has restarted to show its drive
        return "it failed at once"
    return ""


def check_drives() -> Iterator[Finding]:
    """A board whose boot.py or program has failed shows its drive, and the cause is on it."""
    for drive in mounted_drives():
        boot = read_boot_out(drive)
        yield from (each for each in check_platform(boot.platform, boot.board_id) if each.grade != "ok")
        crash = _EXCEPTION.search(read_text(drive / SHOW_DRIVE_FILE))
        fix = "run `chargerhil deploy`, then eject the drive and reset the board"
        if not (drive / "bench.json").is_file():
            yield Finding(
                "warn", "drive", f"{drive} does not have the firmware", f"if it is the bench, {fix}"
            )
        elif boot.error or crash:
            seen = (
                f"boot.py failed: {boot.error}" if boot.error or not crash else f"code.py failed: {crash[1]}"
            )
            yield Finding("FAIL", "drive", f"on {drive}, {seen}", fix)
        else:
            yield Finding(
                "warn", "drive", f"{drive} has the firmware", "reset the board, so that boot.py runs"
            )
