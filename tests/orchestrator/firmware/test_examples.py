"""The compiled example products, built from source and run by the real command."""

import json
import shlex

import pytest

from tests.orchestrator.firmware.examples import build_example
from tests.support.cli import COMMAND, chargerhil
from tests.support.tools import require_tool


@pytest.fixture(scope="module")
def process_nimh(tmp_path_factory):
    require_tool("cc")
    return build_example("process-nimh", tmp_path_factory.mktemp("nimh"), f"CHARGERHIL={shlex.join(COMMAND)}")


@pytest.mark.parametrize("example", ["avr_torch", "process_nimh"])
def test_every_scenario_passes_at_every_corner(request, tmp_path, example):
    finished = chargerhil("run", request.getfixturevalue(example), "--corner", "all", "--out", tmp_path)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    runs = json.loads((tmp_path / "results.json").read_text())["runs"]
    assert [run["verdict"] for run in runs] == ["pass"] * 9


@pytest.mark.parametrize(
    ("firmware", "status", "message"),
    [
        ("{type: avr, path: absent.elf}", 2, "product.yaml:4"),
        ("{type: avr, path: absent.elf, mcu: z80}", 2, "unknown MCU"),
        (
            "{type: process, command: [sh, -c, 'echo chargerhil 1; read _; exit 4']}",
            1,
            "exited with status 4",
        ),
        ("{type: process, command: [sh, -c, 'echo hello']}", 3, "hil_begin"),
        ("{type: process, command: [sh, -c, 'echo chargerhil 1; read _; yes print 780a']}", 1, "flood"),
        ("{type: circuitpython, path: crash.py}", 1, "ZeroDivisionError"),
        ("{type: circuitpython, path: flood.py}", 1, "flood"),
        ("{type: circuitpython, path: radio.py}", 3, "lorawan"),
    ],
)
def test_broken_firmware_gets_the_right_exit_status(tmp_path, firmware, status, message):
    (tmp_path / "crash.py").write_text("1 / 0")
    (tmp_path / "flood.py").write_text("while True: print(1)")
    (tmp_path / "radio.py").write_text("import lorawan")
    circuit = "charger: {chip: SD8058, r_set: 10k}\ncell: {type: li-ion, capacity: 1Ah}"
    (tmp_path / "product.yaml").write_text(f"version: 1\n{circuit}\nfirmware: {firmware}\n")
    (tmp_path / "wait.yaml").write_text("version: 1\nproduct: product.yaml\nsteps: [{wait: 60s}]\n")
    finished = chargerhil("run", "wait.yaml", cwd=tmp_path)
    assert finished.returncode == status
    assert message in finished.stdout + finished.stderr
