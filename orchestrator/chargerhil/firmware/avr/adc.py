"""Gives the ADC what it measures.

The simulator's references and channels are partly wrong, and none follows a sinking supply. So every
channel leads to one pin of ours, which is held at the true input's share of the true reference.
"""

from typing import Any

from chargerhil.files.product import ProductFile
from chargerhil.firmware.avr.device import ADC_PIN
from chargerhil.firmware.avr.families import Mcu
from chargerhil.firmware.avr.pinout import port_pins
from chargerhil.firmware.avr.registers import Registers
from chargerhil.firmware.avr.wires import State
from chargerhil.firmware.interface import Pins


class AdcInput:
    """Follows the firmware's choice of channel and reference."""

    def __init__(self, device: Any, registers: Registers, mcu: Mcu, pins: Pins, product: ProductFile) -> None:
        wired, self._has_own_reference = port_pins(product, mcu), bool(product.adc_reference_v)
        self._pin, self._registers, self._mcu, self._pins = device.find_pin(ADC_PIN), registers, mcu, pins
        self._wired = {port: (name, device.find_pin(port)) for port, name in wired.items()}
        self._selection = mcu.select(lambda _: 0)
        self._share = -1.0
        for address in mcu.selecting_registers:
            registers.on_write(address, self._select)

    def forget(self) -> None:
        """A reset has cleared the registers."""
        self._select(0)

    def refresh(self) -> None:
        """Show the ADC what the bench has now."""
        pins, source, reference = self._pins, self._selection.source, self._selection.reference
        if isinstance(source, str):
            name, pin = self._wired.get(source, ("", None))
            source = pins.read_adc_v(name, "up" if pin.gpio_controls().pull_up else None) if pin else 0.0
        if isinstance(reference, str):
            reference = pins.vdd_v if reference == "VDD" and self._has_own_reference else pins.adc_reference_v
        if (share := min(source / reference, 1.0)) != self._share:
            self._share = share
            self._pin.set_external_state(State.Analog, share)

    def _select(self, _: int) -> None:
        self._selection = self._mcu.select(self._registers.read)
        self.refresh()
