"""What real boards, ports and flashing tools do. A board from `serve --usb` does it here."""

import json
import os
import subprocess
import sys
import termios
import threading
import time
from types import SimpleNamespace

import psutil
import pytest
import serial

from chargerhil.bench.real import drive as drives
from chargerhil.bench.real.deploy import deploy, load_build
from chargerhil.bench.real.doctor import examine
from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchError, UsageError
from chargerhil.link import channel
from chargerhil.link.frames import command_frame
from chargerhil.link.serial_port import canonical, lock_folder
from chargerhil.run.job import run_job
from chargerhil_device.wire import frames as wire
from tests.orchestrator.bench.real.test_doctor import findings_on
from tests.orchestrator.firmware.test_serial import product, python
from tests.support.scenarios import scenario, write
from tests.support.served import served
from tests.support.simulated_board import SimulatedBench, SimulatedBoard, circuit_board, job_for
from tests.support.tools import ROOT

BOOT_OUT = "Adafruit CircuitPython {} on 2026-01-01; A board with rp2040\nBoard ID:{}\nUID:E661\n"
TALKER = "import time\nprint('boot')\nwhile True:\n    print('state=full'); time.sleep(0.05)\n"
HEARD = {"expect": {"dut.status": "full", "within": "10s"}}
BRIEF = {"wait": "20ms"}


def simulated(folder, code, **keys):
    write(folder / "code.py", code)
    return product(folder, {"type": "circuitpython", "path": "code.py"}, "simulated.yaml", **keys)


def plug_in(monkeypatch, console, data):
    ports = [
        SimpleNamespace(device=device, serial_number="E661", interface=f"CircuitPython {kind} control")
        for device, kind in ((console, "CDC"), (data, "CDC2"))
    ]
    monkeypatch.setattr("adafruit_board_toolkit.circuitpython_serial.comports", lambda: ports)


@pytest.fixture(scope="module")
def usb(tmp_path_factory):
    with served("--usb", "0.4s", "--product", simulated(tmp_path_factory.mktemp("usb"), TALKER)) as server:
        yield server


@pytest.fixture
def ports(monkeypatch):
    """Each opening of a port, with the levels that its modem lines are given, and each break on it."""
    log, open_port = [], serial.Serial.open
    monkeypatch.setattr(
        serial.Serial, "open", lambda port: log.append((port.dtr, port.rts)) or open_port(port)
    )
    monkeypatch.setattr(serial.Serial, "_update_break_state", lambda port: log.append(port.break_condition))
    return log


def test_a_stopped_board_is_not_greeted_until_its_port_blocks_and_doctor_restarts_it(usb, monkeypatch):
    plug_in(monkeypatch, usb.repl, usb.address)
    monkeypatch.setattr("chargerhil.bench.real.silence._RESTART_S", 0.3)
    with serial.Serial(usb.repl, timeout=30) as editor:
        editor.write(b"\x03")
        assert editor.read_until(b"KeyboardInterrupt")
    with RealBench(usb.address) as bench:
        findings = examine(bench)
        seen = [next(findings) for _ in range(3)]
        findings.close()
    assert [finding[:2] for finding in seen] == [("ok", "port"), ("warn", "program"), ("ok", "firmware")]


def test_greetings_fit_what_a_stopped_board_and_the_kernel_hold():
    board, writes = SimulatedBoard(), []
    board.to_board = lambda data: writes.append(data) or b""
    with pytest.raises(channel.NoAnswer, match="program may have stopped"):
        SimulatedBench(board).open_session()
    assert 4 <= len(writes) < 16


def test_no_greeting_holds_ctrl_c():
    assert not [1 for _ in range(2000) if b"\x03" in command_frame(wire.HELLO, channel._new_session(), 0)]


