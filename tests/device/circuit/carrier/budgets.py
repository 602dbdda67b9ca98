"""The carrier's error budgets, within 5 K of the temperature at calibration. Limits add outright."""

import numpy as np

from tests.device.circuit.carrier.rig import AROUND_THE_LOOP, LOOP, dac, load
from tests.device.circuit.spice import bench, product, si, simulate

DRIFT_K = 5
BAT_V = 4.2
STEP_V = si(bench("carrier")["dacs"]["bat"]["full_scale"]) / 4096
# Each part at its limit, raising BAT: 50 ppm/K, 25 ppm/K, and 4.5 uV/K of a 100 uV offset.
DRIFTS = {
    "Reference drift": {"min(2.5,": f"min({2.5 * (1 + 50e-6 * DRIFT_K)},"},
    "Drift of R20 to R23": {
        f"{card} {kilohms}k": f"{card} {kilohms * (1 + sign * 25e-6 * DRIFT_K)}k"
        for card, kilohms, sign in [
            ("R20 dac_bat bat_set", 10, -1),
            ("R21 bat_set gnd_sense", 24.9, 1),
            ("R22 bat_sensed bat_fb", 24.9, 1),
            ("R23 bat_fb 0", 10, -1),
        ]
    },
    "Amplifier drift": {"offset_corner=1": f"offset_corner={1 + 0.045 * DRIFT_K}"},
}


def bat_v(load_a=0, edit=None):
    lines = [AROUND_THE_LOOP, dac("bat", BAT_V), load(load_a), product(10)]
    _, [volts] = simulate(LOOP, *lines, analysis="op", probes=["v(across)"], edit=edit)
    return volts


def bat_budget_mv():
    """What the circuit adds is simulated; the rest is from datasheets, or an allowance."""
    calibrated_v = bat_v()
    # `calibrate` fits a line through three points, so an error at each counts by its weight in the fit.
    points_v = np.array([0.3, 0.7, 1.0]) * BAT_V
    leverage = sum(abs(np.polyval(np.polyfit(points_v, errors, 1), BAT_V)) for errors in np.eye(3))
    terms_v = {
        "DAC rounding": STEP_V / 2,
        "DAC INL of one step, here and at the calibration points": STEP_V * (1 + leverage),
        **{name: bat_v(edit=edit) - calibrated_v for name, edit in DRIFTS.items()},
        "A load of 1.2 A": calibrated_v - bat_v(1.2),
        # 3 A across a 100 mm width of two 17 um planes, over the 20 mm from the DAC to R23, times the gain.
        "Drop in the ground planes": 3 * 0.5e-3 * 20 / 100 * 2.49,
        "DAC drift (an allowance of 20 uV/K)": 20e-6 * DRIFT_K * 2.49,
        "Your meter, taken as 0.025 %": 0.00025 * BAT_V,
    }
    return {name: 1e3 * abs(volts) for name, volts in terms_v.items()}


SHUNT_OHMS = {"sleep": 0.94, "current": 0.1}
# The INA228's noise-free bits over its 327.68 mV span: 4120 us x 64, and 1052 us x 4.
NOISE_FREE_BITS = {"sleep": 18.7, "current": 15.8}


def fixed_error_ua(channel):
    """After `calibrate` has taken the zero."""
    microamps_per_volt = 1e6 / SHUNT_OHMS[channel]
    return {
        "Noise, in the reading and in the zero": 0.32768 / 2 ** NOISE_FREE_BITS[channel] * microamps_per_volt,
        "Offset drift": 10e-9 * DRIFT_K * microamps_per_volt,
        "Thermal EMF (an allowance of 0.5 uV)": 0.5e-6 * microamps_per_volt,
        # 100 ohm-farads of insulation in C84 and C85, 0.7 V from where the zero was taken; and Q80.
        "Change in leakage": 1e6 * 0.7 * 44e-6 / 100 + 0.1,
    }


# The shunt, 75 ppm/K over 25 K, the INA228's gain, D80's leakage, and 2.3 mohm of track between R83 and R84.
PROPORTIONAL_ERROR = 0.01 + 75e-6 * 25 + 0.0006 + 0.002 + 0.0025


def reading_a(amps):
    """What the bench file makes of a simulated draw, on the channel that the firmware would believe."""
    channel = "sleep" if amps < 0.15 else "current"
    lines = [AROUND_THE_LOOP, dac("bat", 3.7), load(amps), product(10), ".options abstol=1p reltol=1e-6"]
    _, [volts] = simulate(LOOP, *lines, analysis="op", probes=[f"v({channel}_p,{channel}_n)"])
    return channel, volts * bench("carrier")["adcs"][channel]["scale"]


def current_error_a(amps):
    """The simulated reading's own error, and the whole budget."""
    channel, read_a = reading_a(amps)
    own_a = abs(read_a - amps)
    return own_a, own_a + 1e-6 * sum(fixed_error_ua(channel).values()) + PROPORTIONAL_ERROR * amps
