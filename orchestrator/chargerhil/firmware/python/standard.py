"""The pure modules: the host's own, with the names that a board has and a 32-bit board's habits."""

import array as host_array
import io as host_io
import json as host_json
import random as host_random
import re
import struct as host_struct
from collections import OrderedDict, defaultdict, deque, namedtuple
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from types import ModuleType, SimpleNamespace
from typing import Any

from chargerhil.firmware.python.inert import part_name
from chargerhil.firmware.python.runtime import Factory, Runtime

INERT_JSON = '{"inert": true}'  # the body of every HTTP response
_BORROWED = {
    "__future__": "annotations",
    "binascii": "a2b_base64 b2a_base64 crc32 hexlify unhexlify",
    "cmath": "",
    "hashlib": "new md5 sha1 sha256",
    "heapq": "heapify heappop heappush",
    "math": "",
    "re": "compile match search sub",
    "zlib": "decompress",
}
_ERRNO = {
    "EPERM": 1,
    "ENOENT": 2,
    "EIO": 5,
    "EBADF": 9,
    "EAGAIN": 11,
    "ENOMEM": 12,
    "EACCES": 13,
    "EEXIST": 17,
    "ENODEV": 19,
    "EISDIR": 21,
    "EINVAL": 22,
    "ENOSPC": 28,
    "EROFS": 30,
    "EOPNOTSUPP": 95,
    "EADDRINUSE": 98,
    "ECONNABORTED": 103,
    "ECONNRESET": 104,
    "ENOBUFS": 105,
    "ENOTCONN": 107,
    "ETIMEDOUT": 110,
    "ECONNREFUSED": 111,
    "EHOSTUNREACH": 113,
    "EALREADY": 114,
    "EINPROGRESS": 115,
}


def _same(value: Any) -> Any:
    return value


class _Pointer:
    """Viper's pointer, which cuts down what it stores. An address or a frame buffer reads as zeros."""

    def __init__(self, code: Any, target: Any) -> None:
        self._mask = 256 ** host_struct.calcsize(code) - 1
        try:
            self._items: Any = memoryview(target).cast("B").cast(code)
        except TypeError:
            self._items = defaultdict(int)

    def __getitem__(self, index: int) -> Any:
        return self._items[index]

    def __setitem__(self, index: int, value: int) -> None:
        self._items[index] = value & self._mask


def _decorators(runtime: Runtime) -> dict[str, Any]:
    def assembler(function: Callable[..., object]) -> Any:
        runtime.machine.note_inert(f"assembler {function.__name__}")
        return runtime.parts.attribute("assembler", function.__name__)

    return {
        **dict.fromkeys(("const", "native", "viper", "bytecode"), _same),
        **dict.fromkeys(("asm_thumb", "asm_xtensa", "asm_rv32"), assembler),
    }


def compiler_names(runtime: Runtime) -> dict[str, Any]:
    """What a board's compiler knows without an import."""
    return {
        "const": _same,
        "micropython": SimpleNamespace(**_decorators(runtime)),
        "uint": lambda value: int(value) & 0xFFFFFFFF,
        "ptr8": partial(_Pointer, "B"),
        "ptr16": partial(_Pointer, "H"),
        "ptr32": partial(_Pointer, "I"),
    }


