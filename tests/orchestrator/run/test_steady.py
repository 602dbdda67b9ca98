import pytest

from chargerhil.errors import FileError
from tests.support.scenarios import LI_ION, PT4058, run_scenario, scenario, write

CODE = """
    import time, board, analogio, digitalio
    chrg, vbat = digitalio.DigitalInOut(board.GP2), analogio.AnalogIn(board.A0)
    while True:
        print("state=%s vbat=%d" % ("idle" if chrg.value else "charging", vbat.value * 6600 / 65535))
        time.sleep(0.1)
"""
PRODUCT = {
    "charger": PT4058,
    "cell": LI_ION,
    "firmware": {"type": "circuitpython", "path": "code.py"},
    "wiring": {"chrg": {"pin": "GP2", "pull_up": "vdd"}, "vbat": {"pin": "A0", "divider": 0.5}},
    "reports": {"status": {"console": r"state=(\w+)"}, "vbat": {"console": r"vbat=(\d+)", "unit": "mV"}},
}
PLUG_AND_UNPLUG = [{"wait": "1s"}, {"pulse": {"vin": "5V", "for": "1s"}}, {"wait": "1s"}]


def watch(folder, **steady):
    write(folder / "code.py", CODE)
    write(folder / "product.yaml", PRODUCT)
    return run_scenario(folder, scenario({"steady": steady}, *PLUG_AND_UNPLUG, product="product.yaml"))[0]


def test_changes_are_counted_while_later_steps_run(tmp_path):
    assert watch(tmp_path, signal="dut.status", changes=2, next="3s").duration_s == 3
    result = watch(tmp_path, signal="dut.status", changes=1, next="3s")
    assert result.verdict == "fail"
    assert "step 1" in result.message and "idle, then charging, then idle" in result.message


def test_the_watch_ends_on_time(tmp_path):
    assert watch(tmp_path, signal="dut.status", next="0.9s").verdict == "pass"
    assert watch(tmp_path, signal="dut.status", next="1.3s").verdict == "fail"


def test_a_watch_outlasts_the_last_step(tmp_path):
    result = watch(tmp_path, signal="dut.status", changes=2, next="7s")
    assert (result.verdict, result.duration_s) == ("pass", pytest.approx(7, abs=0.2))


def test_a_number_may_move_so_far(tmp_path):
    # 500 mA into 0.15 ohm lifts BAT by 75 mV.
    assert watch(tmp_path, signal="dut.vbat", moves="100mV", next="3s").verdict == "pass"
    assert "moves by at most 50 mV" in watch(tmp_path, signal="dut.vbat", moves="50mV", next="3s").message


@pytest.mark.parametrize(
    ("steady", "cause"),
    [
        ({"signal": "dut.staus"}, "dut.status"),
        ({"signal": "dut.status", "moves": "1V"}, "use `changes`"),
        ({"signal": "dut.vbat", "moves": "1V", "changes": 1}, "not both"),
    ],
)
def test_a_bad_watch_is_refused(tmp_path, steady, cause):
    with pytest.raises(FileError, match=cause):
        watch(tmp_path, next="1s", **steady)
