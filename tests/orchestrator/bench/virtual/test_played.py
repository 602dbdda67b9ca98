"""Cell-only mode on the virtual bench."""

import pytest

from tests.support.products import product
from tests.support.scenarios import LI_ION, PT4058, edges, passing, run_scenario, scenario

REAL = PT4058 | {"real": True}


def test_a_charge_is_the_same_as_with_the_chip_emulated(tmp_path):
    steps = [{"expect": {"done": "low", "within": "4h"}}, {"set": {"vin": 0}}, {"wait": "1h"}]
    name = product(tmp_path, "time.sleep(1e6)", load="20mA")
    real, emulated = (
        passing(tmp_path, scenario(*steps, product=name, charger=charger, start={"vin": "5V", "soc": "5%"}))
        for charger in (REAL, PT4058)
    )
    assert {row["state"] for row in real} == {"real"}
    assert edges(real, "done")[1][0] == pytest.approx(edges(emulated, "done")[1][0], rel=0.001)
    assert real[-1]["soc_pct"] == pytest.approx(emulated[-1]["soc_pct"], abs=0.02)
    assert real[2]["ichg_a"] == pytest.approx(0.5 - 0.02, abs=1e-4)  # what flows into the cell
    assert real[-1]["ichg_a"] == pytest.approx(-0.02, abs=1e-5)


def test_the_firmware_reads_the_played_chips_pins(tmp_path):
    code = """
    chrg = digitalio.DigitalInOut(board.GP2); chrg.pull = digitalio.Pull.UP
    while True:
        print("idle" if chrg.value else "charging"); time.sleep(0.1)
    """
    name = product(tmp_path, code, charger="real", wiring={"chrg": "GP2"})
    steps = [
        {"expect": {"console": "idle", "within": "1s"}},
        {"set": {"vin": "5V"}},
        {"expect": {"console": "charging", "chrg": "low", "ichg": "0.5A ±1%", "within": "1s"}},
    ]
    passing(tmp_path, scenario(*steps, product=name))


def test_a_protected_cell_cuts_off_and_the_real_charger_brings_it_back(tmp_path):
    steps = [
        {"expect": {"protection": "over_discharge", "vbat": "0V", "within": "1h", "for": "1min"}},
        {"set": {"vin": "5V", "load": 0}},
        {"expect": {"protection": "none", "vbat": "3V ±50mV", "within": "1h"}},
    ]
    cell, start = LI_ION | {"protection": True}, {"soc": "2%", "load": "100mA"}
    passing(tmp_path, scenario(*steps, charger="real", cell=cell, start=start))


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        ({"set": {"battery": "reversed"}}, "cannot set `battery`"),
        ({"repeat": {"times": 2, "steps": [{"set": {"r_set": "open"}}]}}, "cannot set `r_set`"),
        ({"force": {"chrg": "low"}}, "cannot force `chrg`"),
        ({"never": {"state": "cc", "for": "1s"}}, "cannot see `state`"),
    ],
)
def test_what_it_cannot_do_is_skipped_with_the_reason(tmp_path, step, reason):
    result, _ = run_scenario(tmp_path, scenario(step, charger="real"))
    assert (result.verdict, reason in result.message) == ("skip", True)
