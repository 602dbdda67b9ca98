"""What only PT4058 and CN3085 do."""

import math

import pytest

from tests.device.model.conformance.datasheets import SHEETS, THREE_CELLS
from tests.device.model.conformance.probe import DAC_V, NEAR_V, ONE_OHM, amps, at, bench

both = pytest.mark.parametrize("chip", ["PT4058", "CN3085"])
WINDOW = {"r25": "10k", "beta": 3950, "window": ["0C", "45C"]}


def celsius_at(ratio):
    """Where a 10 kΩ, B = 3950 thermistor under 10 kΩ gives this ratio."""
    return 1 / (1 / 298.15 + math.log(ratio / (1 - ratio)) / 3950) - 273.15


@pytest.mark.parametrize(("chip", "r_set"), [("PT4058", "1.215k"), ("CN3085", "1.218k")])
def test_worked_example_of_one_amp(chip, r_set, corner):
    with bench(chip, corner, r_set) as pins:
        assert pins.amps == amps(at(corner, 0.85, 1, 1.15))


@both
def test_temp_thresholds_have_no_hysteresis(chip, corner):
    low, high = at(corner, 0.425, 0.45, 0.475), at(corner, 0.775, 0.8, 0.825)
    with bench(chip, corner, ntc={"r25": "10k", "beta": 3950, "r1": "10k"}) as pins:
        for ratio, charges in ((low + 0.001, True), (low - 0.001, False), (low + 0.001, True)):
            assert pins.set(cell_temp=celsius_at(ratio)).chrg_low == charges
            assert pins.volts("temp") == 5 * ratio
        for ratio, charges in ((high - 0.001, True), (high + 0.001, False), (high - 0.001, True)):
            assert pins.set(cell_temp=celsius_at(ratio)).chrg_low == charges
            assert (pins.amps > 0) == charges


@both
@pytest.mark.parametrize(("beta", "at_0_c", "at_45_c"), [(3950, 0.8, 0.45), (-3950, 0.45, 0.8)])
def test_divider_formulas_put_the_window_on_the_thresholds(chip, beta, at_0_c, at_45_c, corner):
    with bench(chip, corner, ntc=WINDOW | {"beta": beta}) as pins:
        assert pins.set(cell_temp=0).volts("temp") == 5 * at_0_c
        assert pins.set(cell_temp=45, vin=5.5).volts("temp") == 5.5 * at_45_c


@both
def test_open_thermistor_pauses_and_shorted_one_lets_a_hot_cell_charge(chip, corner):
    with bench(chip, corner, ntc=WINDOW) as pins:
        assert not pins.set(ntc="open").chrg_low
        assert pins.set(ntc="shorted", cell_temp=70).chrg_low
        assert pins.volts("temp") == 0


@both
def test_open_iset_shuts_down_and_open_fb_stays_in_precharge(chip, corner):
    with bench(chip, corner) as pins:
        assert not pins.set(r_set="open").chrg_low
        pins.set(r_set="1.22k", fb="open", ocv=4.5, settle="1h")
        assert pins.amps == amps(at(corner, *SHEETS[chip]["precharge_a"]))
        assert pins.chrg_low


def test_pt4058_temp_fault_releases_done_and_resumes_where_it_was(corner):
    with bench("PT4058", corner, ntc=WINDOW, start={"ocv": "4.3V"}) as pins:
        assert pins.set(ocv=4.12).done_low
        assert not pins.set(cell_temp=60).done_low
        assert not pins.chrg_low
        assert pins.set(cell_temp=25).done_low


def test_pt4058_rx_raises_every_threshold(corner):
    base_v = at(corner, 4.158, 4.2, 4.242)
    float_v = base_v + 3.01e-6 * 50e3
    with bench("PT4058", corner, rx="50k", cell=ONE_OHM) as pins:
        assert pins.set(ocv=4).volts("bat") == float_v
        assert pins.set(ocv=4.5).done_low
        recharge_v = (base_v - 0.15) * float_v / base_v
        assert pins.set(ocv=recharge_v + NEAR_V).done_low
        assert pins.set(ocv=recharge_v - NEAR_V).chrg_low


def test_pt4058_no_cell_is_a_sawtooth_with_pulses_on_done(corner):
    float_v, period_s = at(corner, 4.158, 4.2, 4.242), 10e-6 * 0.15 / at(corner, 1.3e-6, 2.5e-6, 5e-6)
    with bench("PT4058", corner, start={"battery": "absent"}) as pins:
        released, low, released_again, *_ = pins.edges_s("done", 2.5)
        assert low - released <= 0.0041
        assert released_again - released == pytest.approx(period_s, abs=0.008)
        seen = pins.watch(period_s + 0.02, lambda pins: (pins.vbat, pins.chrg_low))
        assert (min(seen)[0], max(seen)[0]) == pytest.approx((float_v - 0.15, float_v), abs=2 * DAC_V)
        assert not any(chrg_low for _, chrg_low in seen)


@pytest.mark.parametrize(("cells", "r3"), [(1, "20.3k"), (2, "140.7k"), (3, "261k"), (4, "381k")])
def test_cn3085_dividers_give_1_45_v_a_cell_with_no_battery(cells, r3, corner):
    with bench("CN3085", corner, r3=r3, start={"battery": "absent", "vin": "6V", "ocv": "1V"}) as pins:
        assert pins.set(settle="1h").vbat == pytest.approx(
            cells * 1.45 * at(corner, 1.192, 1.205, 1.218) / 1.205, abs=0.008
        )
        assert not pins.set(load=0.0074).chrg_low
        assert pins.set(load=0.0076).chrg_low


def test_cn3085_topoff_threshold_current_and_latch(corner):
    start_v, set_a = at(corner, 1.098, 1.124, 1.15) * THREE_CELLS, at(corner, *SHEETS["CN3085"]["set_a"])
    with bench("CN3085", corner) as pins:
        assert pins.set(ocv=start_v - NEAR_V).amps == amps(set_a)
        assert pins.set(ocv=start_v + NEAR_V).amps == amps(0.6 * set_a)
        assert pins.volts("prog") == 0.6 * 1.205
        assert pins.set(ocv=start_v - 0.3).amps == amps(0.6 * set_a)


def test_cn3085_cell_resistance_starts_topoff_early(corner):
    start_v, set_a = at(corner, 1.098, 1.124, 1.15) * THREE_CELLS, at(corner, *SHEETS["CN3085"]["set_a"])
    with bench("CN3085", corner, cell={"type": "fixed", "resistance": 0.2}, start={"ocv": "3.5V"}) as pins:
        assert pins.set(ocv=start_v - 0.2 * set_a + NEAR_V).amps == amps(0.6 * set_a)


@pytest.mark.parametrize("speed", [1, 60])
def test_cn3085_timer_pauses_in_a_fault_and_recharge_follows(corner, speed):
    timer_s = (2654 * 100e3 * 1e-6 + 4980 * 1e-6 * 1e3) / speed
    with bench("CN3085", corner, ntc=WINDOW, speed=speed, start={"ocv": "4.2V"}) as pins:
        pins.emulation.step({"pulse": {"cell_temp": "60C", "for": "7s"}})
        pins.emulation.wait("10ms")
        assert pins.edges_s("chrg", timer_s + 10) == [pytest.approx(timer_s + 7, abs=0.006)]
        assert not pins.set(ocv=1.084 * THREE_CELLS + NEAR_V).chrg_low
        assert pins.set(ocv=1.084 * THREE_CELLS - NEAR_V).chrg_low
