"""What ends a program, and how it is told to the user."""

import traceback
from collections.abc import Iterable
from pathlib import Path
from types import FrameType

from chargerhil.errors import BenchError, ChargerHilError, FirmwareError
from chargerhil.firmware.circuitpython.checkpoints import STEP

_FRAMES_SHOWN = 12
_MESSAGE_LIMIT = 1000


class Halted(GeneratorExit):
    """Unwinds a stopped program. As a GeneratorExit, it also ends leftover generators quietly."""


class Exit(BaseException):
    """The firmware's SystemExit, kept apart from the host's."""


class Interrupt(BaseException):
    """The firmware's KeyboardInterrupt, kept apart from the host's."""


class NotSimulated(Exception):
    """A board has this, and the simulation does not."""


class MissingModule(NotSimulated, ImportError):
    """A module that a board has."""


class MissingAttribute(NotSimulated, AttributeError):
    """A part of a module that a board has."""


def crash_error(error: BaseException) -> ChargerHilError:
    """The verdict on an exception that the firmware did not catch."""
    place = describe_frames(traceback.walk_tb(error.__traceback__))
    if isinstance(error, NotSimulated):
        return BenchError(f"{error}{place}")
    message = error.msg if isinstance(error, SyntaxError) else _message(error)
    if isinstance(error, SyntaxError):
        place += _describe_line(error.filename or "?", error.lineno, "<module>", error.text)
    name = "KeyboardInterrupt" if isinstance(error, Interrupt) else type(error).__name__
    return FirmwareError(f"the firmware crashed: {name}{': ' if message else ''}{message}{place}")


def describe_frames(frames: Iterable[tuple[FrameType, int]]) -> str:
    """The firmware's own frames, outermost first, each on a new line."""
    own = [(frame, line) for frame, line in frames if STEP in frame.f_builtins]
    summary = traceback.StackSummary.extract(iter(own[-_FRAMES_SHOWN:]))
    return "".join(_describe_line(entry.filename, entry.lineno, entry.name, entry.line) for entry in summary)


def _describe_line(filename: str, line: int | None, function: str, text: str | None) -> str:
    source = f"\n    {text.strip()[:200]}" if text else ""
    return f'\n  File "{Path(filename)}", line {line}, in {function}{source}'


def _message(error: BaseException) -> str:
    try:
        return str(error)[:_MESSAGE_LIMIT]
    except Exception:  # __str__ is the firmware's code too
        return ""
