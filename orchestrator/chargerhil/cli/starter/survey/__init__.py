"""`init --from`: run someone's firmware, move what it reads, and write the product file that fits.

source finds the firmware, and probe runs it. voltage, status and timing each learn their part of the draft.
"""

from pathlib import Path

from chargerhil.cli.starter.survey.draft import Draft
from chargerhil.cli.starter.survey.probe import Probe, Setting
from chargerhil.cli.starter.survey.source import firmware_section, open_probe
from chargerhil.cli.starter.survey.status import learn_status
from chargerhil.cli.starter.survey.timing import learn_timing
from chargerhil.cli.starter.survey.voltage import learn_voltage
from chargerhil.errors import ProductError

_MOST_BUTTONS_TRIED = 6


def survey(source: Path, folder: Path) -> Draft:
    """The draft of `folder`'s product file. Its `trouble` says what stopped the firmware, if anything did."""
    draft = Draft(folder, firmware_section(source))
    try:
        probe = open_probe(draft)
    except ProductError as error:
        draft.trouble = str(error)
        return draft
    try:
        setting = _at_work(probe, draft)
        setting = learn_voltage(probe, setting, draft)
        states = learn_status(probe, setting, draft)
        learn_timing(probe, states, draft)
    finally:
        probe.close()
    return draft


def _at_work(probe: Probe, draft: Draft) -> Setting:
    """A setting in which it reads the battery, with a button held if it needs that."""
    draft.trouble = probe.first.trouble
    for pin in [] if probe.first.analog else list(probe.first.digital)[:_MOST_BUTTONS_TRIED]:
        held = Setting(levels={pin: not probe.resting_level(pin)})
        if probe.discover(held, is_quick=True).analog:
            draft.trouble = probe.first.trouble
            draft.wire("button", pin, "it reads the ADC only then", input=True, active=_active(held, pin))
            return held
    return Setting()


def _active(setting: Setting, pin: str) -> str:
    return "high" if setting.levels[pin] else "low"
