"""A board that still holds the first release's firmware, with today's host."""

import json
import sys
import zipfile
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest

from chargerhil.bench.fit import unmet_need
from chargerhil.bench.needs import needs_of
from chargerhil.bench.real.deploy import BACKUP_FOLDER, board_files, deploy, deployed_build, load_build
from chargerhil.bench.real.doctor import examine
from chargerhil.benches.base import run_settings
from tests.support.scenarios import edges, read_trace, scenario
from tests.support.simulated_board import SimulatedBench, SimulatedBoard, job_for

CHARGE = scenario(
    {"expect": {"chrg": "low", "for": "200ms"}},
    {"set": {"soc": "100%"}},
    {"expect": {"done": "low", "within": "2s"}},
    {"set": {"vin": "0V"}},
    {"expect": {"done": "released", "within": "10ms"}},
    start={"vin": "5V", "soc": "50%"},
)


@pytest.fixture
def drive(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("drive-0.1.0.zip")) as archive:
        archive.extractall(tmp_path / "CIRCUITPY")
    return tmp_path / "CIRCUITPY"


@pytest.fixture
def old_bench(drive, monkeypatch):
    """The old package is imported under another name, beside today's."""
    for path in (drive / "lib/chargerhil_device").rename(drive / "lib/released_device").rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"chargerhil_device", b"released_device"))
    monkeypatch.syspath_prepend(drive / "lib")
    described = json.loads((drive / "bench.json").read_bytes())
    yield SimulatedBench(SimulatedBoard(described, import_module("released_device.emulator").Emulator))
    for name in [name for name in sys.modules if name.startswith("released_device")]:
        del sys.modules[name]


def test_it_runs_a_scenario_as_a_new_board_does(tmp_path, old_bench):
    seen = []
    for name, bench in (("old", old_bench), ("new", SimulatedBench())):
        result = bench.run(job_for(tmp_path, CHARGE), tmp_path / name)
        assert result.verdict == "pass", result.message
        seen.append([edge[1:] for edge in edges(read_trace(tmp_path / name / result.trace), "chrg", "done")])
    assert seen[0] == seen[1] == [("low", "released"), ("released", "low"), ("released", "released")]


def test_doctor_passes_it(old_bench):
    grades = {finding.subject: finding.grade for finding in examine(old_bench)}
    assert grades["BAT"] == grades["SINK"] == grades["ENABLE"] == "ok"


def test_what_it_would_silently_ignore_is_refused(tmp_path, old_bench):
    case = job_for(tmp_path, CHARGE).case
    needs = replace(needs_of(case, case.circuit()), features=frozenset({"a protected cell"}))
    assert "too old for a protected cell" in unmet_need(needs, old_bench.open_session()[1].board)
    assert unmet_need(needs, SimulatedBench().open_session()[1].board) is None


def test_deploying_over_it_leaves_none_of_its_files(drive):
    done = deploy(drive, load_build(deployed_build(drive)))
    left = {path.relative_to(drive).as_posix() for path in drive.rglob("*") if path.is_file()}
    assert {name for name in left if not name.startswith(BACKUP_FOLDER)} == set(
        board_files(load_build("full"))
    )
    assert (done.backup / "lib/chargerhil_device/wire.py").is_file()


def test_the_first_manuals_program_still_gets_a_plain_request(tmp_path):
    case = job_for(tmp_path, CHARGE).case
    request = run_settings(case, case.circuit("typ", 0), load_build("full").board(), 0.001)
    assert json.loads(json.dumps({"do": "configure", **request}))["limits"]["vbat_v"] == 6
