"""yasimavr's model of the MCU, with the ADC settings that it lacks filled in from the datasheet."""

from functools import cache
from typing import Any

from yasimavr.device_library import DeviceDescriptor, load_device
from yasimavr.lib import arch_avr, core

BAND_GAP_V = 1.1
# Internal ADC channels, modelled as pins at a fixed voltage: channel -> (pin, volts).
_INTERNAL_CHANNELS = {0x8: ("VTEMP", 0.314), 0xE: ("VBG", BAND_GAP_V), 0xF: ("VGND", 0.0)}
# Its own internal reference aborts the process, so its AREF input carries the band gap, and the
# real AREF pin is taken as tied to VDD.
_ADC_REFERENCES = {0: "AVCC", 1: "AVCC", 3: "AREF"}
# Its table lacks an entry, and its conversions take 26 clocks: half the true divisors gives 13.
_ADC_PRESCALERS = [1, 1, 2, 4, 8, 16, 32, 64]


def new_device(mcu: str) -> Any:
    """A device that has yet to be given to a loop."""
    _complete_description(mcu)
    device = load_device(mcu)
    device.logger().set_level(core.Logger.Level.Silent)
    # A real chip ignores writes to registers that do nothing, and may idle with interrupts off.
    device.set_option(core.Device.Option.IgnoreBadCpuIO, True)
    device.set_option(core.Device.Option.InfiniteLoopDetect, False)
    return device


def set_internal_channels(device: Any, vdd_v: float) -> None:
    """Give the ADC its band gap, temperature sensor and ground."""
    for pin, level_v in _INTERNAL_CHANNELS.values():
        device.find_pin(pin).set_external_state(core.Wire.StateEnum.Analog, level_v / vdd_v)


def signal_of(device: Any, peripheral: str) -> Any:
    """The signal on which a peripheral announces its events."""
    return device.ctlreq(peripheral, core.CTLREQ_GET_SIGNAL)[1].data.value(core.Signal)


def eeprom_of(device: Any) -> Any:
    """The EEPROM."""
    request = core.ctlreq_data_t()
    request.index = core.Core.NVM.ArchDefined
    return device.ctlreq(core.IOCTL_CORE, core.CTLREQ_CORE_NVM, request)[1].data.value(core.NonVolatileMemory)


@cache
def _complete_description(mcu: str) -> None:
    description = DeviceDescriptor.create_from_model(mcu)  # cached, and used by load_device
    adc = description.peripherals["ADC"].class_descriptor.config
    adc.update(clk_ps_factors=_ADC_PRESCALERS, references=_ADC_REFERENCES)
    # Its builder sets `trig_type` where the model reads `trigger`, which loses free-running mode.
    arch_avr.ArchAVR_ADCConfig.trigger_config_t.trig_type = property(None, _set_trigger)
    for channel, (pin, _) in _INTERNAL_CHANNELS.items():
        description.pins.append(pin)
        adc["channels"][channel] = ["SingleEnded", pin]


def _set_trigger(config: Any, trigger: Any) -> None:
    config.trigger = trigger
