"""Watches the MCU's registers, and puts right what the simulator does unlike the datasheet."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from yasimavr.lib import core

from chargerhil.firmware.avr.device import signal_of
from chargerhil.firmware.avr.simulator import Simulator

# I/O addresses, which are data addresses less 0x20.
TIMER_CONTROL = (0x24, 0x60, 0x90)  # TCCRnA
_PORT_INPUTS = {"B": 0x03, "C": 0x06, "D": 0x09}  # PINx; PORTx is two further on
_ADCL, _ADCH, _ADCSRA, _ADMUX = 0x58, 0x59, 0x5A, 0x5C
_ADC_VECTOR = 21
# Bits, as (address, mask).
RECEIVER_ON = (0xA1, 0x10)  # UCSR0B.RXEN0
WATCHDOG_ON = (0x40, 0x08)  # WDTCSR.WDE
_LEFT_ADJUSTED = (_ADMUX, 0x20)  # ADLAR
_ADC_INTERRUPT_ON = (_ADCSRA, 0x08)  # ADIE

_register = cache(core.reg_addr_t)


class Registers(core.Peripheral):  # type: ignore[misc]
    """A peripheral of ours. Attach it last, so that it acts after the simulator's own."""

    def __init__(self) -> None:
        super().__init__("HIL")
        self.on_reset: Callable[[], None] | None = None
        self._on_write: dict[int, list[Callable[[int], None]]] = {}

    def is_set(self, bit: tuple[int, int]) -> bool:
        """Whether any of these bits is set."""
        return bool(self.read_ioreg(_register(bit[0])) & bit[1])

    def on_write(self, address: int, callback: Callable[[int], None]) -> None:
        """Call back with the value, after the firmware has written to a register."""
        if address not in self._on_write:
            self.device().add_ioreg_handler(address, self, core.bitmask_t(0), core.IORegister.BitMode.RW)
        self._on_write.setdefault(address, []).append(callback)

    def correct(self, simulator: Simulator) -> None:
        """Start correcting pin toggles, left-adjusted ADC results and the ADC interrupt."""
        for port, address in _PORT_INPUTS.items():
            pins = [simulator.device.find_pin(f"P{port}{bit}") for bit in range(8)]
            self.on_write(address, partial(self._finish_toggle, address, pins))
        self._simulator, self._adc_timer = simulator, None
        self.on_write(_ADCSRA, self._adc_control_written)

    def release(self) -> None:
        """Drop the callbacks, which would keep the device alive."""
        self.on_reset, self._on_write = None, {}
        del self._simulator, self._adc_timer

    def reset(self, _: int) -> None:
        """Called by the simulator."""
        if self.on_reset:
            self.on_reset()

    def ioreg_write_handler(self, address: Any, write: Any) -> None:
        """Called by the simulator."""
        for callback in self._on_write.get(int(address), ()):
            callback(write.value)

    def _finish_toggle(self, address: int, pins: list[Any], _: int) -> None:
        # After a write to PINx, the simulator forgets what PORTx and PINx hold.
        core.DeviceDebugProbe(self.device()).write_ioreg(address + 2, self._read(address + 2))
        self._write(address, sum(pin.digital_state() << bit for bit, pin in enumerate(pins) if pin))

    def _adc_control_written(self, value: int) -> None:
        # Plain conversions are right, and need not pay for the callbacks.
        if self._adc_timer is None and (value & _ADC_INTERRUPT_ON[1] or self.is_set(_LEFT_ADJUSTED)):
            self._adc_timer = self._simulator.timer(self._finish_conversion)
            self._simulator.listen(signal_of(self.device(), "ADC0"), self._adc_event)
            self.on_write(_ADMUX, lambda _: self._finish_left_shift())

    def _adc_event(self, event: Any, _: int) -> None:
        if event.sigid == core.ADC.SignalId.ConversionComplete:
            self._simulator.start(self._adc_timer, 0)  # the result is written just after this event

    def _finish_conversion(self, _: int) -> int:
        self._finish_left_shift()
        if self.is_set(_ADC_INTERRUPT_ON):  # the simulator sets the flag, but never interrupts
            request = core.ctlreq_data_t()
            request.index, request.data = _ADC_VECTOR, core.vardata_t(1)
            self.device().ctlreq(core.IOCTL_INTR, core.CTLREQ_INTR_RAISE, request)
        return 0

    def _finish_left_shift(self) -> None:
        if self.is_set(_LEFT_ADJUSTED):  # the simulator shifts by five bits, not six
            result = (self._read(_ADCH) << 8 | self._read(_ADCL)) << 1
            self._write(_ADCH, result >> 8 & 0xFF)
            self._write(_ADCL, result & 0xFF)

    def _read(self, address: int) -> int:
        return int(self.read_ioreg(_register(address)))

    def _write(self, address: int, value: int) -> None:
        self.write_ioreg(_register(address), value)
