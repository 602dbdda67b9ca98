"""Watches the MCU's registers, and puts right what the simulator does unlike the datasheet."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from yasimavr.lib import core

from chargerhil.firmware.avr.device import signal_of
from chargerhil.firmware.avr.families import Bits, ClassicAdc, Mcu
from chargerhil.firmware.avr.simulator import Simulator

_ADC_INTERRUPT_ON = 0x08  # ADIE
_WATCHDOG_INTERRUPT, _WATCHDOG_PERIOD = 0x40, 0x27  # WDIE and WDP
_SLEEP_OPCODE = b"\x88\x95"
_DEEP_SLEEPS = (
    core.SleepMode.PowerDown,
    core.SleepMode.PowerSave,
    core.SleepMode.Standby,
    core.SleepMode.ExtStandby,
)

_register = cache(core.reg_addr_t)


class Registers(core.Peripheral):  # type: ignore[misc]
    """A peripheral of ours. Attach it last, so that it acts after the simulator's own."""

    def __init__(self) -> None:
        super().__init__("HIL")
        self.on_reset: Callable[[int], None] | None = None
        self.on_deep_sleep: Callable[[bool], None] | None = None
        self._only_interrupts = False
        self._on_write: dict[int, list[Callable[[int], None]]] = {}

    def is_set(self, bit: Bits) -> bool:
        """Whether any of these bits is set."""
        return bool(self.read_ioreg(_register(bit[0])) & bit[1])

    def on_write(self, address: int, callback: Callable[[int], None]) -> None:
        """Call back with the value, after the firmware has written to a register."""
        if address not in self._on_write:
            self.device().add_ioreg_handler(address, self, core.bitmask_t(0), core.IORegister.BitMode.RW)
        self._on_write.setdefault(address, []).append(callback)

    def read(self, address: int) -> int:
        """A register's value, with none of the effects of reading it."""
        return int(self.read_ioreg(_register(address)))

    def correct(self, simulator: Simulator, mcu: Mcu) -> None:
        """Start correcting pin toggles, left-adjusted ADC results, and the ADC and watchdog interrupts."""
        for port, address in mcu.port_inputs.items():
            pins = [simulator.device.find_pin(f"P{port}{bit}") for bit in range(8)]
            self.on_write(address, partial(self._finish_toggle, address, pins))
        self._simulator, self._adc_timer = simulator, None
        if mcu.classic_adc:
            self._adc: ClassicAdc = mcu.classic_adc
            self.on_write(self._adc.control, self._adc_control_written)
            self._mcu, self._watchdog_timer = mcu, simulator.timer(self._keep_watchdog_interrupt)
            self.on_write(mcu.watchdog_on[0], self._watchdog_written)

    def release(self) -> None:
        """Drop the callbacks, which would keep the device alive."""
        self.on_reset, self.on_deep_sleep, self._on_write = None, None, {}
        self._watchdog_timer = None
        del self._simulator, self._adc_timer

    def reset(self, flags: int) -> None:
        """Called by the simulator."""
        self._only_interrupts = False
        if self.on_reset:
            self.on_reset(int(flags))

    def ioreg_write_handler(self, address: Any, write: Any) -> None:
        """Called by the simulator."""
        for callback in self._on_write.get(int(address), ()):
            callback(write.value)

    def _finish_toggle(self, address: int, pins: list[Any], _: int) -> None:
        # After a write to PINx, the simulator forgets what PORTx and PINx hold.
        core.DeviceDebugProbe(self.device()).write_ioreg(address + 2, self.read(address + 2))
        self._write(address, sum(pin.digital_state() << bit for bit, pin in enumerate(pins) if pin))

    def _watchdog_written(self, value: int) -> None:
        address = self._mcu.watchdog_on[0]
        if not self._mcu.watchdog_is_locked and (self.read(address) ^ value) & _WATCHDOG_PERIOD:
            self._write(address, self.read(address) & ~_WATCHDOG_PERIOD | value & _WATCHDOG_PERIOD)
            self.device().ctlreq(core.IOCTL_WDT, core.CTLREQ_WATCHDOG_RESET)
        self._only_interrupts = self.is_set((address, _WATCHDOG_INTERRUPT)) and not self.is_set(
            self._mcu.watchdog_on
        )
        if self._only_interrupts:
            self._simulator.start(self._watchdog_timer, 1)

    def _keep_watchdog_interrupt(self, now: int) -> int:
        # The simulator clears WDIE at each interrupt. A chip does so only when WDE is set too.
        if not self._only_interrupts:
            return 0
        value = self.read(self._mcu.watchdog_on[0])
        self._write(self._mcu.watchdog_on[0], value | _WATCHDOG_INTERRUPT)
        half_period_s = 0.008 * 2 ** (value & 7 | value >> 2 & 8)
        return now + int(half_period_s * self.device().frequency())

    def _adc_control_written(self, value: int) -> None:
        # Plain conversions are right, and need not pay for the callbacks.
        if self._adc_timer is None and (value & _ADC_INTERRUPT_ON or self.is_set(self._adc.left_adjusted)):
            self._adc_timer = self._simulator.timer(self._finish_conversion)
            self._simulator.listen(signal_of(self.device(), "ADC0"), self._adc_event)
            self.on_write(self._adc.left_adjusted[0], lambda _: self._finish_left_shift())

    def _adc_event(self, event: Any, _: int) -> None:
        if event.sigid == core.ADC.SignalId.ConversionComplete:
            self._simulator.start(self._adc_timer, 0)  # the result is written just after this event

    def _finish_conversion(self, _: int) -> int:
        self._finish_left_shift()
        if self.is_set(
            (self._adc.control, _ADC_INTERRUPT_ON)
        ):  # the simulator sets the flag, but never interrupts
            request = core.ctlreq_data_t()
            request.index, request.data = self._adc.vector, core.vardata_t(1)
            self.device().ctlreq(core.IOCTL_INTR, core.CTLREQ_INTR_RAISE, request)
        return 0

    def _finish_left_shift(self) -> None:
        if self.is_set(self._adc.left_adjusted):  # the simulator shifts by five bits, not six
            result = (self.read(self._adc.result + 1) << 8 | self.read(self._adc.result)) << 1
            self._write(self._adc.result + 1, result >> 8 & 0xFF)
            self._write(self._adc.result, result & 0xFF)

    def _write(self, address: int, value: int) -> None:
        self.write_ioreg(_register(address), value)


class _SleepAwareRegisters(Registers):
    def sleep(self, is_falling_asleep: bool, mode: Any) -> None:
        """Called by the simulator. Idling until the next tick is no sleep."""
        if mode in _DEEP_SLEEPS and self.on_deep_sleep:
            self.on_deep_sleep(is_falling_asleep)


def registers_for(program: Any) -> Registers:
    """The simulator takes each turn of `for (;;);` for a sleep, so listen only where there can be one."""
    can_sleep = any(_SLEEP_OPCODE in bytes(block.bytes) for block in program.blocks(core.Firmware.Area.Flash))
    return _SleepAwareRegisters() if can_sleep else Registers()
