"""The rows that every chip has, at every corner."""

import pytest

from tests.device.model.conformance.datasheets import SHEETS
from tests.device.model.conformance.probe import NEAR_V, ONE_OHM, amps, at, bench, probe

LITHIUM = [name for name in SHEETS if name != "CN3085"]
every_chip = pytest.mark.parametrize("chip", SHEETS)
lithium_chips = pytest.mark.parametrize("chip", LITHIUM)
NO_INPUT_REGULATION = {"SD8065A": {"input_regulation_v": 0}, "SD8065B": {"input_regulation_v": 0}}


def row(chip, corner, name):
    return at(corner, *SHEETS[chip][name])


@every_chip
def test_set_current_and_prog_voltage(chip, corner):
    with bench(chip, corner) as pins:
        assert pins.set(ocv=3.7).amps == amps(row(chip, corner, "set_a"))
        assert pins.volts("prog") == row(chip, corner, "prog_v")
        assert pins.volts("bat") == 3.7
        assert pins.chrg_low
        assert not pins.done_low


@every_chip
def test_precharge_threshold_hysteresis_and_current(chip, corner):
    rise_v, small_a, full_a = (row(chip, corner, name) for name in ("precharge_v", "precharge_a", "set_a"))
    fall_v = rise_v - row(chip, corner, "precharge_hysteresis_v")
    with bench(chip, corner, start={"ocv": "2V"}) as pins:
        assert pins.set(ocv=rise_v - NEAR_V).amps == amps(small_a)
        assert pins.volts("prog") == row(chip, corner, "prog_v") * small_a / full_a
        assert pins.chrg_low
        assert pins.set(ocv=rise_v + NEAR_V).amps == amps(full_a)
        assert pins.set(ocv=fall_v + NEAR_V).amps == amps(full_a)
        assert pins.set(ocv=fall_v - NEAR_V).amps == amps(small_a)


@every_chip
def test_float_voltage(chip, corner):
    float_v, half_a = row(chip, corner, "float_v"), row(chip, corner, "set_a") / 2
    with bench(chip, corner, cell=ONE_OHM) as pins:
        assert pins.set(ocv=float_v - half_a).amps == amps(half_a)
        assert pins.volts("bat") == float_v
        assert pins.volts("prog") == row(chip, corner, "prog_v") / 2


@lithium_chips
def test_termination_current_and_recharge_threshold(chip, corner):
    float_v, end_a = row(chip, corner, "float_v"), row(chip, corner, "termination_a")
    recharge_v = float_v - row(chip, corner, "recharge_drop_v")
    with bench(chip, corner, cell=ONE_OHM) as pins:
        assert pins.set(ocv=float_v - end_a * 1.01).chrg_low
        assert not pins.set(ocv=float_v - end_a * 0.99).chrg_low
        assert (pins.amps, pins.done_low) == (0, chip in ("PT4058", "TP4056"))
        assert not pins.set(ocv=recharge_v + NEAR_V).chrg_low
        assert pins.set(ocv=recharge_v - NEAR_V).chrg_low
        assert not pins.done_low


@lithium_chips
def test_filter_times(chip, corner):
    filter_s = row(chip, corner, "filter_s")
    with bench(chip, corner, cell=ONE_OHM) as pins:
        for ocv_v, chrg_low in ((4.5, False), (3.9, True)):
            pins.emulation.set(ocv=f"{ocv_v}V")
            pins.emulation.expect(ocv=f"{ocv_v}V")  # the tick at which the comparator first sees it
            delay_s = 0.002 * (1 + pins.watch(0.04, lambda pins: pins.chrg_low).index(chrg_low))
            assert filter_s <= delay_s + 1e-9 < filter_s + 0.002


@lithium_chips
def test_a_transient_shorter_than_the_filter_is_ignored(chip, corner):
    with bench(chip, corner, cell=ONE_OHM, start={"ocv": "4V"}) as pins:
        pins.emulation.step({"pulse": {"ocv": "4.5V", "for": f"{row(chip, corner, 'filter_s') * 0.9}s"}})
        assert all(pins.watch(0.05, lambda pins: pins.chrg_low))


@lithium_chips
def test_a_load_above_the_termination_current_keeps_it_charging(chip, corner):
    float_v, end_a = row(chip, corner, "float_v"), row(chip, corner, "termination_a")
    with bench(chip, corner, cell=ONE_OHM) as pins:
        assert pins.set(ocv=float_v, load=end_a * 1.02, settle="10min").chrg_low
        assert not pins.set(load=end_a * 0.98).chrg_low


@lithium_chips
@pytest.mark.parametrize("cycle", [{"vin": "0V"}, {"r_set": "open"}])
def test_done_latches_until_a_power_or_prog_cycle(chip, corner, cycle):
    with bench(chip, corner, cell=ONE_OHM | {"resistance": 0.5}, start={"ocv": "4.5V"}) as pins:
        just_above_recharge_v = row(chip, corner, "float_v") - row(chip, corner, "recharge_drop_v") + NEAR_V
        assert not pins.set(ocv=just_above_recharge_v).chrg_low
        pins.emulation.step({"pulse": {**cycle, "for": "10ms"}})
        assert pins.set().chrg_low


