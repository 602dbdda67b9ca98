"""A board skips the model while nothing can change. That must never show."""

from unittest import mock

import pytest

from chargerhil.files.board import UNHURRIED_PACE
from chargerhil_device.model.charger import Charger
from tests.emulator.workloads import busy_scenario, life_cycle
from tests.support.scenarios import passing
from tests.support.simulated_board import SimulatedBench, SimulatedBoard, circuit_board


@pytest.mark.parametrize(
    ("workload", "chip"), [(life_cycle, "CN3085"), (life_cycle, "SD8058"), (busy_scenario, "PT4058")]
)
def test_the_trace_is_that_of_running_the_model_at_every_tick(tmp_path, workload, chip):
    def trace():
        board = SimulatedBoard(
            circuit_board(pace=vars(UNHURRIED_PACE) | {"cell_ticks": 8, "sample_ticks": 10})
        )
        return passing(tmp_path, workload(chip, tmp_path), bench=SimulatedBench(board))

    with mock.patch.object(Charger, "repeat_tick", autospec=True, side_effect=Charger.repeat_tick) as repeat:
        skipping = trace()
    assert repeat.call_count > 1000
    with mock.patch.object(Charger, "is_timing", lambda _: True):
        assert trace() == skipping
