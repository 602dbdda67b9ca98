"""Gain and offset per channel, kept in the board's non-volatile memory under a checksum."""

import json
from binascii import crc32
from struct import pack, unpack

from chargerhil_device.fault import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MAGIC = b"CHL1"
_HEADER = "<4sHI"  # magic, length, CRC-32
_HEADER_BYTES = 10


def load(nvm: "Any") -> "dict[str, list[float]]":
    """{"dac.bat": [gain, offset], ...}, where true = nominal × gain + offset. Empty if none was stored."""
    magic, length, checksum = unpack(_HEADER, bytes(nvm[0:_HEADER_BYTES]))
    if magic != _MAGIC:
        return {}
    text = bytes(nvm[_HEADER_BYTES : min(_HEADER_BYTES + length, len(nvm))])
    if crc32(text) != checksum:
        raise Fault("the stored calibration is damaged; run `chargerhil calibrate`")
    channels: dict[str, list[float]] = json.loads(text.decode())
    return channels


def store(nvm: "Any", channels: "dict[str, list[float]]") -> None:
    """Replace the calibration. This stalls the board, so never call it during a run."""
    text = json.dumps(channels).encode()
    record = pack(_HEADER, _MAGIC, len(text), crc32(text)) + text
    nvm[0 : len(record)] = record
