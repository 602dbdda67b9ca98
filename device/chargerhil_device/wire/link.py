"""The board's end of the link: frames in and out, in order and once, without blocking or allocating."""

from array import array
from binascii import crc32
from struct import pack, pack_into

from chargerhil_device.wire import frames as wire
from chargerhil_device.wire.frames import (
    ADLER_MODULUS,
    COMMAND_BYTES,
    CRC_RESIDUE,
    REPORT_BYTES,
    REPORT_SLOTS,
    SEQUENCE_SPAN,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from chargerhil_device.ports import Stream

_USB_BUFFER_BYTES = 256


def new_command() -> "array[float]":
    """A buffer for one frame from the host."""
    return array("f", [0.0] * wire.COMMAND_WORDS)


def _new_report() -> "array[int]":
    return array("H", [0] * wire.REPORT_WORDS)


class Receiver:
    """Finds good frames in the bytes from the host."""

    def __init__(self, stream: "Stream") -> None:
        self._stream = stream
        self._partial = b""

    def read(self, frame: "array[float]") -> bool:
        """Fill `frame` if a whole good one has come."""
        stream = self._stream
        if self._partial:
            missing = COMMAND_BYTES - len(self._partial)
            if stream.in_waiting < missing:
                return False
            rest = bytearray(missing)
            stream.readinto(rest)
            data, self._partial = self._partial + rest, b""
            pack_into("104s", frame, 0, data)
        elif stream.in_waiting < COMMAND_BYTES:
            return False
        else:
            stream.readinto(frame)
        if crc32(frame) == CRC_RESIDUE and frame[0] == wire.COMMAND_SYNC:
            return True
        self._partial = _from_next_sync(bytes(frame))
        return False


def _from_next_sync(data: bytes) -> bytes:
    start = data.find(wire.COMMAND_SYNC_BYTES, 1)
    # Without one, keep the tail: a sync word may straddle the end.
    return data[start:] if start > 0 else data[1 - len(wire.COMMAND_SYNC_BYTES) :]


class Sender:
    """A ring of reports, each kept until the host has acknowledged it."""

    def __init__(self, stream: "Stream") -> None:
        self._stream = stream
        self.slots = [_new_report() for _ in range(REPORT_SLOTS)]
        self._status = _new_report()
        self._unwritten = b""
        self.restart(0)

    def restart(self, session: int) -> None:
        """Forget everything, for a new host."""
        self.session = session
        self.sample_start = pack(
            wire.REPORT_HEADER[:-1], wire.REPORT_SYNC, wire.PROTOCOL, wire.SAMPLE, session
        )
        self.head = self.sent = self.acknowledged = 0
        self.full_head = REPORT_SLOTS  # where `head` stands when no slot is free
        self.status_kind = 0
        self.status_session = session
        self.expected_command = self.last_poll = 0
        self._text = b""

    def backlog(self) -> int:
        """How many reports the host has yet to acknowledge."""
        return (self.head - self.acknowledged) % SEQUENCE_SPAN

    def has_unsent(self) -> bool:
        """Whether `send` has a report left to write for the first time."""
        return self.sent != self.head or (bool(self._text) and self.backlog() < REPORT_SLOTS)

    def acknowledge(self, sequence: int, rewind: float) -> None:
        """The host has everything before `sequence`. With `rewind`, it wants the rest again."""
        gained = (sequence - self.acknowledged) % SEQUENCE_SPAN
        if gained <= self.backlog():
            if rewind or gained > (self.sent - self.acknowledged) % SEQUENCE_SPAN:
                self.sent = sequence
            self.acknowledged = sequence
            self.full_head = (sequence + REPORT_SLOTS) % SEQUENCE_SPAN

    def say(self, line: str) -> None:
        """Queue a line of text. This allocates, so it is not for the running tick."""
        self._text += line.encode() + b"\n"

    def send(self, tick: int = 0) -> bool:
        """A chore: write one frame, if there is one and the stream has room. True if it did."""
        if self._text and self.backlog() < REPORT_SLOTS:
            self._queue_text()
        if not (self.status_kind or self.sent != self.head or self._unwritten):
            return False
        stream = self._stream
        if stream.out_waiting > _USB_BUFFER_BYTES - REPORT_BYTES:
            return False
        if self._unwritten:
            written = stream.write(self._unwritten) or 0
            self._unwritten = self._unwritten[written:]
            return written > 0
        if self.status_kind:
            frame = self._pack_status()
        else:
            frame = self.slots[self.sent % REPORT_SLOTS]
            self.sent = (self.sent + 1) % SEQUENCE_SPAN
        frame[-1] = frame[-2] = low = high = 0
        for word in frame:
            low += word
            high += low
        frame[-2] = low % ADLER_MODULUS
        frame[-1] = high % ADLER_MODULUS
        written = stream.write(frame) or 0
        if 0 < written < REPORT_BYTES:  # with nothing written, the host's retry covers it
            self._unwritten = bytes(frame)[written:]
        return written > 0

    def _pack_status(self) -> "array[int]":
        pack_into(
            wire.STATUS_FORMAT,
            self._status,
            0,
            wire.REPORT_SYNC,
            wire.PROTOCOL,
            self.status_kind,
            self.status_session,
            self.sent,
            self.expected_command,
            self.last_poll,
        )
        self.status_kind = 0
        return self._status

    def _queue_text(self) -> None:
        size = wire.REPORT_TEXT_BYTES
        chunk, self._text = (self._text[:size] + bytes(size))[:size], self._text[size:]
        header = (wire.REPORT_SYNC, wire.PROTOCOL, wire.TEXT, self.session, self.head, chunk)
        pack_into(wire.TEXT_FORMAT, self.slots[self.head % REPORT_SLOTS], 0, *header)
        self.head = (self.head + 1) % SEQUENCE_SPAN
