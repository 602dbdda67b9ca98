"""Analog inputs: an ADS1115 or ADS1015, scanned one short bus transaction at a time."""

from adafruit_ads1x15.ads1x15 import Mode
from adafruit_ads1x15.ads1015 import ADS1015
from adafruit_ads1x15.ads1115 import ADS1115
from micropython import const

from chargerhil_device.binding import bind_methods
from chargerhil_device.fault import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_PARTS = {"ads1115": (ADS1115, 860), "ads1015": (ADS1015, 3300)}
_GAINS = {6144: 2 / 3, 4096: 1, 2048: 2, 1024: 4, 512: 8, 256: 16}  # by range in millivolts
_CONVERSION, _CONFIG = b"\x00", b"\x01"
_VERIFY = const(-1)
_SELECT = const(0)
_FIRST_READ = const(1)
_READS_PER_CHECK = 8
_MODE_AND_RATE, _CONTINUOUS_AND_FASTEST = 0x01C0, 0x00C0


class Input:
    """One channel. `value` is in volts or amps, and stands for a moment after `since_tick`."""

    def __init__(self, name: str, spec: "dict[str, Any]", trim: "list[float]") -> None:
        self.name, self.spec = name, spec
        codes = 1 << 19 if spec["part"] == "ina228" else 1 << 15
        self.step: float = spec["range_v"] / codes * spec["scale"] * trim[0]
        self.offset: float = spec["offset"] * trim[0] + trim[1]
        self.value = 0.0
        self.since_tick = -1
        self.select = b""
        self.on_reading: Callable[[Input, int], None] | None = None


class Adc:
    """The driver sets the part up. Its channel changes block and allocate, so those are done here."""

    def __init__(self, bus: "Any", inputs: "list[Input]", tick_ms: int) -> None:
        spec = inputs[0].spec
        self.name = "the %s at 0x%02x on bus %d" % (spec["part"].upper(), spec["address"], spec["bus"])
        part, rate = _PARTS[spec["part"]]
        self._inputs = inputs
        self._buffer = bytearray(2)
        try:
            self._driver = part(bus, data_rate=rate, mode=Mode.CONTINUOUS, address=spec["address"])
            self._device: Any = self._driver.i2c_device
            for channel in inputs:
                self._driver.gain = _GAINS[round(channel.spec["range_v"] * 1000)]
                config = self._read(_CONFIG) & 0x0FFF | (4 + channel.spec["input"]) << 12
                if config & _MODE_AND_RATE != _CONTINUOUS_AND_FASTEST:  # `verify` would accept it for ever
                    raise Fault("ADC reset: %s lost its configuration; check its supply" % self.name)
                channel.select = bytes((1, config >> 8, config & 0xFF))
        except (OSError, ValueError):
            raise Fault("I2C fault: %s does not answer; check its wiring and address" % self.name) from None
        # Two conversions at the slowest rate, and a tick for where in its tick the write fell.
        self.settle_ticks = int(2200 / rate / tick_ms) + 2
        self._reads = _READS_PER_CHECK if len(inputs) == 1 else 1
        self._index = self._selected_tick = 0
        self._phase = _SELECT
        bind_methods(self, "_read", "verify")

    def work(self, tick: int) -> bool:
        """Do the next transaction. False while a conversion is awaited."""
        channel = self._inputs[self._index]
        phase = self._phase
        try:
            if phase == _SELECT:
                with self._device as device:
                    device.write(channel.select)
                self._selected_tick = tick
                self._phase = _FIRST_READ
                return True
            if phase == _VERIFY:
                self.verify()
                self._index = (self._index + 1) % len(self._inputs)
                self._phase = _SELECT if self._reads == 1 else _FIRST_READ
                return True
            if tick - self._selected_tick < self.settle_ticks:
                return False
            code = self._read(_CONVERSION) if phase == _FIRST_READ else self._driver.get_last_result(True)
        except OSError:
            raise Fault("I2C fault: %s stopped answering" % self.name) from None
        self._phase = phase + 1 if phase < self._reads else _VERIFY
        channel.value = (code if code < 32768 else code - 65536) * channel.step + channel.offset
        channel.since_tick = tick - self.settle_ticks
        if channel.on_reading is not None:
            channel.on_reading(channel, tick)
        return True

    def verify(self) -> None:
        """After a brown-out the part reads 0 with no error; only its config register tells."""
        if self._phase == _SELECT:
            return
        select = self._inputs[self._index].select
        if self._read(_CONFIG) & 0x7FFF != select[1] << 8 | select[2]:
            raise Fault("ADC reset: %s lost its configuration; check its supply" % self.name)

    def _read(self, pointer: bytes) -> int:
        buffer = self._buffer
        with self._device as device:
            device.write_then_readinto(pointer, buffer)
        return buffer[0] << 8 | buffer[1]
