"""Console bytes as lines of text, whatever the firmware sends."""

import re

from chargerhil.errors import FirmwareError

LONGEST_LINE_BYTES = 4096
# Well past a 921,600 baud UART, so only a loop that does nothing but print gets here.
FLOOD_BYTES_PER_S = 200_000
FLOOD_LINES_PER_S = 5_000
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")


class LineSplitter:
    """Ends a line at CR, LF or both, or when it grows too long."""

    def __init__(self) -> None:
        self._pending = b""
        self._second = self._bytes = self._lines = 0

    def feed(self, data: bytes, now_ns: int) -> list[str]:
        """The lines that `data` completes. Raises FirmwareError on a flood."""
        *lines, pending = (self._pending + data).replace(b"\r", b"\n").split(b"\n")
        while len(pending) > LONGEST_LINE_BYTES:
            lines.append(pending[:LONGEST_LINE_BYTES])
            pending = pending[LONGEST_LINE_BYTES:]
        self._pending = pending
        if now_ns // 1_000_000_000 != self._second:
            self._second, self._bytes, self._lines = now_ns // 1_000_000_000, 0, 0
        self._bytes += len(data)
        self._lines += sum(map(bool, lines))
        if self._bytes > FLOOD_BYTES_PER_S or self._lines > FLOOD_LINES_PER_S:
            limits = f"{FLOOD_LINES_PER_S:,} lines or {FLOOD_BYTES_PER_S:,} bytes"
            raise FirmwareError(
                f"console flood: over {limits} in one second; look for a print in a tight loop"
            )
        return [
            _COLOUR_CODE.sub("", line[:LONGEST_LINE_BYTES].decode(errors="backslashreplace"))
            for line in lines
            if line
        ]
