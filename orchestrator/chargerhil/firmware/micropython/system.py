"""`sys`, `os`, `vfs` and `platform`."""

from collections.abc import Iterator
from functools import partial
from types import ModuleType

from chargerhil.firmware.python import system
from chargerhil.firmware.python.runtime import Factory, Runtime

_VERSION = (1, 24, 0, "")
_RELEASE = "1.24.0"
_PLATFORMS = {"rp2040": "rp2", "esp8266": "esp8266", "nrf52": "nrf52", "samd": "samd", "stm32": "pyboard"}
_FILE_SYSTEMS = "umount VfsFat VfsLfs1 VfsLfs2 VfsPosix"


def _platform_of(runtime: Runtime) -> str:
    return _PLATFORMS.get(runtime.project.mcu, "esp32")


def _sys(runtime: Runtime) -> ModuleType:
    module = system.sys_module(runtime, _platform_of(runtime), _VERSION)
    vars(module).update(
        print_exception=partial(system.print_exception, runtime), version=f"3.4.0; MicroPython v{_RELEASE}"
    )
    return module


def _mount(runtime: Runtime, filesystem: object, mount_point: str, **_: object) -> None:
    system.mount(runtime, mount_point)


def _os(runtime: Runtime) -> ModuleType:
    drive = runtime.chip.drive

    def ilistdir(folder: str = "") -> Iterator[tuple[str, int, int, int]]:
        stats = [(name, drive.stat(f"{drive.absolute(folder)}/{name}")) for name in drive.listdir(folder)]
        return iter([(name, stat[0], 0, stat[6]) for name, stat in stats])

    contents = system.os_contents(runtime, _platform_of(runtime), _RELEASE)
    contents.update(ilistdir=ilistdir, mount=partial(_mount, runtime))
    return runtime.module("os", contents, f"dupterm dupterm_notify {_FILE_SYSTEMS}")


MODULES: dict[str, Factory] = {
    "os": _os,
    "platform": lambda runtime: runtime.module(
        "platform", {"platform": lambda: f"MicroPython-{_RELEASE}"}, is_open=True
    ),
    "sys": _sys,
    "vfs": lambda runtime: runtime.module("vfs", {"mount": partial(_mount, runtime)}, _FILE_SYSTEMS),
}
