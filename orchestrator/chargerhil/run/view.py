"""Every signal's value at the moment that the judge has reached."""

from collections.abc import Callable, Iterable, Mapping

from chargerhil.bench.run_settings import watched_wires
from chargerhil.bench.virtual.forecast import Observer
from chargerhil.charger.circuit import Circuit
from chargerhil.charger.status import READERS
from chargerhil.files.conditions import Condition, Value
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.firmware.events import ConsoleLine, ProductEvent
from chargerhil.link.frames import Sample
from chargerhil.run.beliefs import Beliefs
from chargerhil.run.clock import Clock
from chargerhil.run.life import Life
from chargerhil.scenario.actions import Clauses
from chargerhil.scenario.case import Case
from chargerhil.scenario.chip_pins import lacked_pin
from chargerhil_device.model.charger import Charger

Inputs = Mapping[str, float | str]
Reader = Callable[[Sample], Value]

# These drift between samples, so a virtual clock must be told what not to jump over.
ANALOG_SIGNALS = ("vbat", "ichg", "vprog", "vtemp", "vin_pin", "tj", "soc", "ocv")


class View:
    """The latest sample, the inputs that go with it, and what the firmware is and believes."""

    def __init__(self, case: Case, circuit: Circuit, clock: Clock, measures_draw: bool) -> None:
        self.sample = Sample(-1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
        self.inputs: Inputs = {}
        self.circuit = circuit
        self.beliefs, self.life = Beliefs(case.product.file, clock.tick_s), Life(case, clock, measures_draw)
        self.line: ConsoleLine | None = None  # if the latest event was one
        self.lines_heard = 0
        self._reports = [DUT_PREFIX + name for name in case.product.file.reports]
        pack = circuit.pack
        self.readers: dict[str, Reader] = {
            **{name: _word_reader(word_of) for name, word_of in READERS.items()},
            "vbat": lambda sample: sample.vbat_v,
            "ichg": lambda sample: sample.ichg_a,
            "vprog": lambda sample: sample.vprog_v,
            "vtemp": lambda sample: sample.vtemp_v,
            "soc": lambda sample: sample.soc * 100,
            "ocv": lambda sample: self.inputs["ocv"] if pack.is_fixed else pack.ocv_at(sample.soc),
            "vin_pin": self.vin_pin_v,
            "tj": self.junction_c,
            "draw": lambda sample: sample.measured_load_a,
        }
        if case.product.file.firmware:
            self.readers |= {"mcu": lambda _: self.life.state, "boots": lambda _: self.life.boots}
        for bit, name in enumerate(watched_wires(case)):
            self.readers[DUT_PREFIX + name] = _pin_reader(1 << bit)
        self.word_signals = [name for name in self.readers if name not in (*ANALOG_SIGNALS, "draw")]

    @property
    def signals(self) -> list[str]:
        """Those that have a meaning on this chip and product."""
        names = (*self.readers, *self.inputs, *self._reports) if self.inputs else ()
        return [name for name in names if not lacked_pin(self.circuit, name)]

    def vin_pin_v(self, sample: Sample) -> float:
        """What reaches the chip, after the cable."""
        return self.circuit.vin_pin_v(self.inputs, sample.status, sample.ichg_a, sample.measured_load_a)

    def junction_c(self, sample: Sample) -> float:
        """The temperature of the die."""
        return self.circuit.junction_c(
            float(self.inputs["ambient"]), self.vin_pin_v(sample), sample.vbat_v, sample.ichg_a
        )

    def value(self, signal: str) -> Value:
        """None for a report that the firmware has not made."""
        if reader := self.readers.get(signal):
            return reader(self.sample)
        if signal in self.inputs:
            return self.inputs[signal]
        return self.beliefs.values.get(signal.removeprefix(DUT_PREFIX))

    def is_evident(self, signal: str) -> bool:
        """Whether a report, a pin or the console now tells anything of the firmware."""
        if signal in self._reports:
            return self.value(signal) is not None
        if signal == "console":  # once it has been heard, its silence without power is a fact
            return self.lines_heard > 0 and self.life.state != "ended"
        return self.life.state not in (None, "off", "ended")

    def unmet(self, clauses: Clauses) -> list[str]:
        """The signals, other than the console, whose conditions do not hold."""
        return [name for name, each in clauses.items() if name != "console" and not self._holds(name, each)]

    def meets_any(self, clauses: Clauses) -> bool:
        """Whether at least one condition holds."""
        return any(self._holds(name, each) for name, each in clauses.items())

    def _holds(self, signal: str, condition: Condition) -> bool:
        if not condition.relative_to:
            return condition.holds(self.value(signal))
        origin = self.value(condition.relative_to)
        return isinstance(origin, float | int) and condition.shifted(origin).holds(self.value(signal))

    def implied_power_changes(self) -> list[ProductEvent]:
        """What the latest sample shows of a real product."""
        return self.life.implied_by_sample(self.sample, float(self.inputs["vin"]))

    def observer(self, conditions: Iterable[Clauses]) -> Observer | None:
        """Tells, for any state of the model, on which side of each analog limit it is."""
        limits = [
            (self.readers[signal], limit)
            for clauses in conditions
            for signal, condition in clauses.items()
            if signal in ANALOG_SIGNALS
            for span in condition.ranges
            for limit in span
        ]

        def sides(charger: Charger) -> list[bool]:
            sample = self.sample._replace(
                vbat_v=charger.vbat_v,
                ichg_a=charger.ichg_a,
                soc=charger.cell.soc,
                vprog_v=charger.vprog_v,
                vtemp_v=charger.temp_ratio * charger.vin_pin_v,
            )
            return [read(sample) > limit for read, limit in limits]  # type: ignore[operator]

        return sides if limits else None


def _word_reader(word_of: Callable[[int], str]) -> Reader:
    return lambda sample: word_of(sample.status)


def _pin_reader(mask: int) -> Reader:
    return lambda sample: "high" if sample.watched & mask else "low"