@every_chip
def test_undervoltage_lockout_and_its_hysteresis(chip, corner):
    rise_v = row(chip, corner, "uvlo_v")
    fall_v = rise_v - row(chip, corner, "uvlo_hysteresis_v")
    with bench(chip, corner, start={"vin": 0, "ocv": "2V"}) as pins:
        assert not pins.set(vin=rise_v - NEAR_V).chrg_low
        assert pins.set(vin=rise_v + NEAR_V).chrg_low
        assert pins.set(vin=fall_v + NEAR_V).chrg_low
        assert not pins.set(vin=fall_v - NEAR_V).chrg_low
        assert pins.amps == 0


@every_chip
def test_sleep_and_wake_thresholds(chip, corner):
    wake_v, sleep_v = 4 + row(chip, corner, "wake_v"), 4 + row(chip, corner, "sleep_v")
    with bench(chip, corner, start={"vin": 0, "ocv": "4V"}) as pins:
        assert not pins.set(vin=wake_v - NEAR_V).chrg_low
        assert pins.set(vin=wake_v + NEAR_V).chrg_low
        assert pins.set(vin=sleep_v + NEAR_V).chrg_low
        assert not pins.set(vin=sleep_v - NEAR_V).chrg_low


@every_chip
def test_pass_resistance_limits_the_current_and_never_terminates(chip, corner):
    with bench(chip, corner, "2k", overrides=NO_INPUT_REGULATION.get(chip, {})) as pins:
        assert pins.set(ocv=3.9, vin=4.05).amps == amps(0.15 / SHEETS[chip]["pass_ohm"])
        assert pins.emulation.read("limit") == "dropout"
        assert pins.set(vin=3.955, settle="1s").chrg_low


@every_chip
def test_junction_limit_holds_the_current_back_and_never_terminates(chip, corner):
    sheet = SHEETS[chip]
    with probe(chip, corner, sheet["r_set"], **sheet.get("parts", {})) as pins:
        pins.set(ocv=3.7, vin=6, ambient=sheet["junction_c"] - 20)
        assert pins.amps == amps(20 / sheet["theta_ja"] / 2.3)
        assert pins.emulation.read("tj") == pytest.approx(sheet["junction_c"], abs=0.01)
        assert pins.set(ambient=sheet["junction_c"] + 1, settle="1s").chrg_low
        assert pins.amps == 0


@every_chip
def test_a_weak_source_settles_at_the_threshold_with_chrg_low(chip, corner):
    fall_v = row(chip, corner, "uvlo_v") - row(chip, corner, "uvlo_hysteresis_v")
    with bench(
        chip, corner, "10k", overrides=NO_INPUT_REGULATION.get(chip, {}), start={"ocv": "3.05V"}
    ) as pins:
        pins.set(source_resistance=100, ocv=min(3.05, fall_v - 0.1))
        assert pins.volts("vin") == fall_v
        assert pins.amps == amps((5 - fall_v) / 100)
        assert all(pins.watch(0.1, lambda pins: pins.chrg_low))


@every_chip
def test_a_shorted_bat_stays_in_precharge(chip, corner):
    with bench(chip, corner) as pins:
        pins.set(battery="shorted", settle="1h")
        assert pins.chrg_low
        assert pins.volts("bat") == 0
        share = row(chip, corner, "precharge_a") / row(chip, corner, "set_a")
        assert pins.volts("prog") == row(chip, corner, "prog_v") * share


@every_chip
def test_drain_while_asleep(chip, corner):
    cell = {"type": "nimh", "series": 3} if chip == "CN3085" else {"type": "li-ion"}
    with bench(chip, corner, cell=cell | {"capacity": "10mAh"}, start={"vin": 0}) as pins:
        pins.set(settle="100h")
        drawn_a = (50 - pins.emulation.read("soc")) / 100 * 0.01 / 100
        assert 0 < drawn_a <= SHEETS[chip]["sleep_drain_a"] * 1.001


@every_chip
def test_reversed_cell_and_input(chip, corner):
    with bench(chip, corner, start={"ocv": "3.7V"}) as pins:
        pins.set(battery="reversed")
        assert (pins.amps, pins.chrg_low, pins.done_low, pins.volts("bat")) == (0, False, False, -3.7)
        assert any("reversed cell" in text for text in pins.emulation.warnings) != chip.startswith("SD")
        assert pins.set(battery="present", settle="0s").chrg_low
        assert not pins.set(vin=-5).chrg_low
        assert pins.amps == 0
        assert any("VIN is reversed" in text for text in pins.emulation.warnings) != chip.startswith("SD8065")


@lithium_chips
def test_with_no_cell_it_starts_into_a_load_above_the_precharge_current(chip, corner):
    with bench(chip, corner, "10k", start={"battery": "absent", "load": "30mA"}) as pins:
        assert pins.volts("bat") == row(chip, corner, "float_v")
