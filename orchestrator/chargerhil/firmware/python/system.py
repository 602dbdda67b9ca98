"""What both dialects have of `sys`, `os`, the calendar, tracebacks, the watchdog and raw memory."""

from collections import namedtuple
from collections.abc import Callable
from types import ModuleType, SimpleNamespace
from typing import Any, NoReturn

from chargerhil.firmware.python.blame import not_the_firmwares
from chargerhil.firmware.python.crashes import Exit, describe_exception, describe_place
from chargerhil.firmware.python.drive import CAPACITY_BYTES
from chargerhil.firmware.python.runtime import Runtime

Uname = namedtuple("Uname", "sysname nodename release version machine")

_BLOCK_BYTES = 4096
# Firmware reads these registers to learn whether USB is plugged in. Each has its value while it is.
_USB_REGISTERS = {0x40000438: 0b11, 0x50110050: 1 << 16 | 1}  # nRF52840 USBREGSTATUS, RP2040 SIE_STATUS


def sys_module(runtime: Runtime, platform: str, version: tuple[Any, ...]) -> ModuleType:
    """The `sys` module."""

    def exit(status: object = 0) -> NoReturn:
        raise Exit(status)

    section = runtime.project.section
    contents = {
        **dict.fromkeys(("stdin", "stdout", "stderr"), runtime.console),
        "argv": [],
        "byteorder": "little",
        "exit": exit,
        "implementation": _Implementation(section.type, version, _machine_name(runtime)),
        "maxsize": 2**31 - 1,
        "modules": runtime.modules,
        "path": runtime.sys_names["path"],
        "platform": platform,
        "version": "3.4.0",
        "version_info": (3, 4, 0),
    }
    module = runtime.module("sys", contents, is_open=section.type == "micropython")
    runtime.sys_names = vars(module)
    return module


class _Implementation(SimpleNamespace):
    def __init__(self, name: str, version: tuple[Any, ...], machine: str) -> None:
        super().__init__(name=name, version=version, _machine=machine, _mpy=6)

    def __getitem__(self, index: int) -> Any:
        return list(vars(self).values())[index]


def _machine_name(runtime: Runtime) -> str:
    return f"{runtime.project.section.board} with {runtime.project.mcu.upper()}"


def os_contents(runtime: Runtime, platform: str, release: str) -> dict[str, Any]:
    """The names in `os`."""
    drive = runtime.chip.drive

    def statvfs(_: str) -> tuple[int, ...]:
        free = (CAPACITY_BYTES - drive.written_bytes) // _BLOCK_BYTES
        return (_BLOCK_BYTES, _BLOCK_BYTES, CAPACITY_BYTES // _BLOCK_BYTES, free, free, 0, 0, 0, 0, 255)

    return {
        **{name: getattr(drive, name) for name in ("chdir", "listdir", "mkdir", "remove", "rename", "stat")},
        "getcwd": lambda: drive.directory,
        "rmdir": drive.remove,
        "unlink": drive.remove,
        "sep": "/",
        "statvfs": statvfs,
        "sync": runtime.machine.touch,
        "uname": lambda: Uname(platform, platform, release, release, _machine_name(runtime)),
        "urandom": runtime.chip.entropy.randbytes,
    }


def mount(runtime: Runtime, path: str) -> None:
    """Put an empty card at a path."""
    drive = runtime.chip.drive
    drive.make_folders(path)
    drive.cards.add(drive.absolute(path))


def format_exception(runtime: Runtime, error: BaseException) -> str:
    """A traceback. One that the simulation caused ends the run, or it would pass for the firmware's crash."""
    if ours := not_the_firmwares(error, runtime.project):
        runtime.machine.end("done", ours)
    return f"Traceback (most recent call last):{describe_place(error)}\n{describe_exception(error)}\n"


def print_exception(runtime: Runtime, error: BaseException, file: Any = None) -> None:
    """Write a traceback."""
    (file or runtime.console).write(format_exception(runtime, error))


class Calendar:
    """The real-time clock, in seconds since 1970. It runs through sleep and resets."""

    def __init__(self, runtime: Runtime, first_s: int) -> None:
        self._machine, self._chip = runtime.machine, runtime.chip
        if self._chip.calendar_offset_ns is None:
            self._chip.calendar_offset_ns = first_s * 10**9 - self._chip.started_ns

    def now_ns(self) -> int:
        """Read it."""
        return self._machine.read_clock_ns() + (self._chip.calendar_offset_ns or 0)

    def now_s(self) -> int:
        """The same in whole seconds."""
        return self.now_ns() // 10**9

    def set(self, time_s: int) -> None:
        """Set it."""
        self._chip.calendar_offset_ns = time_s * 10**9 - self._machine.now_ns


def seconds_since_1970(
    year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0
) -> int:
    """Fields may be out of range, as on a board."""
    import calendar

    year, month = year + (month - 1) // 12, (month - 1) % 12 + 1
    return int(calendar.timegm((min(max(year, 1), 9999), month, 1, hour + 24 * (day - 1), minute, second)))


class Watchdog:
    """It resets the chip, unless it is given something else to do."""

    def __init__(self, runtime: Runtime) -> None:
        self._machine = runtime.machine
        self.timeout_s = 0.0
        self.instead: Callable[[], object] | None = None

    def feed(self) -> None:
        """Start it, or start its time again."""
        self._machine.set_timer(self._bite, self._machine.now_ns + int(self.timeout_s * 1e9))
        self._machine.keep_pace()
        self._machine.touch()

    def stop(self) -> None:
        """Turn it off."""
        self._machine.timers.pop(self._bite, None)

    def _bite(self) -> None:
        self.instead() if self.instead else self._machine.end("watchdog")


class Memory:
    """Raw memory, by bytes. It keeps what is written, and only the USB registers mean anything."""

    def __init__(self, runtime: Runtime, name: str) -> None:
        self._machine, self._name = runtime.machine, name
        self._bytes: dict[int, int] = runtime.chip.retained.setdefault("memory", {})

    def read(self, address: int, size: int) -> bytes:
        """Read from an address on."""
        self._machine.touch()
        if address in _USB_REGISTERS:
            return (_USB_REGISTERS[address] * self._machine.pins.has_vin).to_bytes(max(4, size), "little")[
                :size
            ]
        self._machine.note_inert(self._name)
        return bytes(self._bytes.get(address + offset, 0) for offset in range(size))

    def write(self, address: int, data: bytes) -> None:
        """Write from an address on."""
        self._machine.touch()
        self._machine.note_inert(self._name)
        self._bytes.update(enumerate(data, address))
