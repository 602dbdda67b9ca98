"""The library from the command line, and on a bench that runs in real time."""

import json

import pytest

from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.faults.sources import source_names
from chargerhil.files.bench import load_bench_file
from chargerhil.files.shipped import CIRCUIT_DIR
from tests.support.cli import chargerhil
from tests.support.library import run_library
from tests.support.mutants import EXAMPLE, mutated_product
from tests.support.plain_firmware import plain_product
from tests.support.scenarios import write
from tests.support.served import served

PRODUCT = EXAMPLE / "product.yaml"


def test_the_list_names_every_scenario_and_why_one_is_skipped():
    assert [line.split()[0] for line in chargerhil("faults").stdout.splitlines()] == source_names()
    assert "(skipped: PT4058 has no timer)" in chargerhil("faults", "--product", PRODUCT).stdout


def test_a_copy_is_an_ordinary_file_that_fails_on_the_same_line(tmp_path):
    product, copy = (
        mutated_product("temperature fault is full", tmp_path / "my: #1"),
        tmp_path / "a" / "b.yaml",
    )
    assert chargerhil("faults", "hot-cell", "--product", product, "-o", copy).returncode == 0
    built_in, copied = (
        chargerhil("run", "builtin:faults/hot-cell", "--product", product),
        chargerhil("run", copy),
    )
    assert built_in.returncode == copied.returncode == 1
    assert built_in.stdout.replace("builtin:faults/hot-cell", "b.yaml").startswith(
        copied.stdout.removesuffix("1 failed\n")
    )

    copy.write_text("edited")
    assert chargerhil("faults", "hot-cell", "--product", product, "-o", copy).returncode == 2
    assert copy.read_text() == "edited"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "builtin:faults"], "--product"),
        (["run", "builtin:fault", "--product", PRODUCT], "builtin:faults"),
        (["run", "builtin:faults/hot-cel", "--product", PRODUCT], "hot-cell"),
        (["faults", "timer-ends", "--product", PRODUCT], "no timer"),
    ],
)
def test_a_bad_call_says_what_to_do(arguments, message):
    done = chargerhil(*arguments)
    assert done.returncode == 2 and message in done.stderr


def test_what_a_bench_cannot_do_is_a_skip(tmp_path):
    bench = VirtualBench(load_bench_file(CIRCUIT_DIR / "full.yaml"))
    product = plain_product(tmp_path, "PT4058", "chrg done vbat vin")
    results = run_library(product, ["plug-in", "weak-supply"], bench=bench)
    assert [result.verdict for result in results.values()] == ["pass", "skip"]
    assert "VIN DAC" in results["weak-supply"].message


def test_it_runs_on_a_board_in_real_time(tmp_path):
    simulated = plain_product(tmp_path, "PT4058", "chrg done vbat vin", tolerances={"reaction_time": "1.5s"})
    with served("--product", simulated) as server:
        serial = json.loads(simulated.read_text()) | {"firmware": {"type": "serial", "port": server.console}}
        product = write(tmp_path / "serial.yaml", serial)
        names = ["builtin:faults/unplug", "builtin:faults/clock-wrap"]
        done = chargerhil("run", *names, "--product", product, "--bench", server.address)
    assert "1 passed, 1 skipped" in done.stdout, done.stdout + done.stderr
