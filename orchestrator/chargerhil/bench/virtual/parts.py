"""The ADS1115, ADS1015 and MCP4725 as their datasheets describe them on the bus."""

from collections.abc import Callable

_ADS_RANGES_V = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
_ADS_RATES = {
    "ads1115": (8, 16, 32, 64, 128, 250, 475, 860),
    "ads1015": (128, 250, 490, 920, 1600, 2400, 3300, 3300),
}
_ADS_DIFFERENTIAL = ((0, 1), (0, 3), (1, 3), (2, 3))
_CONVERSION, _CONFIG = 0, 1
_START, _SINGLE_SHOT = 0x8000, 0x0100


class Mcp4725:
    """A 12-bit DAC. It leaves the factory set to power up at mid-scale."""

    def __init__(self, before_change: Callable[[], None] = lambda: None) -> None:
        self._before_change = before_change
        self.eeprom_code = 0x800
        self.power_on()

    def power_on(self) -> None:
        """Load the code from EEPROM."""
        self.code, self.power_down = self.eeprom_code, 0

    @property
    def fraction(self) -> float:
        """The output, over VDD."""
        return 0.0 if self.power_down else self.code / 4096

    def write(self, data: bytes) -> None:
        """Fast-mode writes, and the two three-byte commands."""
        if len(data) >= 2 and data[0] < 0x40:
            self._before_change()
            self.code, self.power_down = (data[0] & 0x0F) << 8 | data[1], data[0] >> 4
        elif len(data) >= 3 and data[0] >> 6 == 1:
            self._before_change()
            self.code, self.power_down = data[1] << 4 | data[2] >> 4, data[0] >> 1 & 3
            if data[0] & 0x20:
                self.eeprom_code = self.code

    def read(self, count: int) -> bytes:
        """Status, the DAC register, then the EEPROM."""
        status = 0xC0 | self.power_down << 1
        return bytes((status, self.code >> 4, self.code << 4 & 0xFF, *self.eeprom_code.to_bytes(2)))[:count]


class Ads1x15:
    """An ADC with a register pointer that persists, and conversions that take time."""

    def __init__(self, part: str, pin_v: Callable[[int], float], now_ns: Callable[[], int]) -> None:
        self._rates = _ADS_RATES[part]
        self._code_step = 1 if part == "ads1115" else 16
        self._pin_v, self._now_ns = pin_v, now_ns
        self.power_on()

    def power_on(self) -> None:
        """Also what a brown-out does."""
        self.registers = [0x0000, 0x8583, 0x8000, 0x7FFF]
        self.pointer = _CONVERSION
        self._converting_config = 0
        self._ready_ns: int | None = None

    def write(self, data: bytes) -> None:
        """A pointer byte, then perhaps a register's two."""
        if data:
            self.pointer = data[0] & 3
        if len(data) < 3 or self.pointer == _CONVERSION:
            return
        self.catch_up()
        self.registers[self.pointer] = value = data[1] << 8 | data[2]
        # A conversion that is under way ends with its old settings.
        if (
            self.pointer == _CONFIG
            and self._ready_ns is None
            and (value & _START or not value & _SINGLE_SHOT)
        ):
            self._converting_config = value
            self._ready_ns = self._now_ns() + self._period_ns(value)

    def read(self, count: int) -> bytes:
        """The register at the pointer."""
        self.catch_up()
        value = self.registers[self.pointer]
        if self.pointer == _CONFIG:
            value = value & ~_START | (_START if self._ready_ns is None else 0)
        return value.to_bytes(2)[:count].ljust(count, b"\xff")

    def catch_up(self) -> None:
        """Finish the conversions that are due. Call this before an input changes."""
        now_ns = self._now_ns()
        if self._ready_ns is None or now_ns < self._ready_ns:
            return
        config = self.registers[_CONFIG]
        if config & _SINGLE_SHOT:
            finished, self._ready_ns = self._converting_config, None
        else:
            period_ns = self._period_ns(config)
            further = (now_ns - self._ready_ns) // period_ns
            finished = config if further else self._converting_config
            self._ready_ns += (further + 1) * period_ns
            self._converting_config = config
        self.registers[_CONVERSION] = self._convert(finished)

    def _period_ns(self, config: int) -> int:
        return 1_000_000_000 // self._rates[config >> 5 & 7]

    def _convert(self, config: int) -> int:
        mux = config >> 12 & 7
        if mux >= 4:
            volts = self._pin_v(mux - 4)
        else:
            volts = self._pin_v(_ADS_DIFFERENTIAL[mux][0]) - self._pin_v(_ADS_DIFFERENTIAL[mux][1])
        step = self._code_step
        code = round(volts / _ADS_RANGES_V[config >> 9 & 7] * 32768 / step) * step
        return max(-32768, min(code, 32768 - step)) & 0xFFFF
