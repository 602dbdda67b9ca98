"""What a product does, stamped on the bench's clock."""

from typing import NamedTuple


class ConsoleLine(NamedTuple):
    """One line, without its ending."""

    time_ns: int
    text: str


class Restart(NamedTuple):
    """The firmware stopped, and has forgotten what it believed."""

    time_ns: int
    cause: str


ProductEvent = ConsoleLine | Restart
