"""`keypad` and `countio`, which follow pins in the background."""

from collections import deque
from collections.abc import Sequence
from enum import Enum
from functools import partial
from typing import Any

from chargerhil.firmware import interface
from chargerhil.firmware.circuitpython.pin_modules import PinUser, Pull, Releasing, claim, pull_word
from chargerhil.firmware.python.board import Pin
from chargerhil.firmware.python.runtime import Bound, Factory

Edge = Enum("Edge", "RISE FALL RISE_AND_FALL")


class Event:
    """A key went down or up."""

    def __init__(self, key_number: int = 0, pressed: bool = True, timestamp: int | None = None) -> None:
        self.key_number, self.pressed, self.timestamp = key_number, pressed, timestamp or 0

    @property
    def released(self) -> bool:
        return not self.pressed

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Event) and (self.key_number, self.pressed) == (
            other.key_number,
            other.pressed,
        )

    def __hash__(self) -> int:
        return hash((self.key_number, self.pressed))

    def __repr__(self) -> str:
        return f"<Event: key_number {self.key_number} {'pressed' if self.pressed else 'released'}>"


class EventQueue(Bound):
    """The events that have not been taken."""

    def __init__(self, most: int) -> None:
        self._events: deque[Event] = deque()
        self._most, self.overflowed = most, False

    def get(self) -> Event | None:
        return self._events.popleft() if len(self) else None

    def get_into(self, event: Event) -> bool:
        if found := self.get():
            vars(event).update(vars(found))
        return bool(found)

    def clear(self) -> None:
        self._events.clear()
        self.overflowed = False

    def __len__(self) -> int:
        self._runtime.machine.touch()
        self._runtime.machine.keep_pace()
        return len(self._events)

    def _add(self, event: Event) -> None:
        if len(self._events) < self._most:
            self._events.append(event)
        else:
            self.overflowed = True


class _Scanner(Releasing):
    def __init__(self, key_count: int, max_events: int) -> None:
        self.key_count = key_count
        self.events: EventQueue = self._runtime.bind(EventQueue)["EventQueue"](max_events)

    def reset(self) -> None:
        pass

    def deinit(self) -> None:
        pass


class Keys(_Scanner):
    """One key on each pin. A change counts once it has lasted for the scans that debounce it."""

    def __init__(
        self,
        pins: Sequence[Pin],
        *,
        value_when_pressed: bool,
        pull: bool = True,
        interval: float = 0.02,
        max_events: int = 64,
        debounce_threshold: int = 1,
    ) -> None:
        super().__init__(len(pins), max_events)
        runtime = self._runtime
        self._pins, self._pressed_level = [claim(runtime, pin) for pin in pins], bool(value_when_pressed)
        self._pull: interface.Pull = ("down" if value_when_pressed else "up") if pull else None
        self._delay_ns = int(interval * debounce_threshold * 1e9)
        self._ticks_ms = runtime.load("supervisor").ticks_ms
        self._stops = [runtime.watch(pin, self._pull, self._scan_soon) for pin in pins]
        self.reset()

    def reset(self) -> None:
        self._down: set[int] = set()
        self._scan()

    def deinit(self) -> None:
        for stop in self._stops:
            stop()
        self._runtime.claimed.difference_update(self._pins)
        self._pins = []

    def _scan_soon(self, _: bool) -> None:
        machine = self._runtime.machine
        machine.set_timer(self._scan, machine.now_ns + self._delay_ns)

    def _scan(self) -> None:
        for number, pin in enumerate(self._pins):
            is_down = pin.is_wired and self._runtime.read_level(pin, self._pull) == self._pressed_level
            if is_down != (number in self._down):
                self._down ^= {number}
                self.events._add(Event(number, is_down, self._ticks_ms()))


class KeyMatrix(_Scanner):
    """Inert: no key is ever pressed."""

    def __init__(self, row_pins: Sequence[Pin], column_pins: Sequence[Pin], *_: object, **__: object) -> None:
        super().__init__(len(row_pins) * len(column_pins), 1)
        self._columns = len(column_pins)
        self._runtime.machine.note_inert("keypad.KeyMatrix")

    def key_number_to_row_column(self, key_number: int) -> tuple[int, int]:
        return divmod(key_number, self._columns)

    def row_column_to_key_number(self, row: int, column: int) -> int:
        return row * self._columns + column


class ShiftRegisterKeys(_Scanner):
    """Inert: no key is ever pressed."""

    def __init__(self, *, key_count: Any, **_: object) -> None:
        super().__init__(key_count if isinstance(key_count, int) else sum(key_count), 1)
        self._runtime.machine.note_inert("keypad.ShiftRegisterKeys")


class Counter(PinUser):
    """Counts a pin's edges."""

    def __init__(self, pin: Pin, *, edge: Edge = Edge.FALL, pull: Pull | None = None) -> None:
        super().__init__(pin)
        self._count = 0
        self._stop = self._runtime.watch(pin, pull_word(pull), partial(self._take_edge, edge))

    @property
    def count(self) -> int:
        self._machine.touch()
        self._machine.wired_reads += self._pin.is_wired
        return self._count

    @count.setter
    def count(self, count: int) -> None:
        self._count = count

    def reset(self) -> None:
        self._count = 0

    def deinit(self) -> None:
        self._stop()
        super().deinit()

    def _take_edge(self, edge: Edge, level: bool) -> None:
        self._count += edge is not (Edge.FALL if level else Edge.RISE)


MODULES: dict[str, Factory] = {
    "countio": lambda runtime: runtime.module("countio", {"Edge": Edge, **runtime.bind(Counter)}),
    "keypad": lambda runtime: runtime.module(
        "keypad",
        {"Event": Event, "EventQueue": EventQueue, **runtime.bind(Keys, KeyMatrix, ShiftRegisterKeys)},
    ),
}
