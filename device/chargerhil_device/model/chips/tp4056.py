"""TP4056: one Li-ion cell, 1 A, CHRG and STDBY (DONE here), a thermistor input. Top Power, revision 2.4."""

from chargerhil_device.model.chips.chip import ASSUMED, Chip, Parameter, typical

TP4056 = Chip(
    name="TP4056",
    cell="li-ion",
    pins=("chrg", "done", "vprog", "vtemp"),
    features=(),
    set_current=((0, 1100, 0),),
    ratings={
        "operating_vin_v": (4, 8),
        "absolute_vin_v": (-0.3, 8),
        "current_a": (0, 1),
        "ambient_c": (-40, 85),
    },
    parameters={
        "current_pct": Parameter(85, 100, 115, "I_BAT"),
        "float_v": Parameter(4.158, 4.2, 4.242, "V_FLOAT"),
        "precharge_v": Parameter(2.8, 2.9, 3.0, "V_TRIKL"),
        "precharge_hysteresis_v": Parameter(0.06, 0.08, 0.1, "V_TRHYS"),
        "precharge_pct": Parameter(12, 13, 14, "I_TRIKL"),
        "termination_pct": Parameter(12, 13, 14, "I_TERM"),
        "termination_filter_s": Parameter(0.8e-3, 1.8e-3, 4e-3, "t_TERM"),
        "recharge_filter_s": Parameter(0.8e-3, 1.8e-3, 4e-3, "t_RECHARGE"),
        "recharge_drop_v": Parameter(0.1, 0.15, 0.2, "ΔV_RECHRG"),
        "uvlo_v": Parameter(3.5, 3.7, 3.9, "V_UV"),
        "uvlo_hysteresis_v": Parameter(0.15, 0.2, 0.3, "V_UVHYS"),
        "wake_v": Parameter(0.06, 0.1, 0.14, "V_ASD"),
        "sleep_v": Parameter(0.005, 0.03, 0.05, "V_ASD"),
        "prog_v": Parameter(0.9, 1.0, 1.1, "V_PROG"),
        "prog_pull_up_a": typical(2e-6, "I_PROG"),
        "shutdown_v": typical(3.5, ASSUMED),
        "restart_v": typical(2.0, ASSUMED),
        "temp_low_pct": Parameter(43, 45, None, "V_TEMP-L"),
        "temp_high_pct": Parameter(None, 80, 82, "V_TEMP-H"),
        "temp_disable_pct": typical(2, ASSUMED),
        "junction_limit_c": typical(145, "T_LIM"),
        "theta_ja": typical(50, ASSUMED),
        "pass_ohm": typical(0.65, "R_ON"),
        "sleep_drain_a": Parameter(None, 1e-6, 2e-6, "I_BAT"),
        "done_drain_a": Parameter(0, 2.5e-6, 6e-6, "I_BAT"),
        # Gives the stated blink, 1 to 4 s with 10 µF, at every corner.
        "no_cell_drain_a": typical(0.7e-6, ASSUMED),
    },
)
