"""`board` and `microcontroller.pin`: any pin that the firmware names is there."""

import re
from functools import cache
from types import ModuleType
from typing import Any

from chargerhil.firmware.python.runtime import Factory, Runtime

_USUAL_NAME = re.compile(r"(GP|D|A|IO|GPIO|P[A-F]?)\d+(_\d+)?|LED|SDA|SCL|SCK|MOSI|MISO|TX|RX|I2C|SPI|UART")
_BUSES = {"I2C": "I2C", "STEMMA_I2C": "I2C", "SPI": "SPI", "UART": "UART"}
_NO_DEFAULT = object()


def pins_module(runtime: Runtime, name: str) -> ModuleType:
    """A module whose upper-case names are pins."""
    module, board = ModuleType(name), runtime.project.board

    def missing(key: str) -> Any:
        pin = board.pin(key) if key.isupper() and not key.startswith("_") else None
        if pin is None:
            raise AttributeError(f"module '{name}' has no attribute '{key}'")
        return vars(module).setdefault(key, pin)

    vars(module).update({pin.wired_as.upper(): pin for pin in board.wired.values()}, **board.wired)
    vars(module)["__getattr__"] = missing
    return module


def _board(runtime: Runtime) -> ModuleType:
    module = pins_module(runtime, "board")
    names, pin_named = vars(module), vars(module)["__getattr__"]

    def missing(key: str) -> Any:
        if key == "DISPLAY":
            return names.setdefault(key, runtime.load("busdisplay").BusDisplay(width=320, height=240))
        if bus := _BUSES.get(key) or (re.fullmatch(r"\w+_(I2C|SPI|UART)", key) and key.rpartition("_")[2]):
            return names.setdefault(key, cache(lambda: getattr(runtime.load("busio"), str(bus))()))
        if key == "__all__":
            return sorted(_star_names(runtime))
        return pin_named(key)

    names.update(board_id=runtime.project.section.board, __getattr__=missing)
    _answer_questions(runtime, module)
    return module


def _star_names(runtime: Runtime) -> set[str]:
    words = re.findall(r"\b[A-Z][A-Z\d_]*\b", runtime.project.source)
    return {word for word in words if _USUAL_NAME.fullmatch(word) or runtime.project.board.is_wired(word)}


def _answer_questions(runtime: Runtime, board: ModuleType) -> None:
    """Firmware asks for a name to learn which board it is on. Only wired and usual names say yes to that."""

    def is_known(key: str) -> bool:
        is_shown = key == "DISPLAY" and runtime.screen.is_wanted
        is_usual = bool(_USUAL_NAME.fullmatch(key)) or runtime.project.board.is_wired(key)
        return key in vars(board) or is_shown or is_usual

    def has_attribute(owner: object, key: str) -> bool:
        return (owner is not board or is_known(key)) and hasattr(owner, key)

    def attribute(owner: object, key: str, default: object = _NO_DEFAULT) -> object:
        if default is _NO_DEFAULT:
            return getattr(owner, key)
        return getattr(owner, key, default) if owner is not board or is_known(key) else default

    vars(runtime.modules["builtins"]).update(hasattr=has_attribute, getattr=attribute)
    if runtime.screen.is_wanted:
        vars(board)["__dir__"] = lambda: [*vars(board), "DISPLAY"]


MODULES: dict[str, Factory] = {"board": _board}
