"""Read typed or piped lines without ever blocking, since a board switches off when its host falls silent."""

import codecs
import os
import queue
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from chargerhil.errors import UsageError
from chargerhil.files.text import printable

LIMIT_LINE_CHARACTERS = 4096
_ANSWER_TIMEOUT_S = 600
_ESCAPES = re.compile(r"\x1b[\[O][0-9;]*[A-Za-z~]")
_UP = ("\x1b[A", "\x1bOA")


class Keyboard:
    """Standard input. `draft` is the line so far."""

    def __init__(self) -> None:
        self.draft = ""
        self.is_terminal = os.isatty(0)
        self._previous = ""
        self._lines: queue.Queue[str | None] = queue.Queue(maxsize=64)
        self._reader: threading.Thread | None = None

    def line(self, timeout_s: float) -> str | None:
        """The next line, if one comes in time. Raises EOFError after the last."""
        if self._reader is None:
            self._reader = threading.Thread(target=self._read, daemon=True)
            self._reader.start()
        try:
            line = self._lines.get(timeout=timeout_s)
        except queue.Empty:
            return None
        if line is None:
            self._lines.put(None)
            raise EOFError
        return line

    @contextmanager
    def unechoed(self) -> Iterator[bool]:
        """Take keys one by one, so that a live view can show `draft`. Gives whether that is possible."""
        if sys.platform == "win32" or not (self.is_terminal and sys.stdout.isatty()):
            yield False
            return
        import termios
        import tty

        before = termios.tcgetattr(0)
        tty.setcbreak(0)
        try:
            yield True
        finally:
            termios.tcsetattr(0, termios.TCSANOW, before)

    def tell(self, text: str) -> None:
        """Print a line."""
        print(printable(text), flush=True)

    def ask(self, prompt: str, idle: Callable[[], None] | None = None) -> str:
        """Prompt for a line, calling `idle` meanwhile. A piped one is echoed, so that the log reads well."""
        print(prompt, end="", flush=True)
        deadline_s = time.monotonic() + _ANSWER_TIMEOUT_S
        try:
            while (line := self.line(0.01)) is None:
                if time.monotonic() > deadline_s:
                    raise UsageError("no answer came in ten minutes, so nothing was changed; start again")
                if idle:
                    idle()
        except EOFError:
            print()
            raise UsageError(
                "the input ended early, so nothing was changed; give a line for each prompt"
            ) from None
        if not self.is_terminal:
            self.tell(line)
        return line

    def _read(self) -> None:
        decoder = codecs.getincrementaldecoder("utf-8-sig")("replace")
        try:
            # Not sys.stdin, whose lock a daemon thread would still hold at exit.
            while (data := os.read(0, 1024)) and not (data == b"\x04" and not self.draft):
                text = decoder.decode(data)
                self._take(self._previous if text in _UP and not self.draft else _ESCAPES.sub("", text))
        except OSError:
            pass
        if self.draft:
            self._lines.put(self.draft)
        self._lines.put(None)

    def _take(self, text: str) -> None:
        for key in text:
            if key == "\n":
                line, self.draft = self.draft, ""
                self._previous = line or self._previous
                self._lines.put(line)
            elif key in "\b\x7f\x15":  # backspace, and Ctrl-U
                self.draft = "" if key == "\x15" else self.draft[:-1]
            elif (key >= " " or key == "\t") and len(self.draft) <= LIMIT_LINE_CHARACTERS:
                self.draft += key
