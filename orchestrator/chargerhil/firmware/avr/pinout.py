"""The ATmega48/88/168/328 family's pins, by their port names and their Arduino names."""

from chargerhil.files.product import ProductFile
from chargerhil.files.schema import BadValue

MCUS = tuple(f"atmega{size}{variant}" for size in (328, 168, 88, 48) for variant in ("p", ""))
ANALOG_ONLY = ("ADC6", "ADC7")
UART_RX = "PD0"
# Pin: the timer that can drive it, and which of its compare channels.
COMPARE_OUTPUTS = {"PD6": (0, 0), "PD5": (0, 1), "PB1": (1, 0), "PB2": (1, 1), "PB3": (2, 0), "PD3": (2, 1)}

_BY_NUMBER = [f"P{port}{bit}" for port, bits in (("D", 8), ("B", 6), ("C", 6)) for bit in range(bits)]
_BY_CHANNEL = [*_BY_NUMBER[14:], *ANALOG_ONLY]
_NAMES = {
    **{pin: pin for pin in (*_BY_NUMBER, "PB6", "PB7")},
    **{f"{prefix}{number}": pin for number, pin in enumerate(_BY_NUMBER) for prefix in ("", "D")},
    **{f"{prefix}{channel}": pin for channel, pin in enumerate(_BY_CHANNEL) for prefix in ("A", "ADC")},
    "LED_BUILTIN": "PB5",
}


def port_pins(product: ProductFile) -> dict[str, str]:
    """The port name of each wire's pin."""
    wire_on: dict[str, str] = {}
    for name, wire in product.wiring.items():
        pin = _NAMES.get(wire.pin.upper())
        if pin is None:
            cause = f"unknown pin '{wire.pin}'; use D0 to D13, A0 to A7, or a port name such as PD2"
        elif pin in wire_on:
            cause = f"pin {wire.pin} is {pin}, which is already wired to '{wire_on[pin]}'; give each its own"
        elif pin in ANALOG_ONLY and name in product.watched:
            cause = f"pin {wire.pin} is only an analog input; use another for '{name}'"
        else:
            wire_on[pin] = name
            continue
        raise BadValue(cause, "wiring", name, "pin")
    return {name: pin for pin, name in wire_on.items()}
