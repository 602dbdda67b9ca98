"""The product's pins, by their port names."""

from chargerhil.files.product import ProductFile
from chargerhil.files.schema import BadValue
from chargerhil.firmware.avr.families import Mcu
from chargerhil.firmware.outputs import on_levels

ANALOG_ONLY = ("ADC6", "ADC7")


def port_pins(product: ProductFile, mcu: Mcu) -> dict[str, str]:
    """The product file's name for each port pin that it uses."""
    named: dict[str, str] = {}
    for name, place in product.pins.items():
        pin = mcu.names.get(name.upper())
        if pin is None:
            usual = "D0 to D13, A0 to A7, or " if "D13" in mcu.names else ""
            cause = (
                f"unknown pin '{name}'; use {usual}a port name: {', '.join(sorted(set(mcu.names.values())))}"
            )
        elif pin in named:
            other = product.pins[named[pin]][:2][-1]
            cause = f"pin {name} is {pin}, which is already wired to '{other}'; give each its own"
        elif pin in ANALOG_ONLY and name in on_levels(product):
            cause = f"pin {name} is only an analog input; use another"
        else:
            named[pin] = name
            continue
        raise BadValue(cause, *place)
    return named
