"""The product under test, with what follows from its chip's limits."""

from functools import cached_property
from typing import Any

from chargerhil.bench.virtual.rig import brownout_v
from chargerhil.charger.circuit import Circuit
from chargerhil.charger.parameters import CORNERS
from chargerhil.errors import UsageError
from chargerhil.files.circuit import CellSection
from chargerhil.scenario.case import Product, build_circuit
from chargerhil_device.model.chips import CHIPS

_STAND_IN_CAPACITY = "1000mAh"


class Subject:
    """Raises UsageError for a product that cannot be judged at all."""

    def __init__(self, product: Product | None) -> None:
        if product is None or product.document is None:
            raise UsageError("this fits itself to a product; name its file with --product")
        self.product, self.file, self.path = product, product.file, product.document.path
        document, file = product.document, product.file
        if file.firmware is None:
            raise document.error((), "there is no firmware to judge; add a `firmware` section")
        if file.charger is None or file.charger.chip is None:
            raise document.error(
                ("charger",), "the chip is not named; add `charger: {chip: PT4058, r_set: 2.43k}`"
            )
        self.chip = CHIPS[file.charger.chip]
        self.has_own_cell = file.cell is not None and file.cell.type != "fixed"
        self.cell: dict[str, Any] = self._cell(document.data.get("cell"))
        section = file.cell if self.has_own_cell else CellSection.model_validate(self.cell)
        self.circuit = build_circuit(document, None, section, product)
        self.pack = self.circuit.pack
        self.brownout_v = brownout_v(file, self.pack)

    def _cell(self, written: dict[str, Any]) -> dict[str, Any]:
        """The `cell` section, fit to stand in another file. An ideal source cannot fill or empty."""
        cell, charger = self.file.cell, self.file.charger
        if cell and self.has_own_cell:
            return written | ({"file": str(cell.file.resolve())} if cell.file else {})
        stand_in: dict[str, Any] = {"type": self.chip.cell, "capacity": _STAND_IN_CAPACITY}
        if charger and charger.r3_ohm and charger.r4_ohm:
            stand_in["series"] = min(max(round((1 + charger.r3_ohm / charger.r4_ohm) / 1.2), 1), 4)
        return stand_in

    @cached_property
    def corners(self) -> list[Circuit]:
        """The circuit with a typical part, and with the two extreme ones."""
        prog = self.file.wiring.get("vprog")
        prog_ohm = prog.resistance_ohm if prog else None
        return [Circuit(self.circuit.section, self.pack, corner, 0, prog_ohm) for corner in CORNERS]

    @cached_property
    def float_span_v(self) -> tuple[float, float]:
        """The least and the most that any part floats at."""
        floats = [circuit.float_v for circuit in self.corners]
        return min(floats), max(floats)

    @cached_property
    def recharge_span_v(self) -> tuple[float, float]:
        """The least and the most at which any part starts again."""
        if self.has_timer:
            return self.circuit.recharge_v, self.circuit.recharge_v
        drops = [circuit.float_v - circuit.recharge_v for circuit in self.corners]
        return self.float_span_v[0] - max(drops), self.float_span_v[1] - min(drops)

    @cached_property
    def termination_span_a(self) -> tuple[float, float]:
        """The least and the most current at which any part ends a charge. Zero on a timer."""
        currents = [
            circuit.prog(circuit.r_set_ohm)[0] * circuit.settings(1, 1)["termination_ratio"]
            for circuit in self.corners
        ]
        return min(currents), max(currents)

    @property
    def set_a(self) -> float:
        """A typical part's charge current."""
        return self.circuit.prog(self.circuit.r_set_ohm)[0]

    @property
    def has_timer(self) -> bool:
        """Whether the chip ends on its timer, as for NiMH."""
        return self.circuit.timer_s is not None

    @property
    def flat_v(self) -> float:
        """Below this, firmware may well call the cell faulty."""
        return 1.15 * self.pack.series if self.pack.chemistry == "nimh" else 3.2

    @property
    def is_real(self) -> bool:
        """Whether the firmware runs on its own hardware, in real time."""
        return bool(self.file.firmware and self.file.firmware.type == "serial")

    @property
    def reaction_s(self) -> float:
        """How long a report may lag. A pin that can blink is known to be steady only later."""
        status = self.file.reports.get("status")
        can_blink = status and status.pin and "blinking" in status.map
        return self.file.tolerances.reaction_s + (status.steady_after_s if status and can_blink else 0)

    def resistance_ohm(self, soc: float) -> float:
        """What a sudden current meets in the cell."""
        index = self.pack.segment(soc)
        return max(sum(self.pack.resistance_ohm[index : index + 2]) / 2, 1e-3)
