"""yasimavr's model of the MCU, with what it lacks filled in from the datasheet."""

from functools import cache
from typing import Any

from yasimavr.device_library import DeviceDescriptor, load_device
from yasimavr.lib import arch_avr, core

from chargerhil.firmware.avr.families import MCUS

ADC_PIN = "VADC"
# Its table lacks an entry, and its conversions take 26 clocks: half the true divisors gives 13.
_ADC_PRESCALERS = [1, 1, 2, 4, 8, 16, 32, 64]


def new_device(mcu: str) -> Any:
    """A device that has yet to be given to a loop."""
    _complete_description(mcu)
    device = load_device(mcu)
    if not MCUS[mcu].classic_adc:
        device._builder_.build_peripherals(device, ["WDT"])  # described, but left out
    device.logger().set_level(core.Logger.Level.Silent)
    # A real chip ignores writes to registers that do nothing, and may idle with interrupts off.
    device.set_option(core.Device.Option.IgnoreBadCpuIO, True)
    device.set_option(core.Device.Option.InfiniteLoopDetect, False)
    return device


def connect_timers(device: Any, mcu: str) -> None:
    """An ATtiny 0-series' PWM outputs are described, but left loose. Call it once the device is in a loop."""
    if mcu.startswith("attiny") and not MCUS[mcu].classic_adc:
        for timer in ("TCA0", "TCB0"):
            device._builder_.add_pin_driver_mux_configs(device, timer)
        device.reset(core.Device.ResetFlag.PowerOn)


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
    description.pins.append(ADC_PIN)
    for peripheral in description.peripherals.values():  # an ATtiny84's description has some keys' old names
        config = peripheral.class_descriptor.config
        config.update({f"bs_{key[3:]}": config.pop(key) for key in list(config) if key.startswith("bm_")})
    if mcu.startswith("attiny") and MCUS[mcu].classic_adc:  # every interrupt reads IVSEL, which it lacks
        reserved = {
            "reg_control": "RSTCTRL/MCUSR",
            "bs_ivsel": "RSTCTRL/MCUSR/7",
            "bs_ivce": "RSTCTRL/MCUSR/6",
        }
        description.peripherals["CPUINT"].config.update(reserved)
    is_classic = MCUS[mcu].classic_adc
    adc = description.peripherals["ADC" if is_classic else "ADC0"].config
    adc["channels"] = dict.fromkeys(range(64), ["SingleEnded", ADC_PIN])
    adc["references"] = dict.fromkeys(range(4), "AVCC")
    if is_classic:
        adc["clk_ps_factors"] = _ADC_PRESCALERS
        # Its builder sets `trig_type` where the model reads `trigger`, which loses free-running mode.
        arch_avr.ArchAVR_ADCConfig.trigger_config_t.trig_type = property(None, _set_trigger)


def _set_trigger(config: Any, trigger: Any) -> None:
    config.trigger = trigger
