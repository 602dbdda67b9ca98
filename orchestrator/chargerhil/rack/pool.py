"""What a job asks of any rack: its benches, and a place in the queue for each."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchError
from chargerhil.rack.identity import Identity
from chargerhil.rack.notes import Notes


class OutOfReachError(BenchError):
    """A service between the job and the board is away. Those restart, so it is given longer than a board."""


@dataclass(frozen=True)
class Slot:
    """One bench of a rack. `owns_console` means that its product's console port can be no other bench's."""

    name: str
    notes: Notes
    product: Path | None
    owns_console: bool


class Ticket(ABC):
    """A place in one bench's queue, which becomes the lease."""

    @abstractmethod
    def claim(self) -> RealBench:
        """The bench, owned until `close`. Raises BenchBusyError until it is this job's turn: call again."""

    @abstractmethod
    def is_held(self) -> bool:
        """Whether a claimed bench is still this job's."""

    @abstractmethod
    def close(self) -> None:
        """Give up the bench, or the place in its queue. Never fails."""


class Pool(ABC):
    """A rack, as one job sees it. Any thread may call it."""

    def __init__(self, identity: Identity) -> None:
        self.identity = identity

    @abstractmethod
    def slots(self) -> list[Slot]:
        """The benches: at least one."""

    @abstractmethod
    def ticket(self, slot: Slot) -> Ticket:
        """Join a bench's queue."""

    @abstractmethod
    def holder(self, slot: Slot) -> str | None:
        """The name of whoever has the bench."""

    @abstractmethod
    def waiters(self, slot: Slot) -> list[str]:
        """The names of those who wait for it, first come first."""

    def close(self) -> None:  # noqa: B027
        """Give up whatever is still held."""