def test_the_console_port_is_refused_before_anything_is_written(usb, monkeypatch, ports):
    plug_in(monkeypatch, usb.repl, usb.address)
    with pytest.raises(BenchError, match=f"is the board's console, not its data port; give {usb.address}"):
        RealBench(usb.repl).connect()
    assert ports == []


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        (
            "boot_out.txt",
            "boot.py output:\nTraceback (most recent call last):\n  File\nImportError: usb_hid\n",
            "boot.py failed: ImportError: usb_hid",
        ),
        (
            "show-drive.txt",
            "Traceback (most recent call last):\n  File\nMemoryError: \n",
            "code.py failed: MemoryError",
        ),
    ],
)
def test_doctor_reads_the_cause_from_the_drive(tmp_path, monkeypatch, name, text, cause):
    monkeypatch.setattr(drives, "_MOUNT_FOLDERS", [str(tmp_path)])
    monkeypatch.setattr("adafruit_board_toolkit.circuitpython_serial.comports", list)
    write(tmp_path / "CIRCUITPY/bench.json", "{}")
    write(tmp_path / "CIRCUITPY" / name, text)
    assert cause in list(examine(RealBench("auto")))[-1].seen


ASKS = """
import os, select, sys
port = os.open(sys.argv[1] if len(sys.argv) > 1 else open("port").read(), os.O_RDWR)
for _ in range(5):
    os.write(port, b"?")
    import time; time.sleep(0.03)
    if not select.select([port], [], [], 0.1)[0] or os.read(port, 1) != b"!":
        sys.exit("no answer")
"""


@pytest.mark.parametrize("is_named", [True, False])
def test_a_reset_that_needs_an_answer_on_the_console_gets_it(tmp_path, console, is_named):
    def answer():
        while os.read(console.descriptor, 1) == b"?":
            os.write(console.descriptor, b"!")

    threading.Thread(target=answer, daemon=True).start()
    write(tmp_path / "port", console.port)
    real = product(tmp_path, {"port": console.port, "reset": python(ASKS, *[console.port] * is_named)})
    with SimulatedBench() as bench:
        result = bench.run(job_for(tmp_path, scenario(BRIEF, product=real)))
    with open(os.open(console.port, os.O_WRONLY | os.O_NOCTTY), "wb") as port:
        port.write(b".")
    assert result.verdict == "pass", result.message


@pytest.mark.parametrize("has_console", [True, False])
def test_flashing_waits_for_the_products_own_usb(usb, tmp_path, has_console):
    flash = python("import sys; open(sys.argv[1]).close()", usb.console)
    real = product(tmp_path, {"flash": flash} | ({"port": usb.console} if has_console else {"startup": "2s"}))
    with RealBench(usb.address) as bench:
        result = run_job(
            job_for(tmp_path, scenario(HEARD if has_console else BRIEF, product=real)), bench, None
        )
    assert result.verdict == "pass", result.message


def test_a_boot_is_not_cut_short_and_each_scenario_starts_from_cold(tmp_path):
    bench, changes = SimulatedBench(), [(0, False)]
    real = product(tmp_path, {"reset": python("pass"), "startup": "2s", "off_time": "1.5s"})

    def note():
        if bench.board.hardware.is_on("enable") != changes[-1][1]:
            changes.append((bench.board.now_s(), not changes[-1][1]))

    bench.board.on_tick = note
    assert bench.run(job_for(tmp_path, scenario(BRIEF, product=real))).verdict == "pass"
    on_s, off_s, run_s = (time_s for time_s, _ in changes[1:4])
    assert (off_s - on_s >= 2, run_s - off_s >= 1.5) == (True, True)


def test_a_stall_by_the_drive_is_called_that(tmp_path):
    bench = SimulatedBench()
    bench.board.hardware.facts["shows_drive"] = True
    bench.board.at_tick(248, lambda: bench.board.stall(45))
    result = bench.run(
        job_for(tmp_path, scenario({"wait": "500ms"}, {"set": {"vin": "5V"}}, {"wait": "100ms"}))
    )
    assert "the PC wrote to the CIRCUITPY drive" in result.message
    assert findings_on(bench.board)["drive"].grade == "warn"


@pytest.mark.parametrize(
    ("version", "board_id", "outcome"),
    [
        ("10.2.1", "raspberry_pi_pico", ""),
        ("9.2.9", "raspberry_pi_pico2_w", ""),
        ("11.0.0-beta.1", "raspberry_pi_pico", "newer than any that was tried"),
        ("8.2.10", "raspberry_pi_pico", "8.2.10 is too old"),
        ("10.2.1", "adafruit_feather_esp32s3", "this bench file is for a Raspberry Pi Pico"),
    ],
)
def test_deploy_checks_the_version_and_the_board(tmp_path, version, board_id, outcome):
    write(tmp_path / "boot_out.txt", BOOT_OUT.format(version, board_id))
    try:
        said = "".join(map(str, deploy(tmp_path, load_build("carrier")).warnings))
    except UsageError as refusal:
        said = str(refusal)
        assert os.listdir(tmp_path) == ["boot_out.txt"]
    assert outcome in said and bool(said) == bool(outcome)


