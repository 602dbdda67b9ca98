"""shell, from a pipe and on a terminal."""

import os
import re
import select
import subprocess
import time

import pytest

from chargerhil.cli.interactive.commands import parse_command
from chargerhil.errors import UsageError
from tests.support.cli import COMMAND, chargerhil
from tests.support.served import served
from tests.support.tools import ROOT

PRODUCT = ROOT / "scenarios" / "sensor-node" / "product.yaml"


@pytest.mark.parametrize(
    ("line", "step"),
    [
        ("vin=5V soc = 20 %", {"set": {"vin": "5V", "soc": "20 %"}}),
        ("VIN 5 V", {"set": {"vin": "5 V"}}),
        ("set cell_temp 55C", {"set": {"cell_temp": "55C"}}),
        ("- set: {cell_temp: 55C}", {"set": {"cell_temp": "55C"}}),
        ("ramp vin: 3V, over: 2s", {"ramp": {"vin": "3V", "over": "2s"}}),
        ("expect dut.status=full within=1h", {"expect": {"dut.status": "full", "within": "1h"}}),
        ("unforce chrg, done", {"unforce": ["chrg", "done"]}),
        ("send mode=2", {"send": "mode=2"}),
        ("reset", {"reset": "dut"}),
    ],
)
def test_commands_are_steps(line, step):
    assert parse_command(line) == step


@pytest.mark.parametrize("line", ["vim=5V", "vin", "set", "set: {vin", "set 5V vin=2V", "vin=" + "5" * 5000])
def test_a_bad_line_is_a_usage_error(line):
    with pytest.raises(UsageError):
        parse_command(line)


def test_a_script_drives_a_simulated_product():
    script = "# plug in\nvin=5V\nwait 3s\ncell_temp 55C\nexpect chrg=low within=10ms\nshow\nquit\nvin=0V\n"
    result = chargerhil("shell", "--bench", "virtual", "--product", PRODUCT, input=script)
    assert result.returncode == 1, result.stderr
    assert re.search(r"^3.000 s .*chrg=low .*dut.status=charging", result.stdout, re.M)
    assert "| state=charging" in result.stdout and "expected  chrg = low within 10 ms" in result.stdout
    assert re.search(r"^3.010 s  state=temp_fault .*cell_temp=55C", result.stdout, re.M)
    assert "vin=0V" not in result.stdout


def test_a_served_board_outlasts_a_pause_and_refuses_what_is_past_its_limit():
    with served("--bench", ROOT / "device" / "circuit" / "small.yaml") as server:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen([*COMMAND, "shell", "--bench", server.address], **pipes) as process:
            print("vin=5V", file=process.stdin, flush=True)
            assert process.stdout.readline() == "> vin=5V\n" and "chrg=low" in process.stdout.readline()
            time.sleep(1.3)
            output, _ = process.communicate("show\nforce vbat=4.8V\nvin=0V\n", timeout=30)
    assert "chrg=low" in output and "past the bench's limit of 4.5 V" in output and "> vin=0V" not in output
    assert process.returncode == 3


def test_a_terminal_gets_a_live_view_and_its_settings_back():
    import termios

    ours, theirs = os.openpty()
    before = termios.tcgetattr(theirs)

    def await_screen(pattern):
        screen, deadline_s = "", time.monotonic() + 30
        while not re.search(pattern, re.sub(r"\x1b\[[\d;?]*\w", "", screen)):
            assert time.monotonic() < deadline_s, screen[-2000:]
            if select.select([ours], [], [], 0.1)[0]:
                screen += os.read(ours, 65536).decode(errors="replace")

    terminal = {"stdin": theirs, "stdout": theirs, "env": {**os.environ, "TERM": "xterm", "COLUMNS": "100"}}
    process = subprocess.Popen([*COMMAND, "shell", "--bench", "virtual"], **terminal)
    try:
        await_screen(r"chrg +released")
        await_screen(r" 0\.[3-9] s ")  # time runs with no command
        os.write(ours, b"[bold]\n")
        await_screen(r"unknown command '\[bold\]'")
        os.write(ours, b"vin=6\x7f5V")
        await_screen(r"> vin=5V")
        os.write(ours, b"\n")
        await_screen(r"chrg +low")
        os.write(ours, b"quit\n")
        await_screen(r"> quit|> █")
        assert process.wait(30) == 0 and termios.tcgetattr(theirs) == before
    finally:
        process.kill()
        os.close(ours)
        os.close(theirs)
