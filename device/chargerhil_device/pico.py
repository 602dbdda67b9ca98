"""Start the emulator on CircuitPython."""

import json
import os
from binascii import hexlify

import microcontroller
import supervisor
import usb_cdc
from watchdog import WatchDogMode

from chargerhil_device.emulator import Emulator
from chargerhil_device.fault import Fault
from chargerhil_device.hardware.pins import RealHardware
from chargerhil_device.realtime import run_forever

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WATCHDOG_S = 2  # longer than a stuck bus blocks, so that its cause still reaches the host


def _open(bench: "dict[str, Any]", hardware: RealHardware) -> Emulator:
    """A board whose pins cannot be claimed still serves the link, only to say so."""
    try:
        return Emulator(bench, hardware)
    except Fault as fault:
        cause = str(fault)
    except ValueError as error:  # two names for one pin
        cause = "%s; correct the bench file, and deploy again" % error

    def refuse(request: "dict[str, Any]") -> "dict[str, Any]":
        raise Fault(cause)

    bench["pins"] = bench["watch"] = bench["outputs"] = {}
    emulator = Emulator(bench, hardware)
    emulator.requests = {"describe": refuse}
    return emulator


def main() -> None:
    """Run until the board is reset."""
    supervisor.runtime.autoreload = False  # or any write to the drive would end a run
    stream = usb_cdc.data
    if stream is None:
        raise RuntimeError("the data port is off: reset the board, so that boot.py runs")
    stream.timeout = stream.write_timeout = 0
    with open("/bench.json") as file:
        bench = json.load(file)
    serial_number = hexlify(microcontroller.cpu.uid).decode().upper()
    platform = "CircuitPython " + os.uname().release
    emulator = _open(bench, RealHardware(platform, serial_number, stream, microcontroller.nvm))
    watchdog = microcontroller.watchdog
    watchdog.timeout = _WATCHDOG_S
    watchdog.mode = WatchDogMode.RESET
    run_forever(emulator, supervisor.ticks_ms, watchdog.feed)
