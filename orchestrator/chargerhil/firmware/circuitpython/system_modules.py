"""`time`, `supervisor`, `microcontroller`, `sys` and the other modules that know the machine."""

import calendar
import math
import os as host_os
import random as host_random
import time as host_time
import tomllib
from collections import namedtuple
from enum import Enum
from types import ModuleType, SimpleNamespace
from typing import Any, NoReturn

from chargerhil.firmware.circuitpython.board import Pin
from chargerhil.firmware.circuitpython.console import Console
from chargerhil.firmware.circuitpython.crashes import Exit
from chargerhil.firmware.circuitpython.power_modules import watchdog_timer
from chargerhil.firmware.circuitpython.runtime import Runtime, make_module

RunReason = Enum("RunReason", "STARTUP AUTO_RELOAD SUPERVISOR_RELOAD REPL_RELOAD")
ResetReason = Enum("ResetReason", "POWER_ON BROWNOUT SOFTWARE DEEP_SLEEP_ALARM RESET_PIN WATCHDOG UNKNOWN")
Uname = namedtuple("Uname", "sysname nodename release version machine")

_TICKS_MASK = (1 << 29) - 1
_FLOAT_BITS = 22
_CLOCK_EPOCH_S = 946_684_800  # a board's calendar starts in 2000
_VERSION = (9, 2, 0, "")


def time(runtime: Runtime) -> ModuleType:
    """The `time` module."""
    machine, chip = runtime.machine, runtime.chip

    def sleep(duration_s: float) -> None:
        if duration_s < 0:
            raise ValueError("sleep length must be non-negative")
        duration_ms = int(duration_s * 1000 + 0.5)
        machine.sleep(duration_ms * 1_000_000) if duration_ms else machine.touch()

    def monotonic_ns() -> int:
        return machine.read_clock_ns() - chip.started_ns

    def monotonic() -> float:
        # A board's floats are short, so this clock grows coarse: a fault that firmware meets in the field.
        mantissa, exponent = math.frexp(monotonic_ns() // 1_000_000 / 1000)
        return math.ldexp(int(mantissa * (1 << _FLOAT_BITS)), exponent - _FLOAT_BITS)

    def now_s() -> int:
        return _CLOCK_EPOCH_S + monotonic_ns() // 1_000_000_000

    contents = {
        "sleep": sleep,
        "monotonic": monotonic,
        "monotonic_ns": monotonic_ns,
        "time": now_s,
        "localtime": lambda seconds=None: host_time.gmtime(now_s() if seconds is None else seconds),
        "mktime": calendar.timegm,
        "struct_time": host_time.struct_time,
    }
    return make_module("time", contents)


class _SupervisorRuntime:
    serial_connected = usb_connected = True
    autoreload = False

    def __init__(self, console: Console, run_reason: str) -> None:
        self._console, self.run_reason = console, RunReason[run_reason]

    @property
    def serial_bytes_available(self) -> int:
        return self._console.waiting()


def supervisor(runtime: Runtime, console: Console) -> ModuleType:
    """The `supervisor` module."""
    machine, chip = runtime.machine, runtime.chip

    def ticks_ms() -> int:
        return ((machine.read_clock_ns() - chip.started_ns) // 1_000_000 + chip.ticks_offset_ms) & _TICKS_MASK

    contents = {
        "ticks_ms": ticks_ms,
        "reload": lambda: machine.end("reload"),
        "runtime": _SupervisorRuntime(console, chip.run_reason),
        "RunReason": RunReason,
        "status_bar": SimpleNamespace(console=False, display=False),
    }
    return make_module("supervisor", contents, "set_next_code_file get_previous_traceback SafeModeReason")


def microcontroller(runtime: Runtime) -> ModuleType:
    """The `microcontroller` module."""
    machine, chip = runtime.machine, runtime.chip
    cpu = SimpleNamespace(
        frequency=125_000_000,
        temperature=25.0,
        voltage=machine.pins.vdd_v,
        uid=bytearray(range(8)),
        reset_reason=ResetReason[chip.reset_reason],
    )
    contents = {
        "cpu": cpu,
        "cpus": (cpu,),
        "watchdog": watchdog_timer(runtime),
        "nvm": chip.nvm,
        "Pin": Pin,
        "pin": make_module("microcontroller.pin", chip.board.named_pins()),
        "ResetReason": ResetReason,
        "reset": lambda: machine.end("reset"),
        "delay_us": lambda duration_us: machine.spend(max(1, int(duration_us)) * 1000),
        "disable_interrupts": machine.touch,
        "enable_interrupts": machine.touch,
    }
    return make_module("microcontroller", contents, "on_next_reset RunMode")


def sys(runtime: Runtime, console: Console) -> ModuleType:
    """The `sys` module."""

    def exit(status: object = 0) -> NoReturn:
        raise Exit(status)

    contents = {
        **dict.fromkeys(("stdin", "stdout", "stderr"), console),
        "argv": [],
        "byteorder": "little",
        "exit": exit,
        "implementation": SimpleNamespace(name="circuitpython", version=_VERSION),
        "maxsize": 2**31 - 1,
        "modules": runtime.modules,
        "path": runtime.search_path,
        "platform": "RP2040",
        "version": "3.4.0",
        "version_info": (3, 4, 0),
    }
    return make_module("sys", contents)


def os(runtime: Runtime) -> ModuleType:
    """The `os` module, on a read-only drive."""

    def getenv(key: str, default: object = None) -> Any:
        settings = runtime.host_path("settings.toml")
        values = tomllib.loads(settings.read_text("utf-8-sig")) if settings.is_file() else {}
        return values.get(key, default)

    contents = {
        **dict.fromkeys(("mkdir", "remove", "rename", "rmdir"), refuse_write),
        "getcwd": lambda: "/",
        "getenv": getenv,
        "listdir": lambda path="/": sorted(host_os.listdir(runtime.host_path(path))),
        "sep": "/",
        "stat": lambda path: tuple(runtime.host_path(path).stat()),
        "uname": lambda: Uname("rp2040", "rp2040", "9.2.0", "9.2.0", "chargerhil"),
        "urandom": runtime.chip.entropy.randbytes,
    }
    return make_module("os", contents, "chdir statvfs sync utime")


def refuse_write(*_: object) -> NoReturn:
    """What a board says while its drive belongs to the computer."""
    raise OSError(30, "Read-only filesystem")


def random(runtime: Runtime) -> ModuleType:
    """The `random` module, seeded from the run's seed."""
    generator = host_random.Random(runtime.chip.entropy.getrandbits(64))
    names = ("choice", "getrandbits", "randint", "random", "randrange", "seed", "uniform")
    return make_module("random", {name: getattr(generator, name) for name in names})


def gc(runtime: Runtime) -> ModuleType:
    """The `gc` module. The heap is not simulated, so its figures are those of an idle Pico."""
    contents = {
        **dict.fromkeys(("collect", "enable", "disable"), runtime.machine.touch),
        "isenabled": lambda: True,
        "mem_alloc": lambda: 10_000,
        "mem_free": lambda: 180_000,
    }
    return make_module("gc", contents)


def micropython(_: Runtime) -> ModuleType:
    """The `micropython` module."""
    return make_module("micropython", dict.fromkeys(("const", "native", "viper"), lambda value: value))
