"""What ends a program, and how it is told to the user."""

import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from types import FrameType

from chargerhil.firmware.python.checkpoints import STEP
from chargerhil.firmware.python.drive import NoSuchFile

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


class MissingAttribute(NotSimulated, AttributeError):
    """A part of a module that a board may have."""


class MissingPart(NotSimulated, ImportError):
    """The same, in a `from` statement."""


class MissingModule(ImportError):
    """A module that was not found. `explain` names every such module, and says what to add."""

    def __init__(self, name: str, explain: Callable[[], str]) -> None:
        super().__init__(f"no module named '{name}'")
        self.explain = explain

    def is_from_another_file(self) -> bool:
        """Whether it has come up through an import or a call, and not from the `try` that holds it."""
        return len(own_frames(traceback.walk_tb(self.__traceback__))) > 1


def own_frames(frames: Iterable[tuple[FrameType, int]]) -> list[tuple[FrameType, int]]:
    """The frames that run the firmware's code."""
    return [(frame, line) for frame, line in frames if STEP in frame.f_builtins]


def describe_frames(frames: Iterable[tuple[FrameType, int]]) -> str:
    """The firmware's own frames, outermost first, each on a new line."""
    summary = traceback.StackSummary.extract(iter(own_frames(frames)[-_FRAMES_SHOWN:]))
    return "".join(_describe_line(entry.filename, entry.lineno, entry.name, entry.line) for entry in summary)


def describe_place(error: BaseException) -> str:
    """Where an exception was raised."""
    place = describe_frames(traceback.walk_tb(error.__traceback__))
    if isinstance(error, SyntaxError):
        place += _describe_line(error.filename or "?", error.lineno, "<module>", error.text)
    return place


def describe_exception(error: BaseException) -> str:
    """Its kind and its message."""
    name = "KeyboardInterrupt" if isinstance(error, Interrupt) else type(error).__name__
    name = "OSError" if isinstance(error, NoSuchFile) else name
    try:
        message = error.msg if isinstance(error, SyntaxError) else str(error)[:_MESSAGE_LIMIT]
    except Exception:  # __str__ is the firmware's code too
        message = ""
    return f"{name}: {message}" if message else name


def _describe_line(filename: str, line: int | None, function: str, text: str | None) -> str:
    source = f"\n    {text.strip()[:200]}" if text else ""
    return f'\n  File "{Path(filename)}", line {line}, in {function}{source}'
