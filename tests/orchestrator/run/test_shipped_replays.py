import pytest

from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.files.shipped import SCENARIOS_DIR
from chargerhil.run.job import Job, run_job
from chargerhil.scenario.case import load_case


@pytest.mark.parametrize("name", ["plug-bounce", "done-glitch", "hot-car"])
def test_it_passes_and_is_labelled_synthetic(name):
    case = load_case(SCENARIOS_DIR / "replays" / f"{name}.yaml")
    result = run_job(Job(case), VirtualBench(), None)
    assert result.verdict == "pass", result.message
    assert case.actions[0].options.file.read_text().startswith("# Synthetic")
