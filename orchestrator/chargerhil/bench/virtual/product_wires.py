"""A simulated product's pull-ups, dividers and switches: from the bench's nets to the voltage on each pin."""

import random
from collections.abc import Callable
from functools import partial

from chargerhil.bench.virtual.hardware import VirtualHardware
from chargerhil.files.product import VSYS_WIRE, ProductFile, Wire
from chargerhil.files.product.wiring import Switch
from chargerhil.firmware.interface import Pull

DIODE_V = 0.3  # a Schottky from VBUS, as a Pico has
PLUGGED_V = 2.5
FLOATED = "while it floated; enable the pin's pull-up, or fit one and say so under `wiring`"
_MOST_PINS_NAMED = 8
_NETS = {"vbat": "bat", "vin": "vin", "vprog": "prog", "vtemp": "temp"}
_INTERNAL_PULL_OHM, _DRIVEN_OHM = 50e3, 1e-6
_HELD_LOW_SKEW = 4  # a floating pin keeps its charge, so after being low it reads low five times in six

Branch = tuple[float, float]  # a voltage, and the resistance through which it reaches the pin


class Wires:
    """It reads the DACs' outputs, never the model. Its owner keeps `vdd_v` and `driven` up to date."""

    def __init__(self, file: ProductFile, hardware: VirtualHardware, seed: int, corner: str) -> None:
        self.vdd_v, self.was_read = file.vdd_v, False
        self.driven: dict[str, bool | None] = {}  # by the pin's name in upper case
        self._hardware, self._wiring = hardware, file.wiring
        self._random = random.Random(seed)
        self._drained: set[str] = set()
        self._floating: dict[str, None] = {}
        self._unwired: dict[str, None] = {}
        self._was_enabled: dict[str, bool] = {}
        self._readers: dict[str, Callable[[Pull], float]] = {}
        errors, limits = _Errors(seed, corner), file.tolerances
        self._adc_gain = errors.factor(limits.adc_gain_pct) / errors.factor(-limits.reference_pct)
        self._adc_offset_v = errors.within(limits.adc_offset_v)
        for name in file.wires("analog"):
            ratio = file.wiring[name].divider
            ratio *= errors.factor(limits.divider_pct) if ratio < 1 else 1
            self._readers[file.wiring[name].pin] = partial(self._analog_v, name, file.wiring[name], ratio)
        for name in file.wires("fixed"):
            self._readers[file.wiring[name].pin] = partial(self._analog_v, name, file.wiring[name], 1.0)
        for name in file.wires("input", "vbus"):
            self._readers[file.wiring[name].pin] = partial(self._logic_v, name, file.wiring[name])
        status = {name: file.wiring[name] for name in file.wires("status")}
        for wire in status.values():
            sharing = {name: each for name, each in status.items() if each.pin.upper() == wire.pin.upper()}
            self._readers[wire.pin] = partial(self._status_v, sharing)

    @property
    def warnings(self) -> list[str]:
        """What a verdict may not show, or not explain."""
        floated = [f"the firmware read {name.upper()} {FLOATED}" for name in self._floating]
        return floated + [
            f"the firmware read {name} and never switched it on, so it read 0 V; "
            f"drive {switch.pin} {switch.active} first"
            for name, was_enabled in self._was_enabled.items()
            if not was_enabled and (switch := self._wiring[name].enable)
        ]

    @property
    def hints(self) -> list[str]:
        """What is worth saying only if the run fails."""
        unwired = [pin for pin in self._unwired if pin.upper() not in self.driven][:_MOST_PINS_NAMED]
        return [f"the firmware read pin {', '.join(unwired)}, which `wiring` does not name"] * bool(unwired)

    def is_on(self, switch: Switch) -> bool:
        """Whether the firmware has switched it on."""
        return switch.is_on(self.driven.get(switch.pin.upper()))

    def read_v(self, pin: str, pull: Pull = None) -> float:
        """The voltage on a pin, given the microcontroller's own pull resistor."""
        reader = self._readers.get(pin)
        if reader is None:
            self._unwired[pin] = None
            return self.vdd_v * (pull == "up") if pull else self._random.uniform(0, self.vdd_v)
        volts, self.was_read = reader(pull), True
        return 0.0 if volts < 0 else volts if volts < self.vdd_v else self.vdd_v

    def read_adc_v(self, pin: str, pull: Pull = None) -> float:
        """The same, with the errors of the ADC and its reference."""
        volts = self.read_v(pin, pull) * self._adc_gain + self._adc_offset_v
        return 0.0 if volts < 0 else volts if volts < self.vdd_v else self.vdd_v

    def read_level(self, pin: str, pull: Pull = None) -> bool:
        """The same as a logic level."""
        return self.read_v(pin, pull) > self.vdd_v / 2

    def _analog_v(self, name: str, wire: Wire, ratio: float, pull: Pull) -> float:
        if wire.enable:
            is_on = self.is_on(wire.enable)
            self._was_enabled[name] = is_on or self._was_enabled.get(name, False)
            if not is_on:
                return 0.0
        if wire.fixed_v is not None:
            return wire.fixed_v
        net = self._hardware.net
        return ratio * (
            max(net("vin") - DIODE_V, net("bat") - wire.drop_v) if name == VSYS_WIRE else net(_NETS[name])
        )

    def _logic_v(self, name: str, wire: Wire, pull: Pull) -> float:
        is_on = self._hardware.is_on(name) if wire.is_input else self._hardware.net("vin") > PLUGGED_V
        return self.vdd_v if is_on == (wire.active == "high") else 0.0

    def _status_v(self, wires: dict[str, Wire], pull: Pull) -> float:
        """One status pin, or both through a ladder."""
        hardware = self._hardware
        branches: list[Branch] = []
        pull_up: Branch | None = None
        for name, wire in wires.items():
            if hardware.is_on(name):
                self._drained.add(name)
                if wire.resistance_ohm is None:
                    return 0.0
                branches.append((0.0, wire.resistance_ohm))
            elif name == "chrg" and hardware.is_on("chrg_high"):
                branches.append((hardware.net("vin"), wire.resistance_ohm or _DRIVEN_OHM))
            if pull_up is None and wire.pull_up in ("vdd", "vin"):
                pull_up = (self.vdd_v if wire.pull_up == "vdd" else hardware.net("vin"), wire.pull_up_ohm)
        if pull_up:
            branches.append(pull_up)
        if pull:
            branches.append((self.vdd_v if pull == "up" else 0.0, _INTERNAL_PULL_OHM))
        if len(branches) == 1:
            return branches[0][0]
        if branches:
            return sum(volts / ohm for volts, ohm in branches) / sum(1 / ohm for _, ohm in branches)
        self._floating.update(dict.fromkeys(wires))
        return self.vdd_v * self._random.random() ** (
            1 if self._drained.isdisjoint(wires) else _HELD_LOW_SKEW
        )


class _Errors:
    """One board's share of its tolerances. At `max` it reads highest, and at `min` lowest."""

    def __init__(self, seed: int, corner: str) -> None:
        self._corner, self._draw = corner, random.Random(f"{seed}/{corner}/board")

    def within(self, limit: float) -> float:
        return limit * {"min": -1, "typ": 0, "max": 1}.get(self._corner, self._draw.uniform(-1, 1))

    def factor(self, limit_pct: float) -> float:
        return 1 + self.within(limit_pct) / 100
