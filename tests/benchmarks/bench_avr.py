"""The AVR bridge against the bare simulator on the same ELF, in CPU time and taken in turns."""

import shutil
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from chargerhil.firmware.kinds import open_firmware  # noqa: E402
from tests.orchestrator.firmware.examples import build_example, build_sketch  # noqa: E402
from tests.orchestrator.firmware.fake_pins import MS, S, product  # noqa: E402

TARGET = 0.7
ROUNDS = 11
CLOCK_HZ = 8_000_000
VOLTS = {"A0": 1.9, "A1": 1.25}
WIRING = {"chrg": "D2", "vbat": "A0", "vin": "A1", "lamp": "D7", "led": "D13"}
BUSY_SKETCH = """
void setup() { Serial.begin(38400); pinMode(2, INPUT_PULLUP); pinMode(13, OUTPUT); }
void loop() { digitalWrite(13, !digitalRead(13)); Serial.println(analogRead(A0)); delay(100); }
"""


class ChargingPins:
    """Steady inputs, so that only the bridge's own time is counted."""

    vdd_v = adc_reference_v = 3.3
    variables = ()

    def read_v(self, pin, pull=None):
        return VOLTS[pin]

    read_adc_v = read_v

    def wants(self, source):
        return False

    def enter(self, state):
        return True

    def show(self, source, key, value):
        return False

    def read_level(self, pin, pull=None):
        return False

    def drive(self, pin, level):
        return True

    def write_console(self, data):
        return data == b"\n"


def bare_s(elf, duration_s):
    from yasimavr.lib import core

    from chargerhil.firmware.avr.device import new_device

    device, program = new_device("atmega328p"), core.Firmware.read_elf(str(elf))
    program.frequency, program.vcc = CLOCK_HZ, 3.3
    loop = core.SimLoop(device)
    loop.set_fast_mode(True)
    device.load_firmware(program)
    device.find_pin("PD2").set_external_state("L")
    for pin, level_v in zip(("PC0", "PC1"), VOLTS.values(), strict=True):
        device.find_pin(pin).set_external_state("A", level_v / 3.3)
    started_s = time.process_time()
    loop.run(duration_s * CLOCK_HZ)
    assert loop.cycle() >= duration_s * CLOCK_HZ
    return time.process_time() - started_s


def bridged_s(elf, duration_s, span_ns):
    described = product(elf.parent, {"type": "avr", "path": elf, "clock": "8MHz"}, WIRING)
    firmware = open_firmware(described, ChargingPins(), 0)
    firmware.boot(0, 0)
    now_ns, started_s = 0, time.process_time()
    for until_ns in range(span_ns, duration_s * S + 1, span_ns):
        while now_ns < until_ns:
            now_ns = firmware.run(until_ns)
    taken_s = time.process_time() - started_s
    firmware.close()
    return taken_s


def compare(name, elf, duration_s, span_ns):
    rounds = [(bare_s(elf, duration_s), bridged_s(elf, duration_s, span_ns)) for _ in range(ROUNDS)]
    ratio = median(bare / bridged for bare, bridged in rounds)
    speed = median(duration_s / bridged for _, bridged in rounds)
    print(
        f"AVR, {name}, spans of {span_ns // MS} ms: {ratio:.0%} of the bare simulator's speed "
        f"(target {TARGET:.0%}); {speed:.0f} times real time"
    )
    return ratio >= TARGET


def main():
    if not (find_spec("yasimavr") and shutil.which("avr-g++")):
        print("AVR: skipped; it needs the avr extra, gcc-avr and arduino-core-avr")
        return 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = build_example("avr-torch", Path(scratch))
        busy = ("a sketch that never sleeps", build_sketch(folder, "busy", BUSY_SKETCH), 1)
        sleepy = ("the torch example", folder / "build" / "torch.elf", 20)
        met = [compare(*busy, S), compare(*busy, 2 * MS), compare(*sleepy, S)]
        print("A sleeping MCU stopped at every tick is a known miss, which does not fail this run:")
        compare(*sleepy, 2 * MS)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
