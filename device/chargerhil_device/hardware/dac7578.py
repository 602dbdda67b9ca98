"""One channel of a DAC7578, which has eight of 12 bits and wakes with them at 0."""

from adafruit_bus_device.i2c_device import I2CDevice
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WRITE_AND_UPDATE = const(0x30)
_READ_DAC_REGISTER = const(0x10)


class Dac7578:
    """Raises OSError or ValueError if the part does not answer."""

    def __init__(self, bus: "Any", address: int, channel: int) -> None:
        self._device: Any = I2CDevice(bus, address)
        self._command = bytearray((_WRITE_AND_UPDATE | channel, 0, 0))
        self._question = bytes((_READ_DAC_REGISTER | channel,))
        self._answer = bytearray(2)

    def write(self, code: int) -> None:
        """The code is left-aligned in two bytes."""
        command = self._command
        command[1] = code >> 4
        command[2] = code << 4 & 0xF0
        with self._device as device:
            device.write(command)

    def read(self) -> int:
        """The code that is being put out."""
        answer = self._answer
        with self._device as device:
            device.write_then_readinto(self._question, answer)
        return answer[0] << 4 | answer[1] >> 4
