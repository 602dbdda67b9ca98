"""PT4058: one Li-ion cell, 1 A, two status pins, a thermistor input and a sense pin."""

from chargerhil_device.model.chips.chip import ASSUMED, Chip, Parameter, typical

PT4058 = Chip(
    name="PT4058",
    cell="li-ion",
    pins=("chrg", "done", "vprog", "vtemp", "fb"),
    features=("terminates_on_iset", "no_cell_hides_chrg"),
    set_current=((0, 1215, 0),),
    ratings={
        "operating_vin_v": (3.8, 6),
        "absolute_vin_v": (-0.3, 6.5),
        "current_a": (0, 1),
        "ambient_c": (-40, 85),
    },
    parameters={
        "current_pct": Parameter(85, 100, 115, "I_BAT"),
        "float_v": Parameter(4.158, 4.2, 4.242, "V_REG"),
        "rx_a": typical(3.01e-6, "R_x"),
        "precharge_v": Parameter(2.83, 2.93, 3.03, "V_PRE"),
        "precharge_hysteresis_v": typical(0.24, "H_PRE"),
        "precharge_pct": Parameter(7.5, 10, 12.5, "I_BAT"),
        "termination_pct": Parameter(8, 10, 12, "V_term"),
        "termination_filter_s": typical(2e-3, ASSUMED),
        "recharge_filter_s": typical(2e-3, ASSUMED),
        "recharge_drop_v": typical(0.15, "V_RECH"),
        "uvlo_v": Parameter(None, 3.2, 3.8, "V_UVLO"),
        "uvlo_hysteresis_v": typical(0.1, ASSUMED),
        "wake_v": Parameter(None, 0.082, 0.12, "V_SLPR"),
        "sleep_v": Parameter(0.015, 0.035, None, "V_SLP"),
        "prog_v": typical(1.202, "V_ISET"),
        "temp_low_pct": Parameter(42.5, 45, 47.5, "V_LOW"),
        "temp_high_pct": Parameter(77.5, 80, 82.5, "V_HIGH"),
        "temp_disable_pct": typical(2, ASSUMED),
        "junction_limit_c": typical(135, "T_J"),
        "theta_ja": typical(50, ASSUMED),
        "pass_ohm": typical(0.5, ASSUMED),
        "sleep_drain_a": Parameter(None, 1e-6, 3e-6, ASSUMED),
        "done_drain_a": Parameter(1.3e-6, 2.5e-6, 5e-6, "I_FB1"),
        "no_cell_drain_a": Parameter(1.3e-6, 2.5e-6, 5e-6, "I_FB1"),
    },
)
