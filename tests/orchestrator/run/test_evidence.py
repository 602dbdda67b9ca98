"""Firmware that is not there, and checks that have nothing to judge, do not pass."""

import pytest

from chargerhil import ExpectationFailed, emulate
from chargerhil.errors import FileError
from tests.support.products import product
from tests.support.scenarios import FIXED, passing, run_scenario, scenario

STATUS = {"status": {"console": r"state=(\w+)"}}
TALKS = "while True:\n    print('state=charging')\n    time.sleep(0.1)\n"
ONCE = "print('state=charging')\n"
SLEEPS = """import alarm
alarm.exit_and_deep_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + 9))
"""
RESETS = ONCE + "time.sleep(3)\nimport microcontroller\nmicrocontroller.reset()\n"
HOLDS = {"expect": {"dut.status": "charging", "for": "10min"}}
FORBIDDING = {
    "never step": ([{"never": {"dut.status": "full", "for": "5s"}}], {}),
    "never": ([{"wait": "5s"}], {"never": {"dut.status": "full"}}),
    "always": ([{"wait": "5s"}], {"always": {"dut.status": "charging"}}),
    "steady": ([{"steady": {"signal": "dut.status", "next": "5s"}}], {}),
}


def verdict(folder, code, *steps, keys=None, **scenario_keys):
    name = product(folder, code, **{"reports": STATUS} | (keys or {}))
    return run_scenario(folder, scenario(*steps, product=name, **scenario_keys))[0]


def test_a_restart_fails_and_says_when_and_how_often(tmp_path):
    result = verdict(tmp_path, RESETS, {"wait": "1min"})
    assert (result.verdict, result.failure.kind) == ("fail", "restart")
    assert result.failed_at_s == pytest.approx(3, abs=0.01)
    assert "3 more time(s)" in result.message


@pytest.mark.parametrize("place", ["product", "scenario"])
def test_restarts_can_be_allowed_and_are_counted(tmp_path, place):
    allowed = {"restarts": "allowed"}
    where = {"keys": allowed} if place == "product" else allowed
    assert verdict(tmp_path, RESETS, {"wait": "10s"}, {"expect": {"boots": 4}}, **where).verdict == "pass"


def test_deep_sleep_is_no_restart_and_keeps_the_belief(tmp_path):
    result = verdict(tmp_path, ONCE + SLEEPS, HOLDS, {"expect": {"boots": 1, "mcu": "deep_sleep"}})
    assert result.verdict == "pass", result.message


def test_a_banner_shows_a_restart_that_nothing_else_does(tmp_path):
    code = "while True:\n    print('node v1')\n    time.sleep(20)\n"
    result = verdict(tmp_path, code, {"wait": "1min"}, keys={"banner": "node v"})
    assert (result.failure.kind, round(result.failed_at_s)) == ("restart", 20)
    resetting = [{"wait": "15s"}, {"reset": "dut"}, {"wait": "15s"}]
    assert verdict(tmp_path, code, *resetting, keys={"banner": "node v"}).verdict == "pass"


def test_a_banner_twice_in_quick_succession_is_a_restart(tmp_path):
    code = "time.sleep(1)\nprint('node v1')\ntime.sleep(1)\nprint('node v1')\ntime.sleep(99)\n"
    assert verdict(tmp_path, code, {"wait": "5s"}, keys={"banner": "node v"}).failure.kind == "restart"


@pytest.mark.parametrize("ending", ["", "sys.exit()\n"])
def test_a_belief_dies_with_its_program(tmp_path, ending):
    result = verdict(tmp_path, ONCE + "time.sleep(1)\n" + ending, HOLDS)
    assert (result.verdict, round(result.failed_at_s)) == ("fail", 1)
    assert "the program has ended" in result.message


