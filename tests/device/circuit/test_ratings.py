"""No ADC or Pico pin leaves its rating, and the hardware limits faults without the firmware."""

import pytest

from tests.device.circuit.spice import ENABLED, POWER, SETTLE_FIRST, dac, fitted, product, simulate, steps

BEYOND_RAIL_V = {"ads1115": 0.3, "pico": 0.5}  # absolute maximum ratings
INPUTS = ("ce", "watch1", "watch2")


def rated_pins(build):
    """Each signal net on an ADC or the Pico, with that part's supply net and its allowance."""
    pins = set()
    for part in fitted(build).values():
        if part.kind in BEYOND_RAIL_V:
            supply = part.nets.get("vdd") or part.nets["36_3v3"]
            signals = set(part.nets.values()) - {"0", "usb5v", supply}
            pins |= {(net, supply, BEYOND_RAIL_V[part.kind]) for net in signals}
    return sorted(pins)


def beyond_rating(build, *lines, analysis, edit=None):
    pins = rated_pins(build)
    probes = [f"v({net})" for pin in pins for net in pin[:2]]
    _, *volts = simulate(build, *lines, analysis=analysis, probes=probes, edit=edit)
    return {
        net
        for (net, _, allowed_v), pin_v, supply_v in zip(pins, volts[::2], volts[1::2], strict=True)
        if pin_v.min() < -allowed_v or (pin_v - supply_v).max() > allowed_v
    }


def full_scale(build):
    dacs = [part.ref for part in fitted(build).values() if part.kind == "mcp4725"]
    return "\n".join(f"Vcode_{ref} x{ref}.code 0 4095" for ref in dacs)


def product_logic(volts):
    driven = [f"V{net} {net} 0 {volts}" for net in INPUTS]
    return "\n".join([*driven, f"Vchrg chrg 0 {volts}", f"Vdone done 0 {volts}"])


def short_circuit(start_s, end_s):
    return (
        f"Vshort short 0 {steps(0, (start_s, 1), (end_s, 0))}\nBshort pad pad_gnd I=v(short)*v(across)/0.05"
    )


@pytest.mark.parametrize("build", ["small", "full", "vin"])
def test_pins_with_every_dac_at_full_scale_a_short_and_nine_volt_logic(build):
    power_stage = [product(1), short_circuit(3e-3, 4e-3)] if build != "small" else []
    assert not beyond_rating(
        build,
        POWER[build],
        f"Venable enable 0 {steps(0, (0.5e-3, 3.3), (6e-3, 0))}\nVvin vin_on 0 3.3",
        full_scale(build),
        product_logic(9),
        *power_stage,
        analysis="tran 10u 7m",
    )


def forced_outputs(build, volts):
    nets = ["bat", "prog"] + (["temp", "vbus", "cell"] if build == "full" else [])
    return "\n".join(f"Vforce_{net} {net} 0 {volts}" for net in nets)


@pytest.mark.parametrize("build", ["small", "full"])
def test_pins_when_the_product_drives_nine_volts_into_every_terminal(build):
    lines = [POWER[build], forced_outputs(build, 9), product_logic(9)]
    assert not beyond_rating(build, *lines, analysis="op")


def test_the_rating_check_sees_a_missing_divider_or_buffer():
    lines = [POWER["small"], forced_outputs("small", 5), product_logic(5)]
    edit = {"R25 adc_bat 0 10k": "", "R4 ce ce_seen": "R4 ce ce_in", "XU20 ce_in ce_seen": "XU20 spare1 0"}
    assert beyond_rating("small", *lines, analysis="op", edit=edit) == {"adc_bat", "ce_in"}


@pytest.mark.parametrize("build", ["small", "full"])
def test_a_live_product_feeds_under_a_milliamp_into_any_unpowered_pin(build):
    nets = sorted({net for net, _, _ in rated_pins(build)})
    _, *amps = simulate(
        build,
        "Vusb usb5v 0 0\nV12 v12 0 0",
        forced_outputs(build, 5),
        product_logic(5),
        *[f"Vpin_{net} {net} 0 0" for net in nets],
        analysis="op",
        probes=[f"i(Vpin_{net})" for net in nets],
    )
    assert 0.1e-3 < max(abs(current[0]) for current in amps) < 1e-3


def test_a_short_on_bat_is_limited_and_recovers():
    time_s, amps, volts, adc_v = simulate(
        "full",
        POWER["full"],
        ENABLED,
        dac("full", "bat", 4.2),
        dac("full", "sink", 0),
        product(1),
        short_circuit(1e-3, 3e-3),
        analysis="tran 10u 6m",
        probes=["i(Lbat)", "v(across)", "v(adc_current)"],
    )
    shorted = (time_s > 1.5e-3) & (time_s < 3e-3)
    assert amps[shorted].max() < 1.7
    assert adc_v[shorted].min() - 1.65 > 1.3, "the firmware must be able to see the over-current"
    assert volts[time_s > 3.02e-3].max() < 4.7
    assert volts[-1] == pytest.approx(4.2, abs=0.005)


@pytest.mark.parametrize("sense", ["", "Rfault bat_sense 0 0.1"], ids=["loose", "shorted"])
def test_a_bad_sense_lead_does_not_raise_bat(sense):
    lines = [POWER["full"], ENABLED, dac("full", "bat", 4.2), dac("full", "sink", 0), sense, SETTLE_FIRST]
    _, volts = simulate("full", *lines, analysis="op", probes=["v(bat)"])
    assert volts[0] < 4.21


def test_status_pins_pull_an_led_low():
    lines = ["Vled led 0 5", "R_chrg led chrg 330", "R_done led done 330"]
    _, chrg_v, done_v = simulate(
        "small", POWER["small"], *lines, "Vgate chrg_gate 0 3.3", analysis="op", probes=["v(chrg)", "v(done)"]
    )
    assert chrg_v[0] < 0.1
    assert done_v[0] > 4.99


def test_sink_gate_stays_in_its_rating_with_cell_open():
    lines = [POWER["full"], ENABLED, dac("full", "sink", 1), "Ropen cell 0 1meg"]
    _, gate_v = simulate("full", *lines, analysis="op", probes=["v(sink_gate)"])
    assert 5 < gate_v[0] < 10


@pytest.mark.parametrize("build", ["small", "full"])
def test_open_inputs_stay_low_against_the_leakage_of_an_rp2350(build):
    # Erratum RP2350-E9: an input sources about 120 uA.
    leaks = [f"Ileak_{net} 0 {net}_in 120u" for net in INPUTS]
    _, *volts = simulate(
        build, POWER[build], *leaks, analysis="op", probes=[f"v({net}_in)" for net in INPUTS]
    )
    assert max(volts) < 0.8
