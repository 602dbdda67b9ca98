"""What `mcu: stopped` and `mcu: running` in a source come to, on one product."""

from chargerhil.faults.sources import Data
from chargerhil.faults.subject import Subject

_POWER = "dut.power"


def stopped(options: Data, subject: Subject) -> list[Data]:
    """Any one sign of a stop will do."""
    first, *others = subject.stop_signs.items()
    return [{"expect": dict([first]) | options | ({"unless": dict(others)} if others else {})}]


def never_stopped(duration: str, subject: Subject) -> list[Data]:
    """By the surest sign, if the product has one."""
    sign = dict(list(subject.stop_signs.items())[:1])
    return [{"never": sign | {"for": duration, "unreported": "allowed"}} if sign else {"wait": duration}]


def running(options: Data, subject: Subject) -> list[Data]:
    """Firmware that sleeps between its looks need only wake, and what must be made to look need not."""
    duration = options.get("for", 0)
    if subject.prompt == "boot" or (subject.prompt and subject.sleeps):
        return [{"wait": duration}]
    states = [state for state in ("awake", "light_sleep") if state not in subject.stopped_states]
    awake: Data = {"mcu": states} if subject.shows_state else {}
    if not duration:
        awake |= {_POWER: "on"} if subject.can_say("power", "on") else {}
        return [{"expect": awake | options}] if awake else []
    steps: list[Data] = [{"wait": duration}]
    if awake and subject.sleeps:
        steps.append({"expect": awake | {"within": f"{subject.reaction_s + 1:g}s"}})
    elif awake:
        steps = [{"expect": awake | options}]
    if "power" in subject.reports:
        steps.append({"never": {_POWER: "off", "for": "1s", "unreported": "allowed"}})
    return steps
