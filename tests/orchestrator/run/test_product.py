"""A simulated product on the virtual bench: nets, supply, console and reports."""

import pytest

from tests.support.products import product
from tests.support.scenarios import FIXED, passing, run_scenario, scenario

ON = {"vin": "5V"}
READS_CHRG = """
    pin = digitalio.DigitalInOut(board.GP2)
    pin.pull = {pull}
    while True:
        print("pin=%d" % pin.value)
        time.sleep(0.1)
"""
BLINKS = """
    led = digitalio.DigitalInOut(board.GP25)
    led.switch_to_output()
    for _ in range(20):
        led.value = not led.value
        time.sleep(0.25)
    led.value = True
    time.sleep(1000)
"""
COUNTS = """
    for number in range(100000):
        print("count", number)
        time.sleep(1)
"""


def console_of(tmp_path):
    return [line.split(None, 1)[1] for line in (tmp_path / "out/run/console.log").read_text().splitlines()]


@pytest.mark.parametrize(
    ("pull_up", "pull", "seen"),
    [
        ("vdd", None, {"pin=1"}),
        ("internal", "digitalio.Pull.UP", {"pin=1"}),
        ("vin", None, {"pin=0"}),
        ("vin", "digitalio.Pull.UP", {"pin=0"}),
        ("internal", None, {"pin=0", "pin=1"}),
        ("none", None, {"pin=0", "pin=1"}),
    ],
)
def test_what_a_released_pin_reads_when_unplugged(tmp_path, pull_up, pull, seen):
    name = product(
        tmp_path, READS_CHRG.format(pull=pull), wiring={"chrg": {"pin": "GP2", "pull_up": pull_up}}
    )
    passing(tmp_path, scenario({"wait": "3s"}, product=name))
    first = console_of(tmp_path)
    assert set(first) == seen
    result, _ = run_scenario(tmp_path, scenario({"wait": "3s"}, product=name))
    assert console_of(tmp_path) == first
    assert any("read CHRG while it floated" in warning for warning in result.warnings) == (len(seen) == 2)


def test_a_floating_pin_that_has_been_low_mostly_stays_low(tmp_path):
    name = product(tmp_path, READS_CHRG.format(pull=None), wiring={"chrg": {"pin": "GP2", "pull_up": "none"}})
    passing(tmp_path, scenario({"pulse": {"vin": "5V", "for": "1s"}}, {"wait": "30s"}, product=name))
    lines = console_of(tmp_path)
    assert 0 < lines.count("pin=1") < len(lines) / 4


def test_firmware_reads_the_dac_through_its_divider(tmp_path):
    code = """
        adc = analogio.AnalogIn(board.A0)
        while True:
            print("vbat=%d" % (adc.value * 3300 * 3 / 65535))
            time.sleep(0.1)
    """
    reports = {"vbat": {"console": r"vbat=(\d+)", "unit": "mV"}}
    name = product(tmp_path, code, wiring={"vbat": {"pin": "A0", "divider": 0.33333}}, reports=reports)
    steps = [{"set": {"ocv": "3.3V"}}, {"expect": {"dut.vbat": "3.3V ±5mV", "within": "110ms", "for": "1s"}}]
    passing(tmp_path, scenario(*steps, product=name, cell=FIXED, always={"dut.vbat": "3.2V..3.9V"}))


def test_the_products_load_is_measured_and_keeps_the_charge_from_ending(tmp_path):
    name = product(tmp_path, "time.sleep(1e6)", load="80mA")
    trace = passing(
        tmp_path, scenario({"never": {"done": "low", "for": "3h"}}, product=name, start=ON | {"soc": "100%"})
    )
    assert (trace[-1]["ichg_a"], trace[-1]["measured_load_a"]) == pytest.approx((0.08, 0.08), abs=0.0005)
    assert trace[-1]["load_a"] == 0


def test_brown_out_and_reset_restart_the_firmware(tmp_path):
    steps = [
        {"expect": {"console": "count 2", "within": "3s"}},
        {"set": {"battery": "absent", "load": "1A"}},
        {"never": {"console": "count", "for": "5s"}},
        {"set": {"battery": "present", "load": 0}},
        {"expect": {"console": "count 0"}},
        {"expect": {"console": "count 1", "within": "2s"}},
        {"reset": "dut"},
        {"expect": {"console": "count 0", "within": "10ms"}},
    ]
    passing(tmp_path, scenario(*steps, product=product(tmp_path, COUNTS)))
    assert [line for line in console_of(tmp_path) if line.startswith("--")] == ["-- brown-out", "-- reset"]


def test_a_console_match_consumes_the_log_up_to_it(tmp_path):
    name = product(tmp_path, COUNTS)
    early, late = ({"expect": {"console": f"count {number}$", "within": 0}} for number in (1, 3))
    passing(tmp_path, scenario({"wait": "5s"}, early, late, product=name))
    for steps in ([late, early], [late, late]):
        result, _ = run_scenario(tmp_path, scenario({"wait": "5s"}, *steps, product=name))
        assert result.message.startswith("step 3")


def test_send_reaches_the_console_input(tmp_path):
    name = product(tmp_path, "while True:\n    print('got', input().upper())\n")
    passing(tmp_path, scenario({"send": "ping"}, {"expect": {"console": "got PING"}}, product=name))


