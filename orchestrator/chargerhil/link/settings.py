"""What a board is told before a run."""

from dataclasses import asdict, dataclass
from typing import Any

from chargerhil.files.board import Limits


@dataclass(frozen=True)
class RunSettings:
    """The `configure` request. docs/protocol.md gives the meaning of each key."""

    chip: dict[str, Any]
    cell: dict[str, Any]
    speed: float
    cell_ticks: int
    watch: tuple[str, ...]
    enable_active_high: bool
    product_load_a: float
    product_drives_temp: bool
    load_floor_a: float
    limits: Limits

    def to_wire(self) -> dict[str, Any]:
        """As JSON takes it."""
        return vars(self) | {"limits": asdict(self.limits)}
