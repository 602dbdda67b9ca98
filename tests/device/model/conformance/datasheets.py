"""The datasheets' rows as (min, typ, max), typed apart from the chip files to check them."""

SD8058 = {
    "r_set": "10k",
    "set_a": (0.09, 0.1, 0.11),
    "float_v": (4.158, 4.2, 4.242),
    "precharge_v": (2.8, 2.9, 3.0),
    "precharge_hysteresis_v": (0.06, 0.08, 0.1),
    "precharge_a": (0.008, 0.01, 0.01),
    "termination_a": (0.008, 0.01, 0.012),
    "filter_s": (0.0008, 0.0018, 0.004),
    "recharge_drop_v": (0.1, 0.15, 0.2),
    "uvlo_v": (3.4, 3.6, 3.8),
    "uvlo_hysteresis_v": (0.15, 0.2, 0.3),
    "wake_v": (0.06, 0.1, 0.14),
    "sleep_v": (None, 0.03, None),
    "prog_v": (0.9, 1.0, 1.1),
    "junction_c": 120,
    "theta_ja": 150,
    "pass_ohm": 0.8,
    "sleep_drain_a": 2e-6,
}
SD8065B = SD8058 | {
    "set_a": (0.099, 0.11, 0.121),
    "precharge_a": (0.016, 0.018, 0.02),
    "termination_a": (0.009, 0.011, 0.013),
    "filter_s": (0.015, 0.02, 0.025),
    "recharge_drop_v": (0.06, 0.08, 0.1),
    "uvlo_v": (3.6, 3.8, 4.0),
    "sleep_v": (0.005, 0.03, 0.05),
    "junction_c": 135,
    "pass_ohm": 0.53,
}
SD8065A = SD8065B | {"float_v": (4.306, 4.35, 4.394)}

_AT_1K22_A = 1215 / 1220  # the table rounds this to 1000 mA
PT4058 = {
    "r_set": "1.22k",
    "set_a": (0.85 * _AT_1K22_A, _AT_1K22_A, 1.15 * _AT_1K22_A),
    "float_v": (4.158, 4.2, 4.242),
    "precharge_v": (2.83, 2.93, 3.03),
    "precharge_hysteresis_v": (None, 0.24, None),
    "precharge_a": (0.075 * _AT_1K22_A, 0.1 * _AT_1K22_A, 0.125 * _AT_1K22_A),
    # Given at ISET, as 0.096, 0.12 and 0.144 V of 1.2 V, so it follows the part's own set current.
    "termination_a": (0.08 * 0.85 * _AT_1K22_A, 0.1 * _AT_1K22_A, 0.12 * 1.15 * _AT_1K22_A),
    "filter_s": (None, 0.002, None),
    "recharge_drop_v": (None, 0.15, None),
    "uvlo_v": (None, 3.2, 3.8),
    "uvlo_hysteresis_v": (None, 0.1, None),
    "wake_v": (None, 0.082, 0.12),
    "sleep_v": (0.015, 0.035, None),
    "prog_v": (None, 1.202, None),
    "junction_c": 135,
    "theta_ja": 50,
    "pass_ohm": 0.5,
    "sleep_drain_a": 3e-6,
}

THREE_CELLS = 1 + 2.61
_CN_A = 1218 / 1220
CN3085 = PT4058 | {
    "parts": {"r3": "261k", "r4": "100k", "r5": "100k", "c1": "1uF"},
    "set_a": (0.85 * _CN_A, _CN_A, 1.15 * _CN_A),
    "float_v": tuple(volts * THREE_CELLS for volts in (1.192, 1.205, 1.218)),
    "precharge_v": (None, 0.843 * THREE_CELLS, None),
    "precharge_hysteresis_v": (None, 0.071 * THREE_CELLS, None),
    "precharge_a": (0.075 * _CN_A, 0.1 * _CN_A, 0.125 * _CN_A),
    "prog_v": (None, 1.205, None),
}

TP4054 = SD8058 | {
    "precharge_a": (0.015, 0.025, 0.035),
    "sleep_v": (0.005, 0.03, 0.05),
    "pass_ohm": 0.65,
}
TP4056 = TP4054 | {
    "r_set": "1.1k",
    "set_a": (0.85, 1.0, 1.15),
    "precharge_a": (0.12, 0.13, 0.14),
    "termination_a": (0.12, 0.13, 0.14),
    "uvlo_v": (3.5, 3.7, 3.9),
    "junction_c": 145,
    "theta_ja": 50,
}
# Option 2AC. Its thresholds are shares of the part's own V_REG and I_REG.
MCP73831 = {
    "r_set": "10k",
    "set_a": (0.09, 0.1, 0.11),
    "float_v": (4.168, 4.2, 4.232),
    "precharge_v": (0.64 * 4.168, 0.665 * 4.2, 0.69 * 4.232),
    "precharge_hysteresis_v": (None, 0.11, None),
    "precharge_a": (0.075 * 0.09, 0.1 * 0.1, 0.125 * 0.11),
    "termination_a": (0.056 * 0.09, 0.075 * 0.1, 0.094 * 0.11),
    "filter_s": (0.0004, 0.0013, 0.0032),
    "recharge_drop_v": ((1 - 0.99) * 4.168, (1 - 0.965) * 4.2, (1 - 0.94) * 4.232),
    "uvlo_v": (3.3, 3.45, 3.6),
    "uvlo_hysteresis_v": (None, 3.45 - 3.38, 3.6 - 3.5),
    "wake_v": (None, 0.15, 0.2),
    "sleep_v": (0.02, 0.05, None),
    "prog_v": (None, 1.0, None),
    "junction_c": 100,
    "theta_ja": 230,
    "pass_ohm": 0.35,
    "sleep_drain_a": 2e-6,
}

SHEETS = {"SD8058": SD8058, "SD8065A": SD8065A, "SD8065B": SD8065B, "PT4058": PT4058, "CN3085": CN3085}
SHEETS |= {"TP4054": TP4054, "TP4056": TP4056, "MCP73831": MCP73831}
