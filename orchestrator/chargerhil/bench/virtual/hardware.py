"""The bench's circuit as nets: what the DACs put out, and what the ADCs see."""

import random
from dataclasses import dataclass
from functools import partial
from typing import Any

from chargerhil.bench.virtual.bus import VirtualI2C
from chargerhil.bench.virtual.carrier_parts import Dac7578, DacOutput, Ina228
from chargerhil.bench.virtual.parts import Ads1x15, Mcp4725
from chargerhil.files.board import VBUS_V, Adc, Board, Dac

_NVM_BYTES = 4096


@dataclass
class VirtualPin:
    """A GPIO of the emulator board."""

    value: bool = False


class MemoryStream:
    """The board's end of a byte stream held in memory."""

    out_waiting = 0

    def __init__(self) -> None:
        self.from_host = bytearray()
        self.to_host = bytearray()

    @property
    def in_waiting(self) -> int:
        """Bytes ready to read."""
        return len(self.from_host)

    def readinto(self, buffer: Any) -> int:
        """Fill `buffer` as far as there are bytes."""
        view = memoryview(buffer).cast("B")
        count = min(len(view), len(self.from_host))
        view[:count] = self.from_host[:count]
        del self.from_host[:count]
        return count

    def write(self, buffer: Any) -> int:
        """Take all of `buffer`."""
        before = len(self.to_host)
        self.to_host += buffer
        return len(self.to_host) - before

    def take_output(self) -> bytes:
        """What the board has written since the last call."""
        data = bytes(self.to_host)
        self.to_host.clear()
        return data


class VirtualHardware:
    """Stands in for the Pico and everything wired to it. Its owner moves `now_ns`."""

    platform = "virtual"

    def __init__(self, board: Board, seed: int = 0, noise_v: float = 0, gain_error: float = 0) -> None:
        self.board = board
        self.serial_number = f"VIRTUAL{seed}"
        self.facts: dict[str, Any] = {}
        self.now_ns = 0
        self.product_a = 0.0  # out of BAT; negative while the product's own charger fills the cell
        self.is_scanned = True  # whether anybody reads the ADCs' conversions
        self.bat_slide_v = 0.0  # how far BAT has moved since its DAC was written, within a jump
        self.driven_v: dict[str, float] = {}  # nets that something outside holds, such as a real cell
        self.stream = MemoryStream()
        self.nvm = bytearray(b"\xff" * _NVM_BYTES)
        roles = board.pins | board.watch | board.outputs
        self.gpio = {name: VirtualPin() for name in roles.values()}
        self.pins = {role: self.gpio[name] for role, name in roles.items()}
        self.buses = [VirtualI2C() for _ in board.buses]
        self._random = random.Random(seed)
        self._noise_v = noise_v
        channels = [f"{kind}.{name}" for kind in ("dacs", "adcs") for name in getattr(board, kind)]
        self._gains = {name: 1 + self._random.uniform(-gain_error, gain_error) for name in channels}
        self.dacs = {name: self._add_dac(spec) for name, spec in board.dacs.items()}
        self._dac_lines = {
            name: (spec.full_scale * self._gains[f"dacs.{name}"], spec.offset)
            for name, spec in board.dacs.items()
        }
        self.adcs: dict[tuple[int, int], Ads1x15 | Ina228] = {}
        self._adc_inputs = {(s.bus, s.address, s.input): name for name, s in board.adcs.items()}
        for spec in board.adcs.values():
            self._add_adc(spec)

    def _add_dac(self, spec: Dac) -> Mcp4725 | DacOutput:
        parts = self.buses[spec.bus].parts
        if spec.part == "mcp4725":
            dac = parts[spec.address] = Mcp4725(self.hold_conversions)
            return dac
        shared = parts.setdefault(spec.address, Dac7578(self.hold_conversions))
        assert isinstance(shared, Dac7578)
        return shared.outputs[spec.channel]

    def _add_adc(self, spec: Adc) -> None:
        place = (spec.bus, spec.address)
        pin_v, now_ns = partial(self._adc_pin_v, *place), lambda: self.now_ns
        if place not in self.adcs:
            is_ina = spec.part == "ina228"
            adc = Ina228(partial(pin_v, spec.input), now_ns) if is_ina else Ads1x15(spec.part, pin_v, now_ns)
            self.adcs[place] = self.buses[spec.bus].parts[spec.address] = adc

    def i2c(self, sda: str, scl: str) -> VirtualI2C:
        """The bus on these pins."""
        return self.buses[[bus.sda for bus in self.board.buses].index(sda)]

    def output(self, name: str) -> VirtualPin:
        """A pin that the firmware drives."""
        return self.gpio[name]

    def input(self, name: str) -> VirtualPin:
        """A pin that the firmware reads."""
        return self.gpio[name]

    def hold_conversions(self) -> None:
        """Let the ADCs finish with the nets as they are, because one is about to change."""
        for adc in self.adcs.values() if self.is_scanned else ():
            adc.catch_up()

    def is_on(self, pin: str) -> bool:
        """Whether the board drives this pin (enable, chrg, done, vin) high."""
        return pin in self.pins and self.pins[pin].value

    def net(self, name: str) -> float:
        """Volts on bat, temp, prog or vin; amps through sink or current."""
        if name in self.driven_v:
            return self.driven_v[name]
        if name in ("current", "sleep"):
            return self.net("sink") + self.product_a
        if name in ("bat", "vin") and self.is_on("tripped"):
            return 0.0
        if name == "vin" and "vin" in self.pins:
            if not self.pins["vin"].value:
                return 0.0
            if name not in self.dacs:
                return VBUS_V
        if name not in self.dacs or not self.pins["enable"].value:
            return 0.0
        span, offset = self._dac_lines[name]
        value = self.dacs[name].fraction * span + offset + (self.bat_slide_v if name == "bat" else 0.0)
        return value if value > 0 or self.board.dacs[name].bipolar else 0.0

    def measure(self, name: str) -> float:
        """What an ADC's channel would read now, with its errors. 0 if the bench has no such channel."""
        spec = self.board.adcs.get(name)
        return round(self._pin_v(name) * spec.scale / spec.step) * spec.step + spec.offset if spec else 0.0

    def _adc_pin_v(self, bus: int, address: int, pin: int) -> float:
        name = self._adc_inputs.get((bus, address, pin))
        return self._pin_v(name) if name else 0.0

    def _pin_v(self, name: str) -> float:
        spec = self.board.adcs[name]
        volts = (self.net(name) * self._gains[f"adcs.{name}"] - spec.offset) / spec.scale
        return volts + self._random.gauss(0, self._noise_v) if self._noise_v else volts
