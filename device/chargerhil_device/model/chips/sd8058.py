"""SD8058: one Li-ion cell, 600 mA, one status pin."""

from chargerhil_device.model.chips.chip import ASSUMED, Chip, Parameter, measured_current, typical

SD8058 = Chip(
    name="SD8058",
    cell="li-ion",
    pins=("chrg", "vprog"),
    features=("reversed_cell_protected",),
    set_current=measured_current(
        (
            (1400, 0.6),
            (1500, 0.56),
            (2e3, 0.43),
            (3e3, 0.29),
            (4e3, 0.22),
            (5e3, 0.18),
            (1e4, 0.1),
            (2e4, 0.05),
        )
    ),
    ratings={
        "operating_vin_v": (4, 9),
        "absolute_vin_v": (-0.3, 9),
        "reversed_cell_vin_v": (-0.3, 8),
        "current_a": (0, 0.6),
        "ambient_c": (-40, 85),
    },
    parameters={
        "current_pct": Parameter(90, 100, 110, "I_BAT"),
        "float_v": Parameter(4.158, 4.2, 4.242, "V_FLOAT"),
        "precharge_v": Parameter(2.8, 2.9, 3.0, "V_TRIKL"),
        "precharge_hysteresis_v": Parameter(0.06, 0.08, 0.1, "V_TRHYS"),
        "precharge_pct": Parameter(8, 10, 10, "I_TRIKL"),
        "termination_pct": Parameter(8, 10, 12, "I_TERM"),
        "termination_filter_s": Parameter(0.8e-3, 1.8e-3, 4e-3, "t_TERM"),
        "recharge_filter_s": Parameter(0.8e-3, 1.8e-3, 4e-3, "t_RECHARGE"),
        "recharge_drop_v": Parameter(0.1, 0.15, 0.2, "ΔV_RECHRG"),
        "uvlo_v": Parameter(3.4, 3.6, 3.8, "V_UV"),
        "uvlo_hysteresis_v": Parameter(0.15, 0.2, 0.3, "V_UVHYS"),
        "wake_v": Parameter(0.06, 0.1, 0.14, "V_ASD"),
        "sleep_v": typical(0.03, "V_ASD"),
        "prog_v": Parameter(0.9, 1.0, 1.1, "V_PROG"),
        "prog_pull_up_a": typical(2.5e-6, "I_PROG"),
        "shutdown_v": Parameter(3.4, 3.5, 3.6, "V_MSD"),
        "restart_v": typical(2.0, ASSUMED),
        "junction_limit_c": typical(120, "T_LIM"),
        "theta_ja": typical(150, "θ_JA"),
        "pass_ohm": typical(0.8, "R_ON"),
        "sleep_drain_a": Parameter(None, 1e-6, 2e-6, ASSUMED),
        "done_drain_a": typical(2.5e-6, ASSUMED),
        "no_cell_drain_a": typical(1.5e-6, ASSUMED),
        "reversed_leak_a": Parameter(4e-3, 4.3e-3, 4.5e-3, "I_BAT"),
    },
)
