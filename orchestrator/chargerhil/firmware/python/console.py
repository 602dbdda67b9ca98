"""The serial console: `print`, `input`, `sys.stdin` and `sys.stdout`."""

from codecs import getincrementaldecoder
from typing import Any

from chargerhil.firmware.python.machine import NEVER_NS, Machine


class Console:
    """Both directions, as one text stream."""

    def __init__(self, machine: Machine, typed: bytearray) -> None:
        self._machine, self.typed = machine, typed
        self._after_return = False

    def write(self, text: str | bytes) -> int:
        """Send text or bytes."""
        self._machine.write(text.encode(errors="replace") if isinstance(text, str) else bytes(text))
        return len(text)

    @property
    def buffer(self) -> "Console":
        """Writing takes bytes anyway."""
        return self

    def flush(self) -> None:
        """Nothing is buffered."""

    def print(self, *values: object, sep: str | None = " ", end: str | None = "\n", **options: Any) -> None:
        """The built-in `print`."""
        text = (" " if sep is None else sep).join(map(str, values)) + ("\n" if end is None else end)
        (options.get("file") or self).write(text)

    def waiting(self) -> int:
        """How many bytes can be read at once."""
        self._machine.touch()
        self._drop_line_feed()
        return len(self.typed)

    def read(self, count: int = 1) -> str:
        """Wait for this many characters."""
        decoder, text = getincrementaldecoder("utf-8")("replace"), ""
        while len(text) < count:
            text += decoder.decode(bytes([self._read_byte()]))
        return text

    def readline(self) -> str:
        """Wait for a line."""
        line = bytearray()
        while not line.endswith(b"\n"):
            line.append(self._read_byte())
        return line.decode(errors="replace")

    def input(self, prompt: object = "") -> str:
        """The built-in `input`, which echoes as on a board."""
        self.write(str(prompt))
        line = self.readline()
        self.write(line)
        return line[:-1]

    def _read_byte(self) -> int:
        while not self.waiting():
            self._machine.wait(NEVER_NS, self.typed.__len__)
        byte = self.typed.pop(0)
        self._after_return = byte == ord("\r")
        return ord("\n") if self._after_return else byte

    def _drop_line_feed(self) -> None:
        # CR, LF and CR LF each end one line.
        if self._after_return and self.typed.startswith(b"\n"):
            del self.typed[0]
            self._after_return = False
