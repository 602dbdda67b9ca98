"""Finds the ELF or HEX file and looks it over, since the simulator's loader trusts what it is given."""

import re
import struct
from pathlib import Path

from chargerhil.files.schema import BadValue
from chargerhil.firmware.avr.hexfile import read_hex

_LIMIT_BYTES = 64 << 20
_MAGIC = b"\x7fELF\x01\x01"  # 32 bits, little-endian
_HEADER = struct.Struct("<16xHH12xI10xHH2x")  # type, machine; offset, entry size and count of sections
_SECTION = struct.Struct("<4xI8xII16x")  # type, offset, size
_EXECUTABLE, _AVR, _NO_BITS = 2, 83, 8
_DEVICE_NOTE = re.compile(rb"AVR\0.{32}\0(at[a-z0-9]+)\0", re.DOTALL)


def find_image(path: Path) -> Path:
    """The file at `path`, or the one ELF in a build folder, or else its one HEX file."""
    if path.is_file():
        return path
    if not path.is_dir():
        raise _bad(f"{path} does not exist; build the firmware first, or correct the path")
    found = sorted(path.glob("*.elf")) or sorted(path.glob("*/*.elf"))
    found = found or [each for each in sorted(path.glob("*.hex")) if "with_bootloader" not in each.name]
    if len(found) != 1:
        raise _bad(f"{path} holds {len(found)} ELF or HEX files; build the firmware, or give the path of one")
    return found[0]


def is_hex(path: Path) -> bool:
    """Whether it is meant to be Intel HEX."""
    return path.suffix.lower() in (".hex", ".ihex", ".ihx")


def check_image(path: Path, mcu: str) -> None:
    """Raise BadValue unless this is a whole AVR program for this MCU."""
    try:
        if is_hex(path):
            read_hex(path)
            return
        with path.open("rb") as file:
            data = file.read(_LIMIT_BYTES)
    except OSError as error:
        raise _bad(f"cannot read {path} ({error.strerror}); check its permissions") from None
    header = _HEADER.unpack_from(data) if data.startswith(_MAGIC) and len(data) >= _HEADER.size else (0, 0)
    if header[:2] != (_EXECUTABLE, _AVR):
        raise _bad(f"{path} is not a linked AVR ELF; use the .elf that avr-gcc makes, or a .hex")
    if not _is_whole(data, *header[2:]):
        raise _bad(f"{path} is cut short or damaged; build it again")
    note = _DEVICE_NOTE.search(data)
    if note and (built_for := note[1].decode()).rstrip("pa") != mcu.rstrip("p"):
        raise BadValue(f"{path} was built for {built_for}, not {mcu}; make them agree", "firmware", "mcu")


def _is_whole(data: bytes, offset: int, entry_size: int, count: int) -> bool:
    table = data[offset : offset + count * entry_size]
    if entry_size != _SECTION.size or not count or len(table) != count * entry_size:
        return False
    return all(kind == _NO_BITS or at + size <= len(data) for kind, at, size in _SECTION.iter_unpack(table))


def _bad(cause: str) -> BadValue:
    return BadValue(cause, "firmware", "path")
