"""`type: process`: any program that speaks the lock-step protocol on its standard input and output."""

import os
import shutil
from pathlib import Path

from chargerhil.files.firmware.compiled import ProcessSection
from chargerhil.files.product import ProductFile
from chargerhil.files.schema import BadValue
from chargerhil.firmware.interface import Firmware, Pins

HEADER = Path(__file__).with_name("chargerhil.h")


def check(product: ProductFile) -> None:
    """Raise BadValue if there is no such program, or a pin's name cannot be sent."""
    _program(_section(product))
    for name, place in product.pins.items():
        if name.split() != [name]:
            raise BadValue(f"'{name}' cannot name a pin; use one word, such as PA0", *place)


def load(product: ProductFile, pins: Pins, seed: int) -> Firmware:
    """The firmware, halted."""
    from chargerhil.firmware.process.firmware import ProcessFirmware

    section = _section(product)
    return ProcessFirmware(
        [str(_program(section)), *section.command[1:]], section.folder, product, pins, seed
    )


def image_files(product: ProductFile) -> list[Path]:
    """The files that the command names: a program of the product's, or an interpreter's script."""
    section = _section(product)
    named = [section.folder / word for word in section.command if os.path.isfile(section.folder / word)]
    return named or [_program(section)]


def _section(product: ProductFile) -> ProcessSection:
    assert isinstance(product.firmware, ProcessSection)
    return product.firmware


def _program(section: ProcessSection) -> Path:
    name = section.command[0]
    beside = (section.folder / name).absolute()
    if any("\0" in word for word in section.command):
        cause = "the command holds a NUL character; remove it"
    elif found := _executable(beside) or (not os.path.dirname(name) and shutil.which(name)):
        return Path(found).absolute()
    elif os.path.isfile(beside):
        cause = f"{beside} is not executable; run `chmod +x` on it, or name its interpreter first"
    else:
        cause = f"there is no program '{name}'; build it first, or give its path relative to this file"
    raise BadValue(cause, "firmware", "command")


def _executable(path: Path) -> str | None:
    """Before Python 3.12, `which` adds no .exe to a path."""
    return shutil.which(path) or (shutil.which(f"{path}.exe") if os.name == "nt" else None)
