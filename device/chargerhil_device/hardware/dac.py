"""One analog output: an MCP4725 or a channel of a DAC7578, and the stage behind it."""

from adafruit_mcp4725 import MCP4725
from micropython import const

from chargerhil_device.binding import bind_methods
from chargerhil_device.fault import Fault
from chargerhil_device.hardware.dac7578 import Dac7578

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_CODES = const(4096)
_int = int  # the board finds a built-in only after searching all of the module


def _open(part: str, bus: "Any", spec: "dict[str, Any]") -> "tuple[Callable[[int], None], Callable[[], int]]":
    """How to write and read the part's code."""
    if part == "dac7578":
        channel = Dac7578(bus, spec["address"], spec.get("channel", 0))
        return channel.write, channel.read
    driver = MCP4725(bus, address=spec["address"])
    # The `raw_value` setter and the class's shared buffer would add 50 µs of look-ups to every write.
    driver._BUFFER = bytearray(3)
    return driver._write_fast_mode, driver._read


class Dac:
    """Sets volts or amps. `low` to `high` is the span that needs no new code."""

    def __init__(
        self, name: str, bus: "Any", spec: "dict[str, Any]", trim: "list[float]", limit: float
    ) -> None:
        part = spec.get("part", "mcp4725")
        self.name = "the %s DAC (%s at 0x%02x on bus %d)" % (name, part.upper(), spec["address"], spec["bus"])
        try:
            self._write_code, self._read_code = _open(part, bus, spec)
        except (OSError, ValueError):
            raise Fault("I2C fault: %s does not answer; check its wiring and address" % self.name) from None
        self._step: float = spec["full_scale"] / _CODES * trim[0]
        self._offset: float = spec["offset"] * trim[0] + trim[1]
        self._codes_per_unit = 1 / self._step
        self._zero_code = 0.5 - self._offset / self._step  # the half rounds to the nearest
        self._margin = 0.51 * self._step
        self._limit = limit
        self.floor = max(self._offset, 0.0)  # what code 0 gives
        self._is_bipolar = spec.get("bipolar", False)  # only a virtual stage goes below 0 V
        # Between these codes nothing needs clamping, which spares the usual write its checks.
        self._least_plain = max(int(self._zero_code) + 2, 1)
        self._most_plain = min(int(limit * self._codes_per_unit + self._zero_code) - 2, _CODES - 2)
        self.value = self.high = -1e9
        self.low = 1e9
        self._code = -1
        bind_methods(self, "write", "verify")

    def write(self, wanted: float) -> None:
        """Put out the nearest code. Below the stage's range that is its floor; above the limit, a fault."""
        code = _int(wanted * self._codes_per_unit + self._zero_code)
        is_plain = self._least_plain <= code <= self._most_plain
        if not is_plain:
            if wanted > self._limit:
                raise Fault("%s was asked for %.3f, past the bench's limit" % (self.name, wanted))
            # Code 0 lies below zero so that an uncalibrated stage is truly off.
            if code < 0 or not (wanted or self._is_bipolar):
                code = 0
            elif code >= _CODES:  # the driver's own range check is an assert, which -O removes
                code = _CODES - 1
        try:
            self._write_code(code)
        except OSError:
            raise Fault("I2C fault: %s stopped answering" % self.name) from None
        self._code = code
        value, margin = code * self._step + self._offset, self._margin
        if not (is_plain or value > 0 or self._is_bipolar):
            value = 0.0
        self.value = value
        self.low = value - margin if code else -1e9
        high = value + margin
        self.high = high if is_plain or wanted <= high <= self._limit else self._limit

    def verify(self) -> None:
        """After a brown-out the part is back at its power-on code with no error; only its register tells."""
        try:
            is_wrong = self._code >= 0 and self._read_code() != self._code
        except OSError:
            raise Fault("I2C fault: %s stopped answering" % self.name) from None
        if is_wrong:
            raise Fault("DAC reset: %s does not hold its value; check its supply" % self.name)
