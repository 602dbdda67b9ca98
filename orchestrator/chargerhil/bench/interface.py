"""What the runner asks of any bench."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

from chargerhil.bench.needs import Needs
from chargerhil.bench.virtual.forecast import Observer
from chargerhil.charger.circuit import Circuit
from chargerhil.files.board import Board
from chargerhil.firmware.events import ProductEvent
from chargerhil.link.description import Description
from chargerhil.link.frames import Sample
from chargerhil.link.session import Row
from chargerhil.scenario.case import Case

Event = tuple[Sample, Row | None] | ProductEvent


@dataclass
class Health:
    """How well the bench kept time, what it is, and what it noticed."""

    overruns: int = 0
    worst_lag_ms: int = 0
    description: Description | None = None
    warnings: list[str] = field(default_factory=list)
    inert: list[str] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)  # told only with a fail


class Rig(ABC):
    """A bench in one run, with the product on it."""

    board: Board

    @abstractmethod
    def schedule(self, rows: Iterator[Row]) -> None:
        """Upload stimuli. The first call starts the clock."""

    @abstractmethod
    def next_event(self, until_tick: int) -> Event | None:
        """The next event up to that tick, in time order. None once the bench has passed it."""

    @abstractmethod
    def send(self, data: bytes) -> None:
        """Write to the product's console."""

    @abstractmethod
    def reset_product(self) -> None:
        """Reset the product."""

    @abstractmethod
    def close(self) -> Health:
        """Switch off. Raises BenchError if the bench found a fault, which outranks any verdict."""

    def confirm(self) -> None:  # noqa: B027
        """Before a verdict: raise BenchError if the bench was not giving what it was asked for."""

    def health(self) -> Health:
        """As much as is known after `close` has raised."""
        return Health()

    def observe(self, observer: Observer | None) -> None:  # noqa: B027
        """Name what must not be jumped over. Only a virtual clock jumps."""


class Bench(ABC):
    """Use it in a `with` block: a real one is owned from the first run until the block ends."""

    name: str
    file_path = ""  # of the bench file that chose it

    @abstractmethod
    def start(self, case: Case, circuit: Circuit, needs: Needs, seed: int) -> Rig:
        """Arm the bench. Raises UnsupportedError, with nothing switched on, if it cannot meet `needs`."""

    def close(self) -> None:  # noqa: B027
        """Give the bench up."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
