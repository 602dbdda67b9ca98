"""Boards as they are wired. Each expected voltage is worked out from the resistors."""

import pytest

from tests.support.products import product
from tests.support.scenarios import FIXED, passing, run_scenario, scenario

READS = """
    adc = analogio.AnalogIn(board.A0)
    switch = digitalio.DigitalInOut(board.GP5)
    switch.switch_to_output({level})
    while True:
        print("pin=%.4f" % (adc.value / 65535 * 3.3))
        time.sleep(0.1)
"""
AT_PIN = {"at_pin": {"console": r"pin=(\S+)", "unit": "V"}}
HALF = {"pin": "A0", "divider": 0.5}
LADDER = {
    "chrg": {"pin": "A0", "resistance": "10k", "pull_up": "vdd"},
    "done": {"pin": "A0", "resistance": "30k", "pull_up": "vdd"},
}


def reading(folder, wiring, start, level=True, corner="typ", **keys):
    name = product(folder, READS.format(level=level), wiring=wiring, reports=AT_PIN, **keys)
    content = scenario({"wait": "1s"}, product=name, cell=FIXED, start={"ocv": "3.8V"} | start)
    return passing(folder, content, corner=corner)[-1]["dut.at_pin"]


@pytest.mark.parametrize(
    ("wiring", "start", "keys", "volts"),
    [
        ({"vbat": HALF | {"enable": "GP5"}}, {}, {}, 1.9),
        ({"vbat": HALF | {"enable": {"pin": "GP5", "active": "low"}}}, {}, {}, 0),
        ({"vsys": {"pin": "A0", "divider": 1 / 3, "drop": "0.2V"}}, {}, {}, 1.2),
        ({"vsys": {"pin": "A0", "divider": 1 / 3}}, {"vin": "5.1V"}, {}, 1.6),
        ({"reference": {"pin": "A0", "volts": "1.24V", "enable": "GP5"}}, {}, {}, 1.24),
        (LADDER, {}, {}, 3.3),
        (LADDER, {"vin": "5V"}, {}, 1.65),
        (LADDER, {"vin": "5V", "ocv": "4.3V"}, {}, 2.475),
        ({"vbus": "A0"}, {"vin": "5V"}, {}, 3.3),
        ({"vbus": {"pin": "A0", "active": "low"}}, {"vin": "5V"}, {}, 0),
        ({"button": {"pin": "A0", "input": True, "active": "low"}}, {}, {}, 3.3),
        ({"button": {"pin": "A0", "input": True, "active": "low"}}, {"dut.button": "on"}, {}, 0),
        ({"vbat": HALF}, {}, {"adc_reference": "2.5V"}, 1.9 / 2.5 * 3.3),
        ({"vbat": HALF}, {"ocv": "3.2V"}, {"dropout": "0.2V"}, 1.6 / 3.0 * 3.3),
        ({"vbat": HALF}, {}, {"dropout": "0.2V"}, 1.9),
    ],
)
def test_what_the_firmware_reads(tmp_path, wiring, start, keys, volts):
    assert reading(tmp_path, wiring, start, **keys) == pytest.approx(volts, abs=0.005)


def test_a_divider_that_is_never_switched_on_is_pointed_out(tmp_path):
    name = product(tmp_path, READS.format(level=False), wiring={"vbat": HALF | {"enable": "GP5"}})
    result, _ = run_scenario(tmp_path, scenario({"wait": "1s"}, product=name))
    assert any("drive GP5 high first" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("corner", "volts"),
    [("typ", 1.9), ("max", 1.9 * 1.02 * 1.01 / 0.97 + 0.02), ("min", 1.9 * 0.98 * 0.99 / 1.03 - 0.02)],
)
def test_the_boards_tolerances_follow_the_corner(tmp_path, corner, volts):
    tolerances = {"divider": "2%", "adc_gain": "1%", "reference": "3%", "adc_offset": "20mV"}
    read_v = reading(tmp_path, {"vbat": HALF}, {}, corner=corner, tolerances=tolerances)
    assert read_v == pytest.approx(volts, abs=0.003)


@pytest.mark.parametrize(("volts", "is_told"), [("0V..4V", False), ("5V..", True)])
def test_a_failure_names_the_unwired_pins_that_were_read(tmp_path, volts, is_told):
    name = product(tmp_path, READS.format(level=True), reports=AT_PIN)
    result, _ = run_scenario(tmp_path, scenario({"expect": {"dut.at_pin": volts}}, product=name))
    assert result.warnings == ["the firmware read pin A0, which `wiring` does not name"] * is_told
