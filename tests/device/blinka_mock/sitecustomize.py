"""With this folder on PYTHONPATH, Blinka's own modules find a Raspberry Pi 4 with virtual parts wired to it.

Only the two libraries that call the kernel are replaced. MOCK_PI names the folder of bench.yaml. It gets
a file for each high line, which outlives the process as a real line's level does. A file named `hang` there
makes the bus block, and one named `slow` makes each transfer take 4 ms, as on a USB bridge.
"""

import os
import sys
import time
from enum import Enum
from pathlib import Path
from types import SimpleNamespace

from chargerhil.bench.virtual.hardware import VirtualHardware
from chargerhil.files.bench import load_bench_file

FOLDER = Path(os.environ["MOCK_PI"])
os.environ |= {"BLINKA_FORCEBOARD": "RASPBERRY_PI_4B", "BLINKA_FORCECHIP": "BCM2XXX"}
circuit = VirtualHardware(load_bench_file(FOLDER / "bench.yaml").build())
Value = Enum("Value", "INACTIVE ACTIVE")


claimed = set()


class Lines:
    def __init__(self, numbers):
        if claimed & numbers:
            raise OSError(16, "Device or resource busy")
        self._numbers = numbers
        claimed.update(numbers)

    def reconfigure_lines(self, settings):
        for number, setting in settings.items():
            if setting.direction == "output":
                self.set_value(number, setting.output_value)

    def set_value(self, number, value):
        pin, is_high = circuit.gpio[f"D{number}"], value is Value.ACTIVE
        circuit.now_ns = time.monotonic_ns()
        circuit.hold_conversions()
        pin.value = is_high
        level = FOLDER / f"D{number}.high"
        level.touch() if is_high else level.unlink(missing_ok=True)

    def get_value(self, number):
        return Value.ACTIVE if circuit.gpio[f"D{number}"].value else Value.INACTIVE

    def release(self):
        claimed.difference_update(self._numbers)


class Chip:
    def __init__(self, path):
        pass

    def get_info(self):
        return SimpleNamespace(label="pinctrl-bcm2711", num_lines=58)

    def request_lines(self, config, consumer):
        return Lines(set(config))

    def close(self):
        pass


class SMBus:
    def __init__(self, number):
        assert number == 1

    def _part(self, address):
        if (FOLDER / "hang").exists():
            time.sleep(60)
        if (FOLDER / "slow").exists():
            time.sleep(0.004)
        circuit.now_ns = time.monotonic_ns()
        if address not in circuit.buses[0].parts:
            raise OSError(121, "Remote I/O error")
        return circuit.buses[0].parts[address]

    def write_quick(self, address):
        self._part(address)

    read_byte = write_quick

    def write_bytes(self, address, data):
        self._part(address).write(bytes(data))

    def read_bytes(self, address, count):
        return self._part(address).read(count)

    def read_i2c_block_data(self, address, command, count):
        part = self._part(address)
        part.write(bytes(command))
        return part.read(count)


line = SimpleNamespace(
    Value=Value,
    Direction=SimpleNamespace(INPUT="input", OUTPUT="output"),
    Bias=SimpleNamespace(DISABLED="disabled"),
)
sys.modules["gpiod"] = SimpleNamespace(__version__="2.2", line=line, Chip=Chip, LineSettings=SimpleNamespace)
sys.modules["Adafruit_PureIO"] = SimpleNamespace(smbus=SimpleNamespace(SMBus=SMBus))

from adafruit_blinka.microcontroller.generic_linux import raspberry_pi_pin  # noqa: E402

raspberry_pi_pin._chip_paths = lambda: [Path("gpiochip0")]