def test_silence_passes_with_a_warning_unless_the_report_has_an_age(tmp_path):
    silent = ONCE + "time.sleep(9999)\n"
    result = verdict(tmp_path, silent, HOLDS)
    assert result.verdict == "pass"
    assert ["max_age" in text for text in result.warnings] == [True]
    aged = {"reports": {"status": STATUS["status"] | {"max_age": "5s"}}}
    assert round(verdict(tmp_path, silent, HOLDS, keys=aged).failed_at_s) == 5
    assert verdict(tmp_path, TALKS, HOLDS, keys=aged).verdict == "pass"


@pytest.mark.parametrize("check", FORBIDDING)
@pytest.mark.parametrize(
    ("code", "start"),
    [
        ("", {}),
        (TALKS.replace("state=", "status: "), {}),
        (TALKS, {"ocv": "1V"}),
        (ONCE + "time.sleep(1)", {}),
    ],
    ids=["empty", "no line matches", "unpowered", "ends"],
)
def test_a_check_that_forbids_needs_something_to_judge(tmp_path, check, code, start):
    steps, rules = FORBIDDING[check]
    result = verdict(tmp_path, code, *steps, cell=FIXED, start={"ocv": "3.7V"} | start, **rules)
    assert (result.verdict, result.failure.kind) == ("fail", "unreported")
    assert verdict(tmp_path, TALKS, *steps, **rules).verdict == "pass"


def test_the_failure_shows_the_pattern_beside_the_lines_and_no_explanation(tmp_path):
    steps, _ = FORBIDDING["never step"]
    message = verdict(tmp_path, TALKS.replace("state=", "status: "), *steps, explanation="Read DONE.").message
    assert (r"state=(\w+)" in message, "status: charging" in message, "Read DONE" in message) == (
        True,
        True,
        False,
    )


def test_silence_can_be_allowed(tmp_path):
    step = {"never": {"dut.status": "full", "for": "5s", "unreported": "allowed"}}
    assert verdict(tmp_path, "", step).verdict == "pass"


@pytest.mark.parametrize(("written", "printed"), [("Full", "full"), ("full", "FULL")])
def test_status_words_match_in_any_case(tmp_path, written, printed):
    result = verdict(
        tmp_path, TALKS.replace("charging", printed), {"wait": "1s"}, never={"dut.status": written}
    )
    assert (result.verdict, result.failure.kind) == ("fail", "never")


@pytest.mark.parametrize(
    ("conditions", "hint"),
    [
        ({"dut.status": "ful"}, "did you mean 'full'"),
        ({"dut.status": "chraging"}, "did you mean 'charging'"),
        ({"chgr": "low"}, "did you mean 'chrg'"),
        ({"vbat": "3000V.."}, "out of range"),
        ({"ichg": "..100A"}, "out of range"),
        ({"soc": "500%.."}, "out of range"),
    ],
)
def test_a_slip_in_a_condition_is_a_bad_file(tmp_path, conditions, hint):
    with pytest.raises(FileError, match=hint):
        verdict(tmp_path, TALKS, {"wait": "1s"}, never=conditions)


def test_capitals_do_not_turn_milli_into_mega(tmp_path):
    start = {"vin": "5V", "soc": "50%"}
    assert verdict(tmp_path, TALKS, {"expect": {"ichg": "..100MA"}}, start=start).verdict == "fail"
    assert verdict(tmp_path, TALKS, {"wait": "1s"}, never={"vbat": "3000MV.."}).verdict == "fail"


@pytest.mark.parametrize(
    "between",
    [[{"reset": "dut"}], [{"pulse": {"ocv": "1V", "for": "1s"}}]],
    ids=["reset", "loss of power"],
)
def test_a_line_from_before_a_restart_shows_nothing_after_it(tmp_path, between):
    code = "from microcontroller import nvm\nif nvm[0] != 7: print('ready')\nnvm[0] = 7\ntime.sleep(99)\n"
    steps = [{"wait": "1s"}, *between, {"expect": {"console": "ready"}}]
    assert verdict(tmp_path, code, *steps, cell=FIXED, start={"ocv": "3.7V"}).verdict == "fail"
    assert (
        verdict(tmp_path, "print('ready')\ntime.sleep(99)", *steps, cell=FIXED, start={"ocv": "3.7V"}).verdict
        == "pass"
    )


