"""Global variables, by their names in the ELF's symbol table. It has their sizes, but not their types."""

import re
import struct
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from chargerhil.errors import ProductError
from chargerhil.files.schema import unknown
from chargerhil.firmware.events import Value
from chargerhil.firmware.interface import Pins

_PERIOD_S = 0.05
_WRITE_CYCLES = 32
_LONGEST_START_S = 3
_CAST = re.compile(r"\s*(?:\(\s*([\w ]+?)\s*\))?\s*(\w+)\s*")
_STATIC = re.compile(r"_ZL\d+(\w+)")
_FORMATS = {"float": "f", "double": "f", "bool": "?", "int": "h", "long": "l", "char": "b", "byte": "B"}
_FORMATS |= {"int8_t": "b", "int16_t": "h", "int32_t": "l", "uint8_t": "B", "uint16_t": "H", "uint32_t": "L"}
_FORMATS |= {"unsigned": "H", "unsigned int": "H", "unsigned long": "L", "unsigned char": "B"}
_BY_SIZE = {1: "B", 2: "h"}


class Variable(NamedTuple):
    """`layout` is a struct format, or empty where the type must be guessed."""

    key: str
    address: int
    size: int
    layout: str

    def value(self, data: bytes) -> Value:
        """Four bytes are a float if they make one of an everyday size: as a whole number it would be huge."""
        if self.layout:
            return struct.unpack_from("<" + self.layout, data)[0]  # type: ignore[no-any-return]
        if self.size != 4:
            return data.partition(b"\0")[0].decode(errors="backslashreplace")
        real: float = struct.unpack("<f", data)[0]
        return float(f"{real:.7g}") if 1e-6 < abs(real) < 1e9 else int.from_bytes(data, "little", signed=True)


def find_variables(keys: tuple[str, ...], symbols: Iterable[tuple[str, int, int]]) -> list[Variable]:
    """`symbols` has the name, address and size of each thing in RAM. `*` asks for all the numbers."""
    places = {_plain(name): (address, size) for name, address, size in symbols if size}
    if "*" in keys:
        keys = tuple(name for name, (_, size) in places.items() if size in (1, 2, 4) and name[0] != "_")
    return [_variable(key, places) for key in keys]


def _plain(symbol: str) -> str:
    name = symbol.partition(".")[0]
    return found[1] if (found := _STATIC.fullmatch(name)) else name


def _variable(key: str, places: dict[str, tuple[int, int]]) -> Variable:
    found = _CAST.fullmatch(key)
    if not found:
        raise ProductError(
            f"a report reads `{key}`; on an AVR, give a global's name alone, or as `(float)NAME`"
        )
    if found[2] not in places:
        cause = unknown(
            "global in the ELF", found[2], [name for name in places if name[0] != "_"] or ["none"]
        )
        raise ProductError(f"{cause} (the compiler keeps one that nothing reads only if it is `volatile`)")
    address, size = places[found[2]]
    layout = _FORMATS.get(found[1], "") if found[1] else _BY_SIZE.get(size, "")
    if found[1] and (not layout or struct.calcsize("<" + layout) != size):
        raise ProductError(f"a report reads `{key}`, but {found[2]} has {size} bytes; give its true type")
    return Variable(key, address, size, layout)


class Sampler:
    """Shows a value once two looks agree on it, since the CPU writes one byte at a time."""

    def __init__(
        self, variables: list[Variable], read: Callable[[int, int], Any], pins: Pins, clock_hz: int
    ) -> None:
        self._variables, self._read, self._pins, self._clock_hz = variables, read, pins, clock_hz
        self._seen: list[bytes] = []
        self._is_checking = False
        self.start_again(0)

    def start_again(self, cycle: int) -> None:
        """A zero is no belief until the program has had time to set it."""
        self._shown: dict[str, bytes] = {}
        self._started_cycle = cycle + _LONGEST_START_S * self._clock_hz

    def sample(self, cycle: int, is_at_rest: bool = False) -> tuple[bool, int]:
        """Whether the bench must be told now, and the cycle of the next look."""
        before, self._seen = (
            self._seen,
            [bytes(self._read(each.address, each.size)) for each in self._variables],
        )
        self._is_checking = self._seen != before and not (is_at_rest or self._is_checking)
        if self._is_checking:
            return False, cycle + _WRITE_CYCLES
        has_news = False
        has_started = is_at_rest or cycle > self._started_cycle
        for variable, data, earlier in zip(
            self._variables, self._seen, self._seen if is_at_rest else before, strict=True
        ):
            is_set = has_started or any(data) or variable.key in self._shown
            if data == earlier and is_set and data != self._shown.get(variable.key):
                self._shown[variable.key] = data
                has_news |= self._pins.show("variable", variable.key, variable.value(data))
        return has_news, cycle + int(_PERIOD_S * self._clock_hz)
