"""Lets real drivers run on an inert bus.

A class that talks on a bus, and reads no ADC, is a driver: the compiler guards its methods. No chip is
there, so a probe or a checksum may fail. The caller then gets an inert answer, and not the exception.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

from chargerhil.firmware.python import answers
from chargerhil.firmware.python.crashes import MissingModule
from chargerhil.firmware.python.inert import PART, InertParts, part_name

_POLLS_BEFORE_FLIPPING = 4
_MOST_POLLS = 5_000
_IS_HALF_MADE = "_chargerhil_half_made"


class _GaveUp(BaseException):
    """The driver waits for something that will not come."""


class Drivers:
    """The driver calls that are under way in one run."""

    def __init__(self, parts: InertParts) -> None:
        self.active: list[object] = []
        self._parts, self._machine = parts, parts.machine
        self._polls: dict[object, int] = {}
        self._wired_reads = 0

    def poll(self, what: object) -> bool | None:
        """A driver reads a register or an unwired pin. If it keeps asking, every bit gets this level."""
        if not self.active or self._wired_reads != self._machine.wired_reads:
            return None
        for each in self.active:
            if hasattr(each, "__dict__") and not isinstance(each, type):
                vars(each).setdefault(PART, type(each).__name__)
        self._polls[what] = count = self._polls.get(what, 0) + 1
        if count > _MOST_POLLS:
            raise _GaveUp
        return None if count <= _POLLS_BEFORE_FLIPPING else bool(count % 2)

    def guard(self, method: Callable[..., Any]) -> Callable[..., Any]:
        """The decorator on each of a driver's methods."""
        if method.__code__.co_varnames[:1] != ("self",):
            return method

        @wraps(method)
        def guarded(driver: Any, /, *arguments: Any, **options: Any) -> Any:
            if any(each is driver for each in self.active):
                return method(driver, *arguments, **options)
            return self._call(method, driver, arguments, options)

        return guarded

    def _call(self, method: Callable[..., Any], driver: Any, arguments: Any, options: Any) -> Any:
        owner, key, screen = type(driver).__name__, method.__name__, self._parts.screen
        is_outermost, frame_buffer_calls = not self.active, screen.frame_buffer_calls
        if is_outermost:
            self._polls, self._wired_reads = {}, self._machine.wired_reads
        self.active.append(driver)
        try:
            result = method(driver, *arguments, **options)
        except (Exception, _GaveUp) as error:
            if not self._is_the_chips_absence(error, driver):
                raise
            result = self._in_place_of(driver, key)
        finally:
            self.active[:] = [each for each in self.active if each is not driver]
        if not is_outermost or key.startswith("__"):
            return result
        if frame_buffer_calls == screen.frame_buffer_calls:
            self._parts.hand(f"{owner}.{key}", arguments, options)
        return self._plausible(result, owner, key) if part_name(driver) else result

    def _is_the_chips_absence(self, error: BaseException, driver: object) -> bool:
        if self._wired_reads != self._machine.wired_reads or isinstance(error, MissingModule):
            return False  # it may be the battery's code that failed
        return bool(self._polls) or hasattr(type(driver), _IS_HALF_MADE)

    def _in_place_of(self, driver: object, key: str) -> Any:
        owner = type(driver).__name__
        self._machine.note_inert(owner)
        if key != "__init__":
            answer = self._parts.answer(owner, key)
            return answer and self._parts.value(
                f"{owner}.{key}", 1 if answer is answers.NO_ANSWER else answer
            )

        def attribute(_: object, name: str) -> Any:  # whatever the rest of __init__ would have set
            if name.startswith("__"):
                raise AttributeError(name)
            return self._parts.attribute(owner, name)

        driver.__class__ = type(
            owner, (type(driver),), {"__getattr__": attribute, "__slots__": (), _IS_HALF_MADE: True}
        )
        return None

    def _plausible(self, result: object, owner: str, key: str) -> Any:
        """What was computed from an empty bus means nothing, and -140 °C or a stray packet could mislead."""
        name, given = f"{owner}.{key}", self._parts.given(owner, key)
        if given is not answers.NO_ANSWER:
            return given
        usual = answers.usual_answer(key) if self._polls else answers.NO_ANSWER
        if usual is None:
            return None
        if self._polls and isinstance(result, int | float) and isinstance(usual, int | float):
            return self._parts.value(name, usual)
        is_data = isinstance(result, int | float | bytes | tuple) and not isinstance(result, bool)
        return self._parts.value(name, result) if self._polls and is_data else result
