"""What a board has, in base units. `deploy` writes it to bench.json, and the board gives it back."""

import math
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from typing import Any, Self

from pydantic import TypeAdapter

from chargerhil_device import REVISION

NO_LIMIT = 1000.0
VBUS_V = 5.0


@dataclass(frozen=True)
class Pace:
    """How much work may fill a tick, and how many ticks lie between samples, rows and cell updates."""

    budget_us: int
    sample_ticks: int
    row_ticks: int
    cell_ticks: int


UNHURRIED_PACE = Pace(budget_us=1_000_000, sample_ticks=1, row_ticks=1, cell_ticks=1)


@dataclass(frozen=True)
class Bus:
    """An I2C bus, by its pins' names."""

    sda: str
    scl: str


@dataclass(frozen=True)
class Dac:
    """Output = code / 4096 × full_scale + offset. Only a virtual one is bipolar, and goes below zero."""

    bus: int
    address: int
    full_scale: float
    offset: float
    bipolar: bool = False
    part: str = "mcp4725"
    channel: int = 0


@dataclass(frozen=True)
class Adc:
    """Value = volts at the pin × scale + offset."""

    part: str
    bus: int
    address: int
    input: int
    range_v: float
    scale: float
    offset: float

    @property
    def step(self) -> float:
        """What one code stands for."""
        return (
            self.range_v * self.scale / {"ads1115": 1 << 15, "ads1015": 1 << 11, "ina228": 1 << 19}[self.part]
        )


@dataclass(frozen=True)
class Limits:
    """The board switches off sooner than pass these."""

    vbat_v: float
    vin_v: float
    current_a: float
    sink_current_a: float
    sink_power_w: float

    def tightened(self, other: "Limits") -> "Limits":
        """The lower of each."""
        return Limits(**{name: min(most, getattr(other, name)) for name, most in asdict(self).items()})


@dataclass(frozen=True)
class Board:
    """`pins` are the bench's own. `watch` and `outputs` go to the product, by the names of its wires."""

    name: str
    tick_ms: int
    pace: Pace
    buses: list[Bus]
    dacs: dict[str, Dac]
    adcs: dict[str, Adc]
    pins: dict[str, str]
    watch: dict[str, str]
    limits: Limits
    outputs: dict[str, str] = field(default_factory=dict)
    loop_ohm: float = 0  # between BAT and the terminal for a product that keeps its charger
    has_buffered_inputs: bool = False
    # These two are learnt from a board that answers.
    real: bool = False
    revision: int = REVISION

    @staticmethod
    def from_wire(described: object) -> "Board":
        """Keys that this host does not know are ignored. Raises ValueError."""
        return _adapter().validate_python(described)

    def to_wire(self) -> dict[str, Any]:
        """As the firmware reads it."""
        described: dict[str, Any] = _adapter().dump_python(self, exclude_defaults=True)
        return described

    def limited_by(self, limits: Limits) -> Self:
        """Limits can only be tightened."""
        return replace(self, limits=self.limits.tightened(limits))

    @property
    def least_draw_a(self) -> float:
        """The smallest draw that a real board of this kind can judge."""
        return 5e-6 if "sleep" in self.adcs else 2e-3

    @property
    def load_floor_a(self) -> float:
        """The error of one quick reading on a real board, by the circuit's error budget."""
        return 2e-4 if "sleep" in self.adcs else 1e-3

    def reach(self, channel: str) -> float:
        """The most that an output may be asked for."""
        limits = {"bat": self.limits.vbat_v, "vin": self.limits.vin_v, "sink": self.limits.sink_current_a}
        most, dac = limits.get(channel, math.inf), self.dacs.get(channel)
        return min(most, dac.full_scale + dac.offset) if dac else most


@cache
def _adapter() -> TypeAdapter[Board]:
    return TypeAdapter(Board)
