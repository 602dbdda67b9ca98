"""What the carrier does about mistakes and failures, with no help from the firmware."""

import pytest

from tests.device.circuit.carrier.rig import ENABLED, SETTLED_AT_S, charger, dac, joined, on_pack, power_up
from tests.device.circuit.spice import product, steps

# JP1's pin, the ceiling printed beside it, and the highest BAT that must still work.
CEILINGS = [(1, 4.6, 4.4), (0, 3.9, 3.7), (3, 6.5, 6.0)]
LATE_TRIP = {"trip_corner=0": "trip_corner=1"}
EARLY_TRIP = {"trip_corner=0": "trip_corner=-1"}
OUTPUTS = ("bat", "pack", "vbus", "temp", "prog")


def with_jumper(pin):
    return LATE_TRIP | {"ceiling_pin=1": f"ceiling_pin={pin}"}


def wrong_code(pin, working_v):
    command = dac("bat", working_v, (SETTLED_AT_S, 6.214))
    return power_up(ENABLED, command, product(1), until_s=6e-3, edit=with_jumper(pin))


def shorted_pass_transistor(pin, working_v, pnp_beta):
    fault = joined("bat_drain", "bat_pass", SETTLED_AT_S)
    edit = with_jumper(pin) | {"pnp_beta=120": f"pnp_beta={pnp_beta}"}
    return power_up(ENABLED, dac("bat", working_v), product(1), fault, until_s=6e-3, edit=edit)


def assert_cut_off(board, ceiling_v, working_v):
    assert board.at(SETTLED_AT_S)["across"] == pytest.approx(working_v, abs=0.005)
    assert max(board["across"].max(), board["bat"].max()) < ceiling_v
    assert board.last["tripped_in"] > 3 and board.last["bat"] < 0.8 * working_v


@pytest.mark.parametrize(("pin", "ceiling_v", "working_v"), CEILINGS[:2])
def test_a_full_scale_code_stays_under_the_ceiling(pin, ceiling_v, working_v):
    assert_cut_off(wrong_code(pin, working_v), ceiling_v, working_v)


@pytest.mark.parametrize(("pin", "ceiling_v", "working_v"), CEILINGS[::2])
def test_a_shorted_pass_transistor_stays_under_the_ceiling(pin, ceiling_v, working_v):
    assert_cut_off(shorted_pass_transistor(pin, working_v, pnp_beta=1), ceiling_v, working_v)


def test_a_shorted_pass_transistor_trips_also_when_the_loop_hides_it():
    board = shorted_pass_transistor(1, 3.0, pnp_beta=400)
    assert board["bat"].max() < 4.4
    assert board.last["tripped_in"] > 3 and board.last["rail"] < 3


def test_the_highest_setting_works_with_the_earliest_trip_and_enable_clears_a_trip():
    enable = f"Venable enable 0 {steps(0, (1e-3, 3.3), (5e-3, 0), (6e-3, 3.3))}"
    command = dac("bat", 4.4, (3.5e-3, 4.6), (4.5e-3, 4.4))
    board = power_up(enable, command, product(10), until_s=9e-3, edit=EARLY_TRIP)
    assert [board.at(time_s)["tripped_in"] > 3 for time_s in (3.5e-3, 4.9e-3, 9e-3)] == [False, True, False]
    assert board.last["across"] == pytest.approx(4.4, abs=0.005)


def test_a_shorted_sense_lead_stays_under_the_ceiling():
    leads = product(1).replace("bat_sense 0.1", "bat_sense 1g")
    fault = joined("bat_sense", "0", SETTLED_AT_S)
    assert_cut_off(power_up(ENABLED, dac("bat", 4.2), leads, fault, until_s=6e-3, edit=LATE_TRIP), 4.6, 4.2)


def test_a_products_inrush_does_not_trip():
    inrush = ["Cswitched load pad_gnd 220u\nRload load pad_gnd 1k", joined("pad", "load", SETTLED_AT_S)]
    board = power_up(ENABLED, dac("bat", 4.2), product(10), *inrush, until_s=7e-3, edit=EARLY_TRIP)
    assert board["across"][board["time_s"] > SETTLED_AT_S].min() < 3
    assert board.last["across"] == pytest.approx(4.2, abs=0.02) and board.last["tripped_in"] < 0.3


def shorted_regulator():
    lines = [
        ENABLED,
        dac("vin", 5),
        "Vvin vin_on 0 3.3\nCvbus vbus 0 10u",
        joined("rail", "vin", 5e-3, ohms=0.1),
    ]
    return power_up(*lines, until_s=7e-3, edit=LATE_TRIP)


def test_a_shorted_regulator_cuts_vbus():
    board = shorted_regulator()
    assert board["vbus"].max() < 8 and board.last["tripped_in"] > 3 and board.last["vbus"] < 5


def reversed_supply():
    lines = [ENABLED, dac("bat", 4.2), "Vvin vin_on 0 3.3", product(1)]
    return power_up(*lines, until_s=3e-3, supply_v=-12.6, currents=["i(Vjack)"])


def test_a_reversed_supply_reaches_nothing():
    board = reversed_supply()
    assert abs(board.last["i(Vjack)"]) < 1e-3
    assert min(board[net].min() for net in ("v12", "rail", *OUTPUTS)) > -0.3


def test_off_at_power_up_with_the_picos_pins_floating_and_every_code_wrong():
    codes = [
        dac(name, value) for name, value in {"bat": 6, "vin": 6, "sink": 1, "temp": 6, "prog": 6}.items()
    ]
    board = power_up(*codes, "Vcell cell 0 4.2", until_s=4e-3, currents=["i(Vcell)"])
    assert max(abs(board[net]).max() for net in OUTPUTS) < 0.05
    assert abs(board.last["i(Vcell)"]) < 1e-4


def test_cell_open_leaves_bat_to_the_charger():
    opened = f"Vopen cell_open 0 {steps(0, (SETTLED_AT_S, 3.3))}"
    lines = [ENABLED, dac("bat", 3.7), on_pack(10), charger(0.1, 1e4, start_s=2e-3), opened]
    board = power_up(*lines, until_s=6e-3, currents=["i(Vcharger)"])
    assert board.at(SETTLED_AT_S)["i(Vcharger)"] == pytest.approx(0.1)
    assert board.last["across"] == pytest.approx(4.2, abs=0.03)
    assert board.last["i(Vcharger)"] < 1e-4 and board.last["tripped_in"] < 0.3
