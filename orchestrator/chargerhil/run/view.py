"""Every signal's value at the moment that the judge has reached."""

from collections.abc import Callable, Mapping, Sequence

from chargerhil.charger.circuit import Circuit
from chargerhil.files.conditions import Value
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.link.frames import Sample
from chargerhil.run.beliefs import Beliefs
from chargerhil.scenario.actions import Clauses
from chargerhil_device.model.signals import CHRG_LOW, DONE_LOW, LIMIT_MASK, LIMITS, STATE_MASK, STATES

Inputs = Mapping[str, float | str]
Reader = Callable[[Sample], Value]

# These drift between samples, so a virtual clock must be told what not to jump over.
ANALOG_SIGNALS = ("vbat", "ichg", "vprog", "vtemp", "vin_pin", "tj", "soc", "ocv")


class View:
    """The latest sample, the inputs that go with it, and what the firmware believes."""

    def __init__(self, circuit: Circuit, watched: Sequence[str], beliefs: Beliefs) -> None:
        self.sample = Sample(-1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
        self.inputs: Inputs = {}
        self.circuit = circuit
        self.beliefs = beliefs
        pack = circuit.pack
        self.readers: dict[str, Reader] = {
            "state": lambda sample: STATES[sample.status & STATE_MASK],
            "limit": lambda sample: LIMITS[(sample.status & LIMIT_MASK) >> 4],
            "chrg": lambda sample: "low" if sample.status & CHRG_LOW else "released",
            "done": lambda sample: "low" if sample.status & DONE_LOW else "released",
            "vbat": lambda sample: sample.vbat_v,
            "ichg": lambda sample: sample.ichg_a,
            "vprog": lambda sample: sample.vprog_v,
            "vtemp": lambda sample: sample.vtemp_v,
            "soc": lambda sample: sample.soc * 100,
            "ocv": lambda sample: self.inputs["ocv"] if pack.is_fixed else pack.ocv_at(sample.soc),
            "vin_pin": self.vin_pin_v,
            "tj": self.junction_c,
        }
        for bit, name in enumerate(watched):
            self.readers[DUT_PREFIX + name] = _pin_reader(1 << bit)

    def vin_pin_v(self, sample: Sample) -> float:
        """What reaches the chip, after the cable."""
        return float(self.inputs["vin"]) - sample.ichg_a * float(self.inputs["source_resistance"])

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

    def unmet(self, clauses: Clauses) -> list[str]:
        """The signals, other than the console, whose conditions do not hold."""
        return [
            name
            for name, condition in clauses.items()
            if name != "console" and not condition.holds(self.value(name))
        ]


def _pin_reader(mask: int) -> Reader:
    return lambda sample: "high" if sample.watched & mask else "low"
