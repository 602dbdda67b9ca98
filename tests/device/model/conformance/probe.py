"""A datasheet's test bench: an ideal source on BAT, and meters on the virtual pins."""

from contextlib import contextmanager

import pytest

from chargerhil import emulate
from chargerhil.bench.virtual.rig import VirtualBench
from tests.device.model.conformance.datasheets import SHEETS

CORNERS = ("min", "typ", "max")
NEAR_V = 0.002  # how far to each side of a threshold the tests look
DAC_V = 0.0025  # what the virtual DACs can resolve
COOL = {"theta_ja": 0}
ONE_OHM = {"type": "fixed", "resistance": 1}


def at(corner, low, typical, high):
    """A datasheet row's value at a corner. A missing limit is the typical value."""
    value = {"min": low, "typ": typical, "max": high}[corner]
    return typical if value is None else value


class _ExposedBench(VirtualBench):
    def start(self, *arguments):
        self.rig = super().start(*arguments)
        return self.rig


class Probe:
    """Everything it reads comes from the nets behind the DACs and FETs, not from the model."""

    def __init__(self, emulation, hardware):
        self.emulation, self._hardware = emulation, hardware

    def set(self, settle="100ms", **inputs):
        """Bare numbers are volts, but amps for `load`."""
        units = {"vin": "V", "ocv": "V", "load": "A", "ambient": "C", "cell_temp": "C"}
        self.emulation.set(**{n: f"{v}{units[n]}" if n in units else v for n, v in inputs.items()})
        self.emulation.wait(settle)
        return self

    def volts(self, net):
        return pytest.approx(self._hardware.net(net), abs=DAC_V)

    @property
    def amps(self):
        """Through the sink, which stands for the cell."""
        return self._hardware.net("sink")

    @property
    def vbat(self):
        return self._hardware.net("bat")

    @property
    def chrg_low(self):
        return self._hardware.is_on("chrg")

    @property
    def done_low(self):
        return self._hardware.is_on("done")

    @property
    def stat(self):
        """The level of a three-state pin, which the scenario's own signal must match."""
        is_high = self._hardware.is_on("chrg_high")
        assert not (is_high and self.chrg_low)
        level = "low" if self.chrg_low else "high" if is_high else "floating"
        assert self.emulation.read("stat") == level
        return level

    def watch(self, seconds, read):
        """`read(self)` at every 2 ms tick."""
        seen = []
        for _ in range(round(seconds / 0.002)):
            self.emulation.wait("2ms")
            seen.append(read(self))
        return seen

    def edges_s(self, pin, seconds):
        """The times at which the pin changed, each checked on its net."""
        found, end_s = [], self.emulation.time_s + seconds
        while (left_s := end_s - self.emulation.time_s) > 0:
            was_low = self._hardware.is_on(pin)
            try:
                self.emulation.expect({pin: "released" if was_low else "low"}, within=f"{left_s:.3f}s")
            except AssertionError:
                break
            assert self._hardware.is_on(pin) != was_low
            found.append(self.emulation.time_s)
        return found


def amps(value):
    """Within what the sink's DAC can resolve."""
    return pytest.approx(value, rel=0.003, abs=0.0004 if value > 0.04 else 0.0001)


@contextmanager
def probe(chip, corner, r_set, cell=None, speed=1, start=None, **charger):
    """Powered from 5 V, unless `start` says otherwise."""
    bench = _ExposedBench()
    options = {"cell": cell or {"type": "fixed"}, "start": {"vin": "5V", **(start or {})}, "speed": speed}
    with emulate(
        charger={"chip": chip, "r_set": r_set, **charger}, bench=bench, corner=corner, **options
    ) as emulation:
        emulation.wait("100ms")
        yield Probe(emulation, bench.rig.virtual.hardware)


def bench(chip, corner, r_set=None, **options):
    """The datasheet's own test circuit, with heat out of the way."""
    sheet = SHEETS[chip]
    return probe(chip, corner, r_set or sheet["r_set"], **{**COOL, **sheet.get("parts", {}), **options})
