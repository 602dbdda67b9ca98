"""Every part stays within its rating for good, at 40 C in still air, with the supply at 12.6 V."""

import functools

import pytest

from device.circuit.pcb.design import components
from device.circuit.tools.netlist import parts
from tests.device.circuit.carrier.rig import ENABLED, dac, power_up
from tests.device.circuit.spice import product

AMBIENT_C = 40
# Thermal paste, and the most that parts.csv allows the heat sink.
CASE_TO_AIR_K_PER_W = 0.5 + 5
# Junction to case in K/W, and the highest junction temperature.
ON_HEAT_SINKS = {"Q23": (3.3, 175), "Q24": (2.5, 150), "Q41": (3.3, 175), "U12": (4.2, 150)}
EVERYTHING_ON = [
    ENABLED,
    "Vvin vin_on 0 3.3",
    "Vhigh chrg_high 0 3.3",
    dac("temp", 6),
    dac("prog", 6),
    product(1),
]
SHORTS = "\n".join(f"Rshort_{net} {net} 0 20m" for net in ("temp", "prog", "chrg"))
DUTIES = {
    # Cold, where the limiter lets the most through.
    "BAT, TEMP, PROG and CHRG shorted": [
        dac("bat", 6),
        dac("vin", 6),
        "Rshort pad pad_gnd 20m",
        SHORTS,
        ".temp 10",
    ],
    "6 V at 1.2 A, and VBUS at 5 V and 1.2 A": [
        dac("bat", 6),
        dac("vin", 5),
        "Rload pad pad_gnd 5",
        "Rvbus vbus 0 4.17",
    ],
    "the sink at full scale and 6 V": [dac("bat", 6), dac("sink", 1.06)],
    "a 5 V supply on BAT": [
        dac("bat", 1),
        "Bsupply pad_gnd pad I=min(1,time/2m)*uramp(5-v(across))/0.1",
        ".temp 10",
    ],
}


def ohms(value):
    number = value.rstrip("kmeg")
    return float(number) * {"": 1, "k": 1e3, "meg": 1e6}[value[len(number) :]]


@functools.cache
def watts(duty):
    """Each resistor's and pass part's dissipation, once the board has settled."""
    board = power_up(*EVERYTHING_ON, *DUTIES[duty], until_s=5e-3, edit={"ceiling_pin=1": "ceiling_pin=3"})
    v = board.last
    assert v["run"] > 3, "the board must not have switched itself off"
    found = {}
    for ref, part in parts("carrier").items():
        if ref[0] == "R":
            first, *_, last = part.nets.values()
            found[ref] = (v[first] - v[last]) ** 2 / (0.1 if part.kind == "wsk2512" else ohms(part.kind))
    drain_a, stage_a = (v["rail"] - v["bat_drain"]) / 2.2, (v["bat_pass"] - v["stage"]) / 0.47
    output_a = (v["switched"] - v["between"]) / 0.1
    return found | {
        "Q23": drain_a * (v["bat_drain"] - v["bat_pass"]),
        "Q24": max(0, drain_a - stage_a) * v["bat_pass"],
        "Q27": abs(output_a * (v["stage"] - v["switch_mid"])),
        "Q41": v["sink_shunt"] / 0.1 * v["cell"],
        "U12": (v["vin"] / 100 + ("Rvbus" in str(DUTIES[duty])) * v["vbus"] / 4.17) * (v["rail"] - v["vin"]),
    }


def junction_c(ref, duty):
    return AMBIENT_C + watts(duty)[ref] * (ON_HEAT_SINKS[ref][0] + CASE_TO_AIR_K_PER_W)


@pytest.mark.parametrize("duty", DUTIES)
def test_parts_stay_within_their_ratings(duty):
    rated_w = {ref: float(c.row["watts"]) for ref, c in components().items() if c.row["watts"]}
    assert {
        ref: w for ref, w in watts(duty).items() if ref not in ON_HEAT_SINKS and w > 0.9 * rated_w[ref]
    } == {}
    for ref, (_, highest_c) in ON_HEAT_SINKS.items():
        assert junction_c(ref, duty) < highest_c - 10, ref
    if "shorted" in duty:
        assert 1.3 < (watts(duty)["R80"] / 0.1) ** 0.5 < 2
