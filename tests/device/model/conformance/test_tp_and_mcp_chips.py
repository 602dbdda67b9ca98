"""What only TP4054, TP4056 and MCP73831 do."""

import pytest

from tests.device.model.conformance.probe import COOL, ONE_OHM, amps, at, bench, probe
from tests.device.model.conformance.test_temp_and_fb_chips import celsius_at

ABSENT = {"battery": "absent"}


@pytest.mark.parametrize(
    ("chip", "r_set", "low_a", "typical_a", "high_a"),
    [
        ("TP4054", "1.66k", 0.25, 0.4, 0.45),
        ("TP4056", "2.2k", 0.425, 0.5, 0.575),
        ("MCP73831", "2k", 0.45, 0.505, 0.55),
        ("MCP73831", "67k", 0.0125, 0.0145, 0.0165),
    ],
)
def test_the_other_rows_of_set_current(chip, r_set, low_a, typical_a, high_a, corner):
    with probe(chip, corner, r_set, **COOL) as pins:
        assert low_a * 0.997 <= pins.amps <= high_a * 1.003
        assert corner != "typ" or pins.amps == pytest.approx(typical_a, rel=0.035)


def test_tp4056_terminates_within_its_row_at_half_the_current(corner):
    float_v = at(corner, 4.158, 4.2, 4.242)
    with bench("TP4056", corner, "2.2k", cell=ONE_OHM) as pins:
        assert pins.set(ocv=float_v - 0.0805).chrg_low
        assert pins.set(ocv=float_v - 0.0595).done_low


def test_tp4056_temperature_window(corner):
    low, high = at(corner, 0.43, 0.45, None), at(corner, None, 0.8, 0.82)
    with bench("TP4056", corner, ntc={"r25": "10k", "beta": 3950, "r1": "10k"}) as pins:
        for ratio in (low - 0.001, low + 0.001, high - 0.001, high + 0.001):
            pins.set(cell_temp=celsius_at(ratio))
            assert (pins.chrg_low, pins.done_low) == (low < ratio < high, False)


def test_tp4056_with_no_cell_shows_done_and_flickers(corner):
    with bench("TP4056", corner, start=ABSENT) as pins:
        assert pins.done_low
        low, _, low_again, *_ = pins.edges_s("chrg", 8.5)
        assert 1 <= low_again - low <= 4


def test_tp4054_shuts_down_where_the_pull_up_lifts_prog(corner):
    shutdown_v, restart_v = at(corner, 3.4, 3.5, 3.6), at(corner, 1.9, 2.0, 2.1)
    with bench("TP4054", corner) as pins:
        steps = [(shutdown_v - 0.01, True), (shutdown_v + 0.01, False), (restart_v + 0.01, False)]
        for prog_v, charges in (*steps, (restart_v - 0.01, True)):
            assert pins.set(r_set=prog_v / 2.5e-6).chrg_low == charges


def test_mcp73831_status_table(corner):
    with bench("MCP73831", corner, cell=ONE_OHM, start={"ocv": "2V"}) as pins:
        assert pins.stat == "low"
        assert pins.set(ocv=3.7).stat == "low"
        assert pins.set(ocv=at(corner, 4.168, 4.2, 4.232) - 0.03).stat == "low"
        assert pins.set(ocv=4.25).stat == "high"
        assert pins.set(r_set="open").stat == "floating"
        assert pins.set(r_set="10k").stat == "high"
        assert pins.set(vin=0).stat == "floating"


def test_mcp73831_finds_that_there_is_no_cell(corner):
    with bench("MCP73831", corner, start=ABSENT) as pins:
        assert pins.set(settle="1s").stat == "floating"
        assert pins.volts("bat") == at(corner, 4.168, 4.2, 4.232) + 0.1
        assert pins.edges_s("chrg", 10) == []
        assert pins.set(battery="present").stat == "low"


def test_mcp73831_shuts_down_past_its_prog_impedance(corner):
    shutdown_ohm = at(corner, 70e3, 135e3, 200e3)
    with bench("MCP73831", corner) as pins:
        assert pins.set(r_set=shutdown_ohm * 0.99).chrg_low
        assert (pins.set(r_set=shutdown_ohm * 1.01).stat, pins.amps) == ("floating", amps(0))
