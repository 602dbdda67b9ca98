"""MCP73831-2AC: one Li-ion cell, 500 mA, a three-state STAT pin (CHRG here). Microchip DS20001984G."""

from chargerhil_device.model.chips.chip import ASSUMED, Chip, Parameter, typical

MCP73831 = Chip(
    name="MCP73831",
    cell="li-ion",
    pins=("chrg", "stat", "vprog"),
    features=("precharges_on_iset", "terminates_on_iset"),
    set_current=((0, 1000, 0),),
    ratings={
        "operating_vin_v": (3.75, 6),
        "absolute_vin_v": (-0.3, 7),
        "current_a": (0, 0.5),
        "ambient_c": (-40, 85),
    },
    parameters={
        "current_pct": Parameter(90, 100, 110, "I_REG"),
        "float_v": Parameter(4.168, 4.2, 4.232, "V_REG"),
        # The datasheet gives these two as shares of V_REG.
        "precharge_v": Parameter(0.64 * 4.168, 0.665 * 4.2, 0.69 * 4.232, "V_PTH"),
        "recharge_drop_v": Parameter(0.01 * 4.168, 0.035 * 4.2, 0.06 * 4.232, "V_RTH"),
        "precharge_hysteresis_v": typical(0.11, "V_PHYS"),
        "precharge_pct": Parameter(7.5, 10, 12.5, "I_PREG"),
        "termination_pct": Parameter(5.6, 7.5, 9.4, "I_TERM"),
        "termination_filter_s": Parameter(0.4e-3, 1.3e-3, 3.2e-3, "t_TERM"),
        "recharge_filter_s": Parameter(0.4e-3, 1.3e-3, 3.2e-3, "t_CHARGE"),
        "uvlo_v": Parameter(3.3, 3.45, 3.6, "V_START"),
        "uvlo_hysteresis_v": Parameter(None, 0.07, 0.1, "V_HYS"),  # at most, V_START less V_STOP
        "wake_v": Parameter(None, 0.15, 0.2, "V_PDEXIT"),
        "sleep_v": Parameter(0.02, 0.05, None, "V_PDENTER"),
        "prog_v": typical(1.0, ASSUMED),
        "shutdown_ohm": Parameter(70e3, 135e3, 200e3, "R_PROG"),
        # The real current falls off gradually, from 80 to 125 °C. This is where it has halved.
        "junction_limit_c": typical(100, ASSUMED),
        "theta_ja": typical(230, "θ_JA"),
        "pass_ohm": typical(0.35, "R_DSON"),
        "sleep_drain_a": Parameter(None, 0.25e-6, 2e-6, "I_DISCHARGE"),
        "detect_a": typical(6e-6, "I_BAT_DET"),
        "no_cell_rise_v": typical(0.1, "V_NO_BAT"),
        "no_cell_drain_a": typical(0, ASSUMED),
    },
)
