"""A bench file's `firmware` lets a simulated product's own files run on a real bench."""

import sys

import pytest

from tests.support.cli import chargerhil
from tests.support.scenarios import FIXED, PT4058, scenario, write
from tests.support.served import served


@pytest.fixture(scope="module")
def board():
    with served() as server:
        yield server


def run(folder, board, step):
    write(folder / "code.py", "raise RuntimeError('the simulation ran')")
    firmware, reports = {"type": "circuitpython", "path": "code.py"}, {"low": {"variable": "is_low"}}
    product = {"version": 1, "charger": PT4058, "cell": FIXED, "firmware": firmware, "reports": reports}
    flash = [sys.executable, "-ISc", "open('flashed', 'w')"]
    real = {"type": "serial", "flash": flash, "startup": "50ms", "off_time": "10ms"}
    bench = write(folder / "bench.yaml", {"version": 1, "port": board.address, "firmware": real})
    check = write(folder / "check.yaml", scenario(step, product=str(write(folder / "product.yaml", product))))
    return chargerhil("run", check, "--bench", bench)


def test_the_bench_file_flashes_the_product(tmp_path, board):
    assert run(tmp_path, board, {"wait": "50ms"}).returncode == 0
    assert (tmp_path / "flashed").exists()


def test_a_report_that_only_a_simulation_can_see_is_an_error(tmp_path, board):
    result = run(tmp_path, board, {"expect": {"dut.low": "no", "within": "1s"}})
    assert result.returncode == 3
    assert "only a simulation can see dut.low" in result.stdout
