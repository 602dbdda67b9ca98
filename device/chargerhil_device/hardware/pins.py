"""Real pins and buses, through the modules that CircuitPython and Blinka share."""

import board
import busio
import digitalio

from chargerhil_device.fault import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from chargerhil_device.ports import Pin, Stream

_I2C_HZ = 400_000


def _named(name: str) -> "Any":
    if not hasattr(board, name):
        raise Fault("this board has no pin %s; correct the bench file, and deploy again" % name)
    return getattr(board, name)


class RealHardware:
    """A board with a byte stream to the host and somewhere to keep its calibration."""

    def __init__(self, platform: str, serial_number: str, stream: "Stream", nvm: "Any") -> None:
        self.platform = platform
        self.serial_number = serial_number
        self.facts: dict[str, Any] = {}
        self.stream = stream
        self.nvm = nvm
        self._buses: dict[str, Any] = {}

    def i2c(self, sda: str, scl: str) -> "Any":
        """The bus on these pins."""
        if sda not in self._buses:
            self._buses[sda] = busio.I2C(_named(scl), _named(sda), frequency=_I2C_HZ)
        return self._buses[sda]

    def output(self, name: str) -> "Pin":
        """A push-pull output that starts low. The FETs behind it make the open drains."""
        pin: Pin = digitalio.DigitalInOut(_named(name))
        pin.switch_to_output(value=False)  # type: ignore[attr-defined]
        return pin

    def input(self, name: str) -> "Pin":
        """An input. The circuit's resistors hold it when nothing is connected."""
        pin: Pin = digitalio.DigitalInOut(_named(name))
        return pin
