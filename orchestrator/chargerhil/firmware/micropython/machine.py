"""`machine`, and the ports' own modules `esp32` and `rp2`."""

from types import ModuleType
from typing import Any

from chargerhil.firmware.micropython.adc import ADC, ADCBlock
from chargerhil.firmware.micropython.buses import I2C, SPI, UART
from chargerhil.firmware.micropython.clock import RTC, WDT, Timer
from chargerhil.firmware.micropython.lights import StateMachine, write_pixels
from chargerhil.firmware.micropython.pins import PWM, Pin, Signal
from chargerhil.firmware.micropython.power import RESET_CAUSES, WAKE_REASONS, Power
from chargerhil.firmware.python.buses import as_bytes, fill
from chargerhil.firmware.python.runtime import Bound, Factory, Runtime
from chargerhil.firmware.python.system import Memory

_INERT = "I2S I2CTarget DAC TouchPad SDCard SD USBDevice Counter Encoder CAN mem_backup wake_pins"
_CONSTANTS = {"IDLE": 1, "SLEEP": 2, "DEEPSLEEP": 4, "TOUCHPAD_WAKE": 5, "ULP_WAKE": 6, "WLAN_WAKE": 7}


class _Words:
    def __init__(self, runtime: Runtime, size: int) -> None:
        self._memory, self._size = Memory(runtime, f"machine.mem{8 * size}"), size

    def __getitem__(self, address: int) -> int:
        return int.from_bytes(self._memory.read(address, self._size), "little")

    def __setitem__(self, address: int, value: int) -> None:
        self._memory.write(address, (value % 256**self._size).to_bytes(self._size, "little"))


def _machine(runtime: Runtime) -> ModuleType:
    machine, power, frequency_hz = runtime.machine, Power(runtime), [125_000_000]
    kinds = runtime.bind(ADC, ADCBlock, I2C, Pin, PWM, RTC, Signal, SPI, Timer, UART, WDT)

    def disable_irq() -> bool:
        was_held, machine.holds_handlers = machine.holds_handlers, True
        return was_held

    def freq(*hz: int) -> int | None:
        frequency_hz[:] = hz or frequency_hz
        return None if hz else frequency_hz[0]

    def time_pulse_us(pin: object, pulse_level: int, timeout_us: int = 1_000_000, /) -> int:
        machine.note_inert("machine.time_pulse_us")
        machine.spend(1_000_000)
        return int(runtime.parts.attribute("machine", "time_pulse_us"))

    contents: dict[str, Any] = {
        **kinds,
        **_CONSTANTS | RESET_CAUSES | WAKE_REASONS,
        **{
            name: getattr(power, name)
            for name in ("deepsleep", "idle", "lightsleep", "reset_cause", "wake_reason")
        },
        **{f"mem{8 * size}": _Words(runtime, size) for size in (1, 2, 4)},
        "_power": power,
        "SoftI2C": kinds["I2C"],
        "SoftSPI": kinds["SPI"],
        "bitstream": lambda pin, encoding, timing, data: write_pixels(runtime, pin, bytes(data), "GRB"),
        "bootloader": lambda *_: machine.end("done"),
        "disable_irq": disable_irq,
        "enable_irq": lambda state=False: None if state else machine.allow_handlers(),
        "freq": freq,
        "reset": lambda: machine.end("reset"),
        "rng": lambda: runtime.chip.entropy.getrandbits(24),
        "sleep": power.lightsleep,
        "soft_reset": lambda: machine.end("reload"),
        "time_pulse_us": time_pulse_us,
        "unique_id": lambda: bytes(range(1, 9 if runtime.project.mcu == "rp2040" else 7)),
    }
    return runtime.module("machine", contents, _INERT, is_open=True)


class NVS(Bound):
    """Values that outlast a power cut."""

    def __init__(self, namespace: str) -> None:
        self._values = self._runtime.chip.settings.setdefault(namespace, {})

    def set_i32(self, key: str, value: object) -> None:
        self._values[key] = value

    def get_i32(self, key: str) -> Any:
        if key not in self._values:
            raise OSError(-4354, "ESP_ERR_NVS_NOT_FOUND")
        return self._values[key]

    def set_blob(self, key: str, value: object) -> None:
        self._values[key] = as_bytes(value)

    def get_blob(self, key: str, buffer: object) -> int:
        fill(buffer, self.get_i32(key))
        return len(self._values[key])

    def erase_key(self, key: str) -> None:
        self.get_i32(key)
        del self._values[key]

    def commit(self) -> None:
        self._runtime.machine.touch()


def _esp32(runtime: Runtime) -> ModuleType:
    power = runtime.load("machine")._power
    contents = {
        **runtime.bind(NVS),
        "wake_on_ext0": power.wake_on_ext0,
        "wake_on_ext1": power.wake_on_ext1,
        "wake_on_gpio": power.wake_on_ext1,
        "WAKEUP_ALL_LOW": False,
        "WAKEUP_ANY_HIGH": True,
        "raw_temperature": lambda: 77,  # °F
        "mcu_temperature": lambda: 25,
    }
    inert = "Partition RMT ULP PCNT HEAP_DATA HEAP_EXEC gpio_deep_sleep_hold hall_sensor idf_heap_info"
    return runtime.module("esp32", contents, f"{inert} idf_task_info wake_on_touch wake_on_ulp", is_open=True)


def _rp2(runtime: Runtime) -> ModuleType:
    return runtime.parts.module(
        "rp2", bootsel_button=runtime.parts.value("rp2.bootsel_button", 0), **runtime.bind(StateMachine)
    )


MODULES: dict[str, Factory] = {"esp32": _esp32, "machine": _machine, "rp2": _rp2}
