"""What a board is told before a run."""

from dataclasses import asdict, dataclass
from typing import Any

from chargerhil.charger.settings import CellSettings, ChipSettings
from chargerhil.files.board import Limits


@dataclass(frozen=True)
class RunSettings:
    """The `configure` request. docs/protocol.md gives the meaning of each key."""

    chip: ChipSettings
    cell: CellSettings
    speed: float
    cell_ticks: int
    watch: tuple[str, ...]
    enable_active_high: bool
    product_load_a: float
    product_drives_temp: bool
    load_floor_a: float
    limits: Limits
    select_active_high: bool = True
    drive: tuple[str, ...] = ()
    cell_only: bool = False
    loop_ohm: float = 0

    def to_wire(self) -> dict[str, Any]:
        """As JSON takes it."""
        return vars(self) | {
            "chip": self.chip.wire(),
            "cell": self.cell.wire(),
            "limits": asdict(self.limits),
        }
