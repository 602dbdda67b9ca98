"""The sensor node with one realistic bug each, as replacements in its files."""

import shutil
from typing import NamedTuple

from chargerhil.files.shipped import SCENARIOS_DIR

EXAMPLE = SCENARIOS_DIR / "sensor-node"


class Mutant(NamedTuple):
    """`caught_by` is the library scenario that is about this bug."""

    caught_by: str
    file: str
    old: str
    new: str


CHRG_TEST = "    if chrg_low:\n"
SETTLED = "if self._polls >= SETTLE_POLLS:"
MUTANTS = {
    "no pull-up": Mutant("start-unplugged", "code.py", "pull=digitalio.Pull.UP", ""),
    "pull-ups to VIN": Mutant("start-unplugged", "product.yaml", "pull_up: internal", "pull_up: vin"),
    "full with no cell": Mutant("no-cell", "battery.py", "seen = NO_BATTERY", "seen = FULL"),
    "flickers with no cell": Mutant(
        "no-cell", "battery.py", "self._since_rise > SAWTOOTH_GAP_POLLS", "self._rises > 5"
    ),
    "charging guessed from voltage": Mutant(
        "plug-in", "battery.py", CHRG_TEST, "    if 3.72 < vbat_v < 4.2:\n"
    ),
    "full waits for 4.18 V": Mutant(
        "low-float-part", "battery.py", "if done_low:", "if done_low and vbat_v > 4.18:"
    ),
    "full at 4.2 V": Mutant(
        "high-float-part",
        "battery.py",
        CHRG_TEST,
        "    if chrg_low and vbat_v > 4.21:\n        return FULL\n" + CHRG_TEST,
    ),
    "full guessed from voltage": Mutant(
        "unplug-when-full", "battery.py", "if done_low:", "if done_low or vbat_v > 4.15:"
    ),
    "percentage from voltage": Mutant(
        "percent-jump", "battery.py", "elif self._level is None:", "elif state != FULL:"
    ),
    "no debouncing": Mutant("bouncing-plug", "battery.py", "SETTLE_POLLS = 5", "SETTLE_POLLS = 0"),
    "charge never times out": Mutant(
        "endless-charge-timeout", "battery.py", "return self._polls > FLOAT_LIMIT_POLLS", "return False"
    ),
    "shuts down on one sample": Mutant(
        "load-pulse",
        "code.py",
        "    gauge.update(volts, state)\n",
        "    gauge.update(volts, state)\n    if volts < 3.0 and gauge.percent > 20:\n        break\n",
    ),
    "clock wrap": Mutant(
        "clock-wrap",
        "code.py",
        "    time.sleep(POLL_S)",
        "    while supervisor.ticks_ms() < now_ms + 100:\n        time.sleep(POLL_S / 4)",
    ),
    "gauge stops at the clock wrap": Mutant(
        "gauge-clock-wrap",
        "code.py",
        "    gauge.update(volts, state)\n",
        "    if polls == 1 or supervisor.ticks_ms() > gauge_ms:\n"
        "        gauge_ms = supervisor.ticks_ms()\n"
        "        gauge.update(volts, state)\n",
    ),
    "temperature fault is full": Mutant("hot-cell", "battery.py", "    return FAULT\n", "    return FULL\n"),
    "temperature fault is unplugged": Mutant("cold-cell", "battery.py", "if vin_v < PLUGGED_V:", "if True:"),
    "fault is latched": Mutant("hot-cell", "battery.py", SETTLED, SETTLED[:-1] + " and self.state != FAULT:"),
    "full is latched": Mutant(
        "recharge", "battery.py", SETTLED, SETTLED[:-1] + " and (self.state, seen) != (FULL, CHARGING):"
    ),
    "shorted cell charges": Mutant("shorted-cell", "battery.py", "FAULT if vbat_v < DEAD_CELL_V else ", ""),
    "weak supply is unplugged": Mutant(
        "weak-supply",
        "battery.py",
        CHRG_TEST,
        "    if vin_v < 4.6:\n        return DISCHARGING\n" + CHRG_TEST,
    ),
    "flat cell is no cell": Mutant(
        "flat-cell", "battery.py", CHRG_TEST, "    if vbat_v < 3.0:\n        return NO_BATTERY\n" + CHRG_TEST
    ),
    "negative percentage": Mutant("flat-cell", "battery.py", "return max(0, low", "return (low"),
    "wrong ADC reference": Mutant("voltage-reading", "code.py", "2 * 3.3 / 65535", "2 * 3.45 / 65535"),
}


def mutated_product(name, folder):
    """Copy the example into `folder`, with the bug, and give its product file."""
    mutant = MUTANTS[name]
    folder.mkdir(parents=True, exist_ok=True)
    for file in ("code.py", "battery.py", "product.yaml"):
        shutil.copy(EXAMPLE / file, folder)
    text = (folder / mutant.file).read_text(encoding="utf-8")
    assert mutant.old in text, f"the mutant '{name}' no longer fits {mutant.file}"
    (folder / mutant.file).write_text(text.replace(mutant.old, mutant.new), encoding="utf-8")
    return folder / "product.yaml"