def _taking_text(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *given, **options: function(
        *(each.encode() if isinstance(each, str) else each for each in given), **options
    )


@cache
def _host_names(name: str) -> dict[str, Any]:
    host = vars(import_module(name))
    names = {key: host[key] for key in _BORROWED[name].split() or (key for key in host if key[0] != "_")}
    if name in ("binascii", "hashlib"):
        names |= {key: _taking_text(each) for key, each in names.items() if key != "new"}
    return names


def _borrowed(name: str, runtime: Runtime) -> ModuleType:
    return runtime.module(name, _host_names(name))


class array(host_array.array):  # type: ignore[type-arg]
    """A long has four bytes."""

    def __new__(cls, code: str, *values: Any) -> Any:
        return super().__new__(cls, {"l": "i", "L": "I"}.get(code, code), *values)


@cache
def _layout(text: str | bytes) -> str:
    text = text if isinstance(text, str) else text.decode()
    return text if text[:1] in "<>!=" else text.replace("l", "i").replace("L", "I")


def _pack(layout: str, *values: Any) -> bytes:
    try:
        return host_struct.pack(_layout(layout), *values)
    except host_struct.error:  # a board takes text, and cuts a number down to its field
        fields = [
            code
            for n, code in re.findall(r"(\d*)([^\d\sx<>!=@])", _layout(layout))
            for _ in range(1 if code == "s" else int(n or 1))
        ]
        return host_struct.pack(_layout(layout), *map(_fitted, values, fields))


def _fitted(value: Any, code: str) -> Any:
    if not isinstance(value, int) or code not in "bBhHiIlLqQ":
        return value.encode() if isinstance(value, str) else value
    size = host_struct.calcsize(f"<{code}")
    return int.from_bytes((value % 256**size).to_bytes(size), signed=code.islower())


def struct(runtime: Runtime) -> ModuleType:
    """The `struct` module."""

    def pack_into(layout: str, buffer: Any, offset: int, *values: object) -> None:
        data = _pack(layout, *values)
        host_struct.pack_into(f"{len(data)}s", buffer, offset, data)

    def unpack_from(layout: str, buffer: Any, offset: int = 0) -> tuple[Any, ...]:
        return host_struct.unpack_from(_layout(layout), buffer, offset)

    contents = {
        "calcsize": lambda layout: host_struct.calcsize(_layout(layout)),
        "pack": _pack,
        "pack_into": pack_into,
        "unpack": unpack_from,
        "unpack_from": unpack_from,
    }
    return runtime.module("struct", contents)


def json(runtime: Runtime) -> ModuleType:
    """The `json` module. What an inert server answers has every key."""

    def loads(text: Any) -> Any:
        if part_name(text) or text in (INERT_JSON, INERT_JSON.encode()):
            return runtime.parts.value("response.json")
        return host_json.loads(bytes(text) if isinstance(text, memoryview) else text)

    def dumps(value: object, **options: Any) -> str:
        return host_json.dumps(
            value,
            default=lambda each: each.decode("latin-1") if isinstance(each, bytes) else str(each),
            **options,
        )

    contents = {
        "dump": lambda value, file, **options: file.write(dumps(value, **options)),
        "dumps": dumps,
        "load": lambda file: loads(file.read()),
        "loads": loads,
    }
    return runtime.module("json", contents)


class StringIO(host_io.StringIO):
    """A number is the room to reserve, and bytes are text too."""

    def __init__(self, initial: str | int = "") -> None:
        super().__init__(initial if isinstance(initial, str) else "")

    def write(self, text: Any) -> int:
        return super().write(text if isinstance(text, str) else bytes(text).decode())


class BytesIO(host_io.BytesIO):
    """A number is the room to reserve, and text is bytes too."""

    def __init__(self, initial: Any = b"") -> None:
        super().__init__(
            b"" if isinstance(initial, int) else initial.encode() if isinstance(initial, str) else initial
        )

    def write(self, data: Any) -> int:
        return super().write(data.encode() if isinstance(data, str) else data)


def io(runtime: Runtime) -> ModuleType:
    """The `io` module."""
    contents = {"BytesIO": BytesIO, "StringIO": StringIO, "IOBase": object, "open": runtime.chip.drive.open}
    return runtime.module("io", contents, is_open=True)


def random(runtime: Runtime) -> ModuleType:
    """The `random` module, seeded from the run's seed."""
    generator = host_random.Random(runtime.chip.entropy.getrandbits(64))
    names = ("choice", "getrandbits", "randint", "random", "randrange", "seed", "uniform")
    return runtime.module("random", {name: getattr(generator, name) for name in names})


def collections(runtime: Runtime) -> ModuleType:
    """The `collections` module."""
    contents = {
        "OrderedDict": OrderedDict,
        "deque": lambda items=(), maxlen=None, flags=0: deque(items, maxlen),
        "namedtuple": lambda name, fields: _named_tuple(
            name, fields if isinstance(fields, str) else tuple(fields)
        ),
    }
    return runtime.module("collections", contents)


def _named_tuple(name: str, fields: str | tuple[str, ...]) -> type:
    return namedtuple(name if name.isidentifier() else "tuple", fields, rename=True)


def gc(runtime: Runtime) -> ModuleType:
    """The `gc` module. The heap is not simulated, so its figures are those of an idle Pico."""
    contents = {
        **dict.fromkeys(("collect", "enable", "disable"), runtime.machine.touch),
        "isenabled": lambda: True,
        "mem_alloc": lambda: 10_000,
        "mem_free": lambda: 180_000,
        "threshold": lambda *amount: None if amount else -1,
    }
    return runtime.module("gc", contents)


def micropython(runtime: Runtime) -> ModuleType:
    """The `micropython` module."""
    idle = "opt_level alloc_emergency_exception_buf mem_info qstr_info stack_use kbd_intr"
    idle += " heap_lock heap_unlock heap_locked"
    contents = {
        **_decorators(runtime),
        **dict.fromkeys(idle.split(), lambda *_: 0),
        "schedule": lambda function, argument: runtime.machine.interrupt(partial(function, argument)),
    }
    return runtime.module("micropython", contents, "RingIO")


MODULES: dict[str, Factory] = {
    **{name: partial(_borrowed, name) for name in _BORROWED},
    **{each.__name__: each for each in (collections, gc, io, json, micropython, random, struct)},
    "array": lambda runtime: runtime.module("array", {"array": array}),
    "errno": lambda runtime: runtime.module(
        "errno", {**_ERRNO, "errorcode": {n: name for name, n in _ERRNO.items()}}
    ),
}
