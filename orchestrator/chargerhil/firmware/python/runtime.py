"""The state that the built-in modules share."""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from types import ModuleType
from typing import Any, ClassVar, Literal

from chargerhil.firmware.interface import Pull
from chargerhil.firmware.python.board import Pin
from chargerhil.firmware.python.console import Console
from chargerhil.firmware.python.crashes import MissingAttribute
from chargerhil.firmware.python.drive import Drive
from chargerhil.firmware.python.drivers import Drivers
from chargerhil.firmware.python.inert import InertParts
from chargerhil.firmware.python.machine import Ending, Machine
from chargerhil.firmware.python.pixels import Pixels
from chargerhil.firmware.python.project import Project
from chargerhil.firmware.python.screen import Screen
from chargerhil.firmware.python.tasks import Scheduler


@dataclass
class Chip:
    """What outlives one run of the program."""

    drive: Drive
    entropy: random.Random
    nvm: bytearray = field(default_factory=lambda: bytearray(b"\xff" * 8192))
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)  # an ESP32's NVS, by namespace
    console_input: bytearray = field(default_factory=bytearray)
    registers: dict[int, dict[int, int]] = field(default_factory=dict)  # of the inert chips on I2C
    shown: dict[str, set[str]] = field(default_factory=dict)  # the places on each display that hold text
    started_by: Ending | Literal["power"] = "power"
    reset_by: Ending | Literal["power"] = "power"  # the same, but a reload leaves it
    started_ns: int = 0
    has_uptime: bool = False
    calendar_offset_ns: int | None = None  # from the bench's clock, once the program has looked or set it
    retained: dict[str, Any] = field(
        default_factory=dict
    )  # kept through sleep and resets, while there is power
    held: set[str] = field(default_factory=set)  # pins that keep their level in deep sleep


class Runtime:
    """What one run of the program has."""

    def __init__(self, machine: Machine, chip: Chip, project: Project) -> None:
        self.machine, self.chip, self.project = machine, chip, project
        self.modules: dict[str, Any] = {}
        self.sys_names: dict[str, Any] = {
            "path": ["", "/", "/lib"]
        }  # until `sys` is imported, and then its own
        self.claimed: set[Pin] = set()
        self.pin_states: list[object] = [self.claimed]  # what sampling must put back
        self.at_exit: list[partial[object]] = []
        self.live_handlers: set[object] = set()  # timers and interrupts that keep a finished program alive
        self.is_past_boot = self.reloads_at_the_end = False
        self.console = Console(machine, chip.console_input)
        self.screen = Screen(machine, chip.shown)
        self.pixels, self.shows_pixels = Pixels(machine), machine.pins.wants("pixel")
        self.parts = InertParts(machine, self.screen, project.answers, project.section.connected)
        self.drivers = Drivers(self.parts)
        self.scheduler = Scheduler(machine)
        self.load: Callable[[str], Any] = self.modules.__getitem__  # the importer puts itself here

    def bind(self, *kinds: type) -> dict[str, Any]:
        """Subclasses that know this run, by their names."""
        known = {"_runtime": self, "_parts": self.parts}
        return {kind.__name__: type(kind.__name__, (kind,), dict(known)) for kind in kinds}

    @property
    def search_path(self) -> list[str]:
        """`sys.path`, which firmware may change or replace."""
        return list(self.sys_names["path"])

    def run_at_exit(self) -> None:
        """Call what `atexit` holds, last first."""
        while self.at_exit:
            self.at_exit.pop()()

    def read_level(self, pin: Pin, pull: Pull) -> bool:
        """An input's level, in no time."""
        machine = self.machine
        if pin.is_wired:
            machine.wired_reads += 1
        elif self.drivers.active and (level := self.drivers.poll(pin)) is not None:
            return level  # an absent chip's busy line
        return machine.pins.read_level(pin.wired_as, pull)

    def watch(self, pin: Pin, pull: Pull, on_edge: Callable[[bool], object]) -> Callable[[], None]:
        """Report each new level of a pin, until the result is called. An unwired pin has no edges."""
        machine = self.machine
        level = machine.pins.read_level(pin.wired_as, pull)

        def look() -> None:
            nonlocal level
            if machine.pins.read_level(pin.wired_as, pull) != level:
                level = not level
                on_edge(level)

        def stop() -> None:
            machine.watchers = [each for each in machine.watchers if each is not look]

        if pin.is_wired:
            machine.watchers.append(look)
        return stop

    def module(
        self, name: str, contents: Mapping[str, Any], inert: str = "", is_open: bool = False
    ) -> ModuleType:
        """A fresh module. `inert` lists its inert parts. An open one differs from board to board."""
        module = ModuleType(name)

        def missing(key: str) -> Any:
            if key in inert.split() or self.project.is_made_inert(f"{name}.{key}"):
                self.machine.note_inert(f"{name}.{key}")
                return vars(module).setdefault(key, self.parts.attribute(name, key))
            if is_open and not key.startswith("_"):
                fix = "if your board has it, name it under `inert` in `firmware`"
                raise MissingAttribute(f"chargerhil does not simulate {name}.{key}; {fix}")
            raise AttributeError(f"module '{name}' has no attribute '{key}'")

        vars(module).update(contents, __getattr__=missing)
        return module


class Bound:
    """A class of which each run gets its own subclass, from `Runtime.bind`."""

    _runtime: ClassVar[Runtime]


Factory = Callable[[Runtime], ModuleType]
