"""A MicroPython board: its built-in modules, and how it runs boot.py and main.py."""

from functools import partial
from types import ModuleType

from chargerhil.firmware.micropython import clock, lights, machine, network, system, threads
from chargerhil.firmware.python import asyncio, sockets, standard
from chargerhil.firmware.python.crashes import Exit
from chargerhil.firmware.python.finder import Catalogue
from chargerhil.firmware.python.firmware import PythonFirmware
from chargerhil.firmware.python.machine import NEVER_NS, Machine
from chargerhil.firmware.python.runtime import Factory, Runtime

_INERT = """
aioble aioespnow apa106 btree camera cryptolib ucryptolib deflate dht ds18x20 esp espnow flashbdev lora mip
onewire requests urequests *secret* *credential* uctypes umqtt upip webrepl webrepl_setup websocket uwebsocket
"""
_MODULES: dict[str, Factory] = {
    **standard.MODULES,
    **clock.MODULES,
    **lights.MODULES,
    **machine.MODULES,
    **network.MODULES,
    **system.MODULES,
    "_thread": threads.thread_module,
    "asyncio": asyncio.asyncio,
    "select": sockets.select,
    "socket": sockets.socket_module,
    "ssl": sockets.ssl,
    "tls": sockets.ssl,
}
_EXTENSIBLE = "binascii collections errno hashlib heapq neopixel ntptime os platform random ssl time zlib"
_WITH_A_U_NAME = """
array asyncio binascii bluetooth collections errno hashlib heapq io json machine os platform random re select
socket ssl struct sys time zlib
"""


def _same_as(name: str, runtime: Runtime) -> ModuleType:
    module: ModuleType = runtime.load(name)
    return module


class MicroPythonFirmware(PythonFirmware):
    """boot.py and main.py share their globals. After them, pins keep their levels and interrupts go on."""

    # A library that extends a module imports the built-in one under its u name.
    modules = {
        **_MODULES,
        **{f"u{name}": _MODULES[name] for name in _WITH_A_U_NAME.split()},
        **{name: partial(_same_as, f"u{name}") for name in _WITH_A_U_NAME.split()},
    }
    catalogue = Catalogue(modules, _EXTENSIBLE.split(), _INERT.split(), ("aioble", "aioespnow", "webrepl"))

    def _run_files(self, machine: Machine) -> None:
        self._chip.drive.is_writable = True
        runtime, importer = self._interpreter(machine)
        start = runtime.modules["__main__"] = ModuleType("__main__")
        # A port's own start-up code leaves these in the globals, and programs come to rely on it.
        vars(start).update(
            {name: runtime.load(name) for name in ("gc", "machine") if name in self._project.source}
        )
        try:
            for source in (self._boot_file(), self._project.main):
                if source is not None:
                    importer.run_main(source)
        except Exit:
            machine.end("reload")
        self._keep_sampling(machine)
        machine.wait(NEVER_NS, lambda: not (runtime.live_handlers or machine.threads))
        machine.enter("ended")
        machine.observers.clear()
        machine.wait(NEVER_NS)
