"""Build the frames that the board reads, and find the ones that it writes."""

import struct
from binascii import crc32
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from chargerhil_device.wire import frames as wire

_COMMAND_HEADER = struct.Struct("<5f")
_REPORT_HEADER = struct.Struct(wire.REPORT_HEADER)
_REPORT_WORDS = struct.Struct(f"<{wire.REPORT_WORDS}H")
_REPORT_SYNC = struct.pack("<H", wire.REPORT_SYNC)
_SAMPLE = struct.Struct(wire.SAMPLE_FORMAT)


class Report(NamedTuple):
    """A frame from the board whose checksum is good."""

    protocol: int
    kind: int
    session: int
    sequence: int
    data: bytes


class Sample(NamedTuple):
    """The board's outputs and watched pins at one tick. `soc` is a fraction."""

    tick: int
    status: int
    watched: int
    rows_applied: int
    vbat_v: float
    ichg_a: float
    soc: float
    vprog_v: float
    vtemp_v: float
    measured_load_a: float
    measured_vbat_v: float


def pack_numbers(numbers: Sequence[float]) -> bytes:
    """The payload of a command that carries numbers."""
    return struct.pack(f"<{len(numbers)}f", *numbers)


def command_frame(kind: int, session: int, sequence: int, payload: bytes = b"") -> bytes:
    """One frame for the board."""
    header = _COMMAND_HEADER.pack(wire.COMMAND_SYNC, wire.PROTOCOL, kind, session, sequence)
    body = header + payload.ljust(wire.COMMAND_TEXT_BYTES, b"\0")
    return body + crc32(body).to_bytes(4, "little")


def unpack_sample(report: Report) -> Sample:
    """The content of a SAMPLE report."""
    return Sample._make(_SAMPLE.unpack_from(report.data)[5:])


class ReportParser:
    """Takes bytes in any pieces, and passes over whatever is not a whole good frame."""

    def __init__(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> Iterator[Report]:
        """The frames that `data` completes."""
        data = self._pending + data
        reports, start = [], 0
        while (found := data.find(_REPORT_SYNC, start)) >= 0 and found + wire.REPORT_BYTES <= len(data):
            frame = data[found : found + wire.REPORT_BYTES]
            if _checksum_is_good(frame):
                _, protocol, kind, session, sequence = _REPORT_HEADER.unpack_from(frame)
                reports.append(Report(protocol, kind, session, sequence, frame))
                start = found + wire.REPORT_BYTES
            else:
                start = found + 1
        self._pending = data[found if found >= 0 else max(start, len(data) - 1) :]
        return iter(reports)


def _checksum_is_good(frame: bytes) -> bool:
    *words, low, high = _REPORT_WORDS.unpack(frame)
    total = sum(words)
    # The board sums over the two checksum words too, as zeros.
    return bool(
        low == total % wire.ADLER_MODULUS
        and high == (sum(accumulate(words)) + 2 * total) % wire.ADLER_MODULUS
    )
