"""The numbers that stand for the model's inputs and states."""

from chargerhil_device.model import charger, protector

STATES = (
    "off",
    "sleep",
    "shutdown",
    "reversed",
    "temp_fault",
    "done",
    "precharge",
    "cc",
    "cv",
    "topoff",
    "real",
)
DONE, CV, TOPOFF = charger.DONE, charger.CV, charger.TOPOFF

LIMITS = ("none", "thermal", "dropout", "input")
BATTERIES = ("present", "absent", "reversed", "shorted")
ABSENT = charger.ABSENT

PROTECTIONS = ("none", "over_discharge", "over_current", "over_voltage")
STAT_LEVELS = ("low", "high", "floating")
PATHS = ("cell", "vin")

# The status word is state + limit + pins + protection + path.
STATE_MASK, LIMIT_MASK, PROTECTION_MASK = 0x0F, 0x30, protector.OVER_VOLTAGE
CHRG_LOW, DONE_LOW, CHRG_HIGH, ON_VIN = charger.CHRG_LOW, 0x80, charger.CHRG_HIGH, charger.ON_VIN

# Special values in a row, whose fields `Row.decode` lists.
HELD = -1  # as `delay_ticks`: the row waits for GO
UNCHANGED = -1  # as `cell_segment`: the cell keeps its charge
NOT_FORCED_V = -100.0
