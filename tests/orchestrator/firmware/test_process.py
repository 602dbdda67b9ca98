"""Programs that speak the lock-step protocol, well or badly."""

import os
import subprocess
import sys
import time

import pytest

from chargerhil.errors import BenchError, FirmwareError
from chargerhil.files.schema import BadValue
from chargerhil.firmware.kinds import check_firmware, firmware_hash
from chargerhil.firmware.process import firmware
from tests.orchestrator.firmware.fake_pins import MS, S, product
from tests.support.cli import chargerhil
from tests.support.tools import ROOT, require_tool

GREET = "echo chargerhil 1; read reply;"
CLIENT = r"""
#include "chargerhil.h"
int main(void) {
    int byte;
    hil_begin();
    hil_printf("%lu %d%d %lu %lu\n", (unsigned long)hil_millis(), hil_read("pb1", HIL_PULL_UP),
               hil_read("PB1", HIL_PULL_NONE), (unsigned long)hil_read_uv("PA0"),
               (unsigned long)hil_read_adc("PA0", 12));
    hil_write("PC13", 1);
    hil_sleep_ms(250);
    hil_release("PC13");
    hil_printf("%lu%300s\n", (unsigned long)hil_millis(), "|");
    for (;;) {
        while ((byte = hil_getchar()) < 0) continue;
        if (byte == '!') { hil_printf("dying\n"); fputs("assertion failed\n", stderr); abort(); }
        hil_printf("%c", byte);
    }
}
"""


@pytest.fixture
def script(start, monkeypatch):
    monkeypatch.setattr(firmware, "SILENCE_LIMIT_S", 1.0)
    return lambda text, **options: start({"type": "process", "command": ["sh", "-c", text]}, **options)


def is_running(pid):
    state = subprocess.run(
        [require_tool("ps"), "-o", "stat=", "-p", str(pid)], capture_output=True, text=True
    ).stdout
    return state.strip()[:1] not in ("", "Z")


def assert_ends(pids):
    deadline_s = time.monotonic() + 10
    while any(map(is_running, pids)):
        assert time.monotonic() < deadline_s, "a process was left behind"
        time.sleep(0.02)


@pytest.mark.parametrize("compiler", [["cc", "-std=c99"], ["c++", "-xc++"]])
def test_the_c_client(tmp_path, start, compiler):
    require_tool(compiler[0])
    (tmp_path / "chargerhil.h").write_text(chargerhil("header").stdout)
    (tmp_path / "fw.c").write_text(CLIENT)
    flags = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]
    subprocess.run([*compiler, *flags, "fw.c", "-o", "fw"], cwd=tmp_path, check=True)
    wiring = {"chrg": "PB1", "vbat": "PA0", "led": "PC13"}
    bench = start({"type": "process", "command": ["./fw"]}, wiring, volts={"PA0": 1.65}, uptime_ms=2**32 - 50)
    assert bench.run(S) == [f"{2**32 - 50} 10 1650000 2048", "200" + "|".rjust(300)]
    assert [(ns // MS, level) for ns, _, level in bench.edges] == [(0, True), (250, None)]
    bench.firmware.send(b"echo " * 30 + b"\n!")
    with pytest.raises(FirmwareError, match=r"(?s)\(fw\) died of signal SIGABRT.*assertion failed"):
        bench.run(S)
    assert bench.lines[2:] == ["echo " * 30, "dying"]


def test_a_read_after_a_sleep_sees_that_moment(script):
    bench = script(
        f"{GREET} echo sleep 500000; echo level P; read v; echo print 3${{v}}0a; echo sleep 9000000; read _"
    )
    bench.run(400 * MS)
    bench.volts["P"] = 3.3
    assert bench.run(S) == ["1"]


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        (f"{GREET} exit 7", FirmwareError, "exited with status 7"),
        (f"{GREET} sleep 60 & exit 0", FirmwareError, "exited with status 0"),
        (f"{GREET} exec >&-; sleep 60", FirmwareError, "closed its standard"),
        (f"{GREET} sleep 60", FirmwareError, "stopped answering"),
        (f"{GREET} yes oops >&2", FirmwareError, "(?s)stopped answering.*oops"),
        (f"{GREET} yes time", FirmwareError, "reads no replies"),
        (f"{GREET} yes vbat=3700", FirmwareError, "'vbat=3700', which is not a request"),
        (f"{GREET} cat /dev/zero", FirmwareError, r"\\x00.*not a request"),
        (f"{GREET} echo sleep -1; read _", FirmwareError, "not a request"),
        (f"{GREET} echo drive P; read _", FirmwareError, "not a request"),
        ("echo hello", BenchError, "began with 'hello'.*hil_begin"),
        ("echo chargerhil 2", BenchError, "this release does not"),
        ("echo no such library >&2; exit 127", BenchError, "(?s)status 127.*no such library"),
        ("sleep 60", BenchError, "stopped answering"),
    ],
)
def test_a_bad_program_is_explained_and_ended(script, tmp_path, text, error, message):
    with pytest.raises(error, match=message) as raised:
        script(f"echo $$ > pid; {text}").run(3600 * S)
    assert len(str(raised.value)) < 3000
    assert_ends([int((tmp_path / "pid").read_text())])


FAMILY = f"trap '' TERM HUP PIPE; sleep 600 & echo $$ $! > pids; {GREET} echo sleep 9000000; wait"


def test_a_halt_ends_its_children_and_leaks_no_descriptor(script, tmp_path):
    descriptors = len(os.listdir("/dev/fd"))
    bench = script(FAMILY)
    bench.run(S)
    pids = (tmp_path / "pids").read_text().split()
    assert all(map(is_running, pids))
    bench.firmware.halt()
    assert_ends(pids)
    assert len(os.listdir("/dev/fd")) <= descriptors


def test_nothing_outlives_a_killed_host(tmp_path):
    host = f"""
import os, pathlib
from tests.orchestrator.firmware.fake_pins import FakeBench, product
command = ["sh", "-c", {FAMILY!r}]
bench = FakeBench(product(pathlib.Path({str(tmp_path)!r}), dict(type="process", command=command)))
bench.run(10**9)
os.kill(os.getpid(), 9)
"""
    assert subprocess.run([sys.executable, "-c", host], cwd=ROOT, timeout=60).returncode == -9
    assert_ends((tmp_path / "pids").read_text().split())


@pytest.mark.parametrize(("name", "message"), [("./absent", "build it first"), ("./plain", "not executable")])
def test_check_points_at_the_command(tmp_path, name, message):
    (tmp_path / "plain").touch()
    with pytest.raises(BadValue, match=message) as raised:
        check_firmware(product(tmp_path, {"type": "process", "command": [name]}))
    assert raised.value.location == ("firmware", "command")


def test_a_program_for_another_computer_is_a_bench_error(tmp_path, start):
    (tmp_path / "fw").write_bytes(b"\x7fELF\0\0")
    (tmp_path / "fw").chmod(0o755)
    with pytest.raises(BenchError, match="build it for this computer"):
        start({"type": "process", "command": ["./fw"]})


def test_the_hash_is_the_scripts_not_the_interpreters(tmp_path):
    described = product(tmp_path, {"type": "process", "command": ["sh", "fw.sh"]})
    hashes = set()
    for text in ("one", "two"):
        (tmp_path / "fw.sh").write_text(text)
        hashes.add(firmware_hash(described))
    assert len(hashes) == 2
