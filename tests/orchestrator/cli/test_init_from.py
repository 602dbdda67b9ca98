"""`init --from` learns a product file from firmware that was written with no thought of it."""

import shlex

import pytest

from chargerhil.cli.starter.survey import survey
from chargerhil.files.document import read_document
from chargerhil.scenario.case import load_product
from tests.support.cli import chargerhil
from tests.support.library import run_library
from tests.support.mutants import EXAMPLE
from tests.support.scenarios import write
from tests.support.tools import require_tool

SLEEPER = """
    import machine, time, thermometer
    gate, adc = machine.Pin(7, machine.Pin.OUT), machine.ADC(28)
    gate.on()
    millivolts = adc.read_u16() * 3300 * 3 // 65535
    gate.off()
    plug = machine.Pin(24, machine.Pin.IN)
    print("it's 21.5 C,", "USB" if plug.value() else "on battery", millivolts, "mV")
    machine.deepsleep(600_000)
"""
AT_A_BUTTON = """
    import time, board, analogio, digitalio
    key, adc = digitalio.DigitalInOut(board.D5), analogio.AnalogIn(board.A2)
    key.pull = digitalio.Pull.UP
    while True:
        if not key.value:
            level = min(max(round((adc.value * 3.3 * 4 / 65535 - 3.3) / 0.009), 0), 100)
        time.sleep(0.5)
"""
LIGHTS = """
    import time, board, digitalio
    sense, lamp = digitalio.DigitalInOut(board.CHG_STAT), digitalio.DigitalInOut(board.D13)
    sense.pull = digitalio.Pull.UP
    lamp.switch_to_output()
    while True:
        lamp.value = not sense.value
        time.sleep(0.5)
"""
NESTED = """
    import time, board, digitalio
    a, b, c = (digitalio.DigitalInOut(pin) for pin in (board.D1, board.D2, board.D3))
    b.pull = c.pull = digitalio.Pull.UP
    while True:
        idle = lambda: "Fault" if c.value else "Charged"
        print("On battery" if not a.value else "Charging" if not b.value else idle())
        time.sleep(1)
"""
SKETCH = """
    #include <Thermometer.h>
    void setup() { Serial.begin(115200); }
    void loop() {
      Serial.println("Cell:");
      Serial.println(analogReadMilliVolts(35) * 2 / 1000.0);
      delay(20000);
    }
"""


def learnt(folder, source):
    product = write(folder / "new" / "product.yaml", survey(source, folder / "new").text(None))
    load_product(product)
    return read_document(product).data, product


def passes(product, *names):
    told = [result.message or result.verdict for result in run_library(product, names).values()]
    assert told == ["pass"] * len(names)
    return True


def test_two_commands_give_a_verdict(tmp_path):
    done = chargerhil("init", "my node", "--from", EXAMPLE, cwd=tmp_path)
    assert done.returncode == 0 and "# GUESS" in done.stdout
    written, known = (
        load_product(folder / "product.yaml").file for folder in (tmp_path / "my node", EXAMPLE)
    )
    assert written.wiring == {name: wire for name, wire in known.wiring.items() if name != "led"}
    assert {name: report.max_age_s for name, report in written.reports.items()} == dict.fromkeys(
        known.reports, 3
    )
    command = shlex.split(done.stdout.splitlines()[-1].replace("builtin:faults", "builtin:faults/start-full"))
    assert chargerhil(*command[1:], cwd=tmp_path).returncode == 0


def test_a_sleeper_with_a_switched_divider_and_a_missing_module(tmp_path):
    data, product = learnt(tmp_path, write(tmp_path / "fw" / "main.py", SLEEPER).parent)
    assert data["firmware"] == {"type": "micropython", "path": "../fw", "inert": ["thermometer"]}
    file = load_product(product).file
    vbat = file.wiring["vbat"]
    assert (vbat.pin, vbat.divider, vbat.enable.pin, file.wiring["vbus"].pin) == (
        "GP28",
        0.3333,
        "GP7",
        "GP24",
    )
    assert 600 <= file.refresh.wake_s <= 700
    assert passes(product, "start-charging", "voltage-reading")


def test_a_percentage_in_a_variable_that_a_button_renews(tmp_path):
    data, product = learnt(tmp_path, write(tmp_path / "gauge.py", AT_A_BUTTON))
    assert (data["reports"], data["refresh"]["button"]) == ({"percent": {"variable": "level"}}, "button")
    assert load_product(product).file.wiring["vbat"].divider == 0.25
    assert passes(product, "gauge-to-empty")


def test_a_status_on_an_led(tmp_path):
    data, product = learnt(tmp_path, write(tmp_path / "fw" / "code.py", LIGHTS).parent)
    assert (data["wiring"]["led"]["pin"], data["reports"]["status"]["map"]["on"]) == ("D13", "charging")
    assert passes(product, "plug-in", "charge-to-full")


def test_pins_that_are_read_only_under_another_pins_level(tmp_path):
    data, product = learnt(tmp_path, write(tmp_path / "fw" / "code.py", NESTED).parent)
    assert {name: wire["pin"] for name, wire in data["wiring"].items()} == {
        "vbus": "D1",
        "chrg": "D2",
        "done": "D3",
    }
    assert passes(product, "plug-in", "charge-to-full", "unplug-when-full", "open-prog")


def test_json_on_the_console(tmp_path):
    code = """
        import json, time, machine
        while True:
            volts = machine.ADC(26).read_u16() * 6.6 / 65535
            print(json.dumps({"field1": 20.5, "field2": round(volts, 2), "low": volts < 3.4}))
            time.sleep(1)
    """
    data, product = learnt(tmp_path, write(tmp_path / "main.py", code))
    assert data["reports"]["low"]["console"] == r'"low": (\w+)'
    assert passes(product, "voltage-reading", "low-warning")


def test_a_sketch(tmp_path):
    require_tool("c++")
    data, product = learnt(tmp_path, write(tmp_path / "fw" / "fw.ino", SKETCH).parent)
    assert (data["firmware"]["board"], data["firmware"]["inert"]) == ("esp32", ["Thermometer.h"])
    file = load_product(product).file
    assert 20 <= file.refresh.every_s <= 23 and 55 <= file.reports["vbat"].max_age_s <= 65
    assert passes(product, "voltage-reading")


def test_firmware_that_cannot_start_leaves_a_file_to_mend_and_survey_again(tmp_path):
    write(tmp_path / "fw" / "code.py", "import board\nassert board.board_id == 'lamp'\nimport lights\n")
    write(tmp_path / "fw" / "lights.py", LIGHTS)
    done = chargerhil("init", "a", "--from", "fw", cwd=tmp_path)
    assert done.returncode == 2 and "AssertionError" in done.stdout and "--from a/product.yaml" in done.stderr
    first = tmp_path / "a" / "product.yaml"
    first.write_text(first.read_text("utf-8").replace("firmware:\n", "firmware:\n  board: lamp\n"), "utf-8")
    data, _ = learnt(tmp_path / "deeper", first)
    assert data["firmware"]["path"] == "../../fw" and "status" in data["reports"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ([], "there is no"),
        (["fw/notes.txt"], "holds no code.py"),
        (["fw/a/code.py", "fw/b/code.py"], "several programs"),
        (["fw/code.py", "new/product.yaml"], "nothing was written"),
    ],
)
def test_a_bad_call_says_what_to_do(tmp_path, files, message):
    for name in files:
        write(tmp_path / name, "")
    done = chargerhil("init", "new", "--from", "fw", cwd=tmp_path)
    assert done.returncode == 2 and message in done.stderr
