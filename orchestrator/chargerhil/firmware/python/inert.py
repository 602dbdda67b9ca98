"""Inert parts: they take any use, do nothing, and show what they are handed."""

import dis
import json
import operator
import sys
from collections.abc import Callable, Generator, Iterator, Mapping
from types import FunctionType, MethodType, ModuleType
from typing import Any, ClassVar, Self

from chargerhil.firmware.events import Value
from chargerhil.firmware.python import answers
from chargerhil.firmware.python.machine import MS, NEVER_NS, Machine
from chargerhil.firmware.python.screen import Screen
from chargerhil.firmware.python.tasks import Pause

PART = "_chargerhil_part"  # the attribute that marks whatever comes from an inert part, with its name
_LONGEST_TEXT = 4096
_AWAIT_NS = 100 * MS
_UNPACK = dis.opmap["UNPACK_SEQUENCE"]
_HID_USAGES = ((0x01, 0x06), (0x01, 0x02), (0x0C, 0x01))  # a keyboard, a mouse and media keys


def part_name(value: object) -> str | None:
    """The inert part that a value is, or comes from."""
    try:
        name: str = object.__getattribute__(value, PART)
    except AttributeError:
        return None
    return name


class InertParts:
    """Makes the inert values of one run of a program."""

    def __init__(
        self, machine: Machine, screen: Screen, given: Mapping[str, object], is_connected: bool
    ) -> None:
        self.machine, self.screen, self.is_connected = machine, screen, is_connected
        self._given, self._shows_sent = given, machine.pins.wants("sent")

    def module(self, name: str, /, **contents: object) -> ModuleType:
        """A module that has any name, beside these."""
        self.machine.note_inert(name)
        return self.submodule(name, **contents)

    def submodule(self, name: str, /, **contents: object) -> ModuleType:
        """The same inside an inert package, which the run lists already."""
        module = ModuleType(name)
        names = vars(module)

        def attribute(key: str) -> Any:
            if key.startswith("__") and key != "__version__":
                raise AttributeError(key)
            return names.setdefault(key, self.attribute(name, key))

        names.update(contents, __getattr__=attribute, **{PART: name})
        return module

    def attribute(self, owner: str, key: str) -> Any:
        """What a part has under this name."""
        if answers.is_exception(key):
            return type(key, (Exception,), {})
        name, answer = f"{owner.rpartition('.')[2]}.{key}", self.answer(owner, key)
        return self.value(name, 1 if answer is answers.NO_ANSWER else answer)

    def answer(self, owner: str, key: str) -> Any:
        """The product file's answer, else the usual one, else NO_ANSWER."""
        given = self.given(owner, key)
        if given is not answers.NO_ANSWER:
            return given
        is_secret = ("secret" in owner or "credential" in owner) and answers.is_credential(key)
        return "inert" if is_secret else answers.usual_answer(key)

    def given(self, owner: str, key: str) -> Any:
        """The product file's answer, or NO_ANSWER."""
        names = (f"{owner}.{key}", f"{owner.rpartition('.')[2]}.{key}", key) if self._given else ()
        return next((self._given[name] for name in names if name in self._given), answers.NO_ANSWER)

    def value(self, name: str, answer: Any = 1) -> Any:
        """The answer, marked as inert. It can also be called, for a part may have it as a method."""
        if answer is answers.HID_DEVICES:
            return [self._hid_device(*usage) for usage in _HID_USAGES]
        answer = self.is_connected if answer is answers.CONNECTED else answer
        kind = _KINDS.get(type(answer))
        if answer is None:
            return lambda *_, **__: self.machine.touch()
        if kind is None:
            return answer
        made = kind(answer)
        vars(made).update({PART: name, "_parts": self})
        return made

    def _hid_device(self, page: int, usage: int) -> Any:
        device = self.value("Device")
        vars(device).update(usage_page=page, usage=usage, last_received_report=b"\0")
        return device

    def hand(self, name: str, arguments: tuple[Any, ...], options: Mapping[str, Any]) -> None:
        """Show what the firmware gives to a part."""
        if self._shows_sent and (arguments or options):
            self.machine.show("sent", name, _as_value(arguments, options))
        self.screen.take_call(name, arguments, options)


def _as_value(arguments: tuple[Any, ...], options: Mapping[str, Any]) -> Value:
    if len(arguments) == 1 and not options and type(arguments[0]) in (bool, int, float):
        number: float = arguments[0]
        return number
    texts = [*map(as_text, arguments), *(f"{key}={as_text(value)}" for key, value in options.items())]
    return ", ".join(texts)[:_LONGEST_TEXT]


def as_text(value: object) -> str:
    """An argument as a report's pattern sees it. None of the firmware's code is run."""
    if isinstance(value, bytes | bytearray | memoryview):
        data = bytes(value)[:_LONGEST_TEXT]
        text = data.decode(errors="replace")
        is_text = len(data) > 1 and "\ufffd" not in text and "".join(text.split()).isprintable()
        return text if is_text else " ".join(map(str, data))
    if part_name(value):
        return "?"  # it is no belief of the firmware's, so no pattern should take it for one
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_quoted(key)}: {_quoted(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_quoted, value[:256])) + "]"
    return str(value) if isinstance(value, str | int | float | None) else type(value).__name__


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False) if type(value) is str else as_text(value)


class Part:
    """An object with any attribute. Subclasses give some of them a meaning."""

    _parts: ClassVar[InertParts]

    def __init__(self, *arguments: Any, **options: Any) -> None:
        self._parts.machine.touch()

    def __init_subclass__(cls) -> None:
        setattr(cls, PART, cls.__name__)

    def __getattr__(self, key: str) -> Any:
        if key.startswith("__"):
            raise AttributeError(key)
        return vars(self).setdefault(key, self._parts.attribute(getattr(self, PART), key))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass


