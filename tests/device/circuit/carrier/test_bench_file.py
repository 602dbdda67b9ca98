"""carrier.yaml and the test points' voltages are the netlist's."""

import pytest

from chargerhil.bench.real import first_power_up
from device.circuit.tools.netlist import parts
from tests.device.circuit.carrier.rig import ENABLED, dac, power_up
from tests.device.circuit.spice import bench, product, si, steps
from tests.device.circuit.test_agreement import GPIO_NETS

BENCH, PARTS = bench("carrier"), parts("carrier")
GPIOS = {port.split("_")[1].upper(): net for ref in ("J7", "J8") for port, net in PARTS[ref].nets.items()}
NETS = GPIO_NETS | {
    "tripped": "tripped_in",
    "watch3": "watch3_in",
    "button1": "button1_on",
    "button2": "button2_on",
}
ADC_INPUTS = {name: (f"{name}_p", f"{name}_n") for name in ("current", "sleep")}


def address(part):
    """The datasheets' address tables, for pins tied to ground or the supply."""
    high = {port.split("_")[1] for port, net in part.nets.items() if net == "v33"}
    if part.kind == "ina228":
        return 0x40 + ("a0" in high) + 4 * ("a1" in high)
    return 0x48 + ("addr" in high) + 2 * ("addr0" in high)


def answering(channel):
    [part] = [
        p for p in PARTS.values() if p.kind.startswith(channel["part"]) and address(p) == channel["address"]
    ]
    return {port.split("_")[1]: net for port, net in part.nets.items()}


def test_pins_and_addresses():
    for name, pin in (BENCH["pins"] | BENCH["watch"] | BENCH["buttons"] | BENCH["buses"][0]).items():
        assert GPIOS[pin] == NETS.get(name, name)
    for name, channel in BENCH["dacs"].items():
        assert answering(channel)["abcdefgh"[channel["channel"]]] == f"dac_{name}"
    for name, channel in BENCH["adcs"].items():
        chip = answering(channel)
        if name in ADC_INPUTS:
            assert (chip["inp"], chip["inn"]) == ADC_INPUTS[name]
        else:
            assert chip[f"a{channel['input']}"] == f"adc_{name}"


@pytest.mark.parametrize(
    "commands",
    [
        {"bat": 4.3, "sink": 0.1, "vin": 5, "temp": 0.5, "prog": 5},
        {"bat": 1.5, "sink": 1, "vin": 2, "temp": 6, "prog": 0.2},
    ],
)
def test_gains(commands):
    lines = [
        ENABLED,
        "Vvin vin_on 0 3.3",
        product(1),
        *(dac(name, value) for name, value in commands.items()),
    ]
    edit = {"offset_corner=1": "offset_corner=0"}
    v = power_up(*lines, until_s=6e-3, supply_v=12, currents=["i(Vcell)"], edit=edit).last
    true = {"bat": v["across"], "vin": v["vbus"], "temp": v["temp"], "prog": v["prog"], "sink": v["i(Vcell)"]}
    assert true == pytest.approx(commands, abs=0.003)
    true |= {"bat": v["bat"], "current": true["sink"], "sleep": true["sink"]}
    for name, channel in BENCH["adcs"].items():
        plus, minus = ADC_INPUTS.get(name, (f"adc_{name}", "0"))
        if (name, commands["sink"]) != ("sleep", 1):
            assert v[plus] - v[minus] < si(channel["range"])
            assert (v[plus] - v[minus]) * channel["scale"] == pytest.approx(true[name], rel=0.001), name


def test_doctor_expects_the_simulated_voltages_at_the_test_points():
    levels = [dac(name, 0, (2e-3, volts)) for name, volts in first_power_up.LEVELS_V.items()]
    enable = f"Venable enable 0 {steps(0, (2e-3, 3.3))}"
    fitted = power_up(enable, *levels, product(1), until_s=6e-3, supply_v=12)
    stages = [
        (first_power_up.SUPPLY_ONLY, power_up(until_s=2e-3, supply_v=12, usb_v=0).last),
        (first_power_up.PICO_FITTED, fitted.at(1.9e-3)),
        (first_power_up.SWITCHED_ON, fitted.last),
    ]
    for points, volts in stages:
        for point in points:
            place, name = point.name.split()
            net = name.lower().replace("3v3", "v33")
            assert place == "terminal" or PARTS[place].nets["1"] == net
            assert point.low_v <= volts[net] <= point.high_v, point.name
