"""The signals that scenarios name, and the column that each has in a trace or a recording."""

from dataclasses import dataclass
from typing import Literal

from chargerhil.files.quantities import AMP, CELSIUS, NUMBER, OHM, PERCENT, VOLT, Unit
from chargerhil_device.model.signals import BATTERIES, LIMITS, PATHS, PROTECTIONS, STAT_LEVELS, STATES

TIME_COLUMN = "time_s"
LIMIT_TIME_S = 4 * 10**9
DUT_PREFIX = "dut."
PIN_WORDS = ("low", "released")
MCU_STATES = ("awake", "light_sleep", "deep_sleep", "ended", "off")


@dataclass(frozen=True)
class Column:
    """It holds numbers if it has a unit, and any of its words.

    Replay sets an `input`, forces an `output`, and passes over an `other`.
    """

    signal: str
    name: str
    kind: Literal["input", "output", "other"]
    unit: Unit | None = None
    words: tuple[str, ...] = ()


COLUMNS = (
    Column("state", "state", "other", words=STATES),
    Column("limit", "limit", "other", words=LIMITS),
    Column("vin", "vin_v", "input", VOLT),
    Column("vin_pin", "vin_pin_v", "other", VOLT),
    Column("vbat", "vbat_v", "output", VOLT),
    Column("ichg", "ichg_a", "other", AMP),
    Column("load", "load_a", "input", AMP),
    Column("vprog", "vprog_v", "output", VOLT),
    Column("vtemp", "vtemp_v", "output", VOLT),
    Column("tj", "tj_c", "other", CELSIUS),
    Column("soc", "soc_pct", "other", PERCENT),
    Column("chrg", "chrg", "output", words=PIN_WORDS),
    Column("done", "done", "output", words=PIN_WORDS),
    Column("stat", "stat", "other", words=STAT_LEVELS),
    Column("protection", "protection", "other", words=PROTECTIONS),
    Column("path", "path", "other", words=PATHS),
    Column("source_resistance", "source_resistance_ohm", "input", OHM),
    Column("cell_temp", "cell_temp_c", "input", CELSIUS),
    Column("ambient", "ambient_c", "input", CELSIUS),
    Column("battery", "battery", "input", words=BATTERIES),
    Column("r_set", "r_set_ohm", "input", OHM, ("open",)),
    Column("ntc", "ntc", "input", words=("ok", "open", "shorted")),
    Column("fb", "fb", "input", words=("ok", "open")),
    Column("ocv", "ocv_v", "input", VOLT),
    Column("mcu", "mcu", "other", words=MCU_STATES),
    Column("boots", "boots", "other", NUMBER),
    Column("measured_load", "measured_load_a", "other", AMP),
    Column("measured_vbat", "measured_vbat_v", "other", VOLT),
    Column("measured_vin", "measured_vin_v", "other", VOLT),
)
BY_NAME = {column.name: column for column in COLUMNS}
BY_SIGNAL = {column.signal: column for column in COLUMNS} | {"draw": BY_NAME["measured_load_a"]}
OUTPUTS = tuple(column.signal for column in COLUMNS if column.kind == "output")
CONDITION_SIGNALS = (*(name for name in BY_SIGNAL if not name.startswith("measured_")), "console")
