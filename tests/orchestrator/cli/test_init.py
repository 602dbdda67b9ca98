"""What `init` writes passes as it is."""

import json
import os
import re
import shlex

import pytest
from jsonschema import Draft7Validator

from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.cli.starter.project import KINDS, build, project_files, write_project
from chargerhil.faults.collect import collect_cases
from chargerhil.files.document import read_document
from chargerhil.run.collect import make_jobs
from chargerhil.run.workers import run_jobs
from chargerhil.scenario.case import load_product
from chargerhil.scenario.checking import check_file
from chargerhil_device.model.chips import CHIPS
from tests.support.cli import chargerhil
from tests.support.library import QUICK, failures, run_library
from tests.support.served import served
from tests.support.tools import require_module, require_tool

SOME = ["start-full", "recharge", "no-cell", "open-prog", "shorted-cell", "flat-cell", "cut-off"]


def start(folder, chip, firmware):
    if KINDS[firmware].compiler:
        require_tool(KINDS[firmware].compiler)
    if firmware == "avr":
        require_module("yasimavr")
    write_project(folder, project_files(CHIPS[chip], firmware))
    assert build(folder, firmware) is None
    return load_product(folder / "product.yaml")


def passes(path, product, corners):
    """How many runs passed. None may fail."""
    jobs = make_jobs(collect_cases([str(path)], product), corners)
    results = [result for _, result in run_jobs(jobs, VirtualBench(), None, 1, lambda _: None)]
    assert [(each.title, each.message) for each in results if each.verdict in ("fail", "error")] == []
    return sum(result.verdict == "pass" for result in results)


@pytest.mark.parametrize(
    ("chip", "firmware"),
    [(chip, firmware) for chip in CHIPS for firmware in ("circuitpython", "process")] + [("PT4058", "avr")],
)
def test_its_scenario_passes_at_every_corner_with_no_warning(tmp_path, chip, firmware):
    start(tmp_path, chip, firmware)
    assert passes(tmp_path, None, ["typ", "min", "max"]) == 3
    assert [line for line in check_file(tmp_path / "product.yaml", None)[1] if "warning" in line] == []


@pytest.mark.parametrize(
    ("chip", "firmware", "names"),
    [
        ("PT4058", "circuitpython", QUICK),
        ("CN3085", "circuitpython", SOME),
        ("MCP73831", "circuitpython", SOME),
        ("SD8065A", "process", SOME),
    ],
)
def test_its_firmware_passes_the_fault_library(tmp_path, chip, firmware, names):
    start(tmp_path, chip, firmware)
    results = run_library(tmp_path / "product.yaml", names)
    assert not failures(results) and {results[name].verdict for name in SOME} == {"pass"}


def test_the_command_that_it_suggests_works(tmp_path):
    finished = chargerhil("init", "my thing", "--chip", "sd8065a", cwd=tmp_path)
    suggested = shlex.split(re.search(r"  chargerhil (run .*)", finished.stdout)[1])
    assert chargerhil(*suggested, cwd=tmp_path).returncode == 0
    assert "chip: SD8065A" in (tmp_path / "my thing" / "product.yaml").read_text("utf-8")


@pytest.mark.parametrize("firmware", KINDS)
def test_each_file_names_a_schema_that_is_beside_it_and_that_it_fits(tmp_path, firmware):
    write_project(tmp_path, project_files(CHIPS["CN3085"], firmware))
    paths = list(tmp_path.glob("*.yaml"))
    assert len(paths) >= 2
    for path in paths:
        name = re.match(r"# yaml-language-server: \$schema=(\S+)\n", path.read_text("utf-8"))[1]
        Draft7Validator(json.loads((tmp_path / name).read_bytes())).validate(read_document(path).data)


def test_a_serial_project_passes_simulated_and_on_a_served_board(tmp_path):
    start(tmp_path, "SD8058", "serial")
    assert passes(tmp_path, None, ["typ"]) == 1
    real = tmp_path / "real-product.yaml"
    with served("--port", 0, "--product", tmp_path / "product.yaml") as board:
        real.write_text(real.read_text("utf-8").replace("/dev/ttyUSB0", board.console), "utf-8")
        finished = chargerhil("run", tmp_path, "--product", real, "--bench", board.address)
    assert finished.returncode == 0, finished.stdout + finished.stderr


@pytest.mark.parametrize("name", ["charge.yaml", "battery.h", "build", ".schemas"])
def test_nothing_is_overwritten_and_nothing_is_half_written(tmp_path, name):
    (tmp_path / name).write_text("mine")
    finished = chargerhil("init", tmp_path, "--firmware", "process")
    assert (finished.returncode, str(tmp_path) in finished.stderr) == (2, True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


@pytest.mark.parametrize(
    ("option", "word", "meant"), [("--chip", "PT4085", "PT4058"), ("--firmware", "avrr", "avr")]
)
def test_a_misspelt_choice_is_corrected(tmp_path, option, word, meant):
    finished = chargerhil("init", tmp_path / "new", option, word)
    assert (finished.returncode, f"did you mean '{meant}'" in finished.stderr) == (2, True)
    assert not (tmp_path / "new").exists()


def test_without_a_compiler_it_says_what_is_left_to_do(tmp_path):
    finished = chargerhil("init", "new", "--firmware", "avr", cwd=tmp_path, env=os.environ | {"PATH": ""})
    assert finished.returncode == 0
    assert re.search(r"NOT built.*gcc-avr.*make -C new", finished.stdout, re.DOTALL)
