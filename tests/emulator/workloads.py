"""Scenarios that load the board, for every chip."""

import math

from tests.support.scenarios import LI_ION, scenario, write

_NTC = {"r25": "10k", "beta": 3950, "window": ["0C", "45C"]}
_NIMH = {"type": "nimh", "series": 3, "capacity": "2000mAh"}
_NIMH_PARTS = {"r3": "261k", "r4": "100k", "r5": "1M", "c1": "4.7uF", "ntc": _NTC}
CIRCUITS = {
    "SD8058": {"charger": {"chip": "SD8058", "r_set": "2k"}, "cell": LI_ION},
    "SD8065A": {"charger": {"chip": "SD8065A", "r_set": "2k"}, "cell": LI_ION},
    "SD8065B": {"charger": {"chip": "SD8065B", "r_set": "2k"}, "cell": LI_ION},
    "PT4058": {"charger": {"chip": "PT4058", "r_set": "2.43k", "ntc": _NTC}, "cell": LI_ION},
    "CN3085": {"charger": {"chip": "CN3085", "r_set": "2.43k", **_NIMH_PARTS}, "cell": _NIMH},
    "TP4056": {
        "charger": {"chip": "TP4056", "r_set": "2.2k", "ntc": _NTC, "power_path": True},
        "cell": LI_ION | {"protection": True},
    },
}
_REST = {"wait": "600ms"}  # lets the board's memory fill again


def every_tick(times, *changes, wait="2ms"):
    """Steps that make each change in turn, a tick apart. A change is a step, or the inputs to set."""
    steps = [change if change.keys() & {"force", "unforce"} else {"set": change} for change in changes]
    return {"repeat": {"times": times, "steps": [each for step in steps for each in (step, {"wait": wait})]}}


def _recording(folder):
    """A second at 1 kHz, of a rippling supply and a radio's bursts."""
    rows = [
        f"{ms / 1000},{5 + 0.2 * math.sin(ms / 40):.4f},{0.3 * (ms % 50 < 4)},{3.8 + ms / 5000:.4f}"
        for ms in range(1000)
    ]
    return write(folder / "dense.csv", "\n".join(["time_s,vin_v,load_a,vbat_v", *rows, ""]))


def watched_product(folder):
    """A real product with no console, which has the board read every input pin of the full bench."""
    wiring = {"led": {"pin": "1"}, "watch2": {"pin": "2"}, "charge_enable": {"pin": "3", "active": "low"}}
    return str(
        write(folder / "product.yaml", {"version": 1, "firmware": {"type": "serial"}, "wiring": wiring})
    )


def busy_scenario(chip, folder):
    """All that is costly, each a row every tick. It waits for nothing, so every bench has the same edges."""
    hot = {"ambient": "85C", "cell_temp": "5C", "source_resistance": "0.5ohm"}
    mild = {"ambient": "25C", "cell_temp": "25C", "source_resistance": 0}
    forced = {"force": {"chrg": "released", "vbat": "3V", "vprog": "0.2V"}}
    sections = [
        [every_tick(26, {"vin": "0V"}, {"vin": "5V"})],
        [every_tick(26, {"load": "1A"}, {"load": 0})],
        [every_tick(17, {"soc": "0%", **hot}, {"soc": "100%", **mild}, {"soc": "50%"})],
        [every_tick(13, {"ocv": "2.7V", "vin": "0V"}, {"vin": "5V", **hot}, {"soc": "97%"}, mild)],
        [{"set": {"soc": "50%"}}, every_tick(26, forced, {"unforce": ["chrg", "vbat", "vprog"]})],
        [every_tick(13, *({"battery": way} for way in ("absent", "shorted", "reversed", "present")))],
        [{"ramp": {"vin": "2V", "cell_temp": "60C", "over": "200ms"}}],
        [{"ramp": {"vin": "5V", "cell_temp": "25C", "over": "200ms"}}, {"set": {"battery": "absent"}}],
        [every_tick(26, {"load": "20mA"}, {"load": 0}), {"wait": "1s"}, {"set": {"battery": "present"}}],
        [{"replay": {"file": str(_recording(folder))}}],
    ]
    steps = [step for section in sections for step in (_REST, *section)]
    return scenario(*steps, _REST, start={"vin": "5V"}, product=watched_product(folder), **CIRCUITS[chip])


def all_at_once(chip, folder, tick="2ms"):
    """At every tick, a row that changes the plug, the charge, the heat, the set current and a force."""
    steps = [
        {"set": {"vin": "5V", "soc": "20%", "ambient": "85C", "cell_temp": "5C", "r_set": "1.5k"}},
        {"force": {"chrg": "released", "vbat": "3V", "vprog": "0.2V"}},
        {"wait": tick},
        {"set": {"vin": "0V", "soc": "80%", "ambient": "25C", "cell_temp": "25C", "r_set": "3k"}},
        {"unforce": ["chrg", "vbat", "vprog"]},
        {"wait": tick},
    ]
    burst = {"repeat": {"times": 26, "steps": steps}}
    return scenario(_REST, burst, _REST, product=watched_product(folder), **CIRCUITS[chip])


def steady_stream(ticks_per_row, chip="PT4058", battery="present"):
    """Five times the rows that the board holds. With a cell, each of them moves every DAC."""
    changes = {"vin": "5V", "load": "0.1A"}, {"vin": "0V", "load": "0.5A"}
    if battery == "absent":
        changes = {"vin": "5.2V", "load": "1mA"}, {"vin": "4.9V", "load": 0}
    stream = every_tick(160, *changes, wait=f"{2 * ticks_per_row}ms")
    return scenario(stream, start={"battery": battery}, **CIRCUITS[chip])


def life_cycle(chip, folder):
    """From an empty cell to the end of its charge, and unplugged, in four seconds."""
    circuit = CIRCUITS[chip]
    cell = circuit["cell"] | {"capacity": "20mAh", "resistance": "0.2ohm"}
    charger = circuit["charger"] | ({"c1": "47nF"} if chip == "CN3085" else {})
    steps = [{"wait": "3.8s"}, {"set": {"vin": "0V"}}, {"wait": "200ms"}]
    return scenario(*steps, start={"vin": "5V", "ocv": "2.7V"}, speed=100, charger=charger, cell=cell)
