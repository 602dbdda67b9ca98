"""What only SD8058 and SD8065 do."""

import pytest

from tests.device.model.conformance.datasheets import SHEETS
from tests.device.model.conformance.probe import COOL, DAC_V, NEAR_V, amps, at, probe

sd_chips = pytest.mark.parametrize("chip", ["SD8058", "SD8065A", "SD8065B"])
sd8065 = pytest.mark.parametrize("chip", ["SD8065A", "SD8065B"])
ABSENT = {"battery": "absent"}

SD8058_TABLE = {20: 50, 10: 100, 5: 180, 4: 220, 3: 290, 2: 430, 1.5: 560, 1.4: 600}
# 1000 V/R above the table; halfway in 1/R between its 3k and 2k; its last segment extended.
SD8058_BEYOND = {40: 25, 2.4: 360, 1.2: 700}
SD8065_TABLE = {300: 3, 100: 9, 11: 900 / 11, 10.9: 1100 / 10.9, 10: 110, 2.2: 500, 1.82: 1100 / 1.82}


@pytest.mark.parametrize(
    ("chip", "kilohms", "milliamps"),
    [("SD8058", *point) for point in (SD8058_TABLE | SD8058_BEYOND).items()]
    + [("SD8065B", *point) for point in SD8065_TABLE.items()],
)
def test_set_current_table(chip, kilohms, milliamps, corner):
    with probe(chip, corner, f"{kilohms}k", **COOL) as pins:
        assert pins.amps == amps(milliamps / 1000 * at(corner, 0.9, 1, 1.1))
        assert bool(pins.emulation.warnings) == (milliamps == 700)


def test_sd8058_worked_example_on_heat(corner):
    with probe("SD8058", corner, "1.5k", start={"ocv": "3.75V"}) as pins:
        assert pins.set(ambient=45).amps == amps(0.4)
        assert pins.set(ambient=60).amps == amps(0.32)
        assert pins.volts("prog") == 0.32 / 0.56  # its tolerance and the current's move together


@sd_chips
def test_a_series_resistor_moves_heat_off_the_chip(chip, corner):
    with probe(chip, corner, "2k", start={"ocv": "3.5V", "ambient": "60C"}) as pins:
        direct_a = pins.amps
        through_a = pins.set(source_resistance=0.5).amps
        assert through_a > direct_a * 1.05
        watts = (5 - 0.5 * through_a - 3.5) * through_a
        assert 60 + 150 * watts == pytest.approx(SHEETS[chip]["junction_c"], abs=0.3)


@sd_chips
def test_open_prog_shuts_down_and_floats_up(chip, corner):
    with probe(chip, corner, "10k") as pins:
        pins.set(r_set="open")
        assert (pins.amps, pins.chrg_low, pins.volts("prog")) == (0, False, 5)
        assert pins.set(r_set="10k").chrg_low


@sd_chips
def test_shutdown_threshold_is_where_the_pull_up_lifts_prog(chip, corner):
    pull_up_a, shutdown_v = 2.5e-6 if chip == "SD8058" else 0.2e-6, at(corner, 3.4, 3.5, 3.6)
    restart_v = 2.0 if chip == "SD8058" else at(corner, 1.9, 2.0, 2.1)
    with probe(chip, corner, "10k") as pins:
        assert pins.set(r_set=(shutdown_v - 0.01) / pull_up_a).chrg_low
        assert not pins.set(r_set=(shutdown_v + 0.01) / pull_up_a).chrg_low
        assert not pins.set(r_set=(restart_v + 0.01) / pull_up_a).chrg_low
        assert pins.set(r_set=(restart_v - 0.01) / pull_up_a).chrg_low


@pytest.mark.parametrize(
    ("chip", "c_bat", "shortest_s", "longest_s"),
    [
        ("SD8058", "10uF", 0.5, 2),
        ("SD8065A", "10uF", 1, 3),
        ("SD8065B", "10uF", 1, 3),
        ("SD8065B", "1uF", 0.2, 0.5),
    ],
)
def test_no_cell_blink(chip, c_bat, shortest_s, longest_s, corner):
    with probe(chip, corner, "10k", c_bat=c_bat, start=ABSENT) as pins:
        assert not pins.chrg_low
        low, released, low_again, *_ = pins.edges_s("chrg", 2.1 * longest_s)
        assert shortest_s <= low_again - low <= longest_s
        assert released - low == pytest.approx(at(corner, *SHEETS[chip]["filter_s"]), abs=0.002)


@sd_chips
@pytest.mark.parametrize("load_a", [0, 1e-4, 1e-3, 5e-3, 0.05])
def test_no_cell_with_a_load_stays_inside_the_sawtooth(chip, load_a, corner):
    float_v = at(corner, *SHEETS[chip]["float_v"])
    floor_v = float_v - at(corner, *SHEETS[chip]["recharge_drop_v"])
    with probe(chip, corner, "10k") as pins:
        seen = pins.set(load=load_a, **ABSENT).watch(0.2, lambda pins: pins.vbat)
        assert floor_v - DAC_V <= min(seen) <= max(seen) <= float_v + DAC_V


@sd_chips
def test_a_pull_up_on_bat_stops_the_blink(chip, corner):
    with probe(chip, corner, "10k", bat_pull_up="100k", start=ABSENT) as pins:
        assert pins.edges_s("chrg", 10) == []
        assert not pins.chrg_low
        assert 4.8 < pins.vbat < 5 + DAC_V


@sd_chips
def test_blinking_resumes_once_the_reversed_charge_has_drained(chip, corner):
    with probe(chip, corner, "10k") as pins:
        pins.set(battery="reversed").set(**ABSENT)
        assert pins.edges_s("chrg", 5) == []
        assert pins.vbat < 0
        assert len(pins.set(settle="3min").edges_s("chrg", 7)) >= 4


@pytest.mark.parametrize(
    ("chip", "leak_a"), [("SD8058", (4e-3, 4.3e-3, 4.5e-3)), ("SD8065B", (2e-3, 4e-3, 10e-3))]
)
def test_reversed_cell_leak(chip, leak_a, corner):
    cell = {"type": "li-ion", "capacity": "1000mAh"}
    with probe(chip, corner, "10k", cell=cell, start={"battery": "reversed"}) as pins:
        pins.set(settle="1h")
        assert (50 - pins.emulation.read("soc")) / 100 == pytest.approx(at(corner, *leak_a), rel=0.01)


@pytest.mark.parametrize(("chip", "most_v"), [("SD8058", 8), ("SD8065B", 5.5)])
def test_input_rating_with_a_reversed_cell(chip, most_v):
    for vin_v in (most_v, most_v + 0.1):
        with probe(chip, "typ", "10k", start={"battery": "reversed", "vin": f"{vin_v}V"}) as pins:
            assert bool(pins.emulation.warnings) == (vin_v > most_v)


@sd8065
def test_input_regulation(chip, corner):
    held_v = at(corner, 4.25, 4.35, 4.45)
    with probe(chip, corner, "2.2k", **COOL, start={"ocv": "3.7V"}) as pins:
        assert pins.set(source_resistance=5).amps == amps((5 - held_v) / 5)
        assert pins.volts("vin") == held_v
        assert pins.set(source_resistance=0, vin=held_v + NEAR_V).amps > 0.4
        assert pins.set(vin=held_v - NEAR_V, settle="1s").amps == 0
        assert pins.chrg_low
