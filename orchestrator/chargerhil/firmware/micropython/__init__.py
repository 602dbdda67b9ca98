"""`type: micropython`: an unchanged main.py, run by the host's Python in virtual time."""

from pathlib import Path

from chargerhil.files.product import ProductFile
from chargerhil.firmware.interface import Firmware, Pins
from chargerhil.firmware.micropython.project import MicroPythonProject


def check(product: ProductFile) -> None:
    """Raise BadValue for a missing file or an impossible pin."""
    MicroPythonProject(product)


def load(product: ProductFile, pins: Pins, seed: int) -> Firmware:
    """The firmware, halted."""
    from chargerhil.firmware.micropython.firmware import MicroPythonFirmware

    return MicroPythonFirmware(MicroPythonProject(product), pins, seed)


def image_files(product: ProductFile) -> list[Path]:
    """The files that make up the firmware."""
    return MicroPythonProject(product).image_files()
