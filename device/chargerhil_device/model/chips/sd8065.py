"""SD8065A (4.35 V) and SD8065B (4.2 V): one Li-ion cell, 600 mA, input regulation."""

from chargerhil_device.model.chips.chip import ASSUMED, Chip, Parameter, typical


def _variant(name: str, cell: str, float_v: Parameter) -> Chip:
    return Chip(
        name=name,
        cell=cell,
        pins=("chrg", "vprog"),
        features=("reversed_cell_protected",),
        set_current=((0, 1100, 0), (11e3, 900, 0)),
        ratings={
            "operating_vin_v": (4, 8),
            "absolute_vin_v": (-6.5, 12),
            "reversed_cell_vin_v": (-6.5, 5.5),
            "current_a": (0, 0.6),
            "ambient_c": (-40, 85),
        },
        parameters={
            "current_pct": Parameter(90, 100, 110, "I_BAT"),
            "float_v": float_v,
            "precharge_v": Parameter(2.8, 2.9, 3.0, "V_TRIKL"),
            "precharge_hysteresis_v": Parameter(0.06, 0.08, 0.1, "V_TRHYS"),
            "precharge_pct": Parameter(16 / 1.1, 18 / 1.1, 20 / 1.1, "I_TRIKL"),  # mA, of 110 mA
            "termination_pct": Parameter(9 / 1.1, 10, 13 / 1.1, "I_TERM"),
            "termination_filter_s": Parameter(0.015, 0.02, 0.025, "t_TERM"),
            "recharge_filter_s": Parameter(0.015, 0.02, 0.025, "t_RECHARGE"),
            "recharge_drop_v": Parameter(0.06, 0.08, 0.1, "ΔV_RECHRG"),
            "uvlo_v": Parameter(3.6, 3.8, 4.0, "V_UV"),
            "uvlo_hysteresis_v": Parameter(0.15, 0.2, 0.3, "V_UVHYS"),
            "input_regulation_v": Parameter(4.25, 4.35, 4.45, "V_ADPT"),
            "wake_v": Parameter(0.06, 0.1, 0.14, "V_ASD"),
            "sleep_v": Parameter(0.005, 0.03, 0.05, "V_ASD"),
            "prog_v": Parameter(0.9, 1.0, 1.1, "V_PROG"),
            "prog_pull_up_a": typical(0.2e-6, "I_PROG"),
            "shutdown_v": Parameter(3.4, 3.5, 3.6, "V_MSD"),
            "restart_v": Parameter(1.9, 2.0, 2.1, "V_MSD"),
            "junction_limit_c": typical(135, "T_LIM"),
            "theta_ja": typical(150, ASSUMED),
            "pass_ohm": typical(0.53, "R_ON"),
            "sleep_drain_a": Parameter(None, 1e-6, 2e-6, "I_BAT"),
            "done_drain_a": Parameter(None, 2.5e-6, 6e-6, "I_BAT"),
            # The one value that gives both blink periods (1 µF and 10 µF) at every corner.
            "no_cell_drain_a": typical(0.345e-6, ASSUMED),
            "reversed_leak_a": Parameter(2e-3, 4e-3, 10e-3, "I_BAT"),
        },
    )


SD8065A = _variant("SD8065A", "li-ion-hv", Parameter(4.306, 4.35, 4.394, "V_FLOAT"))
SD8065B = _variant("SD8065B", "li-ion", Parameter(4.158, 4.2, 4.242, "V_FLOAT"))
