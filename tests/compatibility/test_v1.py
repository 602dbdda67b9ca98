"""Whatever was stored with format version 1, or written against it, still works."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest

from chargerhil.bench.choose import choose_bench
from chargerhil.bench.virtual.board import VirtualBoard
from chargerhil.bench.virtual.hardware import VirtualHardware
from chargerhil.files.board import Board
from chargerhil.link.frames import ReportParser, unpack_sample
from chargerhil.recordings.reader import read_recording
from chargerhil.results.store import load_results
from chargerhil.run.job import Job, run_job
from chargerhil.scenario.case import load_case
from chargerhil.scenario.checking import check_file
from chargerhil_device.hardware import calibration
from tests.compatibility.surface import surface
from tests.support.cli import chargerhil

V1 = Path(__file__).parent / "v1"


@pytest.mark.parametrize("path", sorted(V1.glob("*.yaml")), ids=lambda path: path.name)
def test_files_open_as_their_kind(path):
    assert check_file(path, None)[0] == path.stem.rpartition("-")[2]


@pytest.mark.parametrize(("name", "bench"), [("scenario", "virtual"), ("blink-scenario", V1 / "bench.yaml")])
def test_scenarios_pass(name, bench):
    result = run_job(Job(load_case(V1 / f"{name}.yaml")), choose_bench(str(bench)), None)
    assert result.verdict == "pass", result.message


def test_recording():
    assert [row[1:] for row in read_recording(V1 / "recording.csv")][:2] == [
        (0, {"vin_v": 5, "vbat_v": 3.9, "chrg": "low"}),
        (500_000_001, {"vbat_v": 3.8, "chrg": "released"}),
    ]


def within(loaded, stored):
    """Without the fields that later releases have added."""
    if isinstance(stored, list):
        return [within(*pair) for pair in zip(loaded, stored, strict=True)]
    return (
        {name: within(loaded[name], stored[name]) for name in stored} if isinstance(stored, dict) else loaded
    )


def test_results_open_whole(tmp_path):
    (stored,) = json.loads((V1 / "stored-results/results.json").read_text())["runs"]
    (loaded,) = load_results(V1 / "stored-results")
    assert within(asdict(loaded), stored) == stored
    assert chargerhil("report", V1 / "stored-results", "-o", tmp_path / "report.html").returncode == 0


def test_calibration():
    nvm = bytes.fromhex((V1 / "calibration.hex").read_text()).ljust(4096, b"\xff")
    assert calibration.load(nvm) == {"dac.bat": [1.01, -0.004]}


def test_a_version_1_host_can_drive_the_board():
    """The frames set up an SD8058 at 10 kΩ on a fixed source, with 5 V in."""
    board = VirtualBoard(VirtualHardware(Board.from_wire(json.loads((V1 / "bench.json").read_text()))))
    board.write(bytes.fromhex((V1 / "host-frames.hex").read_text()))
    answer = board.read(0) + board.read(0)
    sample = next(unpack_sample(report) for report in ReportParser().feed(answer) if report.kind == 3)
    assert (sample.status, sample.ichg_a) == (0x47, pytest.approx(0.1))  # constant current, CHRG low


def test_a_version_1_report_is_understood():
    (report,) = ReportParser().feed(bytes.fromhex((V1 / "board-frame.hex").read_text()))
    assert (unpack_sample(report).tick, unpack_sample(report).vbat_v) == (0, pytest.approx(3.78))


def test_no_name_argument_command_or_flag_is_gone():
    assert set((V1 / "surface.txt").read_text().splitlines()) <= set(surface())
