"""`supervisor`, `microcontroller`, `storage`, `usb_cdc`, `sys` and the other modules of the system."""

import re
import tomllib
from enum import Enum
from functools import partial
from types import ModuleType, SimpleNamespace
from typing import Any

from chargerhil.firmware.circuitpython.board_modules import pins_module
from chargerhil.firmware.circuitpython.power_modules import WatchDogTimer
from chargerhil.firmware.python import system
from chargerhil.firmware.python.answers import is_credential
from chargerhil.firmware.python.board import Pin
from chargerhil.firmware.python.machine import NEVER_NS
from chargerhil.firmware.python.runtime import Bound, Factory, Runtime

RunReason = Enum("RunReason", "STARTUP AUTO_RELOAD SUPERVISOR_RELOAD REPL_RELOAD")
RunMode = Enum("RunMode", "NORMAL SAFE_MODE UF2 BOOTLOADER")
ResetReason = Enum(
    "ResetReason", "POWER_ON BROWNOUT SOFTWARE DEEP_SLEEP_ALARM RESET_PIN WATCHDOG UNKNOWN RESCUE_DEBUG"
)

_RESET_REASONS = {
    "power": "POWER_ON",
    "reset": "SOFTWARE",
    "watchdog": "WATCHDOG",
    "wake": "DEEP_SLEEP_ALARM",
}
_PLATFORMS = {"rp2040": "RP2040", "nrf52": "nRF52840", "samd": "MicroChip SAMD51", "stm32": "STM32F4"}
_TICKS_MASK = (1 << 29) - 1
_FIRST_TICKS_MS = 0x1FFF0000  # so that the first wrap comes 65.536 s after power-on


class _SupervisorRuntime:
    serial_connected = True  # the bench always listens
    autoreload = ble_workflow = False
    safe_mode_reason = None
    rgb_status_brightness = 63

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self.run_reason = RunReason["SUPERVISOR_RELOAD" if runtime.chip.started_by == "reload" else "STARTUP"]

    @property
    def usb_connected(self) -> bool:
        machine = self._runtime.machine
        machine.touch()
        machine.wired_reads += 1
        return machine.pins.has_vin

    @property
    def serial_bytes_available(self) -> int:
        return self._runtime.console.waiting()

    @property
    def display(self) -> Any:
        return self._runtime.load("board").DISPLAY


