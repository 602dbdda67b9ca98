"""Console bytes as lines of text, whatever the firmware sends."""

import re
from collections.abc import Iterable

from chargerhil.errors import FirmwareError

LONGEST_LINE_BYTES = 4096
# Well past a 921,600 baud UART, so only a loop that does nothing but print gets here.
FLOOD_BYTES_PER_S = 200_000
FLOOD_LINES_PER_S = 5_000
PAUSE_NS = 25_000_000
_RUN_ON_NS = 1_000_000_000
_ABANDONED_NS = 10_000_000_000
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")


class LineSplitter:
    """Ends a line at CR, LF or both, or when it grows too long.

    Some firmware prints no line ends. For that, call `poll` every `PAUSE_NS` while `is_waiting`: text that
    matches one of the reports' `patterns` ends where the firmware pauses, and any other after ten seconds.
    """

    def __init__(self, patterns: Iterable[str] = ()) -> None:
        self._patterns = [re.compile(pattern) for pattern in patterns]
        self._pending = b""
        self._second = self._bytes = self._lines = 0
        self._polled_bytes = 0
        self._since_ns: int | None = None

    @property
    def is_waiting(self) -> bool:
        """Whether a line is begun and not ended."""
        return bool(self._pending)

    @property
    def begun(self) -> str:
        """That line, so far."""
        return _text(self._pending)

    def feed(self, data: bytes, now_ns: int) -> list[str]:
        """The lines that `data` completes. Raises FirmwareError on a flood."""
        *lines, pending = (self._pending + data).replace(b"\r", b"\n").split(b"\n")
        while len(pending) > LONGEST_LINE_BYTES:
            lines.append(pending[:LONGEST_LINE_BYTES])
            pending = pending[LONGEST_LINE_BYTES:]
        self._pending = pending
        if lines:
            self._since_ns, self._polled_bytes = None, 0
        texts = [_text(line[:LONGEST_LINE_BYTES]) for line in lines if line]
        if now_ns // 1_000_000_000 != self._second:
            self._second, self._bytes, self._lines = now_ns // 1_000_000_000, 0, 0
        self._bytes += len(data)
        self._lines += len(texts)
        if self._bytes > FLOOD_BYTES_PER_S or self._lines > FLOOD_LINES_PER_S:
            limits = f"{FLOOD_LINES_PER_S:,} lines or {FLOOD_BYTES_PER_S:,} bytes"
            raise FirmwareError(
                f"console flood: over {limits} in one second; look for a print in a tight loop"
            )
        return texts

    def poll(self, now_ns: int) -> list[str]:
        """The lines that have come to an end with no line end."""
        if not self._pending:
            return []
        self._since_ns = now_ns if self._since_ns is None else self._since_ns
        age_ns, text = now_ns - self._since_ns, _text(self._pending)
        has_paused, self._polled_bytes = len(self._pending) == self._polled_bytes, len(self._pending)
        if has_paused and (age_ns >= _ABANDONED_NS or any(each.search(text) for each in self._patterns)):
            return self.flush()
        return self._repeats(text) if age_ns >= _RUN_ON_NS else []

    def flush(self) -> list[str]:
        """The unfinished line, when nothing more can follow."""
        text, self._pending, self._since_ns, self._polled_bytes = _text(self._pending), b"", None, 0
        return [text] if text else []

    def _repeats(self, text: str) -> list[str]:
        """Text that neither ends nor pauses is cut after each report but the last, which may be half said."""
        found = ([match.end() for match in each.finditer(text) if match[0]] for each in self._patterns)
        ends = max(found, key=len, default=[])[:-1]
        if ends:
            self._pending, self._polled_bytes = text[ends[-1] :].encode(), 0
        return [text[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def _text(line: bytes) -> str:
    text = line.decode(errors="backslashreplace")
    return _COLOUR_CODE.sub("", text) if "\x1b" in text else text