def test_a_reset_is_no_loss_of_power(tmp_path):
    steps = [{"wait": "1s"}, {"reset": "dut"}, {"expect": {"boots": 2}}]
    assert verdict(tmp_path, TALKS, *steps, never={"mcu": "off"}).verdict == "pass"


@pytest.mark.parametrize(
    ("delay_s", "edges", "expected"),
    [(0, 6, "fail"), (57, 999, "fail"), (0, 999, "pass")],
    ids=["stops", "late", "goes on"],
)
def test_an_open_ended_blink_must_go_on_throughout(tmp_path, delay_s, edges, expected):
    code = f"""
        led = digitalio.DigitalInOut(board.GP25)
        led.switch_to_output()
        time.sleep({delay_s})
        for _ in range({edges}):
            led.value = not led.value
            time.sleep(0.5)
        time.sleep(999)
    """
    step = {"blink": {"signal": "dut.led", "period": "0.9s..", "for": "60s"}}
    assert verdict(tmp_path, code, step, keys={"wiring": {"led": {"pin": "GP25"}}}).verdict == expected


def test_leaving_emulate_judges_an_open_steady(tmp_path):
    path = tmp_path / product(
        tmp_path, ONCE + "time.sleep(2)\nprint('state=full')\ntime.sleep(99)", reports=STATUS
    )
    with emulate(path) as bench:
        bench.step({"steady": {"signal": "dut.status", "next": "1s"}})
    with pytest.raises(ExpectationFailed, match="charging, then full"), emulate(path) as bench:
        bench.step({"steady": {"signal": "dut.status", "next": "5s"}})


@pytest.mark.parametrize(("percent", "expected"), [(50, "pass"), (59, "pass"), (61, "fail"), (39, "fail")])
def test_a_report_is_compared_with_the_true_signal(tmp_path, percent, expected):
    keys = {"reports": {"percent": {"console": r"(\d+)%"}}}
    step = {"expect": {"dut.percent": "soc ±10%"}}
    code = f"print('{percent}%')\ntime.sleep(9)"
    assert verdict(tmp_path, code, step, keys=keys, start={"soc": "50%"}).verdict == expected


@pytest.mark.parametrize(("limit", "expected"), [("..1.2mA", "pass"), ("..0.9mA", "fail")])
def test_the_mean_draw_counts_short_wakings(tmp_path, limit, expected):
    """1 s at 10 mA in every 10 s, and 20 µA between, is 1.018 mA. Starting up adds a tenth."""
    keys = {"load": {"awake": "10mA", "deep_sleep": "20uA"}}
    result = verdict(
        tmp_path, "time.sleep(1)\n" + SLEEPS, {"average": {"draw": limit, "for": "10min"}}, keys=keys
    )
    assert (result.verdict, result.figures) == (
        expected,
        {"mean_draw_a": pytest.approx(1.07e-3, abs=0.06e-3)},
    )


def test_many_short_waits_add_up(tmp_path):
    trace = passing(tmp_path, scenario({"repeat": {"times": 20_000, "steps": [{"wait": "3ms"}]}}))
    assert trace[-1]["time_s"] == 60


@pytest.mark.parametrize(("looks", "warnings"), [(30, 1), (999, 0)])
def test_a_variable_that_nothing_keeps_fresh_gives_a_warning(tmp_path, looks, warnings):
    code = f"""
        adc, status = analogio.AnalogIn(board.A0), "charging"
        for second in range(999):
            volts = adc.value if second < {looks} else volts
            time.sleep(1)
    """
    keys = {"reports": {"status": {"variable": "status"}}, "wiring": {"vbat": {"pin": "A0", "divider": 0.5}}}
    result = verdict(tmp_path, code, HOLDS, keys=keys, start={"vin": "5V"})
    assert (result.verdict, sum("may be stale" in text for text in result.warnings)) == ("pass", warnings)
