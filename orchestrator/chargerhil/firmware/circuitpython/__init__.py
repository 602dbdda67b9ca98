"""`type: circuitpython`: an unchanged code.py, run by the host's Python in virtual time."""

from pathlib import Path

from chargerhil.files.product import ProductFile
from chargerhil.firmware.circuitpython.project import CircuitPythonProject
from chargerhil.firmware.interface import Firmware, Pins


def check(product: ProductFile) -> None:
    """Raise BadValue for a missing file or an impossible pin."""
    CircuitPythonProject(product)


def load(product: ProductFile, pins: Pins, seed: int) -> Firmware:
    """The firmware, halted."""
    from chargerhil.firmware.circuitpython.firmware import CircuitPythonFirmware

    return CircuitPythonFirmware(CircuitPythonProject(product), pins, seed)


def image_files(product: ProductFile) -> list[Path]:
    """The files that make up the firmware."""
    return CircuitPythonProject(product).image_files()
