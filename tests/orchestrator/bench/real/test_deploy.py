"""`chargerhil deploy`, with a folder as the drive. tests/emulator boots what it writes."""

import errno
import json
import shutil
import sys
from types import SimpleNamespace

import pytest

from chargerhil.bench.real import deploy as deploying
from chargerhil.bench.real.deploy import BACKUP_FOLDER, deploy, load_build
from chargerhil.bench.real.drive import find_drive
from chargerhil.errors import BenchError, UsageError
from tests.support.cli import chargerhil
from tests.support.scenarios import write


def contents(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_command_writes_what_the_board_imports_and_no_more(tmp_path):
    done = chargerhil("deploy", tmp_path)
    assert done.returncode == 0, done.stderr
    assert "reset the board" in done.stdout
    files = contents(tmp_path)
    assert {name for name in files if "/" not in name} == {"boot.py", "code.py", "bench.json"}
    assert json.loads(files["bench.json"])["dacs"]["sink"]["address"] == 0x63
    assert files.keys() >= {
        "lib/adafruit_mcp4725.py",
        "lib/adafruit_ads1x15/analog_in.py",
        "lib/chargerhil_device/__init__.py",
        "lib/chargerhil_device/hardware/calibration.py",
        "lib/chargerhil_device/model/charger.py",
    }
    assert not [name for name in files if any(word in name for word in ("chips", "ports", "drive", "pyc"))]


def test_second_deploy_touches_nothing_and_a_new_bench_only_its_description(tmp_path):
    deploy(tmp_path, load_build("full"))
    before = contents(tmp_path)
    assert "up to date" in chargerhil("deploy", tmp_path, "--bench", "FULL").stdout
    assert contents(tmp_path) == before
    done = deploy(tmp_path, load_build("small"))
    assert done.written == done.backed_up == ["bench.json"]
    assert json.loads((tmp_path / "bench.json").read_bytes())["name"] == "small"


def test_with_no_bench_given_a_boards_build_and_limits_are_never_replaced(tmp_path):
    small = load_build("small")
    deploy(tmp_path, small)
    assert "up to date for the bench 'small'" in chargerhil("deploy", tmp_path).stdout
    deploy(tmp_path, small.model_copy(update={"limits": small.limits.model_copy(update={"vbat_v": 4.3})}))
    before, done = contents(tmp_path), chargerhil("deploy", tmp_path)
    assert (done.returncode, "--bench" in done.stderr, contents(tmp_path)) == (2, True, before)


def test_whatever_is_overwritten_or_shadowed_is_backed_up_and_the_rest_is_left(tmp_path):
    rivals = [
        "code.py",
        "boot.py",
        "main.py",
        "code.txt",
        "adafruit_mcp4725.py",
        "adafruit_ads1x15/ads1115.py",
        "lib/adafruit_mcp4725.mpy",
        "lib/adafruit_ads1x15/ads1x15.mpy",
        "lib/chargerhil_device",
    ]
    bystanders = ["settings.toml", "lib/neopixel.mpy"]
    for name in rivals + bystanders:
        write(tmp_path / name, f"my {name}")
    assert f"{BACKUP_FOLDER}/1" in chargerhil("deploy", tmp_path).stdout
    write(tmp_path / "code.py", "edited")
    deploy(tmp_path, load_build("full"))

    expected = deploying.board_files(load_build("full"))
    expected |= {name: f"my {name}".encode() for name in bystanders}
    expected |= {f"{BACKUP_FOLDER}/1/{name}": f"my {name}".encode() for name in rivals}
    assert contents(tmp_path) == expected | {f"{BACKUP_FOLDER}/2/code.py": b"edited"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing"], "is not a folder"),
        (["RPI-RP2"], "copy a CircuitPython UF2"),
        (["drive", "--bench", "ful"], "small, full, carrier or a bench file"),
        (["drive", "--bench", "empty.yaml"], "lists no channels"),
        (["drive", "--bench", "typo.yaml"], "typo.yaml:2"),
    ],
)
def test_a_bad_call_changes_nothing(tmp_path, arguments, cause):
    write(tmp_path / "drive" / "code.py", "mine")
    write(tmp_path / "RPI-RP2" / "INFO_UF2.TXT", "UF2 Bootloader")
    write(tmp_path / "empty.yaml", "version: 1\nport: auto\n")
    write(tmp_path / "typo.yaml", "version: 1\ndax: {}\n")
    before = contents(tmp_path)
    done = chargerhil("deploy", *arguments, cwd=tmp_path)
    assert (done.returncode, contents(tmp_path)) == (2, before)
    assert cause in done.stderr


def test_a_full_drive_is_refused_before_anything_moves(tmp_path, monkeypatch):
    write(tmp_path / "code.py", "mine")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=20_000))
    with pytest.raises(UsageError, match="19 KB free"):
        deploy(tmp_path, load_build("full"))
    assert contents(tmp_path) == {"code.py": b"mine"}


def test_a_drive_that_drops_bytes_is_found_out(tmp_path, monkeypatch):
    write_whole = deploying._write
    monkeypatch.setattr(deploying, "_write", lambda path, content: write_whole(path, content[:2000]))
    with pytest.raises(BenchError, match="reads back wrong"):
        deploy(tmp_path, load_build("full"))


def test_a_failed_write_says_where_the_former_files_are(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.EIO, "Input/output error")

    write(tmp_path / "code.py", "mine")
    monkeypatch.setattr(deploying.os, "fsync", fail)
    with pytest.raises(BenchError, match=f"Input/output error.*{BACKUP_FOLDER}"):
        deploy(tmp_path, load_build("full"))
    assert (tmp_path / BACKUP_FOLDER / "1" / "code.py").read_text() == "mine"


@pytest.mark.skipif(sys.platform == "win32", reason="drives have letters there")
def test_only_a_single_drive_is_found_by_itself(tmp_path, monkeypatch):
    monkeypatch.setattr("chargerhil.bench.real.drive._MOUNT_FOLDERS", [f"{tmp_path}/*"])
    with pytest.raises(UsageError, match="no CIRCUITPY drive"):
        find_drive()
    (tmp_path / "me" / "CIRCUITPY").mkdir(parents=True)
    assert find_drive() == tmp_path / "me" / "CIRCUITPY"
    (tmp_path / "me" / "CIRCUITPY1").mkdir()
    with pytest.raises(UsageError, match="several.*CIRCUITPY1"):
        find_drive()
