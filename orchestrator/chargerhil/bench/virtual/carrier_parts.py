"""The DAC7578 and INA228 as their datasheets describe them on the bus."""

from collections.abc import Callable

_CONVERSION_US = (50, 84, 150, 280, 540, 1052, 2074, 4120)
_AVERAGES = (1, 4, 16, 64, 128, 256, 512, 1024)
_CONFIG, _ADC_CONFIG, _VSHUNT = 0, 1, 4
_NARROW_RANGE = 0x10
_VOLTS_PER_CODE = 312.5e-9


class DacOutput:
    """One of a DAC7578's eight."""

    def __init__(self) -> None:
        self.code = self.input_code = 0

    @property
    def fraction(self) -> float:
        """The output, over the reference."""
        return self.code / 4096


class Dac7578:
    """Each output has an input register before its DAC register."""

    def __init__(self, before_change: Callable[[], None]) -> None:
        self._before_change = before_change
        self.outputs = [DacOutput() for _ in range(8)]
        self._command = 0

    def power_on(self) -> None:
        """Also what a brown-out does."""
        for output in self.outputs:
            output.code = output.input_code = 0

    def write(self, data: bytes) -> None:
        """A command and channel, then perhaps a left-aligned code."""
        self._command = data[0] if data else self._command
        if len(data) < 3:
            return
        self._before_change()
        command, output = data[0] >> 4, self.outputs[data[0] & 7]
        if command in (0, 2, 3):
            output.input_code = int.from_bytes(data[1:3]) >> 4
        for each in {1: [output], 2: self.outputs, 3: [output]}.get(command, []):
            each.code = each.input_code

    def read(self, count: int) -> bytes:
        """The register that the last command named."""
        output = self.outputs[self._command & 7]
        return ((output.code if self._command >> 4 == 1 else output.input_code) << 4).to_bytes(2)[:count]


class Ina228:
    """Its result is the mean of the shunt's voltage over the last whole period."""

    def __init__(self, shunt_v: Callable[[], float], now_ns: Callable[[], int]) -> None:
        self._shunt_v, self._now_ns = shunt_v, now_ns
        self.power_on()

    def power_on(self) -> None:
        """Also what a brown-out does."""
        self.registers = {_CONFIG: 0, _ADC_CONFIG: 0xFB68, _VSHUNT: 0}
        self._pointer = 0
        self._began_ns = self._summed_ns = self._now_ns()
        self._volt_ns = 0.0

    def write(self, data: bytes) -> None:
        """A pointer byte, then perhaps a register's two. A new configuration starts the period again."""
        self._pointer = data[0] if data else self._pointer
        if len(data) >= 3 and self._pointer in (_CONFIG, _ADC_CONFIG):
            self.registers[self._pointer] = int.from_bytes(data[1:3])
            self._began_ns = self._summed_ns = self._now_ns()
            self._volt_ns = 0.0

    def read(self, count: int) -> bytes:
        """The register at the pointer."""
        self.catch_up()
        value = self.registers.get(self._pointer, 0)
        return value.to_bytes(3 if self._pointer == _VSHUNT else 2)[:count].ljust(count, b"\xff")

    def catch_up(self) -> None:
        """Sum up to now. Call this before the input changes."""
        config, now_ns, volts = self.registers[_ADC_CONFIG], self._now_ns(), self._shunt_v()
        if config >> 12 & 0b1010 != 0b1010:  # the shunt is not converted continuously
            return
        period_ns = 1000 * _CONVERSION_US[config >> 6 & 7] * _AVERAGES[config & 7]
        if periods := (now_ns - self._began_ns) // period_ns:
            first_v = (self._volt_ns + volts * (self._began_ns + period_ns - self._summed_ns)) / period_ns
            step_v = _VOLTS_PER_CODE / (4 if self.registers[_CONFIG] & _NARROW_RANGE else 1)
            code = max(-(1 << 19), min(round((first_v if periods == 1 else volts) / step_v), (1 << 19) - 1))
            self.registers[_VSHUNT] = code << 4 & 0xFFFFFF
            self._began_ns = self._summed_ns = self._began_ns + periods * period_ns
            self._volt_ns = 0.0
        self._volt_ns += volts * (now_ns - self._summed_ns)
        self._summed_ns = now_ns