def test_doctor_checks_the_version():
    board = SimulatedBoard()
    board.hardware.platform = "CircuitPython 8.2.10"
    assert (findings_on(board)["CircuitPython"].grade, board.was_on) == ("FAIL", False)


@pytest.mark.parametrize(
    ("chip", "is_buffered", "warns"),
    [("rp2350a", False, True), ("rp2350a", True, False), ("rp2040", False, False)],
)
def test_inputs_that_can_stick_are_warned_of(tmp_path, chip, is_buffered, warns):
    board = SimulatedBoard(circuit_board(has_buffered_inputs=is_buffered))
    board.hardware.facts["chip"] = chip
    result = SimulatedBench(board).run(
        job_for(tmp_path, scenario(BRIEF, product=product(tmp_path, {}, wiring={"led": "P1"})))
    )
    assert ("can stick high" in str(result.warnings), "inputs" in findings_on(board)) == (warns, warns)


def test_the_console_is_opened_once_with_the_lines_that_the_file_asks_for(tmp_path, console, ports):
    attributes = termios.tcgetattr(console.descriptor)
    attributes[2] |= termios.HUPCL
    termios.tcsetattr(console.descriptor, termios.TCSANOW, attributes)
    job = job_for(tmp_path, scenario(BRIEF, product=product(tmp_path, {"port": console.port, "rts": False})))
    with SimulatedBench() as bench:
        assert [bench.run(job, seed=seed).verdict for seed in range(2)] == ["pass", "pass"]
    assert [each for each in ports if isinstance(each, tuple)] == [(True, False)]
    assert not termios.tcgetattr(console.descriptor)[2] & termios.HUPCL  # or closing would drop DTR


def test_tx_is_held_low_while_the_product_has_no_power(tmp_path, console, ports):
    steps = [BRIEF, {"pulse": {"battery": "shorted", "for": "50ms"}}, BRIEF]
    with SimulatedBench() as bench:
        bench.run(job_for(tmp_path, scenario(*steps, product=product(tmp_path, {"port": console.port}))))
    assert ports[1:] == [True, False, True, False]


def test_a_console_adapter_that_feeds_bat_is_no_failure_of_the_bench():
    board = SimulatedBoard()
    board.hardware.driven_v["bat"] = 0.2
    finding = findings_on(board)["BAT"]
    assert (finding.grade, "console adapter" in finding.fix) == ("warn", True)


def test_a_board_whose_limits_have_changed_refuses_until_it_is_reset(tmp_path):
    file = write(tmp_path / "bench.yaml", (ROOT / "device/circuit/small.yaml").read_text())
    with served("--bench", file) as server, RealBench(server.address) as bench:
        bench.open_session()
        write(file, file.read_text().replace("4.5V", "3.9V"))
        with pytest.raises(BenchError, match="has changed since the board started; reset the board"):
            bench.open_session()


def test_deploy_stops_the_program_that_has_the_old_limits(tmp_path, monkeypatch, console):
    plug_in(monkeypatch, console.port, str(tmp_path / "data"))
    write(tmp_path / "boot_out.txt", BOOT_OUT.format("9.2.9", "raspberry_pi_pico"))
    with drives.owning(tmp_path), pytest.raises(BenchError, match="in use by another process"):
        RealBench(str(tmp_path / "data")).connect()
    assert os.read(console.descriptor, 9) == b"\x03"


def test_a_products_drive_is_not_taken_for_a_benchs_hidden_one(tmp_path, monkeypatch):
    monkeypatch.setattr(drives, "_MOUNT_FOLDERS", [str(tmp_path)])
    plug_in(monkeypatch, "console", "data")
    write(
        tmp_path / "CIRCUITPY/boot_out.txt",
        BOOT_OUT.format("10.2.1", "raspberry_pi_pico").replace("E661", "F00D"),
    )
    with pytest.raises(UsageError, match="several boards.*CIRCUITPY, --port data"):
        drives.find_drive()


