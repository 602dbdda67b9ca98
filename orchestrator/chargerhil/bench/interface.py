"""What the runner asks of any bench."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

from chargerhil.bench.needs import Needs
from chargerhil.bench.virtual.forecast import Observer
from chargerhil.charger.circuit import Circuit
from chargerhil.files.bench import Board
from chargerhil.firmware.events import ProductEvent
from chargerhil.link.frames import Sample
from chargerhil.link.session import Row
from chargerhil.scenario.case import Case

Event = tuple[Sample, Row | None] | ProductEvent

_LEAST_LOAD_STEP_A = 2e-4
_LONGEST_CELL_STEP_S = 2.0


@dataclass
class Health:
    """How well the bench kept time, what it is, and what it noticed."""

    overruns: int = 0
    worst_lag_ms: int = 0
    description: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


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

    @abstractmethod
    def start(self, case: Case, circuit: Circuit, needs: Needs, seed: int) -> Rig:
        """Arm the bench. Raises UnsupportedError, with nothing switched on, if it cannot meet `needs`."""

    def close(self) -> None:  # noqa: B027
        """Give the bench up."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def watched_wires(case: Case) -> tuple[str, ...]:
    """The product's pins that the board samples, lowest bit first."""
    return case.product.file.watched if case.product.file.firmware else ()


def run_settings(case: Case, circuit: Circuit, board: Board, load_floor_a: float = 0) -> dict[str, Any]:
    """The `configure` request."""
    tick_s, product, speed = board["tick_ms"] / 1000, case.product.file, case.file.speed
    enable, temp = product.wiring.get("charge_enable"), product.wiring.get("vtemp")
    shunt = board["adcs"].get("current", {"range_v": 0, "scale": 0, "part": ""})
    code_a = shunt["range_v"] * shunt["scale"] / (32768 if shunt["part"] == "ads1115" else 2048)
    return {
        "chip": circuit.settings(tick_s, speed),
        "cell": circuit.pack.settings(),
        "speed": speed,
        "cell_ticks": max(1, min(board["pace"]["cell_ticks"], int(_LONGEST_CELL_STEP_S / (tick_s * speed)))),
        "watch": watched_wires(case),
        "enable_active_high": enable is None or enable.active == "high",
        "product_load_a": product.load_a,
        "product_drives_temp": bool(temp and temp.driven_by == "product" and board.get("real")),
        "load_floor_a": max(load_floor_a, 2 * code_a, _LEAST_LOAD_STEP_A),
        "limits": board["limits"],
    }
