"""A simulated product on the bench's nets: its pull-ups and dividers, its supply, and its firmware."""

import random
from collections import deque

from chargerhil.bench.virtual.hardware import VirtualHardware
from chargerhil.files.product import ANALOG_WIRES, STATUS_WIRES, ProductFile, Wire
from chargerhil.firmware.console import LineSplitter
from chargerhil.firmware.events import (
    ConsoleLine,
    PowerChange,
    ProductEvent,
    ProgramState,
    Restart,
    Shown,
    Source,
    Value,
)
from chargerhil.firmware.interface import Pull
from chargerhil.firmware.kinds import open_firmware

_NETS = dict(zip(ANALOG_WIRES, ("bat", "vin", "prog", "temp"), strict=True))
_EXTERNAL_PULL_OHM, _INTERNAL_PULL_OHM = 10e3, 50e3
_BROWNOUT_HYSTERESIS_V = 0.1
_HELD_LOW_SKEW = 4  # a floating pin keeps its charge, so after being low it reads low five times in six


class VirtualProduct:
    """Implements `Pins`. It reads the DACs' outputs, never the model."""

    def __init__(
        self, file: ProductFile, hardware: VirtualHardware, brownout_v: float, seed: int, uptime_ms: int = 0
    ) -> None:
        self.vdd_v = file.vdd_v
        self.adc_reference_v = self.nominal_reference_v = file.adc_reference_v or file.vdd_v
        self.variables = tuple(
            dict.fromkeys(each.variable for each in file.reports.values() if each.variable)
        )
        self.inert: dict[str, None] = {}
        self._wanted = {"pwm" if each.rgb else each.source for each in file.reports.values()}
        self._shown: dict[tuple[str, str], Value] = {}
        self._news: list[ProductEvent] = []  # their time is known only when the firmware returns
        self.now_ns = 0
        self.draw_a = 0.0
        self.events: deque[ProductEvent] = deque()
        self.is_powered = self.pins_changed = False
        self._file, self._hardware = file, hardware
        self._brownout_v, self._uptime_ms = brownout_v, uptime_ms
        self._supplies = ("bat", "vin") if file.supply == "either" else (file.supply,)
        self._wires = {wire.pin: (name, wire) for name, wire in file.wiring.items()}
        self._levels = {name: _idle_level(file.wiring[name]) for name in file.watched}
        self._random = random.Random(seed)
        self._drained: set[str] = set()
        self._floating: dict[str, None] = {}
        self._splitter = LineSplitter()
        self.latch_pins()
        self._firmware = open_firmware(file, self, seed)

    def read_v(self, pin: str, pull: Pull = None) -> float:
        """The voltage on a pin, given the microcontroller's own pull resistor."""
        name, wire = self._wires.get(pin, ("", None))
        if wire and name in _NETS:
            volts = self._hardware.net(_NETS[name]) * wire.divider
        elif wire and name in STATUS_WIRES:
            volts = self._status_v(name, wire, pull)
        else:
            volts = self._released_v("none", pull)
        return min(max(volts, 0.0), self.vdd_v)

    @property
    def warnings(self) -> list[str]:
        """What a verdict may not show, since noise can fall either way."""
        fix = "enable the pin's pull-up, or fit one and say so under `wiring`"
        return [f"the firmware read {name.upper()} while it floated; {fix}" for name in self._floating]

    def _status_v(self, name: str, wire: Wire, pull: Pull) -> float:
        if self._hardware.is_on(name):
            self._drained.add(name)
            return 0.0
        if pull or wire.pull_up in ("vdd", "vin"):
            return self._released_v(wire.pull_up, pull)
        self._floating[name] = None
        return self.vdd_v * self._random.random() ** (_HELD_LOW_SKEW if name in self._drained else 1)

    def _released_v(self, pull_up: str, pull: Pull) -> float:
        pulls = [(self.vdd_v if pull == "up" else 0.0, _INTERNAL_PULL_OHM)] if pull else []
        if pull_up in ("vdd", "vin"):
            pulls.append((self.vdd_v if pull_up == "vdd" else self._hardware.net("vin"), _EXTERNAL_PULL_OHM))
        if not pulls:
            return self._random.uniform(0, self.vdd_v)
        return sum(volts / ohm for volts, ohm in pulls) / sum(1 / ohm for _, ohm in pulls)

    def read_level(self, pin: str, pull: Pull = None) -> bool:
        """The same as a logic level."""
        return self.read_v(pin, pull) > self.vdd_v / 2

    def drive(self, pin: str, level: bool | None) -> bool:
        """Drive or release a pin. True if the bench can see the change."""
        name, wire = self._wires.get(pin, ("", None))
        if wire is None or name not in self._levels:
            return False
        new_level = _idle_level(wire) if level is None else level
        if new_level == self._levels[name]:
            return False
        self._levels[name] = new_level
        self.pins_changed = True
        return True

    def write_console(self, data: bytes) -> bool:
        """Take console bytes. True if they ended a line."""
        self._news += [ConsoleLine(0, text) for text in self._splitter.feed(data, self.now_ns)]
        return bool(self._news)

    @property
    def has_vin(self) -> bool:
        """Whether the supply is plugged in."""
        return self._hardware.net("vin") > 2.5

    def is_wired(self, pin: str) -> bool:
        """Whether the product file names this pin."""
        return pin in self._file.pins

    def read_adc_v(self, pin: str, pull: Pull = None) -> float:
        """The voltage on a pin as an ADC takes it."""
        return self.read_v(pin, pull)

    def enter(self, state: ProgramState) -> bool:
        """The program sleeps, wakes or ends."""
        self._news.append(PowerChange(0, state))
        return True

    def restarted(self, cause: str) -> bool:
        """The firmware starts again by its own doing."""
        self._shown.clear()
        self._news.append(Restart(0, cause, "firmware"))
        return True

    def wants(self, source: Source) -> bool:
        """Whether a report reads this source."""
        return source in self._wanted

    def show(self, source: Source, key: str, value: Value) -> bool:
        """Take what the firmware shows. True if it is news to a report."""
        if source not in self._wanted or (source != "sent" and self._shown.get((source, key)) == value):
            return False
        self._shown[source, key] = value
        self._news.append(Shown(0, source, key, value))
        return True

    def note_inert(self, name: str) -> None:
        """The firmware uses a part that is not modelled."""
        self.inert[name] = None

    def run(self, until_ns: int) -> None:
        """Let the firmware run until then, or until it does something that the bench must see."""
        try:
            self.now_ns = self._firmware.run(until_ns) if self.is_powered else until_ns
        finally:  # the last words before a crash matter too
            if self._news:
                self.events.extend(event._replace(time_ns=self.now_ns) for event in self._news)
                self._news.clear()

    def latch_pins(self) -> None:
        """Put the firmware's outputs on the emulator's inputs, for its next tick."""
        self.pins_changed = False
        for name, level in self._levels.items():
            if name in self._hardware.pins:
                self._hardware.pins[name].value = level

    def follow_supply(self) -> None:
        """Brown out, or start, as the supply says."""
        supply_v = max(map(self._hardware.net, self._supplies))
        if self.is_powered and supply_v < self._brownout_v:
            self._halt("brown-out")
        elif not self.is_powered and supply_v >= self._brownout_v + _BROWNOUT_HYSTERESIS_V:
            self.is_powered, self.draw_a = True, self._file.load_a
            self._firmware.boot(self.now_ns, self._uptime_ms)
            self._uptime_ms = 0

    def reset(self) -> None:
        """Pulse the reset line."""
        if self.is_powered:
            self._halt("reset")
            self.follow_supply()

    def send(self, data: bytes) -> None:
        """Type at the console. A product that is off hears nothing."""
        if self.is_powered:
            self._firmware.send(data)

    def close(self) -> None:
        """Free the firmware."""
        self._firmware.close()

    def _halt(self, cause: str) -> None:
        self._firmware.halt()
        self.is_powered, self.draw_a = False, 0.0
        self._splitter = LineSplitter()
        self.events.append(Restart(self.now_ns, cause, "scenario" if cause == "reset" else "supply"))
        self._shown.clear()
        for pin in self._wires:
            self.drive(pin, None)


def _idle_level(wire: Wire) -> bool:
    """A pin that nothing drives rests at its inactive level, as an LED or a gate resistor leaves it."""
    return wire.active == "low"
