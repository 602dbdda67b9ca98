"""Every finding: how much it harms, what usually causes it, and which others usually follow from it."""

from chargerhil.files.product import STATUSES
from chargerhil.files.schema import unknown
from chargerhil.results.model import Finding
from chargerhil.scenario.case import Product

_SLEEPS = "If it sleeps between its looks on purpose, say for how long, as in `refresh: {wake: 10min}`."
_FINDINGS = [
    Finding("crash", "Crashes", 100, "An input that the code did not expect, such as a reading of 0 V."),
    Finding(
        "restart", "Restarts itself", 95,
        "A watchdog that is not fed, or a reset call. If that is meant, add `restarts: allowed`.",
    ),
    Finding(
        "program-ends", "Its program ends", 92,
        "A loop that breaks or a script that runs once. If it looks only as it starts, add `refresh: boot`.",
        ["silent", "no-cut-off", "no-warning"],
    ),
    Finding(
        "no-cut-off", "Does not stop before the cell is empty", 90,
        "Nothing stops it on a low cell. Go into deep sleep or drop the power latch by 3 V; "
        "an ended program stays awake. If it stops in another way, show that with a `power` report.",
        ["no-warning", "boot-loop", "sleep-drain"],
    ),
    Finding(
        "reading-sticks", "Its reading sticks as the cell empties", 88,
        "The ADC's reference is the rail, which sinks with the cell. Measure against a fixed reference.",
        ["no-cut-off", "no-warning", "percent-wrong", "vbat-wrong"],
    ),
    Finding(
        "never-charges", "Leaves the charger switched off", 87,
        "The enable pin is released or driven off in sleep or reset. Hold it, or pull it to its "
        "enabled level "
        "and say so with `starts: on`.",
        ["stays-off"],
    ),
    Finding(
        "stays-off", "Stays off after a flat cell", 86,
        "It shuts down with no way back. Wake on the supply and on a timer, and judge the cell "
        "afresh each time.",
    ),
    Finding(
        "boot-loop", "Starts over and over on a flat cell", 85,
        "A heavy load starts before the cell is checked. Measure first, and start only well above "
        "the cut-off.",
    ),
    Finding(
        "sleep-drain", "Drains the cell after shutting down", 80,
        "A pin that switches a load is left driven, or it wakes too often. Switch everything off "
        "before sleeping.",
    ),
    Finding(
        "off-on-charger", "Shuts down on the charger", 75,
        f"The shutdown does not ask whether the supply is there. {_SLEEPS}",
        ["stays-off", "early-shutdown"],
    ),
    Finding(
        "early-shutdown", "Shuts down with charge left", 70,
        f"One low reading is enough to stop it, or its threshold is too high. {_SLEEPS}",
        ["percent-follows-load", "low-wrong", "no-warning", "off-on-charger"],
    ),
    Finding(
        "clock-wrap", "Stops looking when its clock wraps", 65,
        "Two times are compared directly. Compare their difference, in unsigned or masked arithmetic.",
    ),
    Finding(
        "hangs", "Stops following the battery after a long run", 66,
        "Something builds up or overflows, or a wait never ends.",
    ),
    Finding(
        "silent", "Makes no report", 62,
        "The report's pattern does not match, or the firmware looks less often than `reaction_time` "
        "or `refresh` says.",
        ["no-warning"],
    ),
    Finding(
        "vbat-wrong", "Reports the wrong voltage", 60,
        "A wrong divider ratio or ADC reference, a divider that is not switched on, or a reading "
        "that is not renewed.",
        ["percent-wrong", "early-shutdown", "off-on-charger", "low-wrong", "hangs"],
    ),
    Finding(
        "no-warning", "Gives no warning before the cell is empty", 58,
        "The warning's threshold is under the shutdown's, or it is armed only once.",
    ),
    Finding(
        "floating-pin", "Reads a status pin that floats", 52,
        "The chip only pulls its pins low. Enable the pin's pull-up, or fit one and say so under `wiring`.",
        ["no-cut-off", "percent-*", "silent"],
    ),
    Finding(
        "endless-charge", "Calls a full cell charging for ever", 50,
        "A load keeps the chip from ending the charge. Time it in firmware.",
    ),
    Finding(
        "percent-wrong", "Shows a percentage far from the true charge", 40,
        "The curve is another chemistry's, is not clamped at its ends, or is not looked up again.",
        ["hangs"],
    ),
    Finding(
        "low-wrong", "Warns of a low cell with charge left", 35,
        "The warning is never cleared, or follows single readings.",
    ),
    Finding(
        "percent-jumps", "Its percentage jumps when the plug goes in or out", 22,
        "It is looked up from BAT at each reading. Limit how fast it may move.",
        ["percent-follows-load"],
    ),
    Finding(
        "percent-follows-load", "Its percentage follows the load", 20,
        "It is looked up from BAT at each reading. Filter it, and never let it rise on the battery.",
    ),
    Finding(
        "flicker", "Its status flickers", 18,
        "Every sample of the pins is believed. Accept a new status only once it has lasted.",
        ["chatter", "*-without-cell"],
    ),
    Finding(
        "flicker-without-cell", "Its status flickers with no cell", 16,
        "The chip's pins pulse when there is no cell. Take that as no battery, and hold it.",
        ["*-without-cell"],
    ),
    Finding(
        "chatter", "Takes chatter on CHRG for a fault", 15,
        "Any edge counts as the slow blink. Time the pulses, and pass over those that are too short.",
    ),
]  # fmt: skip