def _supervisor(runtime: Runtime) -> ModuleType:
    machine, chip = runtime.machine, runtime.chip
    offset_ms = 0 if chip.has_uptime else _FIRST_TICKS_MS

    def ticks_ms() -> int:
        return ((machine.read_clock_ns() - chip.started_ns) // 1_000_000 + offset_ms) & _TICKS_MASK

    def set_next_code_file(filename: str | None, *, reload_on_success: bool = False, **_: object) -> None:
        runtime.reloads_at_the_end = reload_on_success
        try:
            chip.retained["next file"] = chip.drive.source(filename) if filename else None
        except OSError:  # a board goes back to code.py
            chip.retained["next file"] = None

    contents = {
        "ticks_ms": ticks_ms,
        "reload": lambda: machine.end("reload"),
        "runtime": _SupervisorRuntime(runtime),
        "Runtime": _SupervisorRuntime,
        "RunReason": RunReason,
        "SafeModeReason": runtime.parts.value("SafeModeReason"),
        "set_next_code_file": set_next_code_file,
        "get_previous_traceback": lambda: None,
        "get_setting": partial(_setting, runtime),
        "status_bar": SimpleNamespace(console=False, display=False),
    }
    inert = "StatusBar reset_terminal set_usb_identification disable_autoreload enable_autoreload"
    return runtime.module("supervisor", contents, f"{inert} set_rgb_status_brightness disable_ble_workflow")


class Processor(Bound):
    """`microcontroller.cpu`."""

    frequency, temperature = 125_000_000, 25.0

    def __init__(self) -> None:
        self.uid = bytearray(range(8))
        self.reset_reason = ResetReason[_RESET_REASONS[self._runtime.chip.reset_by]]

    @property
    def voltage(self) -> float:
        return self._runtime.machine.pins.vdd_v


def _microcontroller(runtime: Runtime) -> ModuleType:
    machine, kinds = runtime.machine, runtime.bind(Processor)
    cpu = kinds["Processor"]()
    contents = kinds | {
        "cpu": cpu,
        "cpus": (cpu,),
        "nvm": runtime.chip.nvm,
        "Pin": Pin,
        "pin": pins_module(runtime, "microcontroller.pin"),
        "ResetReason": ResetReason,
        "RunMode": RunMode,
        "watchdog": WatchDogTimer(runtime),
        "reset": lambda: machine.end("reset"),
        "delay_us": lambda duration_us: machine.spend(max(1, int(duration_us)) * 1000),
        "disable_interrupts": machine.touch,
        "enable_interrupts": machine.touch,
    }
    return runtime.module("microcontroller", contents, "on_next_reset")


def _setting(runtime: Runtime, key: str, default: object = None) -> Any:
    drive = runtime.chip.drive
    if "settings.toml" in drive.names("/"):
        return tomllib.loads(drive.read("/settings.toml").decode("utf-8-sig", "replace")).get(key, default)
    if default is None and is_credential(key):  # the file is seldom published with the code
        runtime.machine.note_inert("settings.toml")
        return runtime.parts.value("settings.toml", "inert")
    return default


def _os(runtime: Runtime) -> ModuleType:
    contents = system.os_contents(runtime, runtime.project.mcu, "9.2.0")
    return runtime.module("os", contents | {"getenv": partial(_setting, runtime)}, "utime")


def _sys(runtime: Runtime) -> ModuleType:
    platform = _PLATFORMS.get(runtime.project.mcu, "Espressif")
    return system.sys_module(runtime, platform, (9, 2, 0, ""))


class VfsFat(Bound):
    """The drive, or a card."""

    label = "CIRCUITPY"

    def __init__(self, block_device: object = None) -> None:
        pass

    @property
    def readonly(self) -> bool:
        return not self._runtime.chip.drive.is_writable


def _storage(runtime: Runtime) -> ModuleType:
    drive, kinds = runtime.chip.drive, runtime.bind(VfsFat)

    def remount(mount_path: str, readonly: bool = False, **_: object) -> None:
        is_shared = runtime.machine.pins.has_vin and not runtime.chip.retained.get("is drive hidden")
        if runtime.is_past_boot and is_shared:
            raise RuntimeError("Cannot remount '/' when visible via USB.")
        drive.is_writable = not readonly

    def show_drive(is_shown: bool) -> None:
        runtime.chip.retained["is drive hidden"] = not is_shown

    contents = kinds | {
        "remount": remount,
        "mount": lambda filesystem, mount_path, **_: system.mount(runtime, mount_path),
        "getmount": kinds["VfsFat"],
        "disable_usb_drive": partial(show_drive, False),
        "unsafe_disable_usb_drive": partial(show_drive, False),
        "enable_usb_drive": partial(show_drive, True),
    }
    return runtime.module("storage", contents, "umount erase_filesystem")


class Serial(Bound):
    """Both USB serial ports lead to the console."""

    connected, out_waiting = True, 0
    timeout: float | None = None
    write_timeout: float | None = None

    @property
    def in_waiting(self) -> int:
        return self._runtime.console.waiting()

    def write(self, buf: bytes) -> int:
        return self._runtime.console.write(buf)

    def read(self, size: int = -1) -> bytes:
        typed = self._runtime.console.typed
        return self._take(lambda: len(typed) >= size, lambda: len(typed) if size < 0 else size)

    def readline(self, size: int = -1) -> bytes:
        typed = self._runtime.console.typed
        return self._take(lambda: b"\n" in typed, lambda: typed.find(b"\n") + 1 or len(typed))

    def readlines(self) -> list[bytes]:
        return list(iter(self.readline, b""))

    def readinto(self, buf: Any) -> int:
        data = self.read(len(buf))
        buf[: len(data)] = data
        return len(data)

    def _take(self, is_ready: Any, size: Any) -> bytes:
        machine, typed = self._runtime.machine, self._runtime.console.typed
        machine.touch()
        if self.timeout != 0:
            machine.wait(
                NEVER_NS if self.timeout is None else machine.now_ns + int(self.timeout * 1e9), is_ready
            )
        data = bytes(typed[: size()])
        del typed[: len(data)]
        return data

    def reset_input_buffer(self) -> None:
        self._runtime.console.typed.clear()

    def flush(self) -> None:
        pass

    reset_output_buffer = flush


def _usb_cdc(runtime: Runtime) -> ModuleType:
    kinds, retained = runtime.bind(Serial), runtime.chip.retained

    def enable(*, console: bool = True, data: bool = False) -> None:
        retained["has data port"] = data

    contents = kinds | {"enable": enable, "disable": enable, "console": kinds["Serial"]()}
    return runtime.module(
        "usb_cdc", contents | {"data": kinds["Serial"]() if retained.get("has data port") else None}
    )


def _traceback(runtime: Runtime) -> ModuleType:
    def format_exception(
        exc: Any, /, value: BaseException | None = None, *_: object, **__: object
    ) -> list[str]:
        return [system.format_exception(runtime, value or exc)]

    def print_exception(exc: Any, /, value: BaseException | None = None, *_: object, **options: Any) -> None:
        system.print_exception(runtime, value or exc, options.get("file"))

    return runtime.module(
        "traceback", {"format_exception": format_exception, "print_exception": print_exception}
    )


def _atexit(runtime: Runtime) -> ModuleType:
    def register(func: Any, *arguments: object, **options: object) -> Any:
        runtime.at_exit.append(partial(func, *arguments, **options))
        return func

    def unregister(func: object) -> None:
        runtime.at_exit[:] = [each for each in runtime.at_exit if each.func != func]

    return runtime.module("atexit", {"register": register, "unregister": unregister})


class AddressRange(Bound):
    """A window on raw memory."""

    def __init__(self, *, start: int, length: int) -> None:
        self._memory, self._addresses = (
            system.Memory(self._runtime, "memorymap"),
            range(start, start + length),
        )

    def __len__(self) -> int:
        return len(self._addresses)

    def __getitem__(self, index: int | slice) -> int | bytearray:
        if isinstance(index, int):
            return self._memory.read(self._addresses[index], 1)[0]
        return bytearray(self._memory.read(self._addresses[index].start, len(self._addresses[index])))

    def __setitem__(self, index: int | slice, value: Any) -> None:
        if isinstance(index, int):
            self._memory.write(self._addresses[index], bytes([value]))
        else:
            self._memory.write(self._addresses[index].start, bytes(value))


def _ulab(runtime: Runtime) -> ModuleType:
    import numpy

    names = {
        key: getattr(numpy, key)
        for key in numpy.__all__
        if not re.match(r"load|save|fromfile|test|lib|ctypes", key)
    }
    parts = {"numpy": runtime.module("ulab.numpy", names | {"float": float})}
    return runtime.module("ulab", parts, "scipy utils")


MODULES: dict[str, Factory] = {
    **{each.__name__[1:]: each for each in (_atexit, _microcontroller, _os, _storage, _supervisor, _sys)},
    **{each.__name__[1:]: each for each in (_traceback, _ulab, _usb_cdc)},
    "memorymap": lambda runtime: runtime.module("memorymap", runtime.bind(AddressRange)),
    "nvm": lambda runtime: runtime.module("nvm", {"ByteArray": bytearray}),
}
