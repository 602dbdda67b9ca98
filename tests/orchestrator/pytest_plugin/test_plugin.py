"""The plugin, in pytest runs of its own."""

import subprocess
import sys

from tests.support.products import product
from tests.support.scenarios import scenario, write
from tests.support.served import served

GOOD = scenario({"expect": {"chrg": "low"}}, start={"vin": "5V"})
USES_FIXTURE = """
    import pytest

    @pytest.mark.chargerhil(product="product.yaml", start={"soc": "30%"})
    def test_plugging_in(charger):
        charger.set(vin="5V")
        charger.expect({"dut.status": "charging"}, chrg="low", within="2s", for_="1s")
        charger.wait("1s")
        assert 0.42 < charger.read("ichg") < 0.58
        assert charger.read("dut.status") == "charging"

    @pytest.mark.chargerhil(product="product.yaml")
    def test_wrong(charger):
        charger.expect(chrg="low")
"""


def run_pytest(folder, *arguments):
    command = [sys.executable, "-P", "-m", "pytest", "-p", "no:cacheprovider", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def test_scenarios_and_fixture_tests_run_at_each_corner(tmp_path):
    product(tmp_path, "print('charging')\ntime.sleep(99)\n", reports={"status": {"console": "charging"}})
    write(tmp_path / "good.yaml", GOOD)
    write(tmp_path / "bad.yaml", scenario({"expect": {"chrg": "low"}}))
    write(tmp_path / "test_it.py", USES_FIXTURE)
    done = run_pytest(tmp_path, "--corner", "all")
    assert "6 failed, 6 passed" in done.stdout
    assert "expected  chrg = low within 1 s" in done.stdout


def test_a_bench_that_is_not_there_is_an_error(tmp_path):
    product(tmp_path, "", firmware=None)
    write(tmp_path / "good.yaml", GOOD)
    write(tmp_path / "test_it.py", "def test_it(charger):\n    charger.wait('1s')\n")
    done = run_pytest(tmp_path, "--bench=/dev/ttyGONE", "--product=product.yaml")
    assert (done.returncode, "2 errors" in done.stdout, "cannot open /dev/ttyGONE" in done.stdout) == (
        1,
        True,
        True,
    )


def test_a_bad_scenario_names_its_line(tmp_path):
    write(tmp_path / "bad.yaml", "charger: {chip: PT4058}\nsteps:\n  - wait: 1\n")
    done = run_pytest(tmp_path)
    assert (done.returncode, "bad.yaml:3: wait: 1 needs a unit" in done.stdout) == (2, True)


def test_no_scenario_is_passed_over_however_little_it_says(tmp_path):
    product(tmp_path, "print('ready')\ntime.sleep(99)\n")
    write(tmp_path / "banner.yaml", "steps:\n  - expect: {console: ready}\n")
    write(tmp_path / "flow.yaml", '{"version": 1, "steps": [{"expect": {"chrg": "low"}}]}')
    write(tmp_path / "only-waits.yaml", "steps:\n  - wait: 1s\n")
    assert "1 failed, 2 passed" in run_pytest(tmp_path, "--product=product.yaml").stdout


def test_it_is_silent_in_other_projects(tmp_path):
    write(tmp_path / "pipeline.yaml", "version: 1\nsteps:\n  - wait: ~\n  - command: make\n")
    write(
        tmp_path / "conftest.py",
        "def pytest_addoption(parser):\n    parser.addoption('--bench', action='store_true')\n",
    )
    test = """
        import sys
        def test_it(request):
            assert request.config.option.bench and "pydantic" not in sys.modules
    """
    write(tmp_path / "test_it.py", test)
    done = run_pytest(tmp_path, "-q", "--bench", "-W", "error")
    assert done.stdout.splitlines()[-1].startswith("1 passed in")
    assert "chargerhil" not in done.stdout


def test_an_open_steady_fails_its_test_and_only_once(tmp_path):
    code = "print('a')\ntime.sleep(1)\nprint('b')\ntime.sleep(99)\n"
    product(tmp_path, code, reports={"mode": {"console": "."}})
    tests = """
        def test_open(charger):
            charger.step({"steady": {"signal": "dut.mode", "next": "5s"}})

        def test_failing_first(charger):
            charger.step({"steady": {"signal": "dut.mode", "next": "5s"}})
            assert False
    """
    write(tmp_path / "test_it.py", tests)
    done = run_pytest(tmp_path, "--product=product.yaml")
    assert (" 2 failed in " in done.stdout, "a, then b" in done.stdout) == (True, True), done.stdout


def test_a_scenario_whose_steps_are_misspelt_is_an_error(tmp_path):
    for key in ("Steps", "STEPS", "stpes", "step"):
        text = f"charger: {{chip: PT4058, r_set: 2.43k}}\n{key}:\n  - expect: {{chrg: low}}\n"
        write(tmp_path / f"{len(list(tmp_path.iterdir()))}.yaml", text)
    done = run_pytest(tmp_path)
    assert (done.returncode, "4 errors" in done.stdout) == (2, True), done.stdout


def test_workers_take_turns_at_one_board(tmp_path):
    slow = scenario({"expect": {"chrg": "low", "for": "0.5s"}}, start={"vin": "5V"})
    for name in "ab":
        write(tmp_path / f"{name}.yaml", slow)
    circuit = {key: slow[key] for key in ("charger", "cell")}
    test = "def test_{}(charger):\n    charger.wait('0.5s')\n"
    marks = f"import pytest\npytestmark = pytest.mark.chargerhil(**{circuit})\n"
    write(tmp_path / "test_it.py", marks + test.format("c") + test.format("d"))
    with served() as board:
        done = run_pytest(tmp_path, "-n", "2", f"--bench={board.address}")
    assert "4 passed" in done.stdout, done.stdout
