"""The MCU from power-on to power-off: its program, its wires and its console."""

from typing import Any

from yasimavr.lib import core

from chargerhil.errors import FirmwareError
from chargerhil.files.product import ProductFile
from chargerhil.firmware.avr.adc import AdcInput
from chargerhil.firmware.avr.device import connect_timers, new_device, signal_of
from chargerhil.firmware.avr.families import MCUS
from chargerhil.firmware.avr.pinout import ANALOG_ONLY, port_pins
from chargerhil.firmware.avr.registers import registers_for
from chargerhil.firmware.avr.simulator import Simulator
from chargerhil.firmware.avr.variables import Sampler, Variable
from chargerhil.firmware.avr.wires import AnalogInput, Input, Output, State, StatusInput
from chargerhil.firmware.interface import Pins
from chargerhil.firmware.outputs import on_levels

_TX_DATA = int(core.UART.SignalId.TX_Data)
_BYTES = [bytes([value]) for value in range(256)]
_INTERRUPTS_ON = 0x80  # in SREG
_JUMP_TO_SELF = b"\xff\xcf"
_STARTUP_POLL_CYCLES, _STARTUP_LIMIT_CYCLES = 16, 500_000
_TIMER0_OVERFLOW_CYCLES = 64 * 256


class Board:
    """Everything that is lost with the power."""

    def __init__(self, mcu: str, program: Any, product: ProductFile, pins: Pins) -> None:
        self._program, self._pins, self._mcu = program, pins, MCUS[mcu]
        self._device = device = new_device(mcu)
        self._registers = registers_for(program)
        device.attach_peripheral(self._registers)
        self.simulator = simulator = Simulator(device)
        connect_timers(device, mcu)
        device.load_firmware(program)
        self._registers.correct(simulator, self._mcu)
        self._inputs: list[Input] = []
        self._outputs: list[Output] = []
        self._connect(product)
        self._fed: list[Input | AdcInput] = [
            *self._inputs,
            AdcInput(device, self._registers, self._mcu, pins, product),
        ]
        self.refreshers = [each.refresh for each in self._fed]  # bound once: they run every tick
        self._unsent = bytearray()
        self._sampler: Sampler | None = None
        self._send_timer = simulator.timer(self._send_when_ready)
        self._resync_timer = simulator.timer(self._resync_inputs)
        for usart in self._mcu.receivers_on:
            simulator.listen(signal_of(device, usart), self._uart_event)
        self._registers.on_reset, self._registers.on_deep_sleep = self._restarted, self._slept

    def watch(self, variables: list[Variable]) -> None:
        """Show the bench these variables from now on."""
        self._sampler = Sampler(variables, self._read_data, self._pins, self._program.frequency)
        self.simulator.start(self.simulator.timer(self._sample), 1)

    def send(self, data: bytes) -> None:
        """Queue bytes for the UART. They wait until its receiver is on."""
        self._unsent += data
        self.simulator.start(self._send_timer, 1)

    def set_uptime(self, uptime_ms: int) -> None:
        """Set Arduino's counters, once its start-up code has cleared them and turned interrupts on."""
        overflows = uptime_ms * self._program.frequency // (1000 * _TIMER0_OVERFLOW_CYCLES)
        counts = {"timer0_millis": uptime_ms, "timer0_overflow_count": overflows}
        symbols = {symbol.name.partition(".")[0]: symbol for symbol in self._program.symbols()}
        writes = {symbols[name].addr: count % 2**32 for name, count in counts.items() if name in symbols}

        def write_when_started(now: int) -> int:
            if not core.DeviceDebugProbe(self._device).read_sreg() & _INTERRUPTS_ON:
                return now + _STARTUP_POLL_CYCLES if now < _STARTUP_LIMIT_CYCLES else 0
            for address, count in writes.items():
                core.DeviceDebugProbe(self._device).write_data(address, count.to_bytes(4, "little"))
            return 0

        if writes:
            self.simulator.start(self.simulator.timer(write_when_started), _STARTUP_POLL_CYCLES)

    def check_health(self) -> None:
        """Raise if the program has crashed or ended."""
        if self.simulator.dead:
            raise FirmwareError(f"the firmware crashed {self._place()}: {self._crash_cause()}")
        probe = core.DeviceDebugProbe(self._device)
        if probe.read_sreg() & _INTERRUPTS_ON or self._registers.is_set(self._mcu.watchdog_on):
            return
        if bytes(probe.read_flash(probe.read_pc(), 2)) == _JUMP_TO_SELF:
            cause = "an empty loop with interrupts off, as after abort() or the end of main()"
            raise FirmwareError(f"the firmware hung {self._place()}: {cause}")

    def close(self) -> None:
        """Free the device."""
        self.simulator.close()
        self._registers.release()
        self._outputs.clear()
        self._send_timer = self._resync_timer = self._sampler = None

    def _connect(self, product: ProductFile) -> None:
        outputs, wired = on_levels(product), port_pins(product, self._mcu)
        analog = {product.wiring[name].pin for name in product.wires("analog", "fixed")}
        for pin in set(self._mcu.receive_pins) - wired.keys():
            self._device.find_pin(pin).set_external_state(State.PullUp)
        for pin, name in wired.items():
            if name in outputs:
                self._outputs.append(Output(self.simulator, self._pins, pin, name, outputs[name]))
                if pin in self._mcu.compare_outputs:
                    self._outputs[-1].follow_timer(self._registers, *self._mcu.compare_outputs[pin])
            else:
                kind = AnalogInput if name in analog or pin in ANALOG_ONLY else StatusInput
                self._inputs.append(kind(self.simulator, self._pins, pin, name))

    def _restarted(self, flags: int) -> None:
        is_watchdog = flags & int(core.Device.ResetFlag.WDT)
        self.simulator.start(self._resync_timer, 1)
        self.simulator.tell(self._pins.restarted, "watchdog" if is_watchdog else "reset call")
        if self._sampler:
            self._sampler.start_again(self.simulator.cycle())

    def _slept(self, is_falling_asleep: bool) -> None:
        if is_falling_asleep and self._sampler:
            self._sampler.sample(self.simulator.cycle(), is_at_rest=True)
        self.simulator.tell(self._pins.enter, "deep_sleep" if is_falling_asleep else "awake")

    def _sample(self, now: int) -> int:
        assert self._sampler
        has_news, next_cycle = self._sampler.sample(now)
        if has_news:
            self.simulator.interrupt()
        return next_cycle

    def _read_data(self, address: int, size: int) -> Any:
        return core.DeviceDebugProbe(self._device).read_data(address, size)

    def _resync_inputs(self, _: int) -> int:
        for wire in self._fed:
            wire.forget()
            wire.refresh()
        return 0

    def _uart_event(self, event: Any, _: int) -> None:
        if event.sigid == _TX_DATA:
            self.simulator.tell(self._pins.write_console, _BYTES[event.data.as_uint() & 0xFF])

    def _send_when_ready(self, now: int) -> int:
        listening = [usart for usart, bit in self._mcu.receivers_on.items() if self._registers.is_set(bit)]
        if not listening:
            return now + int(self._program.frequency) // 100
        request, data = core.ctlreq_data_t(), bytes(self._unsent)
        request.data = core.vardata_t(data)
        self._device.ctlreq(listening[0], core.CTLREQ_USART_BYTES, request)
        self._unsent.clear()
        return 0

    def _place(self) -> str:
        return f"at address {core.DeviceDebugProbe(self._device).read_pc():#06x}"

    def _crash_cause(self) -> str:
        for wire in self._inputs:
            if wire.pin.state().value() == State.Shorted:
                return f"it drove pin {wire.name} against the circuit; make that pin an input"
        return "a bad instruction, address or setting, or a stack overflow; avr-addr2line gives the line"
