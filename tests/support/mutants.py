"""Sound firmware with one realistic bug each, as replacements in its files."""

import shutil
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from chargerhil.files.shipped import SCENARIOS_DIR
from tests.support.plain_firmware import plain_product

EXAMPLE = SCENARIOS_DIR / "sensor-node"
LOGGER = SCENARIOS_DIR / "field-logger"


def copied(example, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for path in (*example.glob("*.py"), example / "product.yaml"):
        shutil.copy(path, folder)


# The fixed twins.
node, logger = partial(copied, EXAMPLE), partial(copied, LOGGER)
wired = partial(plain_product, chip="PT4058", wires="chrg done vbat vin vtemp vprog", poll_s=0.25)
reversible = partial(plain_product, chip="SD8065B", wires="chrg vbat vin", poll_s=0.25)
nimh = partial(plain_product, chip="CN3085", wires="chrg vbat vin", poll_s=0.5)
TWINS = {"sensor node": node, "field logger": logger, "all wires": wired, "SD8065B": reversible, "NiMH": nimh}


class Mutant(NamedTuple):
    """`caught_by` is the library scenario that is about this bug. `edits` are a file, old text and new."""

    twin: Callable
    caught_by: str
    finding: str
    edits: tuple[str, ...]


def bug(twin, caught_by, finding, *edits):
    return Mutant(twin, caught_by, finding, edits)


CODE, LOGIC, PRODUCT = "code.py", "battery.py", "product.yaml"
CHRG_TEST, PLAIN_CHRG_TEST = "    if chrg_low:\n", "    if chrg:\n"
SETTLED = "if self._polls >= SETTLE_POLLS:"
GAUGE = "    gauge.update(volts, state)\n"
CURVE = "((3.3, 0), (3.45, 15), (3.6, 33), (3.75, 52), (3.9, 67), (4.05, 82), (4.2, 100))"
RESTLESS = """    edges = edges[-9:] + [chrg.value]
    if sum(a != b for a, b in zip(edges, edges[1:])) > 3:
        state = FAULT
"""
MUTANTS = {
    # The status
    "no pull-up": bug(node, "start-unplugged", "floating-pin", CODE, "pull=digitalio.Pull.UP", ""),
    "pull-ups to VIN": bug(
        node, "start-unplugged", "charging-while-unplugged", PRODUCT, "pull_up: internal", "pull_up: vin"
    ),
    "full with no cell": bug(node, "no-cell", "full-without-cell", LOGIC, "seen = NO_BATTERY", "seen = FULL"),
    "flickers with no cell": bug(
        node, "no-cell", "*-without-cell", LOGIC, "self._since_rise > SAWTOOTH_GAP_POLLS", "self._rises > 5"
    ),
    "charging guessed from voltage": bug(
        node,
        "plug-in",
        "*-while-charging",
        LOGIC,
        CHRG_TEST,
        "    if 3.72 < vbat_v < 4.2:\n",
        LOGIC,
        "if vin_v < PLUGGED_V:",
        "if True:",
    ),
    "full waits for 4.18 V": bug(
        node, "low-float-part", "fault-while-full", LOGIC, "if done_low:", "if done_low and vbat_v > 4.18:"
    ),
    "full at 4.2 V": bug(
        node,
        "high-float-part",
        "full-while-charging",
        LOGIC,
        CHRG_TEST,
        "    if chrg_low and vbat_v > 4.21:\n        return FULL\n" + CHRG_TEST,
    ),
    "full guessed from voltage": bug(
        node,
        "unplug-when-full",
        "full-while-unplugged",
        LOGIC,
        "if done_low:",
        "if done_low or vbat_v > 4.15:",
    ),
    "no debouncing": bug(node, "bouncing-plug", "flicker", LOGIC, "SETTLE_POLLS = 5", "SETTLE_POLLS = 0"),
    "chatter is the fault blink": bug(
        node,
        "status-chatter",
        "chatter",
        CODE,
        GAUGE,
        RESTLESS + GAUGE,
        CODE,
        "while True:",
        "edges = []\nwhile True:",
    ),
    "charge never times out": bug(
        node,
        "endless-charge-timeout",
        "endless-charge",
        LOGIC,
        "return self._polls > FLOAT_LIMIT_POLLS",
        "return False",
    ),
    "clock wrap": bug(
        node,
        "clock-wrap",
        "clock-wrap",
        CODE,
        "    time.sleep(POLL_S)",
        "    while supervisor.ticks_ms() < now_ms + 100:\n        time.sleep(POLL_S / 4)",
    ),
    "hangs after 90 minutes": bug(
        node,
        "soak",
        "hangs",
        CODE,
        "    polls += 1\n",
        "    polls += 1\n    time.sleep(1e6 * (polls > 54000))\n",
    ),
    # What the datasheets warn of
    "temperature fault is full": bug(
        node, "hot-cell", "full-while-paused", LOGIC, "    return FAULT\n", "    return FULL\n"
    ),
    "temperature fault is unplugged": bug(
        node, "cold-cell", "discharging-while-paused", LOGIC, "if vin_v < PLUGGED_V:", "if True:"
    ),
    "fault is latched": bug(
        node, "hot-cell", "fault-while-charging", LOGIC, SETTLED, SETTLED[:-1] + " and self.state != FAULT:"
    ),
    "full is latched": bug(
        node,
        "recharge",
        "full-while-charging",
        LOGIC,
        SETTLED,
        SETTLED[:-1] + " and (self.state, seen) != (FULL, CHARGING):",
    ),
    "shorted cell charges": bug(
        node, "shorted-cell", "charging-while-faulty", LOGIC, "FAULT if vbat_v < DEAD_CELL_V else ", ""
    ),
    "weak supply is unplugged": bug(
        node,
        "weak-supply",
        "discharging-while-charging",
        LOGIC,
        CHRG_TEST,
        "    if vin_v < 4.6:\n        return DISCHARGING\n" + CHRG_TEST,
    ),
    "flat cell is no cell": bug(
        node,
        "flat-cell",
        "no-battery-while-charging",
        LOGIC,
        CHRG_TEST,
        "    if chrg_low and 1 < vbat_v < 3.0:\n        return NO_BATTERY\n" + CHRG_TEST,
    ),
    "open thermistor is full": bug(
        wired,
        "open-thermistor",
        "full-while-paused",
        CODE,
        "    if rippling:\n",
        '    if vin and vtemp / vin > 0.86:\n        return "full"\n    if rippling:\n',
    ),
    "shorted thermistor is not seen": bug(
        wired,
        "shorted-thermistor",
        "charging-while-faulty",
        CODE,
        "not 0.45 < vtemp / vin < 0.8",
        "vtemp / vin > 0.8",
    ),
    "thermal limiting is full": bug(
        wired,
        "thermal-limit",
        "full-while-charging",
        CODE,
        PLAIN_CHRG_TEST,
        '    if chrg and 3.2 < vbat < 3.9 and vin > 4.8 and 0.3 < volts("vprog") < 0.9:\n'
        '        return "full"\n' + PLAIN_CHRG_TEST,
    ),
    "open FB charges": bug(
        wired,
        "open-fb",
        "charging-while-faulty",
        CODE,
        "if chrg and is_stuck(vbat):",
        "if False:",
        PRODUCT,
        '"console": "state=(\\\\w+)"',
        '"map": {"fault": "fault"}, "console": "state=(\\\\w+)"',
    ),
    "reversed cell is full": bug(
        reversible,
        "reversed-cell",
        "full-while-paused",
        CODE,
        "vbat < FULL_V) else",
        "1 < vbat < FULL_V) else",
    ),
    "open PROG is full": bug(
        reversible, "open-prog", "full-while-paused", CODE, "vbat < FULL_V) else", "vbat < 1) else"
    ),
    "the timer's end is 100 %": bug(
        nimh,
        "timer-ends-early",
        "percent-wrong",
        CODE,
        "vbat * 1000, level",
        'vbat * 1000, 100 if state == "full" else level',
    ),
    # The gauge
    "percentage from voltage": bug(
        node, "percent-jump", "percent-jumps", LOGIC, "elif self._level is None:", "elif state != FULL:"
    ),
    "percentage follows the load": bug(
        logger,
        "load-pulse",
        "percent-follows-load",
        CODE,
        "    if polls % 10 == 0:\n",
        "    if polls % 20 == 0 and not plugged:\n        level = percent_at(recent[-1])\n"
        "    if polls % 10 == 0:\n",
    ),
    "percentage climbs": bug(
        logger,
        "percent-climbs",
        "percent-follows-load",
        CODE,
        "if plugged and target > level",
        "if target > level",
    ),
    "100 % when flat": bug(
        logger, "flat-cell", "percent-wrong", CODE, "        return 0\n", "        return 100\n"
    ),
    "negative percentage": bug(node, "flat-cell", "percent-wrong", LOGIC, "return max(0, low", "return (low"),
    "LiFePO4 curve": bug(
        logger, "gauge-to-empty", "percent-wrong", CODE, CURVE, "((2.8, 0), (3.2, 20), (3.3, 70), (3.6, 100))"
    ),
    "gauge stops at the clock wrap": bug(
        node,
        "gauge-clock-wrap",
        "clock-wrap",
        CODE,
        GAUGE,
        "    if polls == 1 or supervisor.ticks_ms() > gauge_ms:\n"
        "        gauge_ms = supervisor.ticks_ms()\n    " + GAUGE,
    ),
    "wrong ADC reference": bug(
        node, "voltage-reading", "vbat-wrong", CODE, "2 * 3.3 / 65535", "2 * 3.45 / 65535"
    ),
    "the reference sinks with the cell": bug(
        logger,
        "voltage-to-empty",
        "reading-sticks",
        PRODUCT,
        "adc_reference: 2.5V\n",
        "",
        CODE,
        "2 * 2.5 /",
        "2 * 3.3 /",
    ),
    # The way down
    "no cut-off": bug(
        logger,
        "cut-off",
        "no-cut-off",
        CODE,
        "if polls_flat > LOW_POLLS:",
        "if False:",
        CODE,
        "< START_V",
        "< 0",
    ),
    "browns out first": bug(logger, "clean-stop", "no-cut-off", CODE, "3.45, 3.3, 3.5", "3.45, 2.7, 3.5"),
    "cut-off only once": bug(
        logger,
        "journey",
        "no-cut-off",
        CODE,
        "if polls_flat > LOW_POLLS:",
        "if polls_flat > LOW_POLLS and not alarm.sleep_memory[0]:\n        alarm.sleep_memory[0] = 1",
    ),
    "no warning": bug(logger, "low-warning", "no-warning", CODE, "= 3.45, 3.3,", "= 3.0, 3.3,"),
    "shuts down on one sample": bug(
        logger,
        "load-pulse",
        "early-shutdown",
        CODE,
        "polls_flat > LOW_POLLS:",
        "polls_flat > LOW_POLLS or recent[-1] < 3.2 and not plugged:",
    ),
    "shuts down on the charger": bug(
        logger, "flat-on-charger", "off-on-charger", CODE, "volts < STOP_V and not plugged", "volts < STOP_V"
    ),
    "sleeps while it charges": bug(
        node,
        "on-while-charging",
        "off-on-charger",
        CODE,
        "state == DISCHARGING and volts < CUT_OFF_V",
        "state == CHARGING or volts < CUT_OFF_V and state == DISCHARGING",
    ),
    "never wakes": bug(logger, "wake-on-plug", "stays-off", CODE, "alarms(plug, timer, ", "alarms("),
    "stays off after a slow rise": bug(
        node,
        "slow-return",
        "stays-off",
        CODE,
        "status, gauge = ",
        "if vbat.value * VOLTS_PER_COUNT < 2.4 and vin.value * VOLTS_PER_COUNT < 4:\n"
        "    alarm.exit_and_deep_sleep_until_alarms()\nstatus, gauge = ",
    ),
    "radio before the check": bug(
        logger,
        "flat-start",
        "boot-loop",
        CODE,
        "recent = [vbat",
        "radio.value = True\ntime.sleep(0.1)\nradio.value = False\ntime.sleep(0.1)\nrecent = [vbat",
    ),
    "divider left on": bug(
        logger, "loads-off", "sleep-drain", CODE, "radio.value = divider.value = False", "radio.value = False"
    ),
    "wakes too often": bug(
        logger,
        "shelf-month",
        "sleep-drain",
        CODE,
        "SLEEP_S = 600",
        "SLEEP_S = 5",
        CODE,
        "recent = [vbat",
        "time.sleep(0.5)\nrecent = [vbat",
    ),
    "charger left off": bug(
        logger,
        "charging-enabled",
        "never-charges",
        CODE,
        "radio.value = divider.value",
        "radio.value = charger.value = divider.value",
        CODE,
        "[radio, divider]",
        "[radio, divider, charger]",
        CODE,
        "alarms(plug, ",
        "alarms(",
    ),
}


def mutated_product(name, folder):
    """Write the firmware into `folder`, with the bug, and give its product file."""
    mutant = MUTANTS[name]
    mutant.twin(folder)
    for file, old, new in zip(*[iter(mutant.edits)] * 3, strict=True):
        text = (folder / file).read_text(encoding="utf-8")
        assert old in text, f"the mutant '{name}' no longer fits {file}"
        (folder / file).write_text(text.replace(old, new), encoding="utf-8")
    return folder / "product.yaml"