# By what is true: how a title puts it, the harm of getting it wrong, and the usual cause.
_ORDINARY = ("while-unplugged", "while-charging", "while-full")
_GUESSED = "The status is guessed from the voltage, latched, or read from a pin that floats."
_SITUATIONS = {
    "while-unplugged": ("while unplugged", 46, _GUESSED),
    "while-charging": ("while charging", 45, _GUESSED),
    "while-full": ("while the cell is full", 44, _GUESSED),
    "while-paused": ("while charging is paused", 55, "Released pins are taken to mean only one thing."),
    "while-faulty": (
        "while the chip charges into a fault",
        56,
        "CHRG is believed, whatever else is measured.",
    ),
    "without-cell": ("with no cell", 30, "A bare capacitor on BAT reads like a full cell."),
}
# The shutdown and the gauge usually go by the status.
_MISLED = {
    "charging-while-unplugged": ["no-cut-off", "percent-*"],
    "full-while-unplugged": ["percent-*"],
    "discharging-while-charging": ["off-on-charger", "stays-off", "percent-wrong"],
}
OTHER_WORD = "other"


def finding(finding_id: str) -> Finding:
    """By its id."""
    return _ALL[finding_id]


def status_id(word: str, situation: str) -> str:
    """Such as `full-while-paused`."""
    return f"{word if word in STATUSES else OTHER_WORD}-{situation}".replace("_", "-")


def check_accepted(product: Product) -> None:
    """A misspelt finding would accept nothing, and the failure would not say why."""
    for given in product.file.accept:
        assert product.document
        if given == "crash":
            cause = (
                "that would accept every crash; give the one that a run names, such as crash-indexerror-code"
            )
            raise product.document.error(("accept", given), cause)
        if given not in _ALL and not given.startswith("crash-"):
            raise product.document.error(("accept", given), unknown("finding", given, list(_ALL)))


def _status_finding(word: str, situation: str) -> Finding:
    """A wrong word in an ordinary state accounts for the same word wherever else it is wrong."""
    when, harm, cause = _SITUATIONS[situation]
    same_word = status_id(word, "*")
    explains = (
        ["*-without-cell"] if situation == "without-cell" else [same_word, "chatter", "flicker-without-cell"]
    )
    if situation in _ORDINARY:
        explains += [*(f"*-{each}" for each in _ORDINARY), "flicker", "endless-charge", "hangs"]
        explains += _MISLED.get(status_id(word, situation), [])
    elif situation != "without-cell":
        explains[:1] = [status_id(word, each) for each in _SITUATIONS if each not in _ORDINARY]
    if word == OTHER_WORD:
        cause += " If the word has a meaning, give it in the report's `map`."
    return Finding(status_id(word, situation), f"Says `{word}` {when}", harm, cause, explains)


_STATUS_FINDINGS = [_status_finding(word, each) for word in (*STATUSES, OTHER_WORD) for each in _SITUATIONS]
_ALL = {each.id: each for each in (*_FINDINGS, *_STATUS_FINDINGS)}
