"""The boards of boards.toml: their macros and their pins' names."""

import re
import tomllib
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any

FAMILIES = ("esp32", "esp8266", "nrf52", "samd", "rp2040")
_PIN_RUN = re.compile(r"(\w*?)(\d+)\.\.(\d+)")
_NUMBERED = re.compile(r"(?:GPIO_NUM_|GPIO|GP|IO)?(\d{1,3})", re.IGNORECASE)


@dataclass(frozen=True)
class Board:
    """A board, with all that it takes from those that it is like."""

    name: str
    family: str
    defines: dict[str, str]
    pins: dict[str, int]
    pin_count: int

    def pin_number(self, name: str) -> int | None:
        """The number behind `35`, `GPIO35` or one of the board's names, in any letter case."""
        named = {each.upper(): number for each, number in self.pins.items()}
        if name.upper() in named:
            return named[name.upper()]
        numbered = _NUMBERED.fullmatch(name) or (self.family == "samd" and re.fullmatch(r"[Dd](\d\d?)", name))
        return int(numbered[1]) if numbered and int(numbered[1]) < self.pin_count else None


def board_names() -> list[str]:
    """The names that boards have here."""
    return [name for name in _table() if name != "common"]


def find_board(*ids: str) -> Board | None:
    """The board for the first of these names that is known: ours, PlatformIO's or the Arduino IDE's."""
    for given in ids:
        wanted = (given.split(":")[2] if given.count(":") > 1 else given).lower()
        matches = [
            name
            for name, entry in _table().items()
            if any(fnmatchcase(wanted, pattern) for pattern in entry.get("ids", "").split())
        ]
        if wanted in board_names() or matches:
            return _board(wanted if wanted in board_names() else matches[-1])
    return None


@cache
def _table() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name("boards.toml").read_text(encoding="utf-8"))


def _board(name: str) -> Board:
    entries = [_table()[name]]
    while "like" in entries[0]:
        entries.insert(0, _table()[entries[0]["like"]])
    merged = {key: value for entry in entries for key, value in entry.items()}
    words = " ".join([*(entry.get("defines", "") for entry in entries), merged.get("chip", "")]).split()
    defines = {key: value or "1" for key, _, value in (word.partition("=") for word in words)}
    for key, macro in (("adc_zero_v", "ZERO_V"), ("adc_span_v", "SPAN_V")):
        defines[f"HIL_ADC_{macro}"] = _braced(merged.get(key, []))
    for unit in "12":
        defines[f"HIL_ADC{unit}_PINS"] = _braced(merged.get(f"adc{unit}", []))
    pins = _pins(" ".join(entry.get("pins", "") for entry in entries))
    return Board(name, merged["family"], defines, pins, merged["pin_count"])


def _braced(values: list[float]) -> str:
    return "{" + ",".join(map(str, values)) + "}"


def _pins(text: str) -> dict[str, int]:
    """`A0..3=26` stands for A0=26, A1=27 and so on."""
    pins: dict[str, int] = {}
    for name, _, number in (word.partition("=") for word in text.split()):
        if run := _PIN_RUN.fullmatch(name):
            first, last = int(run[2]), int(run[3])
            pins |= {f"{run[1]}{each}": int(number) + each - first for each in range(first, last + 1)}
        else:
            pins[name] = int(number)
    return pins
