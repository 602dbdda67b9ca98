"""The product under test, with what follows from its chip's limits."""

from functools import cached_property
from typing import Any, Literal

from chargerhil.bench.virtual.rig import brownout_v
from chargerhil.charger.circuit import Circuit
from chargerhil.charger.parameters import CORNERS
from chargerhil.errors import UsageError
from chargerhil.files.circuit import CellSection
from chargerhil.files.product import VBUS_WIRE, VSYS_WIRE, Refresh
from chargerhil.scenario.case import Product, build_circuit
from chargerhil_device.model.chips import CHIPS

_STAND_IN_CAPACITY = "1000mAh"

Habit = Literal["", "sleeps", "stops_lightly", "quiet"]  # what a run has shown, and the file does not say


class Subject:
    """Raises UsageError for a product that cannot be judged at all."""

    def __init__(self, product: Product | None, habit: Habit = "") -> None:
        if product is None or product.document is None:
            raise UsageError("this fits itself to a product; name its file with --product")
        self.product, self.file, self.path = product, product.file, product.document.path
        document, file = product.document, product.file
        if file.firmware is None:
            raise document.error((), "there is no firmware to judge; add a `firmware` section")
        if file.charger is None or not (file.charger.chip or file.charger.real):
            raise document.error(
                ("charger",), "the chip is not named; add `charger: {chip: PT4058, r_set: 2.43k}`"
            )
        self.has_own_cell = file.cell is not None and file.cell.type != "fixed"
        self.cell: dict[str, Any] = self._cell(document.data.get("cell"))
        section = file.cell if self.has_own_cell else CellSection.model_validate(self.cell)
        self.circuit = build_circuit(document, None, section, product)
        self.chip, self.pack = self.circuit.chip, self.circuit.pack
        self.brownout_v = brownout_v(file, self.pack)
        self.habit = habit
        self.refresh = Refresh.model_validate({"boot": True}) if habit == "quiet" else file.refresh
        self.reports = {
            name: report
            for name, report in file.reports.items()
            if not (self.is_real and report.needs_simulation)
        }

    def _cell(self, written: dict[str, Any]) -> dict[str, Any]:
        """The `cell` section, fit to stand in another file. An ideal source cannot fill or empty."""
        cell, charger = self.file.cell, self.file.charger
        if cell and self.has_own_cell:
            return written | ({"file": str(cell.file.resolve())} if cell.file else {})
        chemistry = CHIPS[charger.chip].cell if charger and charger.chip else "li-ion"
        stand_in: dict[str, Any] = {"type": chemistry, "capacity": _STAND_IN_CAPACITY}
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
            circuit.prog(circuit.r_set_ohm)[0] * circuit.chip_settings(1, 1).termination_ratio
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
        blink_s = max((each.steady_after_s for each in self.reports.values() if each.can_blink), default=0)
        return self.file.tolerances.reaction_s + self.period_s + blink_s

    @property
    def period_s(self) -> float:
        """The time between the firmware's looks at the battery, if the file gives one."""
        return self.refresh.period_s if self.refresh else 0.0

    @property
    def prompt(self) -> str:
        """`button` or `boot`, for firmware that looks only when it is made to."""
        return self.refresh.kind if self.refresh and not self.period_s else ""

    @property
    def sleeps(self) -> bool:
        """Whether deep sleep is part of its ordinary work, and so no sign that it has stopped."""
        return self.habit == "sleeps" or bool(self.refresh and self.refresh.kind == "wake")

    @property
    def shows_state(self) -> bool:
        """Whether `mcu` can be told. A real product's is read from its draw."""
        load = self.file.load
        return not self.is_real or bool(load.awake_a and (load.deep_sleep_a is not None or self.file.latch))

    @property
    def stopped_states(self) -> list[str]:
        """The values of `mcu` in which it has shut down."""
        return (
            ["light_sleep"] * (self.habit == "stops_lightly") + ["deep_sleep"] * (not self.sleeps) + ["off"]
        )

    @property
    def stop_signs(self) -> dict[str, Any]:
        """Conditions, of which any one shows that it has shut down."""
        state = {"mcu": self.stopped_states} if self.shows_state else {}
        return state | ({"dut.power": "off"} if "power" in self.reports else {})

    @property
    def may_stop_v(self) -> float:
        """Below this, sound firmware may well have shut down."""
        file = self.file
        usual_v = 1.2 * self.pack.series if self.pack.chemistry == "nimh" else 3.55
        sagging_v = file.vdd_v + file.dropout_v if file.dropout_v is not None else 0
        wanted_v = max(usual_v, sagging_v + 0.1, (file.tolerances.cutoff_v or 0) + 0.15)
        return min(wanted_v, max(self.pack.ocv_at(0.48), usual_v))

    @property
    def senses_supply(self) -> bool:
        """Whether a wire shows that it is plugged in."""
        return bool({"vin", VBUS_WIRE, VSYS_WIRE} & set(self.file.wires("analog", "vbus")))

    @property
    def senses_cell(self) -> bool:
        """Whether a wire shows the cell's voltage, at least when it is unplugged."""
        return bool({"vbat", VSYS_WIRE} & set(self.file.wires("analog")))

    @property
    def runs_from_vin(self) -> bool:
        """Whether the supply powers it, however flat the cell is."""
        return self.file.supply != "bat" or self.circuit.has_power_path

    @property
    def switched_a(self) -> float:
        """What its outputs can add to its draw."""
        return sum(wire.load_a for wire in self.file.wiring.values())

    @property
    def adc_most_v(self) -> float:
        """The top of its ADC's range."""
        return min(self.file.adc_reference_v or self.file.vdd_v, self.file.vdd_v)

    def can_say(self, name: str, word: str) -> bool:
        """Whether a report has a way to show this. One that only marks an event does not take it back."""
        report = self.reports.get(name)
        if report is None or not report.map or report.source not in ("console", "sent"):
            return report is not None
        return word in {meaning.lower() for shown in report.map for meaning in report.meanings(shown)}

    def resistance_ohm(self, soc: float) -> float:
        """What a sudden current meets in the cell."""
        index = self.pack.segment(soc)
        return max(sum(self.pack.resistance_ohm[index : index + 2]) / 2, 1e-3)
