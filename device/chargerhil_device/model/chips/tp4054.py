"""TP4054: one Li-ion cell, one status pin. From Top Power's English datasheet."""

from chargerhil_device.model.chips.chip import ASSUMED, Chip, Parameter, measured_current, typical

# Above 150 mA the datasheet has R = 1000 / I × (1.2 − 4/3 × I), and below it 1000 / I.
_FORMULA_AMPS = (0.8, 0.7, 0.6, 0.5, 0.45, 0.4, 0.36, 0.32, 0.28, 0.24, 0.21, 0.18, 0.15)

TP4054 = Chip(
    name="TP4054",
    cell="li-ion",
    pins=("chrg", "vprog"),
    features=(),
    set_current=measured_current(tuple((1200 / amps - 4000 / 3, amps) for amps in _FORMULA_AMPS)),
    ratings={
        "operating_vin_v": (4, 9),
        "absolute_vin_v": (-0.3, 10),
        "current_a": (0, 0.8),
        "ambient_c": (-40, 85),
    },
    parameters={
        "current_pct": Parameter(90, 100, 110, "I_BAT"),
        "float_v": Parameter(4.158, 4.2, 4.242, "V_FLOAT"),
        "precharge_v": Parameter(2.8, 2.9, 3.0, "V_TRIKL"),
        "precharge_hysteresis_v": Parameter(0.06, 0.08, 0.1, "V_TRHYS"),
        "precharge_pct": Parameter(15, 25, 35, "I_TRIKL"),
        "termination_pct": Parameter(8, 10, 12, "I_TERM"),
        "termination_filter_s": Parameter(0.8e-3, 1.8e-3, 4e-3, "t_TERM"),
        "recharge_filter_s": Parameter(0.8e-3, 1.8e-3, 4e-3, "t_RECHARGE"),
        "recharge_drop_v": Parameter(0.1, 0.15, 0.2, "ΔV_RECHRG"),
        "uvlo_v": Parameter(3.4, 3.6, 3.8, "V_UV"),
        "uvlo_hysteresis_v": Parameter(0.15, 0.2, 0.3, "V_UVHYS"),
        "wake_v": Parameter(0.06, 0.1, 0.14, "V_ASD"),
        "sleep_v": Parameter(0.005, 0.03, 0.05, "V_ASD"),
        "prog_v": Parameter(0.9, 1.0, 1.1, "V_PROG"),
        "prog_pull_up_a": typical(2.5e-6, "I_PROG"),
        "shutdown_v": Parameter(3.4, 3.5, 3.6, "V_MSD"),
        "restart_v": Parameter(1.9, 2.0, 2.1, "V_MSD"),
        "junction_limit_c": typical(120, "T_LIM"),
        "theta_ja": typical(150, "θ_JA"),
        "pass_ohm": typical(0.65, "R_ON"),
        "sleep_drain_a": Parameter(None, 1e-6, 2e-6, "I_BAT"),
        "done_drain_a": Parameter(0, 2.5e-6, 6e-6, "I_BAT"),
        "no_cell_drain_a": typical(2.5e-6, ASSUMED),
    },
)
