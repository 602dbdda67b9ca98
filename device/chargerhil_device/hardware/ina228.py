"""An INA228 as a plain ADC across a shunt: 20 bits with a sign, averaged without a gap."""

from adafruit_bus_device.i2c_device import I2CDevice
from micropython import const

from chargerhil_device.binding import bind_methods
from chargerhil_device.fault import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from chargerhil_device.hardware.adc import Input

_CONFIG, _ADC_CONFIG, _VSHUNT = b"\x00", b"\x01", b"\x04"
# ADC_CONFIG for the shunt alone, continuously, and the microseconds that one result then takes.
_QUICK = (b"\xa1\x41", 4 * 1052)
_FINE = (b"\xa1\xc3", 64 * 4120)
_READS_PER_CHECK = const(8)
_HALF_SCALE = const(1 << 19)


class Ina228:
    """Has `Adc`'s interface. The channel `sleep` averages long enough to resolve microamps."""

    def __init__(self, bus: "Any", channel: "Input", tick_ms: int) -> None:
        spec = channel.spec
        self.name = "the INA228 at 0x%02x on bus %d" % (spec["address"], spec["bus"])
        self._channel = channel
        self._config, result_us = _FINE if channel.name == "sleep" else _QUICK
        self._buffer, self._register = bytearray(3), bytearray(2)
        try:
            device: Any = I2CDevice(bus, spec["address"])
            with device:
                device.write(_CONFIG + b"\0\0")  # the wide range
                device.write(_ADC_CONFIG + self._config)
        except (OSError, ValueError):
            raise Fault("I2C fault: %s does not answer; check its wiring and address" % self.name) from None
        self._device = device
        self._result_ticks = result_us * 102 // 100_000 // tick_ms + 1  # its clock may be 1 % slow
        self._due_tick = self._result_ticks + 1
        self._reads = 0
        bind_methods(self, "verify")

    def work(self, tick: int) -> bool:
        """Do the next transaction. False while a result is awaited."""
        buffer, channel = self._buffer, self._channel
        try:
            if self._reads == _READS_PER_CHECK:
                self._reads = 0
                self.verify()
                return True
            if tick < self._due_tick:
                return False
            with self._device as device:
                device.write_then_readinto(_VSHUNT, buffer)
        except OSError:
            raise Fault("I2C fault: %s stopped answering" % self.name) from None
        self._reads += 1
        self._due_tick = tick + self._result_ticks
        code = buffer[0] << 12 | buffer[1] << 4 | buffer[2] >> 4
        channel.value = (
            code if code < _HALF_SCALE else code - 2 * _HALF_SCALE
        ) * channel.step + channel.offset
        channel.since_tick = tick - 2 * self._result_ticks  # the result may be as old as it is long
        if channel.on_reading is not None:
            channel.on_reading(channel, tick)
        return True

    def verify(self) -> None:
        """After a brown-out the part still reads, but no longer averages."""
        with self._device as device:
            device.write_then_readinto(_ADC_CONFIG, self._register)
        if self._register != self._config:
            raise Fault("ADC reset: %s lost its configuration; check its supply" % self.name)