def test_a_host_flashes_again_when_another_has_had_the_board(tmp_path):
    board, log = SimulatedBoard(), tmp_path / "log"
    benches = {name: SimulatedBench(board) for name in "AB"}
    for seed, name in enumerate("AABA"):
        flash = python("import sys; print(sys.argv[1], end='', file=open('log', 'a'))", name)
        real = product(tmp_path, {"flash": flash, "startup": 0, "off_time": 0})
        assert (
            benches[name].run(job_for(tmp_path, scenario(BRIEF, product=real)), seed=seed).verdict == "pass"
        )
        assert log.read_text()[-1] == name
    assert log.read_text() == "ABA"


def test_a_host_that_comes_between_every_flash_and_its_run_gives_no_verdict(tmp_path, monkeypatch):
    bench = SimulatedBench()
    monkeypatch.setattr(
        "chargerhil.bench.real.rig.prepare", lambda *_: SimulatedBench(bench.board).open_session()
    )
    result = bench.run(job_for(tmp_path, scenario(BRIEF, product=product(tmp_path, {"flash": ["true"]}))))
    assert (result.verdict, "another host keeps taking the board" in result.message) == ("error", True)


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("raise ValueError('flat')", "ValueError: flat"),
        ("import microcontroller; microcontroller.reset()", "banner"),
    ],
)
def test_a_crash_and_a_restart_show_through_serve(tmp_path, ending, cause):
    code = f"import time\nprint('boot')\nprint('state=full')\ntime.sleep(0.3)\n{ending}\n"
    with served("--product", simulated(tmp_path, code)) as server, RealBench(server.address) as bench:
        real = product(tmp_path, {"port": server.console}, banner="^boot")
        result = run_job(job_for(tmp_path, scenario(HEARD, {"wait": "10s"}, product=real)), bench, None)
    assert (result.verdict, cause in result.message) == ("fail", True), result.message


@pytest.mark.parametrize(
    ("keys", "said", "verdict"),
    [
        ({}, "state=full", "fail"),
        ({"banner": "boot"}, "state=full\nboot", "fail"),
        ({"banner": "boot"}, "boot\nstate=full", "pass"),
    ],
)
def test_what_is_said_while_a_reset_runs_is_the_old_programs_up_to_the_banner(
    tmp_path, console, keys, said, verdict
):
    def reset(*_):
        os.write(console.descriptor, said.encode() + b"\n")
        time.sleep(0.1)

    real = product(tmp_path, {"port": console.port, "reset": ["reset"]}, **keys)
    job = job_for(
        tmp_path, scenario({"reset": "dut"}, {"expect": {"console": "full", "within": "1s"}}, product=real)
    )
    with pytest.MonkeyPatch.context() as patch, served() as server, RealBench(server.address) as bench:
        patch.setattr("chargerhil.firmware.serial.run_command", reset)
        assert run_job(job, bench, None).verdict == verdict


def test_with_no_process_groups_a_command_and_its_children_die_with_the_host(tmp_path):
    tool = "import subprocess, sys; subprocess.run([sys.executable, '-c', sys.argv[1]])"
    child = "import os, time; open('p', 'w').write(str(os.getpid())); os.rename('p', 'pid'); time.sleep(60)"
    section = json.dumps({"type": "serial", "flash": python(tool, child)})
    host = (
        "import os; del os.killpg\n"
        "from chargerhil.firmware.flashing import *\n"
        f"run_command('flash', SerialSection.model_validate_json({section!r}), CommandSetting())"
    )
    with subprocess.Popen([sys.executable, "-c", host], cwd=tmp_path) as process:
        until_s = time.monotonic() + 60
        while not (tmp_path / "pid").exists() and time.monotonic() < until_s:
            time.sleep(0.02)
        flasher = psutil.Process(int((tmp_path / "pid").read_text()))
        process.kill()
    while flasher.is_running() and flasher.status() != psutil.STATUS_ZOMBIE:
        assert time.monotonic() < until_s
        time.sleep(0.02)


def test_every_user_and_every_spelling_of_a_port_share_one_lock(monkeypatch, tmp_path):
    monkeypatch.delenv("CHARGERHIL_LOCK_DIR", raising=False)
    shared = lock_folder()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert lock_folder() == shared
    assert canonical("com12") == canonical(r"\\.\COM12") == "COM12"
    assert canonical("/dev/tty.usbmodem103") == canonical("/dev/cu.usbmodem103")
