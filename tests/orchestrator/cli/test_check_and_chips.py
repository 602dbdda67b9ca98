"""`check`, `chips` and `--help`."""

import subprocess
import sys

import pytest
from typer.testing import CliRunner

from chargerhil.cli import COMMANDS, build_app
from tests.support.cli import chargerhil
from tests.support.scenarios import LI_ION, PT4058, write

NIMH = {"type": "nimh", "series": 2, "capacity": "1000mAh"}
CN3085 = {"chip": "CN3085", "r_set": "2.436k", "r3": "140.7k", "r4": "100k", "r5": "1M", "c1": "2.2uF"}


def invoke(*arguments):
    return CliRunner().invoke(build_app([arguments[0]]), list(map(str, arguments)))


def checked(tmp_path, charger, cell=LI_ION, **keys):
    done = invoke("check", write(tmp_path / "product.yaml", {"charger": charger, "cell": cell, **keys}))
    assert done.exit_code == 0, done.output
    return done.output


def test_check_says_what_the_resistors_mean(tmp_path):
    text = checked(tmp_path, PT4058 | {"ntc": {"window": ["0C", "45C"]}})
    assert all(fact in text for fact in ("500 mA", "4.200 V", "from 0 °C to 45 °C"))
    timed = checked(tmp_path, CN3085, NIMH)
    assert all(
        fact in timed for fact in ("2.900 V", "97.5 min at 300 mA")
    )  # 2654 × 1M × 2.2µ + 4.98e6 × 2.2µ s
    assert "warning" not in text + timed


@pytest.mark.parametrize(
    ("charger", "cell", "keys", "warning"),
    [
        ({"chip": "SD8065A", "r_set": "10k"}, LI_ION, {}, "4.35 V overcharges"),
        (PT4058, {"type": "li-ion", "capacity": "100mAh"}, {}, "above 1 C"),
        (PT4058, NIMH, {}, "made for li-ion"),
        (PT4058, LI_ION, {"load": "60mA"}, "never ends"),
        (PT4058 | {"ntc": {"window": ["-20C", "60C"]}}, LI_ION, {}, "outside 0 to 45"),
        ({"chip": "SD8058", "r_set": "1.4k"}, LI_ION, {}, "heat will limit"),
        (CN3085 | {"r5": "20k"}, NIMH, {}, "change r5 or c1"),
    ],
)
def test_check_warns_where_the_circuit_is_wrong_for_the_cell(tmp_path, charger, cell, keys, warning):
    assert warning in checked(tmp_path, charger, cell, **keys)


def test_check_reports_every_bad_file(tmp_path):
    write(tmp_path / "a.yaml", "steps: []\n")
    write(tmp_path / "b.yaml", "dacs: {bta: {address: 0x62, full_scale: 5V}}\n")
    done = chargerhil("check", tmp_path)
    assert done.returncode == 2
    assert "a.yaml:1:" in done.stderr
    assert "b.yaml:1: unknown channel 'bta'; did you mean 'bat'" in done.stderr


def test_chips_shows_limits_and_symbols():
    assert all(
        name in invoke("chips").output for name in ("SD8058", "SD8065A", "SD8065B", "PT4058", "CN3085")
    )
    rows = {
        line.split()[0]: line.split()[1:] for line in invoke("chips", "pt4058").output.splitlines() if line
    }
    assert rows["float_v"] == ["4.158", "V", "4.2", "V", "4.242", "V", "V_REG"]
    assert rows["pass_ohm"][-1] == "assumed"
    assert chargerhil("chips", "BQ24074").returncode == 2


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(command):
    assert f"chargerhil {command}" in invoke(command, "--help").output.partition("Example")[2]


@pytest.mark.parametrize("command", [[], ["run"], ["import"]])
def test_help_loads_no_heavy_library(command):
    call = [sys.executable, "-X", "importtime", "-m", "chargerhil", *command, "--help"]
    loaded = subprocess.run(call, capture_output=True, text=True, timeout=60, check=True).stderr.split()
    assert "typer" in loaded
    assert not {"pydantic", "numpy", "ruamel", "hypothesis", "jinja2", "serial"} & set(loaded)
