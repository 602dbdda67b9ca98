"""How long a scenario may last, on each kind of bench."""

import pytest

from chargerhil.errors import FileError
from tests.support.scenarios import FIXED, passing, run_scenario, scenario
from tests.support.simulated_board import SimulatedBench


def test_three_weeks_on_the_shelf_run(tmp_path):
    trace = passing(tmp_path, scenario({"wait": "21d"}, start={"load": "100uA"}))
    assert trace[-1]["time_s"] == 21 * 86400
    assert trace[-1]["soc_pct"] == pytest.approx(50 - 5.04, abs=0.3)  # 50.4 mAh, and the chip's own drain


def test_generous_limits_that_are_never_used_do_not_count(tmp_path):
    passing(
        tmp_path, scenario({"repeat": {"times": 200, "steps": [{"expect": {"vin": 0, "within": "10h"}}]}})
    )


def test_past_the_limit_is_refused_or_an_error(tmp_path):
    with pytest.raises(FileError, match="over 45 days"):
        run_scenario(tmp_path, scenario({"wait": "46d"}))
    waiting = scenario({"expect": {"chrg": "low", "within": "200d"}}, cell=FIXED)
    for bench, cause in ((None, "45 days"), (SimulatedBench(), "12 days")):
        result, _ = run_scenario(tmp_path, waiting, bench=bench)
        assert (result.verdict, cause in result.message) == ("error", True), result.message
