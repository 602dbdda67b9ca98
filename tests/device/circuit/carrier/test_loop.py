"""The carrier's BAT loop: both ways to 1 A, and under a real charger."""

import numpy as np
import pytest

from tests.device.circuit.carrier.rig import AROUND_THE_LOOP, LOOP, charger, dac, load, on_pack
from tests.device.circuit.spice import TICK_S, phase_margin_deg, product, settling_s, simulate, steps

WEAK = {"pnp_beta=120": "pnp_beta=60", "power_vth=1.5 power_kp=6": "power_vth=2 power_kp=3"}
STRONG = {"pnp_beta=120": "pnp_beta=400", "power_vth=1.5 power_kp=6": "power_vth=1 power_kp=15"}
# At 3 V and -30 mA, R38 takes the whole charge current and neither transistor conducts.
IDLE = (3, -0.03, None)
POINTS = [(4.2, 1.2, STRONG), (4.2, -1, STRONG), (3, -1, WEAK), IDLE]


def margin_deg(bat_v, load_a, corner, capacitance_uf):
    lines = [AROUND_THE_LOOP, dac("bat", bat_v), load(load_a), product(capacitance_uf, lead_uh=1)]
    return phase_margin_deg(LOOP, *lines, resistor="R22", net="bat_sensed", edit=corner)


@pytest.mark.parametrize("point", POINTS)
def test_phase_margin_with_100_microfarads(point):
    assert margin_deg(*point, 100) > (40 if point is IDLE else 45)


SINK_POINTS = [(0.005, WEAK), (1, STRONG)]


def sink_margin_deg(sink_a, corner, capacitance_uf):
    lines = [AROUND_THE_LOOP, dac("bat", 4.2), dac("sink", sink_a), product(capacitance_uf, lead_uh=1)]
    return phase_margin_deg(LOOP, *lines, resistor="R42", net="sink_hi", edit=corner)


@pytest.mark.parametrize("point", SINK_POINTS)
def test_sink_phase_margin(point):
    assert sink_margin_deg(*point, 10) > 45


def least_resistance_ohm(bat_v, load_a, corner):
    """The least real part of the impedance that a charger on PACK sees, from 1 Hz to 1 MHz."""
    lines = [AROUND_THE_LOOP, dac("bat", bat_v), load(load_a), on_pack(1e-6), "Itest pad_gnd pad 0 ac 1"]
    _, ohms = simulate(LOOP, *lines, analysis="ac dec 20 1 1meg", probes=["real(v(across))"], edit=corner)
    return ohms.min()


@pytest.mark.parametrize("point", [POINTS[1], IDLE])
def test_pack_is_passive_like_a_cell(point):
    assert least_resistance_ohm(*point) > 0.1


def load_step(load_a, capacitance_uf):
    """The slower edge's settling time, and BAT's lowest and highest value on the board."""
    time_s, volts, board_v = simulate(
        LOOP,
        AROUND_THE_LOOP,
        dac("bat", 4.2),
        product(capacitance_uf),
        f"Iload pad pad_gnd {steps(0, (1e-3, load_a), (4e-3, 0))}",
        analysis="tran 10u 7m",
        probes=["v(across)", "v(bat)"],
    )
    settled_s = max(
        settling_s(time_s, volts, 4.2, 0.005, start_s, start_s + 3e-3) for start_s in (1e-3, 4e-3)
    )
    return settled_s, board_v.min(), board_v.max()


@pytest.mark.parametrize("load_a", [1, -1])
def test_one_amp_settles_within_a_tick_and_stays_under_the_lowest_trip(load_a):
    settled_s, _, highest_v = load_step(load_a, 10)
    assert 0 < settled_s < TICK_S
    assert highest_v < 4.44


def charge(bandwidth_hz, capacitance_uf, edit=None):
    """A 1 A charger's current and voltage, while the cell rises from 3.95 V past 4.2 V."""
    register, _, first = dac("bat", 3.95).removesuffix(")").partition(" PWL(0 ")
    last = dac("bat", 4.205).removesuffix(")").split()[-1]
    time_s, amps, volts = simulate(
        LOOP,
        AROUND_THE_LOOP,
        f"{register} PWL(0 {first} 5m {first} 45m {last})",
        on_pack(capacitance_uf),
        charger(1, bandwidth_hz),
        analysis="tran 20u 50m",
        probes=["i(Vcharger)", "v(across)"],
        edit=edit,
    )
    return amps[time_s > 4e-3], volts[time_s > 4e-3]


def rebound_a(amps):
    """The furthest that a falling current ever climbs back."""
    return (amps - np.minimum.accumulate(amps)).max()


@pytest.mark.parametrize(("bandwidth_hz", "capacitance_uf"), [(1e3, 100), (1e5, 1)])
def test_a_charger_goes_from_constant_current_to_zero_without_ringing(bandwidth_hz, capacitance_uf):
    amps, volts = charge(bandwidth_hz, capacitance_uf)
    assert amps[0] == pytest.approx(1) and amps[-1] < 0.01
    assert rebound_a(amps) < 0.01
    assert volts.max() < 4.21


def test_the_ringing_check_sees_a_badly_compensated_loop():
    amps, _ = charge(1e3, 100, edit={"bat_comp 470k": "bat_comp 1", "bat_amp 1n\n": "bat_amp 10n\n"})
    assert rebound_a(amps) > 0.05
