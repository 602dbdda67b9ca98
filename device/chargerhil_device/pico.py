"""Start the emulator on CircuitPython."""

import json
import os
from binascii import crc32, hexlify

import board
import microcontroller
import supervisor
import usb_cdc
from digitalio import DigitalInOut
from watchdog import WatchDogMode

from chargerhil_device.emulator import Emulator
from chargerhil_device.fault import Fault
from chargerhil_device.hardware.pins import RealHardware
from chargerhil_device.realtime import run_forever

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# It starts at 125 MHz. The difference is the room for a USB interrupt in the fullest tick.
_RP2040_RATED_HZ = 133_000_000
_RP2040_FAST_HZ = 200_000_000  # for a 1 ms tick; CircuitPython raises the core's voltage to match
_kept_pins: "list[Any]" = []  # or the collector would free them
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


def _read(name: str) -> bytes:
    with open("/" + name, "rb") as file:
        return file.read()


def _checksums(request: "dict[str, Any]") -> "dict[str, Any]":
    """As the board itself reads its files. -1 stands for one that is missing."""
    sums, chunk = [], bytearray(256)
    for name in request["names"]:
        total = 0
        try:
            with open("/" + name, "rb") as file:
                while count := file.readinto(chunk):
                    total = crc32(chunk[:count], total)
        except OSError:
            total = -1
        sums.append(total)
    return {"crc32": sums}


def _prepare_board(tick_ms: int) -> "Any":
    """Set the clock and quieten the 3.3 V regulator. Gives the latter's pin, which must be kept."""
    pin = DigitalInOut(board.SMPS_MODE) if hasattr(board, "SMPS_MODE") else None
    if pin is not None:
        pin.switch_to_output(value=True)  # fixed-frequency mode, which has a third of the ripple
    if os.uname().sysname == "rp2040":
        microcontroller.cpu.frequency = _RP2040_FAST_HZ if tick_ms == 1 else _RP2040_RATED_HZ
    return pin


def _start(show_drive: "Callable[[str], None]") -> Emulator:
    supervisor.runtime.autoreload = False  # or any write to the drive would end a run
    stream = usb_cdc.data
    if stream is None:
        raise RuntimeError("the data port is off: reset the board, so that boot.py runs")
    stream.timeout = stream.write_timeout = 0
    described = _read("bench.json")
    bench = json.loads(described.decode())
    _kept_pins.append(_prepare_board(bench["tick_ms"]))
    serial_number = hexlify(microcontroller.cpu.uid).decode().upper()
    hardware = RealHardware("CircuitPython " + os.uname().release, serial_number, stream, microcontroller.nvm)
    shows_drive = "boot_out.txt" not in os.listdir("/") or b"drive is hidden" not in _read("boot_out.txt")
    hardware.facts = {"board_id": board.board_id, "chip": os.uname().sysname, "shows_drive": shows_drive}
    emulator = _open(bench, hardware)
    emulator.is_outdated = lambda: _read("bench.json") != described
    emulator.requests["checksums"] = _checksums

    def show_for_deploy(request: "dict[str, Any]") -> "dict[str, Any]":
        emulator.switch_off()
        show_drive("The drive is shown because `chargerhil deploy` asked for it.\n")
        return {}

    emulator.requests["show_drive"] = show_for_deploy
    return emulator


def main(show_drive: "Callable[[str], None]") -> None:
    """Run until the board is reset."""
    emulator = _start(show_drive)
    watchdog: Any = microcontroller.watchdog
    watchdog.timeout = _WATCHDOG_S
    watchdog.mode = WatchDogMode.RESET
    run_forever(emulator, supervisor.ticks_ms, watchdog.feed)
