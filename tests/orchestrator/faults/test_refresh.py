"""Firmware that looks seldom, or only when it is made to, is judged fairly, and is still judged."""

import pytest

from tests.support.library import failures, run_library
from tests.support.plain_firmware import CODE, plain_product
from tests.support.products import product

LOOKS = """
import alarm
adc, chrg = analogio.AnalogIn(board.A0), digitalio.DigitalInOut(board.GP2)
chrg.pull = digitalio.Pull.UP
key = digitalio.DigitalInOut(board.GP4)

def look():
    volts = adc.value * 6.6 / 65535
    print("%s %.3fV" % ("idle" if chrg.value else "charging", volts))
    return volts < 3.2 and chrg.value

def nap(seconds):
    alarm.exit_and_deep_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + seconds))
"""
PROGRAMS = {
    "every 10min": "while not look():\n    time.sleep(600)\nnap(3600)",
    "wake 30min": "nap(86400 if look() else 1800)",
    "button key": "while not (key.value and look()):\n    time.sleep(0.25)\nnap(3600)",
    "boot": "if look():\n    nap(3600)",
}
SOME = ["plug-in", "unplug", "charge-to-full", "voltage-to-empty", "cut-off"]


def looking(folder, refresh, program, looks=LOOKS):
    idle = ["full", "discharging", "fault", "no_battery"]
    reports = {"status": {"console": r"^(\w+) ", "map": {"idle": idle}}, "vbat": {"console": r"([\d.]+)V"}}
    wiring = {"chrg": "GP2", "vbat": {"pin": "A0", "divider": 0.5}, "key": {"pin": "GP4", "input": True}}
    return folder / product(folder, f"{looks}\n{program}\n", wiring=wiring, reports=reports, refresh=refresh)


@pytest.mark.parametrize("refresh", PROGRAMS)
def test_sound_firmware_passes_however_it_comes_to_look(tmp_path, refresh):
    results = run_library(looking(tmp_path, refresh, PROGRAMS[refresh]))
    assert not failures(results)
    assert [results[name].verdict for name in SOME] == ["pass"] * len(SOME)
    assert results["bouncing-plug"].verdict == "skip" and "looks" in results["bouncing-plug"].message


@pytest.mark.parametrize("refresh", PROGRAMS)
@pytest.mark.parametrize(
    ("old", "new", "name", "found"),
    [
        ('"idle" if chrg.value', '"idle" if volts < 4', "plug-in", "discharging|full"),
        ("volts < 3.2 and", "False and", "cut-off", "no-cut-off"),
    ],
)
def test_its_bugs_are_still_found(tmp_path, refresh, old, new, name, found):
    result = run_library(looking(tmp_path, refresh, PROGRAMS[refresh], LOOKS.replace(old, new)), [name])[name]
    assert result.verdict == "fail" and result.finding.id.startswith(tuple(found.split("|")))


def test_without_its_refresh_slow_firmware_fails(tmp_path):
    assert failures(run_library(looking(tmp_path, None, PROGRAMS["every 10min"]), ["plug-in"]))


def test_what_would_take_too_long_is_skipped(tmp_path):
    results = run_library(
        looking(tmp_path, "wake 48h", "nap(30 * 86400 if look() else 48 * 3600)"), ["journey", "plug-in"]
    )
    assert "45 days" in results["journey"].message and results["plug-in"].verdict == "pass"


@pytest.mark.parametrize(
    ("program", "verdict"), [("nap(600 if look() else 3)", "pass"), ("look(); nap(3)", "fail")]
)
def test_short_sleeps_that_the_file_does_not_give_are_neither_a_fault_nor_a_cut_off(
    tmp_path, program, verdict
):
    results = run_library(looking(tmp_path, None, program), ["on-while-charging", "cut-off"])
    assert [each.verdict for each in results.values()] == ["pass", verdict]
    assert any("refresh: {wake" in warning for warning in results["cut-off"].warnings)


def test_light_sleep_is_a_stop_only_for_firmware_that_never_dozes(tmp_path):
    doze = "alarm.light_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + {}))"
    for program, verdict in (
        (f"while True:\n    {doze.format(60)} if look() else time.sleep(1)", "pass"),
        (f"while True:\n    look()\n    {doze.format(1)}", "fail"),
    ):
        assert run_library(looking(tmp_path, None, program), ["cut-off"])["cut-off"].verdict == verdict


def test_firmware_that_speaks_only_at_a_new_status_is_reset_for_its_gauge(tmp_path):
    stuck = CODE.replace("level + min(max(target - level, -POLL_S), most)", "level")
    for code, verdict in ((CODE, "pass"), (stuck, "fail")):
        quiet = plain_product(tmp_path, "SD8058", "chrg vbat vin", poll_s=1, quiet=True, code=code)
        assert run_library(quiet, ["gauge-to-empty"])["gauge-to-empty"].verdict == verdict


def test_a_charge_that_is_stopped_on_purpose_is_no_fault(tmp_path):
    limited = CODE.replace(
        "while True:",
        "enable = digitalio.DigitalInOut(board.GP8)\nenable.switch_to_output(True)\nwhile True:",
    )
    limited = limited.replace(
        "    led.value =", "    enable.value = vbat < 3.8 + 0.2 * enable.value\n    led.value ="
    )
    wiring = {
        "chrg": "GP2",
        "vbat": {"pin": "A0", "divider": 0.5},
        "charge_enable": {"pin": "GP8", "starts": "on"},
    }
    names = ["charge-to-full", "high-float-part", "recharge", "plug-in", "charging-enabled"]
    results = run_library(plain_product(tmp_path, "SD8058", "chrg vbat", code=limited, wiring=wiring), names)
    assert [each.verdict for each in results.values()] == ["pass"] * len(names)


@pytest.mark.parametrize(("flat", "found"), [("look()", None), ("adc.value < 32000", "off-on-charger")])
def test_firmware_that_only_says_that_it_is_off_is_taken_at_its_word(tmp_path, flat, found):
    program = f"{LOOKS}\nwhile True:\n    print('power', 'off' if {flat} else 'on')\n    time.sleep(2)\n"
    wiring, reports = (
        {"chrg": "GP2", "vbat": {"pin": "A0", "divider": 0.5}},
        {"power": {"console": r"power (\w+)"}},
    )
    path = tmp_path / product(tmp_path, program, wiring=wiring, reports=reports)
    results = run_library(path, ["journey", "flat-on-charger"])
    assert results["journey"].verdict == "pass"
    assert getattr(results["flat-on-charger"].finding, "id", None) == found