def test_a_watched_pin_blinks_and_can_be_a_report(tmp_path):
    reports = {
        "status": {
            "pin": "led",
            "map": {"on": "charging", "blinking": "fault", "off": ["full", "discharging"]},
        }
    }
    name = product(tmp_path, BLINKS, wiring={"led": {"pin": "GP25"}}, reports=reports)
    steps = [
        {"expect": {"dut.status": "fault"}},
        {"blink": {"signal": "dut.led", "period": "0.5s", "for": "4s"}},
        {"expect": {"dut.status": "charging", "dut.led": "high", "within": "3s", "for": "1min"}},
    ]
    passing(tmp_path, scenario(*steps, product=name))
    stops = scenario({"blink": {"signal": "dut.led", "period": "0.4s..0.6s", "for": "8s"}}, product=name)
    assert run_scenario(tmp_path, stops)[0].verdict == "fail"


@pytest.mark.parametrize(("divider", "state"), [({}, "shutdown"), ({"resistance": "200k"}, "cc")])
def test_charge_enable_shuts_down_unless_a_divider_holds_prog_low(tmp_path, divider, state):
    code = """
        enable = digitalio.DigitalInOut(board.GP5)
        enable.switch_to_output(True)
        time.sleep(1)
        enable.value = False
        time.sleep(1000)
    """
    wiring = {"charge_enable": {"pin": "GP5"}, "vprog": {"pin": "A1", "divider": 0.5, **divider}}
    name = product(tmp_path, code, wiring=wiring, charger={"chip": "SD8058", "r_set": "10k"})
    steps = [
        {"expect": {"ichg": "100mA..106mA", "for": "0.9s"}},
        {"expect": {"state": state, "ichg": "..5mA"}},
    ]
    passing(tmp_path, scenario(*steps, product=name, start=ON))


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("time.sleep(2)\n1 / 0\n", "ZeroDivisionError"),
        ("while True:\n    print('x' * 1000)\n", "console flood"),
    ],
)
def test_a_crash_or_a_flood_is_the_firmwares_failure(tmp_path, code, cause):
    result, _ = run_scenario(tmp_path, scenario({"wait": "5s"}, product=product(tmp_path, code)))
    assert result.verdict == "fail"
    assert cause in result.message


def test_console_text_stays_text_in_the_trace_and_the_log(tmp_path):
    reports = {"mood": {"console": "mood (.*)"}}
    name = product(
        tmp_path, r"""print('mood =1+2,"x"\x1b]0;title\x07')""" + "\ntime.sleep(9)\n", reports=reports
    )
    trace = passing(tmp_path, scenario({"wait": "1s"}, product=name))
    assert trace[-1]["dut.mood"] == r"""'=1+2,"x"\x1b]0;title\x07"""
    assert "\x1b" not in console_of(tmp_path)[0]


def test_what_looks_like_a_number_or_a_flag_reaches_the_console_as_written(tmp_path):
    reports = {"echo": {"console": "got (.*)", "map": {"1.50": True}}}
    name = product(tmp_path, "while True:\n    print('got', input())\n", reports=reports)
    text = f"""
        product: {name}
        steps:
          - send: 007
          - expect: {{console: got 007}}
          - send: 0x10
          - expect: {{console: got 0x10}}
          - send: false
          - expect: {{console: got false, dut.echo: false}}
          - send: 1.50
          - expect: {{dut.echo: true}}
    """
    passing(tmp_path, text)


def test_stdin_gives_whole_characters(tmp_path):
    name = product(tmp_path, "print('<%s>' % sys.stdin.read(2))")
    passing(tmp_path, scenario({"send": "°Cx"}, {"expect": {"console": "<°C>"}}, product=name))


@pytest.mark.parametrize(
    ("steps", "verdict"),
    [
        ([{"expect": {"console": "ready"}}, {"never": {"console": "hot", "for": "1s"}}], "fail"),
        ([{"expect": {"dut.mood": "calm", "for": "1s"}}], "fail"),
        ([{"expect": {"console": "hot"}}, {"never": {"console": "hot|ready", "for": "1s"}}], "pass"),
        (
            [{"expect": {"console": "ready"}}, {"wait": "1s"}, {"never": {"console": "hot", "for": "1s"}}],
            "pass",
        ),
    ],
)
def test_lines_in_the_same_tick_as_a_match_are_judged_by_what_follows(tmp_path, steps, verdict):
    code = r"time.sleep(0.5); print('ready\nmood calm\nmood hot\nmood calm'); time.sleep(9)"
    name = product(tmp_path, code, reports={"mood": {"console": "mood (.*)"}})
    assert run_scenario(tmp_path, scenario(*steps, product=name))[0].verdict == verdict


def test_a_load_too_small_to_measure_still_drains_a_bare_capacitor(tmp_path):
    name = product(tmp_path, "time.sleep(1e6)", load="5uA")
    blink = {"signal": "done", "period": "0.2s..0.21s", "for": "2s"}  # 10 µF × 150 mV / (5 + 2.5) µA
    passing(
        tmp_path, scenario({"wait": "1s"}, {"blink": blink}, product=name, start=ON | {"battery": "absent"})
    )
