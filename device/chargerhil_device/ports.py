"""The four things that a bench swaps: bus, pins, storage and byte stream. Only type checkers import this."""

from typing import Any, Protocol


class Stream(Protocol):
    """The part of `usb_cdc.Serial` that the link uses. Nothing blocks."""

    @property
    def in_waiting(self) -> int: ...

    @property
    def out_waiting(self) -> int: ...

    def readinto(self, buffer: Any, /) -> int | None: ...

    def write(self, buffer: Any, /) -> int | None: ...


class Pin(Protocol):
    """A `digitalio.DigitalInOut`."""

    value: bool


class Task(Protocol):
    """What takes the ticks in place of a run."""

    def step(self, lag_ms: int) -> None: ...


class Hardware(Protocol):
    """A board, real or virtual. Pins go by their names in `board`."""

    platform: str
    serial_number: str
    facts: dict[str, Any]  # what else `describe` tells

    @property
    def stream(self) -> Stream: ...

    @property
    def nvm(self) -> Any: ...

    def i2c(self, sda: str, scl: str) -> Any: ...

    def output(self, name: str) -> Pin: ...

    def input(self, name: str) -> Pin: ...
