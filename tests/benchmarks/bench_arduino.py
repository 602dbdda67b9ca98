"""A host-built sketch: its first build, a cached one, and its pace on the virtual bench."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from tests.benchmarks.bench_virtual import report  # noqa: E402
from tests.support.scenarios import scenario, write  # noqa: E402

SKETCH = """
#include <WiFi.h>
int polls;
void setup() { Serial.begin(115200); WiFi.mode(WIFI_OFF); pinMode(4, INPUT_PULLUP); pinMode(2, OUTPUT); }
void loop() {
  bool charging = !digitalRead(4);
  long millivolts = 2 * analogReadMilliVolts(35);
  digitalWrite(2, charging);
  if (++polls % 10 == 0) Serial.printf("vbat=%ld charging=%d\\n", millivolts, charging);
  delay(100);
}
"""
PRODUCT = {
    "version": 1,
    "charger": {"chip": "SD8058", "r_set": "2k"},
    "cell": {"type": "li-ion", "capacity": "1000mAh"},
    "firmware": {"type": "arduino", "path": "node.ino", "board": "esp32"},
    "wiring": {"chrg": 4, "vbat": {"pin": 35, "divider": 0.5}, "led": 2},
    "reports": {"vbat": {"console": r"vbat=(\d+)", "unit": "mV"}},
}
STEPS = [
    {"set": {"vin": "5V", "load": 0}},
    {"wait": "3h"},
    {"set": {"vin": 0, "load": "800mA"}},
    {"wait": "1h"},
    {"expect": {"dut.vbat": "vbat ±0.1V", "within": "2s"}},
]
# From the product file to a program that is ready to start, with this package's imports.
BUILD = """
import json, os, pathlib, time
from chargerhil.files.product import ProductFile
from chargerhil.firmware.kinds import open_firmware
data = json.loads(os.environ["PRODUCT"])
product = ProductFile.model_validate(data, context={"folder": pathlib.Path.cwd()})
pins = type("Pins", (), {"variables": (), "note_inert": print})()
began_s, before = time.perf_counter(), os.times()
open_firmware(product, pins, 1)
print(time.perf_counter() - began_s, sum(os.times()[:4]) - sum(before[:4]))
"""


def build(folder):
    """Wall and CPU seconds."""
    environment = os.environ | {"PRODUCT": json.dumps(PRODUCT)}
    output = subprocess.check_output([sys.executable, "-c", BUILD], cwd=folder, env=environment, text=True)
    return [float(word) for word in output.split()[-2:]]


def pace(folder):
    write(folder / "product.yaml", PRODUCT)
    write(folder / "cycle.yaml", scenario(*STEPS, product="product.yaml", start={"soc": "10%"}))
    began_s, before = time.perf_counter(), os.times()
    command = [sys.executable, "-m", "chargerhil", "run", "cycle.yaml", "--out", "out"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    wall_s, cpu_s = time.perf_counter() - began_s, sum(os.times()[2:4]) - sum(before[2:4])
    duration_s = json.loads((folder / "out/results.json").read_text())["runs"][0]["duration_s"]
    figure = f"{duration_s / wall_s:,.0f} times real time ({wall_s:.1f} s, {cpu_s:.1f} s of CPU)"
    return report("4 h of polling at 10 Hz, as a whole command", figure, "3,000", duration_s / wall_s > 3000)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["CHARGERHIL_CACHE"] = str(folder / "cache")
        results = []
        builds = [
            ("a first build, with the core", "", 10),
            ("a build after an edit", "\n", 10),
            ("a cached build", "\n", 0.3),
        ]
        for what, edit, target_s in builds:
            (folder / "node.ino").write_text(SKETCH + edit)
            wall_s, cpu_s = build(folder)
            results.append(
                report(what, f"{wall_s:.2f} s ({cpu_s:.2f} s of CPU)", f"{target_s} s", wall_s < target_s)
            )
        return 0 if all([*results, pace(folder)]) else 1


if __name__ == "__main__":
    sys.exit(main())
