"""`type: circuitpython`: an unchanged code.py, run by the host's Python in virtual time."""

from pathlib import Path

from chargerhil.files.firmware.python import CircuitPythonSection
from chargerhil.files.product import ProductFile
from chargerhil.files.schema import BadValue
from chargerhil.firmware.circuitpython.board import Board
from chargerhil.firmware.circuitpython.firmware import CircuitPythonFirmware
from chargerhil.firmware.interface import Firmware, Pins

_MAIN_NAMES = ("code.txt", "code.py", "main.txt", "main.py")  # in the order that a board tries them


def check(product: ProductFile) -> None:
    """Raise BadValue for a missing file or an impossible pin."""
    _main_file(product)
    Board(product.wiring)


def load(product: ProductFile, pins: Pins, seed: int) -> Firmware:
    """The firmware, halted."""
    return CircuitPythonFirmware(_main_file(product), Board(product.wiring), pins, seed)


def image_files(product: ProductFile) -> list[Path]:
    """The main file, and the modules and packages beside it and in lib/."""
    main = _main_file(product)
    packages = [main.parent / "lib", *(marker.parent for marker in main.parent.glob("*/__init__.py"))]
    others = {*main.parent.glob("*.py"), *(path for folder in packages for path in folder.rglob("*.py"))}
    return [main, *sorted(path for path in others - {main} if path.is_file())]


def _main_file(product: ProductFile) -> Path:
    assert isinstance(product.firmware, CircuitPythonSection)
    path = product.firmware.path
    for candidate in (path, *(path / name for name in _MAIN_NAMES)):
        if candidate.is_file():
            return candidate.absolute()
    problem = f"there is no code.py in {path}" if path.is_dir() else f"{path} does not exist"
    raise BadValue(f"{problem}; give the path of code.py, relative to this file", "firmware", "path")
