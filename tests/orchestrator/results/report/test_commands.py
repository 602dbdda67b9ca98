"""`report`, `run --report` and `demo`."""

import json
import shutil
import signal
import subprocess
import sys

import pytest

from chargerhil.files.shipped import SCENARIOS_DIR
from chargerhil.results.report.page import write_report
from tests.orchestrator.results.report.folders import write_results
from tests.support.cli import COMMAND, chargerhil
from tests.support.scenarios import scenario, write


def test_report_goes_where_it_is_told_and_is_named(tmp_path):
    write_results(tmp_path, {"name": "Plugging in"})
    finished = chargerhil("report", ".", "-o", "out/one.html", cwd=tmp_path)
    assert (finished.returncode, finished.stdout) == (0, "Report: out/one.html\n")
    assert "Plugging in" in (tmp_path / "out" / "one.html").read_text("utf-8")
    assert chargerhil("report", ".", "-o", "results.json", cwd=tmp_path).returncode == 2


@pytest.mark.parametrize(
    ("run", "said"),
    [(None, "run --out"), ({"verdict": "fine"}, "unknown verdict"), ({"trace": 7}, "trace: ")],
)
def test_bad_results_are_refused(tmp_path, run, said):
    if run:
        write_results(tmp_path, run)
    finished = chargerhil("report", tmp_path)
    assert (finished.returncode, "results.json" in finished.stderr, said in finished.stderr) == (
        2,
        True,
        True,
    )
    assert not (tmp_path / "report.html").exists()


def test_paths_cannot_lead_outside_the_folder(tmp_path):
    outside = write(tmp_path / "outside.log", "time_s,vbat_v\n0,4\n")
    names = ["../outside.log", str(outside), "link.log"]
    folder = write_results(tmp_path / "out", *({"trace": name, "console": name} for name in names))
    (folder / "link.log").symlink_to(outside)
    path, problems = write_report(folder)
    assert ["outside the results folder" in problem for problem in problems] == [True] * 6
    assert "octet-stream" not in path.read_text("utf-8")


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"", "no time_s"),
        (b"time_s,vbat_v\nsoon,4\n", "not a trace"),
        (b"time_s,vbat_v\n2,4\n1,4\n", "backward"),
        (b"time_s,vbat_v\n", None),
        (b"time_s,vbat_v,state\n0,nan,\xff\n1,inf,cc\n2,4", None),
    ],
)
def test_a_damaged_trace_does_not_cost_the_report(tmp_path, content, problem):
    (tmp_path / "trace.csv").write_bytes(content)
    path, problems = write_report(write_results(tmp_path, {"name": "Damaged \ud800", "trace": "trace.csv"}))
    assert [problem in each for each in problems] == [True] * bool(problem)
    assert "Damaged" in path.read_text("utf-8")


def test_among_many_parts_the_one_that_failed_is_the_first_column(tmp_path):
    runs = [{"corner": f"part-{n}", "verdict": "fail" if n == 17 else "pass"} for n in range(1, 30)]
    path, _ = write_report(write_results(tmp_path, *runs))
    assert "<th>Scenario</th><th>part-17</th><th>part-1</th>" in path.read_text("utf-8")


def test_a_failed_bench_still_gets_a_report(tmp_path):
    write(tmp_path / "a.yaml", scenario({"wait": "1s"}))
    write(tmp_path / "bench.yaml", {"port": str(tmp_path / "ttyNone")})
    finished = chargerhil("run", "a.yaml", "--bench", "bench.yaml", "--report", cwd=tmp_path)
    assert finished.returncode == 3
    assert "ttyNone" in (tmp_path / "results" / "report.html").read_text("utf-8")


def test_an_interrupted_job_reports_what_finished(tmp_path):
    write(tmp_path / "a.yaml", scenario({"wait": "1s"}, name="The quick one"))
    write(
        tmp_path / "b.yaml",
        scenario({"wait": "200h"}, product=str(SCENARIOS_DIR / "naive-node/product.yaml")),
    )
    with subprocess.Popen(
        [*COMMAND, "run", ".", "--report"], cwd=tmp_path, stdout=subprocess.PIPE
    ) as process:
        try:
            assert process.stdout.readline().startswith(b"PASS")
            process.send_signal(signal.SIGTERM)
            assert process.wait(30) == 3
        finally:
            process.kill()
    assert "The quick one" in (tmp_path / "results" / "report.html").read_text("utf-8")


def test_demo_catches_the_bug_and_ends_by_naming_its_report(tmp_path):
    finished = chargerhil("demo", cwd=tmp_path)
    assert (finished.returncode, finished.stdout.splitlines()[-1]) == (0, "Report: results/demo/report.html")
    *good, buggy = json.loads((tmp_path / "results/demo/results.json").read_bytes())["runs"]
    assert {run["verdict"] for run in good} == {"pass"}
    assert "dut.status = full" in buggy["message"]
    assert "Buggy on purpose" in (tmp_path / "results/demo/report.html").read_text("utf-8")


@pytest.mark.parametrize(("source", "target"), [("sensor-node", "naive-node"), ("naive-node", "sensor-node")])
def test_demo_fails_if_the_bug_is_missed_or_the_sound_firmware_fails(tmp_path, source, target):
    for name in (source, target):
        shutil.copytree(SCENARIOS_DIR / source, tmp_path / name)
    shutil.copy(SCENARIOS_DIR / "sensor-node" / "hot-cell.yaml", tmp_path / "sensor-node")
    for path in (tmp_path / "sensor-node").glob("*.yaml"):
        if path.stem not in ("product", "hot-cell"):
            path.unlink()
    script = "from chargerhil.files import shipped; shipped.SCENARIOS_DIR = shipped.Path()\n"
    script += "from chargerhil import cli; cli.main()"
    finished = subprocess.run(
        [sys.executable, "-c", script, "demo"], cwd=tmp_path, capture_output=True, timeout=60
    )
    assert (finished.returncode, b"not as it should be" in finished.stdout) == (1, True)
