"""The edges of each check: the last moment that passes, and the first that does not."""

import pytest

from chargerhil import ExpectationFailed, emulate
from tests.orchestrator.run.test_evidence import ONCE, verdict
from tests.support.scenarios import LI_ION, PT4058, passing, scenario

LEVEL = {"reports": {"percent": {"console": r"level=(\w+)"}}}


def pulses(*halves_ms):
    """CHRG is forced through these half periods while `blink` watches, and then stays."""
    time_ms, rows = 0, ["time_s,chrg", "0,low"]
    for index, half_ms in enumerate(halves_ms):
        time_ms += half_ms
        rows.append(f"{time_ms / 1000},{'low' if index % 2 else 'released'}")
    return "\n".join([*rows, "20,\n"])


def during(folder, recording, step):
    (folder / "rec.csv").write_text(recording)
    replay = {"replay": {"file": "rec.csv", "steps": [step]}}
    return verdict(folder, ONCE + "time.sleep(99)", replay).verdict


@pytest.mark.parametrize(("low_ms", "expected"), [(100, "pass"), (102, "fail")])
def test_a_share_is_counted_to_the_tick(tmp_path, low_ms, expected):
    step = {"expect": {"chrg": "low", "for": "1s", "share": "90%"}}
    assert during(tmp_path, pulses(500, low_ms), step) == expected


@pytest.mark.parametrize(
    ("halves_ms", "period", "expected"),
    [
        ([100] * 20, "200ms..200ms", "pass"),
        ([100] * 5 + [104] + [100] * 20, "200ms..200ms", "fail"),
        ([100] * 5 + [96] + [100] * 20, "200ms..200ms", "fail"),
        ([100] * 4, "0.1s..1.7s", "pass"),  # the stop may be one long period
        ([100] * 4, "0.1s..1.6s", "fail"),
        ([100] * 4, "0.1s..2s", "fail"),  # no period that long could be seen
    ],
)
def test_blinking(tmp_path, halves_ms, period, expected):
    step = {"blink": {"signal": "chrg", "period": period, "for": "2s"}}
    assert during(tmp_path, pulses(*halves_ms), step) == expected


def test_a_mean_covers_only_its_own_time(tmp_path):
    steps = [{"wait": "10s"}, {"set": {"load": "100mA"}}, {"average": {"load": "100mA ±1mA", "for": "1s"}}]
    passing(tmp_path, scenario(*steps))


@pytest.mark.parametrize("levels", [("err", 50), (50, "err")])
def test_a_number_that_turns_to_text_has_moved(tmp_path, levels):
    code = "".join(f"print('level={each}')\ntime.sleep(1)\n" for each in levels) + "time.sleep(9)"
    step = {"steady": {"signal": "dut.percent", "moves": "5%", "next": "2s"}}
    assert verdict(tmp_path, code, step, keys=LEVEL).verdict == "fail"


def test_light_sleep_excuses_no_gap(tmp_path):
    nap = "alarm.light_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + 1.5))"
    code = f"import alarm\nwhile True:\n    {ONCE}    {nap}\n"
    keys = {"reports": {"status": {"console": r"state=(\w+)", "max_age": "1s"}}}
    result = verdict(tmp_path, code, {"never": {"dut.status": "full", "for": "2s"}}, keys=keys)
    assert (result.failure.kind, round(result.failed_at_s)) == ("unreported", 1)


@pytest.mark.parametrize(
    "steps",
    [
        [{"wait": "2min"}, {"expect": {"dut.status": "charging"}}],
        [{"never": {"dut.status": "full", "for": "2min"}}],
    ],
)
def test_any_check_that_leans_on_silence_warns(tmp_path, steps):
    result = verdict(tmp_path, ONCE + "time.sleep(999)", *steps)
    assert (result.verdict, ["max_age" in text for text in result.warnings]) == ("pass", [True])


def test_a_reset_is_marked_in_the_console_log(tmp_path):
    verdict(tmp_path, ONCE + "time.sleep(9)", {"wait": "1s"}, {"reset": "dut"}, {"wait": "1s"})
    assert "\n1.000 -- reset\n" in (tmp_path / "out/run/console.log").read_text()


def test_a_check_sees_all_of_its_last_tick(tmp_path):
    code = ONCE + "time.sleep(0.9985)\nprint('busy')\nprint('state=full')\ntime.sleep(9)"
    result = verdict(tmp_path, code, {"never": {"dut.status": "full", "for": "1s"}})
    assert (result.verdict, result.failed_at_s) == ("fail", 1)


@pytest.mark.parametrize(
    "check",
    [
        {"never": {"chrg": "low", "for": "1s"}},
        {"expect": {"chrg": "released", "within": 0, "for": "1s"}},
        {"steady": {"signal": "chrg", "next": "1s"}},
    ],
)
def test_a_check_after_a_pulse_starts_once_that_is_over(tmp_path, check):
    passing(tmp_path, scenario({"pulse": {"vin": "5V", "for": "1s"}}, check))


def test_a_jump_does_not_pass_over_a_narrow_range(tmp_path):
    """500 mA into 1000 mAh adds 1 % in 72 s."""
    step = {"expect": {"soc": "51%..51.001%", "within": "1h"}}
    trace = passing(tmp_path, scenario(step, start={"vin": "5V", "soc": "50%"}))
    assert trace[-1]["time_s"] == pytest.approx(72, abs=1)


def test_a_traceback_has_time_to_show_that_it_is_an_interrupt(tmp_path):
    code = "print('Traceback (most recent call last):')\ntime.sleep(0.5)\nprint('KeyboardInterrupt: ')"
    assert verdict(tmp_path, code, {"wait": "3s"}).verdict == "pass"


def test_a_failed_steady_fails_once(tmp_path):
    with emulate(charger=PT4058, cell=LI_ION) as bench:
        bench.step({"steady": {"signal": "chrg"}})
        with pytest.raises(ExpectationFailed):
            bench.set(vin="5V")
        bench.set(vin="0V")


def test_the_console_of_a_program_that_has_ended_shows_nothing(tmp_path):
    result = verdict(tmp_path, ONCE + "time.sleep(1)", {"never": {"console": "error", "for": "5s"}})
    assert (result.failure.kind, round(result.failed_at_s)) == ("unreported", 1)


def test_an_expect_that_waits_for_more_takes_only_the_first_matching_line(tmp_path):
    code = "for text in ('ping', 'ping', 'state=full'):\n    time.sleep(0.1)\n    print(text)\ntime.sleep(9)"
    first, again = {"expect": {"console": "ping", "dut.status": "full"}}, {"expect": {"console": "ping"}}
    assert verdict(tmp_path, code, first, again).verdict == "pass"
    assert verdict(tmp_path, code, first, again, again).verdict == "fail"
