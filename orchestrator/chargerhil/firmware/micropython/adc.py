"""`machine.ADC`, in the form that the microcontroller has."""

from typing import Any, ClassVar

from chargerhil.firmware.micropython.pins import pin_of
from chargerhil.firmware.python.board import Pin
from chargerhil.firmware.python.runtime import Bound

# For each attenuation: where the codes start, and how many volts they span.
_ATTENUATED = {
    "esp32": (
        (0.075, 0.964),
        (0.078, 1.280),
        (0.107, 1.770),
        (0.142, 3.300),
    ),  # ESP-IDF's line for Vref 1100 mV
    "esp32s2": ((0, 0.75), (0, 1.05), (0, 1.3), (0, 2.5)),
    "esp32c3": ((0, 0.75), (0, 1.05), (0, 1.3), (0, 2.5)),
    "esp32s3": ((0, 0.95), (0, 1.25), (0, 1.75), (0, 3.1)),
}
_BITS = {"esp32s2": 13, "esp8266": 10}
_ESP8266_SPAN_V = 1.0
_RP2_FIRST_PIN, _RP2_TEMPERATURE_CHANNEL = 26, 4
_RP2_SENSOR_V = 0.706 + 2 * 0.001721  # at 25 °C


class ADC(Bound):
    """`adc_reference` in the product file replaces any internal reference."""

    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = range(4)
    WIDTH_9BIT, WIDTH_10BIT, WIDTH_11BIT, WIDTH_12BIT, WIDTH_13BIT = range(9, 14)
    CORE_TEMP = _RP2_TEMPERATURE_CHANNEL
    _attenuations: ClassVar[dict[Pin | None, int]]  # they belong to the pin, whichever object set them

    def __init_subclass__(cls) -> None:
        cls._attenuations = getattr(cls, "_attenuations", {})

    def __init__(self, id: Any, **options: Any) -> None:
        project = self._runtime.project
        self._machine, self._mcu, self._has_reference = (
            self._runtime.machine,
            project.mcu,
            project.product.adc_reference_v,
        )
        self._bits = _BITS.get(self._mcu, 12)
        self._pin = self._input(id)
        self._read_with: object = None
        self.init(**options)

    def _input(self, given: Any) -> Pin | None:
        """None is the chip's own channel: its temperature, or an ESP8266's supply."""
        runtime = self._runtime
        if self._mcu == "esp8266":
            return None if given == 1 else pin_of(runtime, "A0")
        if self._mcu == "rp2040" and isinstance(given, int) and given <= _RP2_TEMPERATURE_CHANNEL:
            return None if given == _RP2_TEMPERATURE_CHANNEL else pin_of(runtime, _RP2_FIRST_PIN + given)
        return pin_of(runtime, given)

    def init(self, *, atten: int | None = None, **_: object) -> None:
        self._machine.touch()
        if atten is not None:
            self.atten(atten)

    def atten(self, attenuation: int) -> None:
        if attenuation not in range(4):
            raise ValueError("invalid attenuation")
        self._attenuations[self._pin] = attenuation

    def width(self, bits: int) -> None:
        self._bits = bits + 9 if bits < 9 else bits  # the constants were once 0 to 3

    def deinit(self) -> None:
        pass

    def block(self) -> Any:
        return self._runtime.load("machine").ADCBlock(1)

    def _range_v(self) -> tuple[float, float]:
        if not self._has_reference and self._mcu in _ATTENUATED:
            return _ATTENUATED[self._mcu][self._attenuations.get(self._pin, ADC.ATTN_0DB)]
        return (
            0,
            _ESP8266_SPAN_V
            if self._mcu == "esp8266" and not self._has_reference
            else self._machine.pins.adc_reference_v,
        )

    def _counts(self) -> int:
        machine, pin = self._machine, self._pin
        machine.touch()
        machine.wired_reads += bool(pin and pin.is_wired)
        setting = machine.inputs, self._bits, self._attenuations.get(pin)
        if setting != self._read_with or (pin and pin.may_float):
            volts = machine.pins.read_adc_v(pin.wired_as) if pin else _RP2_SENSOR_V
            low_v, span_v = self._range_v()
            counts = int((volts - low_v) / span_v * (1 << self._bits) + 0.5)
            self._read_with, self._reading = setting, min(max(0, counts), (1 << self._bits) - 1)
        return self._reading

    def read(self) -> int:
        if self._mcu == "esp8266" and self._pin is None:
            self._machine.touch()
            return round(self._machine.pins.vdd_v * 1024)
        return self._counts()

    def read_u16(self) -> int:
        counts = self._counts()
        return counts << 16 - self._bits | counts >> 2 * self._bits - 16

    def read_uv(self) -> int:
        # The default was 0 dB and is now 11 dB. Raw counts were scaled for the old one; volts suit either.
        self._attenuations.setdefault(self._pin, ADC.ATTN_11DB)
        low_v, span_v = self._range_v()
        return round((low_v + span_v * self._counts() / (1 << self._bits)) * 1000) * 1000


class ADCBlock(Bound):
    """Sets the width of the ADCs that it connects."""

    def __init__(self, id: int, *, bits: int | None = None) -> None:
        self._bits = bits

    def init(self, *, bits: int | None = None) -> None:
        self._bits = bits

    def connect(self, *sources: object, **options: Any) -> ADC:
        adc: ADC = self._runtime.load("machine").ADC(sources[-1], **options)
        if self._bits:
            adc.width(self._bits)
        return adc
