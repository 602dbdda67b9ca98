"""`type: avr`: an unchanged ELF or HEX file on yasimavr, which is GPL and so only ever an optional import."""

from importlib.util import find_spec
from pathlib import Path

from chargerhil.files.firmware.compiled import AvrSection
from chargerhil.files.product import ProductFile
from chargerhil.files.schema import BadValue, choose
from chargerhil.firmware.avr import image
from chargerhil.firmware.avr.families import MCUS
from chargerhil.firmware.avr.pinout import port_pins
from chargerhil.firmware.interface import Firmware, Pins

_INSTALL = "in chargerhil's folder, run `pip install '.[avr]'` (it needs a C++ compiler and libelf-dev)"


def check(product: ProductFile) -> None:
    """Raise BadValue for an unknown MCU or pin, a bad image or a missing simulator."""
    mcu = _mcu(product)
    port_pins(product, MCUS[mcu])
    image.check_image(path := image_files(product)[0], mcu)
    for name, report in product.reports.items():
        if report.variable and image.is_hex(path):
            raise BadValue("a HEX file has no names; give the .elf as `path`", "reports", name, "variable")
    if find_spec("yasimavr") is None:
        raise BadValue(f"the AVR simulator is not installed; {_INSTALL}", "firmware", "type")


def load(product: ProductFile, pins: Pins, seed: int) -> Firmware:
    """The firmware, halted. Nothing in it is random."""
    check(product)
    from chargerhil.firmware.avr.firmware import AvrFirmware

    return AvrFirmware(
        image_files(product)[0], _mcu(product), round(_section(product).clock_hz), product, pins
    )


def image_files(product: ProductFile) -> list[Path]:
    """The ELF or HEX file."""
    return [image.find_image(_section(product).path)]


def _section(product: ProductFile) -> AvrSection:
    assert isinstance(product.firmware, AvrSection)
    return product.firmware


def _mcu(product: ProductFile) -> str:
    try:
        return choose("MCU", _section(product).mcu, MCUS)
    except ValueError as error:
        raise BadValue(str(error), "firmware", "mcu") from None
