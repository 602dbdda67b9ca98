"""Whole runs: each way of reporting passes sound firmware, and fails firmware that is wrong."""

import pytest

from tests.support.scenarios import run_scenario, scenario, write

READ = """
import machine, neopixel, time, umqtt.simple, vendor
adc, enable = machine.ADC(26), machine.Pin(5, machine.Pin.OUT)
panel, strip = vendor.Panel(), neopixel.NeoPixel(machine.Pin(6), 1)
broker = umqtt.simple.MQTTClient("me", "host")
while True:
    enable.value(%d)
    volts = adc.read_u16() * 6.6 / 65535
    enable.off()
    panel.text("%%.2f V" %% volts, 0, 0)
    broker.publish("cell", str(volts))
    strip[0] = (0, 90, 0) if volts > 3.5 else (90, 0, 0)
    strip.write()
    machine.deepsleep(2000)
"""
REPORTS = {
    "variable": {"variable": "volts", "unit": "V"},
    "display": {"display": r"([\d.]+) V", "unit": "V"},
    "sent": {"sent": r"publish=cell, ([\d.]+)", "unit": "V"},
    "pixel": {"pixel": 0, "unit": "V", "map": {"green": "3.5V..4.3V", "red": "0V..3.5V"}},
}


def verdict(folder, source, report, inert=("vendor",)):
    (folder / "main.py").write_text(source)
    product = {
        "version": 1,
        "charger": {"chip": "TP4054", "r_set": "2k"},
        "cell": {"type": "li-ion", "capacity": "1000mAh"},
        "firmware": {"type": "micropython", "path": ".", "inert": list(inert)},
        "wiring": {"vbat": {"pin": 26, "divider": 0.5, "enable": 5}},
        "reports": {"vbat": report},
    }
    path = write(folder / "product.yaml", product)
    check = {"expect": {"dut.vbat": "3.8V..4.2V", "within": "5s", "for": "5s"}}
    return run_scenario(folder, scenario(check, product=str(path), start={"vin": 0, "soc": "80%"}))[0]


@pytest.mark.parametrize("source", REPORTS)
@pytest.mark.parametrize(("enables", "expected"), [(1, "pass"), (0, "fail")])
def test_a_divider_must_be_switched_on(tmp_path, source, enables, expected):
    result = verdict(tmp_path, READ % enables, REPORTS[source])
    assert result.verdict == expected, result.message
    assert {"umqtt", "vendor"} <= set(result.inert)


def test_a_missing_module_is_an_error(tmp_path):
    result = verdict(tmp_path, READ % 1, REPORTS["variable"], inert=())
    assert (result.verdict, "inert: [vendor]" in result.message) == ("error", True)
