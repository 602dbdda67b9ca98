"""The state that the built-in modules share."""

import random
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from chargerhil.firmware.circuitpython.board import Board, Pin
from chargerhil.firmware.circuitpython.crashes import MissingAttribute
from chargerhil.firmware.circuitpython.machine import Machine


@dataclass
class Chip:
    """What outlives one run of code.py."""

    board: Board
    drive: Path  # the folder that stands for CIRCUITPY
    entropy: random.Random
    nvm: bytearray = field(default_factory=lambda: bytearray(b"\xff" * 4096))
    console_input: bytearray = field(default_factory=bytearray)
    sleep_memory: bytearray = field(default_factory=lambda: bytearray(4096))
    wake_alarm: object = None
    started_ns: int = 0
    ticks_offset_ms: int = 0
    reset_reason: str = "POWER_ON"
    run_reason: str = "STARTUP"


@dataclass
class Runtime:
    """What one run of code.py has."""

    machine: Machine
    chip: Chip
    modules: dict[str, Any] = field(default_factory=dict)
    search_path: list[str] = field(default_factory=lambda: ["", "/", "/lib"])
    claimed: set[Pin] = field(default_factory=set)

    def host_path(self, path: str) -> Path:
        """Where a path on the board's drive is on the host."""
        return self.chip.drive / path.lstrip("/")


def make_module(name: str, contents: dict[str, Any], lacking: str = "") -> ModuleType:
    """A fresh module. `lacking` lists what a board's has and this one has not."""

    def missing(attribute: str) -> Any:
        if attribute in lacking.split():
            raise MissingAttribute(f"chargerhil does not simulate {name}.{attribute}; use a real bench")
        raise AttributeError(f"module '{name}' has no attribute '{attribute}'")

    module = ModuleType(name)
    vars(module).update({"__getattr__": missing, **contents})
    return module
