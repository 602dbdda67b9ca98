"""Intel HEX."""

from pathlib import Path

from chargerhil.files.schema import BadValue

_LIMIT_BYTES = 4 << 20
_DATA, _END, _SEGMENT, _LINEAR = 0, 1, 2, 4
_FLASH_END = 0x800000  # avr-gcc puts RAM, EEPROM and fuses above this


def read_hex(path: Path) -> bytes:
    """The flash that the file fills, from address 0. Raises BadValue with the line of a fault."""
    with path.open("rb") as file:
        text = file.read(_LIMIT_BYTES)
    flash, base = bytearray(), 0
    encoding = "utf-16" if text[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    for number, line in enumerate(text.decode(encoding, "replace").splitlines(), 1):
        if not line.strip():
            continue
        try:
            kind, offset, data = _record(line.strip())
        except ValueError as error:
            raise _bad(f"{path}:{number}: {error}; export it again") from None
        if kind == _END:
            return bytes(flash) or _empty(path)
        if kind in (_SEGMENT, _LINEAR):
            base = int.from_bytes(data[:2], "big") << (4 if kind == _SEGMENT else 16)
        elif kind == _DATA and (at := base + offset) < _FLASH_END:
            flash += b"\xff" * (at - len(flash))
            flash[at : at + len(data)] = data
    raise _bad(f"{path} is cut short: it has no end record; export it again")


def _record(line: str) -> tuple[int, int, bytes]:
    try:
        record = bytes.fromhex(line[1:])
    except ValueError:
        record = b""
    if line[0] != ":" or len(record) < 5 or len(record) != record[0] + 5:
        raise ValueError("this is not a whole Intel HEX record")
    if sum(record) & 0xFF:
        raise ValueError("the checksum is wrong")
    return record[3], int.from_bytes(record[1:3], "big"), record[4:-1]


def _empty(path: Path) -> bytes:
    raise _bad(f"{path} holds no program; give the flash's file, not the EEPROM's")


def _bad(cause: str) -> BadValue:
    return BadValue(cause, "firmware", "path")