class _Awaitable(Part):
    def __await__(self) -> Generator[Any, None, Self]:
        is_endless = answers.waits_for_a_peer(getattr(self, PART).rpartition(".")[2])
        yield Pause(NEVER_NS if is_endless else _AWAIT_NS)
        return self

    async def __aenter__(self) -> Self:
        await Pause(_AWAIT_NS)
        return self

    async def __aexit__(self, *_: object) -> None:
        pass

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Any:
        raise StopAsyncIteration


class _Anything(_Awaitable):
    def __setattr__(self, key: str, value: Any) -> None:
        object.__setattr__(self, key, value)
        if not key.startswith("_"):
            self._parts.hand(f"{getattr(self, PART).rpartition('.')[2]}.{key}", (value,), {})

    def __getitem__(self, key: object) -> Any:
        name = getattr(self, PART)
        if type(key) is not str:
            return self._parts.value(name)
        answer = self._parts.answer(name, key)
        is_plain = isinstance(answer, int | float | str | list)
        return self._parts.value(name, answer if is_plain else 1)

    def __setitem__(self, key: object, value: object) -> None:
        self._parts.hand(getattr(self, PART), (key, value), {})

    def __contains__(self, key: object) -> bool:
        return not (isinstance(key, str) and "err" in key.lower())

    def __iter__(self) -> Iterator[Any]:
        # Empty in a loop, and of just the right length for `x, y, z = part`.
        frame = sys._getframe(1)
        operation, count = frame.f_code.co_code[frame.f_lasti : frame.f_lasti + 2]
        return iter([self[index] for index in range(count if operation == _UNPACK else 0)])


class _Base(_Anything):
    """What the firmware's classes get when they derive from an inert one."""

    def __init_subclass__(cls, **_: object) -> None:
        super().__init_subclass__()
        base = next(each for each in cls.__mro__ if _Base in each.__bases__)
        for key, method in vars(cls).items():  # `super()` asks no `__getattr__`
            if isinstance(method, FunctionType) and not hasattr(base, key) and not key.startswith("__"):
                setattr(base, key, cls._parts.attribute(cls.__name__, key))


class _Answer(_Awaitable):
    """A plain value that remembers its part, and gives itself when it is called."""

    def __init__(self, *_: object) -> None:
        pass

    def __call__(self, /, *arguments: Any, **options: Any) -> Any:
        self._parts.machine.touch()
        self._parts.hand(getattr(self, PART), arguments, options)
        return self


def _arithmetic(name: str) -> Callable[..., Any]:
    operation = getattr(operator, f"__{name.removeprefix('r') if name != 'rshift' else name}__")
    is_reversed = name.startswith("r") and name != "rshift"

    def method(self: Any, other: Any) -> Any:
        plain: Any = float(self) if isinstance(self, float) else int(self)
        if isinstance(other, str | bytes | bytearray) and name.endswith("add"):
            plain = str(plain) if isinstance(other, str) else b""
        elif part_name(other) and isinstance(other, int | float):
            other = float(other) if isinstance(other, float) else int(other)
        result = operation(other, plain) if is_reversed else operation(plain, other)
        return self._parts.value(getattr(self, PART), result)

    return method


def _in_any_format(number: Any, layout: str) -> str:
    is_whole = layout.endswith(tuple("dxXbc")) or not isinstance(number, float)
    plain = int(number) if is_whole else float(number)
    return format(str(plain) if layout.endswith("s") else plain, layout)


def _keeping_the_mark(kind: Any) -> Any:
    for name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "and", "or", "lshift", "rshift"):
        for form in (name, f"r{name}"):
            setattr(kind, f"__{form}__", _arithmetic(form))
    kind.__format__ = _in_any_format
    return kind


@_keeping_the_mark
class Inert(_Anything, int):
    """A module's function, class, object or result. As a number it is 1, or what `answers` has."""

    def __init__(self, *_: object) -> None:
        pass

    def __call__(self, /, *arguments: Any, **options: Any) -> Any:
        parts, name = self._parts, getattr(self, PART)
        last = name.rpartition(".")[2]
        parts.machine.touch()
        if len(arguments) == 1 and isinstance(arguments[0], FunctionType | MethodType) and not options:
            return arguments[0]  # a decorator
        if last.lstrip("_")[:1].isupper() and "." in name:
            made = parts.value(last, int(self))
            vars(made).update({key: each for key, each in options.items() if key in ("width", "height")})
            parts.hand(last, arguments, options)
            return made
        parts.hand(name, arguments, options)
        if (
            answers.waits_for_a_peer(last) and not sys._getframe(1).f_code.co_flags & 0x80
        ):  # not in a coroutine
            parts.machine.sleep(1000 * MS)
        return parts.value(name, int(self))

    def __len__(self) -> int:
        return 0

    def __mro_entries__(self, _: object) -> tuple[type]:
        return (type(getattr(self, PART).rpartition(".")[2], (_Base,), {"_parts": self._parts}),)

    def __instancecheck__(self, _: object) -> bool:
        return False

    def __subclasscheck__(self, _: object) -> bool:
        return False


def _answer_kind(plain: type) -> type:
    return type(plain.__name__, (_Answer, plain), {})


_KINDS: dict[type, type] = {
    int: Inert,
    bool: Inert,
    float: _keeping_the_mark(_answer_kind(float)),
    list: _answer_kind(tuple),
    **{plain: _answer_kind(plain) for plain in (str, bytes, tuple)},
}
