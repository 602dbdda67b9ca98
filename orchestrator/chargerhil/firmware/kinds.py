"""The way in to every kind of simulated firmware. Each kind is imported only when it is used."""

import hashlib
from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

from chargerhil.errors import UsageError
from chargerhil.files.firmware.serial import SerialSection
from chargerhil.files.product import ProductFile
from chargerhil.files.schema import BadValue
from chargerhil.firmware.interface import Firmware, Pins


class _Kind(Protocol):
    """The package that is named after a firmware `type`."""

    def check(self, product: ProductFile) -> None: ...

    def load(self, product: ProductFile, pins: Pins, seed: int) -> Firmware: ...

    def image_files(self, product: ProductFile) -> list[Path]: ...


def _kind(product: ProductFile) -> _Kind | None:
    if product.firmware is None or isinstance(product.firmware, SerialSection):
        return None
    return cast(_Kind, import_module(f"chargerhil.firmware.{product.firmware.type}"))


def check_firmware(product: ProductFile) -> None:
    """Raise BadValue, with its place in the product file, if the firmware could not start."""
    if kind := _kind(product):
        kind.check(product)


def open_firmware(product: ProductFile, pins: Pins, seed: int) -> Firmware:
    """The product's firmware, halted, on these pins."""
    kind = _kind(product)
    if kind is None:
        raise UsageError("this product has no firmware to simulate; use type circuitpython, avr or process")
    try:
        return kind.load(product, pins, seed)
    except BadValue as error:
        raise UsageError(str(error)) from None


def firmware_hash(product: ProductFile) -> str | None:
    """The SHA-256 of the firmware's file, or of its files' digests. None if there is none to read."""
    try:
        digests = [_digest(path) for path in _image_files(product)]
    except (OSError, BadValue):
        return None
    if len(digests) > 1:
        return hashlib.sha256("".join(digests).encode()).hexdigest()
    return digests[0] if digests else None


def _image_files(product: ProductFile) -> list[Path]:
    if isinstance(product.firmware, SerialSection):
        image = product.firmware.image
        return [image] if image and image.is_file() else []
    kind = _kind(product)
    return kind.image_files(product) if kind else []


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
