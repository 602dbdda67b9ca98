"""`chargerhil run`, as a user calls it."""

import json
import signal
import subprocess
import time

import pytest
from junitparser import JUnitXml

from chargerhil.results.model import RunResult
from chargerhil.results.store import ResultStore
from tests.support.cli import COMMAND, chargerhil
from tests.support.products import product
from tests.support.scenarios import scenario, write

GOOD = scenario({"expect": {"chrg": "low"}}, start={"vin": "5V"})
BAD = scenario({"expect": {"chrg": "low"}})


def runs_in(folder):
    return json.loads((folder / "results.json").read_text())["runs"]


def test_a_failure_reads_as_designed(tmp_path):
    code = "time.sleep(3.0999)\nprint('state=full vbat=3912')\ntime.sleep(99)\n"
    ntc = {"chip": "PT4058", "r_set": "2.43k", "ntc": {"window": ["0C", "45C"]}}
    product(tmp_path, code, reports={"status": {"console": r"state=(\w+)"}}, charger=ntc)
    text = """
        product: product.yaml
        start: {vin: 5V, cell_temp: 55C}
        steps:
          - wait: 3.012s
          - expect: {dut.status: fault, within: 2s}
    """
    done = chargerhil("run", write(tmp_path / "hot-cell.yaml", text))
    assert done.returncode == 1
    assert done.stdout.splitlines()[:4] == [
        "FAIL  hot-cell.yaml:5  step 2, at 5.012 s",
        "  expected  dut.status = fault within 2 s",
        "  saw       dut.status = full since 3.100 s   (chip: temp_fault, CHRG released, DONE released)",
        "  console   3.100  state=full vbat=3912",
    ]


def test_a_folder_at_every_corner_side_by_side(tmp_path):
    name = '<b>&"\x1b[31m]]>'
    write(tmp_path / "in/a.yaml", GOOD | {"name": name})
    write(tmp_path / "in/deeper/a.yml", BAD)
    write(tmp_path / "in/bench.yaml", {"limits": {"vbat": "5V"}})
    product(tmp_path / "in", "pass")
    done = chargerhil(
        "run", tmp_path / "in", "--corner", "all", "--parts", 1, "-j", 2, "--out", tmp_path / "out"
    )
    assert (done.returncode, "\x1b" in done.stdout) == (1, False)
    runs = runs_in(tmp_path / "out")
    corners = ["typ", "min", "max", "part-1"]
    assert [(run["name"], run["corner"], run["verdict"], run["bench"]) for run in runs] == [
        (title, corner, verdict, "virtual")
        for title, verdict in ((name, "pass"), ("a", "fail"))
        for corner in corners
    ]
    assert len({(tmp_path / "out" / run["trace"]).resolve(strict=True) for run in runs}) == 8
    (suite,) = JUnitXml.fromfile(str(tmp_path / "out/junit.xml"))
    assert (suite.tests, suite.failures, next(iter(suite)).name) == (8, 4, r'<b>&"\x1b[31m]]>')
    assert "<b>" not in (tmp_path / "out/summary.md").read_text()


def test_a_bench_error_wins_over_a_failure(tmp_path):
    bench = write(tmp_path / "bench.yaml", {"limits": {"vin": "4V"}})
    done = chargerhil(
        "run", write(tmp_path / "a.yaml", GOOD), write(tmp_path / "b.yaml", BAD), "--bench", bench
    )
    assert done.returncode == 3
    assert "needs 5 V of VIN" in done.stdout


def test_one_bad_file_stops_everything_before_it_runs(tmp_path):
    write(tmp_path / "a.yaml", GOOD)
    write(tmp_path / "b.yaml", "stpes: []\n")
    done = chargerhil("run", tmp_path, "--out", tmp_path / "out")
    assert (done.returncode, done.stdout, (tmp_path / "out").exists()) == (2, "", False)
    assert "b.yaml:1: unknown key 'stpes'; did you mean 'steps'?" in done.stderr


@pytest.mark.parametrize(
    "extra", [["--corner", "hot"], ["--bench", "gone.yaml"], ["--out", "a.yaml/x"], ["gone"]]
)
def test_bad_calls(tmp_path, extra):
    done = chargerhil("run", write(tmp_path / "a.yaml", GOOD), *extra, cwd=tmp_path)
    assert (done.returncode, done.stderr[:6]) == (2, "error:")


def test_an_empty_folder_is_not_a_pass(tmp_path):
    assert chargerhil("run", tmp_path).returncode == 2


@pytest.mark.parametrize(("number", "jobs"), [(signal.SIGINT, 1), (signal.SIGTERM, 2), (signal.SIGKILL, 1)])
def test_an_interrupted_job_keeps_what_finished_and_shows_progress(tmp_path, number, jobs):
    write(tmp_path / "a.yaml", GOOD)
    write(
        tmp_path / "b.yaml",
        scenario({"wait": "10d"}, product=product(tmp_path, "while True: time.sleep(0.001)")),
    )
    command = [*COMMAND, "run", ".", "--out", "out", "-j", str(jobs)]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        assert process.stdout.readline().startswith("PASS")
        if number == signal.SIGINT:
            assert process.stderr.readline().startswith("[1/2] b: at ")
        else:
            time.sleep(0.2)
        process.send_signal(number)
        assert process.wait(30) != 0
    told = [(run["name"], run["verdict"], run["message"][:7]) for run in runs_in(tmp_path / "out")]
    assert told == [("a", "pass", ""), ("b", "error", "not run")]
    suite = next(iter(JUnitXml.fromfile(str(tmp_path / "out/junit.xml"))))
    assert (suite.tests, suite.errors) == (2, 1)
    assert "1 passed, 1 not run" in (tmp_path / "out/summary.md").read_text()


def test_a_second_job_cannot_write_over_the_first(tmp_path):
    write(tmp_path / "good.yaml", GOOD)
    with ResultStore(tmp_path / "out") as first:
        first.plan([RunResult("first", "typ", "fail", "virtual")])
        done = chargerhil("run", "good.yaml", "--out", "out", cwd=tmp_path)
    assert (done.returncode, "its own --out" in done.stderr) == (2, True)
    assert [run["verdict"] for run in runs_in(tmp_path / "out")] == ["fail"]
    assert chargerhil("run", "good.yaml", "--out", "out", cwd=tmp_path).returncode == 0


def test_a_job_that_cannot_start_leaves_nothing_green_of_the_last(tmp_path):
    write(tmp_path / "good.yaml", GOOD)
    write(tmp_path / "broken.yaml", scenario({"wiat": "1s"}))
    assert chargerhil("run", "good.yaml", "--out", "out", "--report", cwd=tmp_path).returncode == 0
    assert chargerhil("run", "broken.yaml", "--out", "out", cwd=tmp_path).returncode == 2
    assert [(run["verdict"], "wiat" in run["message"]) for run in runs_in(tmp_path / "out")] == [
        ("error", True)
    ]
    assert next(iter(JUnitXml.fromfile(str(tmp_path / "out/junit.xml")))).errors == 1
    assert not (tmp_path / "out/report.html").exists()
