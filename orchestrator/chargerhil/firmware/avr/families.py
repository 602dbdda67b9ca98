"""What differs among the MCUs that yasimavr models. Addresses are I/O addresses, from the datasheets."""

from collections.abc import Callable
from dataclasses import dataclass, field

Bits = tuple[int, int]  # an address and a mask
Read = Callable[[int], int]
BAND_GAP_V = 1.1
_SERIES_0_REFERENCES_V = (0.55, 1.1, 2.5, 4.3, 1.5, 1.1, 1.1, 1.1)


@dataclass(frozen=True)
class Selection:
    """What the ADC is set to measure: a pin or a voltage, against a voltage, the supply or the AREF pin."""

    source: str | float
    reference: float | str


@dataclass(frozen=True)
class ClassicAdc:
    """The registers of the older ADC, which registers.py must correct."""

    result: int
    control: int
    left_adjusted: Bits
    vector: int


@dataclass(frozen=True)
class Mcu:
    """`names` leads from every name of a pin to its port name."""

    names: dict[str, str]
    select: Callable[[Read], Selection]
    selecting_registers: tuple[int, ...]
    watchdog_on: Bits
    watchdog_is_locked: bool = True  # its period changes only after a timed sequence
    receivers_on: dict[str, Bits] = field(default_factory=dict)  # by USART
    receive_pins: tuple[str, ...] = ()
    classic_adc: ClassicAdc | None = None
    port_inputs: dict[str, int] = field(default_factory=dict)  # PINx; PORTx is two further on
    # Pin: the timer that can drive it, which of its compare channels, and its TCCRnA.
    compare_outputs: dict[str, tuple[int, int, int]] = field(default_factory=dict)


def _port(letter: str, count: int) -> list[str]:
    return [f"P{letter}{bit}" for bit in range(count)]


def _mega_x8() -> Mcu:
    by_number = [*_port("D", 8), *_port("B", 6), *_port("C", 6)]
    by_channel = [*_port("C", 6), "ADC6", "ADC7"]
    names = {pin: pin for pin in (*by_number, "PB6", "PB7")} | {"LED_BUILTIN": "PB5"}
    names |= {f"{prefix}{number}": pin for number, pin in enumerate(by_number) for prefix in ("", "D")}
    names |= {f"{prefix}{channel}": pin for channel, pin in enumerate(by_channel) for prefix in ("A", "ADC")}
    sources: dict[int, str | float] = {**dict(enumerate(by_channel)), 8: 0.314, 14: BAND_GAP_V}
    references: tuple[float | str, ...] = ("AREF", "VDD", BAND_GAP_V, BAND_GAP_V)
    timers = {"PD6": (0, 0, 0x24), "PD5": (0, 1, 0x24), "PB1": (1, 0, 0x60), "PB2": (1, 1, 0x60)}
    return Mcu(
        names,
        lambda read: Selection(sources.get(read(0x5C) & 0x0F, 0.0), references[read(0x5C) >> 6]),
        selecting_registers=(0x5C,),
        watchdog_on=(0x40, 0x08),
        receivers_on={"USART0": (0xA1, 0x10)},
        receive_pins=("PD0",),
        classic_adc=ClassicAdc(result=0x58, control=0x5A, left_adjusted=(0x5C, 0x20), vector=21),
        port_inputs={"B": 0x03, "C": 0x06, "D": 0x09},
        compare_outputs=timers | {"PB3": (2, 0, 0x90), "PD3": (2, 1, 0x90)},
    )


def _tiny_x4() -> Mcu:
    names = {pin: pin for pin in (*_port("A", 8), *_port("B", 4))}
    names |= {f"{prefix}{channel}": f"PA{channel}" for channel in range(8) for prefix in ("A", "ADC")}
    sources: dict[int, str | float] = {**dict(enumerate(_port("A", 8))), 0x21: BAND_GAP_V, 0x22: 0.322}
    references: tuple[float | str, ...] = ("VDD", "AREF", BAND_GAP_V, BAND_GAP_V)
    return Mcu(
        names,
        lambda read: Selection(sources.get(read(0x07) & 0x3F, 0.0), references[read(0x07) >> 6]),
        selecting_registers=(0x07,),
        watchdog_on=(0x21, 0x08),
        watchdog_is_locked=False,
        classic_adc=ClassicAdc(result=0x04, control=0x06, left_adjusted=(0x03, 0x10), vector=13),
        port_inputs={"A": 0x19, "B": 0x16},
        compare_outputs={"PB2": (0, 0, 0x30), "PA7": (0, 1, 0x30), "PA6": (1, 0, 0x2F), "PA5": (1, 1, 0x2F)},
    )


def _series_0(pins: list[str], channels: list[str], receive_pins: tuple[str, ...]) -> Mcu:
    vref_control, adc_control, adc_input, dac_reference = 0xA0, 0x602, 0x606, 0x684

    def select(read: Read) -> Selection:
        internal_v = _SERIES_0_REFERENCES_V[read(vref_control) >> 4 & 7]
        sources: dict[int, str | float] = {**dict(enumerate(channels)), 0x1D: internal_v, 0x1E: 0.3}
        if (channel := read(adc_input)) == 0x1C and len(receive_pins) > 1:  # only an ATmega has this input
            sources[channel] = _SERIES_0_REFERENCES_V[read(vref_control) & 7] * read(dac_reference) / 256
        references: tuple[float | str, ...] = (internal_v, "VDD", "AREF", "VDD")
        return Selection(sources.get(channel, 0.0), references[read(adc_control) >> 4 & 3])

    return Mcu(
        {prefix + pin: pin for pin in pins for prefix in ("", "PIN_")},
        select,
        selecting_registers=(
            vref_control,
            adc_control,
            adc_input,
            *[dac_reference] * (len(receive_pins) > 1),
        ),
        watchdog_on=(0x100, 0x0F),
        receivers_on={f"USART{number}": (0x806 + 0x20 * number, 0x80) for number in range(len(receive_pins))},
        receive_pins=receive_pins,
    )


def _tiny_0(package: str) -> Mcu:
    pins = {
        "2": [*_port("A", 4), "PA6", "PA7"],
        "4": [*_port("A", 8), *_port("B", 4)],
        "6": [*_port("A", 8), *_port("B", 6), *_port("C", 4)],
        "7": [*_port("A", 8), *_port("B", 8), *_port("C", 6)],
    }[package]
    return _series_0(
        pins, [*_port("A", 8), "PB5", "PB4", "PB1", "PB0"], ("PA7" if package == "2" else "PB3",)
    )


def _mega_0(package: str) -> Mcu:
    pins = [*_port("A", 8), *_port("C", 4), *_port("D", 8), *_port("F", 7)]
    if package == "9":
        pins += [*_port("B", 6), *_port("C", 8)[4:], *_port("E", 4)]
    channels = [*_port("D", 8), *_port("E", 4), *_port("F", 6)[2:]]
    return _series_0(pins, channels, ("PA1", "PC1", "PF1", "PB1")[: 3 + (package == "9")])


MCUS = {
    **dict.fromkeys((f"atmega{size}{low}" for size in (328, 168, 88, 48) for low in ("p", "")), _mega_x8()),
    **dict.fromkeys(("attiny24", "attiny44", "attiny84"), _tiny_x4()),
    **{
        f"attiny{model}": _tiny_0(str(model % 10))
        for model in (202, 204, 402, 404, 406, 804, 806, 807, 1604, 1606, 1607)
    },
    **{f"atmega{size}0{package}": _mega_0(package) for size in (8, 16, 32, 48) for package in "89"},
}
