"""The firmware under Blinka's real board, busio and digitalio, on a mock Raspberry Pi."""

import os
import select
import signal
import subprocess
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from chargerhil.bench.real.doctor import examine
from chargerhil.bench.real.manual import ask, manual_control
from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchError
from tests.support.cli import COMMAND, chargerhil

BENCH = """\
name: pi
tick: 50ms
buses: [{sda: SDA, scl: SCL}]
dacs:
  bat: {address: 0x62, full_scale: 4.933V}
adcs:
  bat: {address: 0x48, input: 0, scale: 3.003}
pins: {enable: D17, chrg: D27, done: D22}
watch: {led: D23}
limits: {vbat: 4.5V}
"""
SCENARIO = """\
charger: {chip: PT4058, r_set: 2.43k}
cell: {type: li-ion, capacity: 1000mAh}
start: {vin: 5V}
steps:
  - expect: {chrg: low, within: 500ms}
  - set: {vin: 0V}
  - expect: {chrg: released, within: 500ms}
"""


def mock_pi(folder):
    if not (folder / "bench.yaml").exists():
        (folder / "bench.yaml").write_text(BENCH)
    path = os.pathsep.join(
        filter(None, [str(Path(__file__).parent / "blinka_mock"), os.getenv("PYTHONPATH")])
    )
    return os.environ | {"PYTHONPATH": path, "MOCK_PI": str(folder)}


@contextmanager
def running_pi(folder, *arguments):
    command = [*COMMAND, "blinka", folder / "bench.yaml", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=mock_pi(folder), **pipes) as process:
        try:
            process.address = process.stdout.readline().strip()
            assert process.address, process.stderr.read()
            yield process
        finally:
            process.terminate()
            process.wait(20)


def high_lines(folder):
    return sorted(path.stem for path in folder.glob("*.high"))


def test_doctor_and_a_scenario_pass_and_the_calibration_outlives_the_program(tmp_path):
    (tmp_path / "scenario.yaml").write_text(SCENARIO)
    with running_pi(tmp_path) as pi:
        assert pi.address.startswith("socket://127.0.0.1:")
        run = chargerhil("run", tmp_path / "scenario.yaml", "--bench", pi.address)
        assert run.returncode == 0, run.stdout
        with RealBench(pi.address) as bench:
            ask(bench.open_session()[0], "store", channels={"dac.bat": [1.01, 0.0]})
    with running_pi(tmp_path) as pi, RealBench(pi.address) as bench:
        findings = {finding.subject: finding for finding in examine(bench)}
    assert "Blinka RASPBERRY_PI_4B" in findings["firmware"].seen
    assert findings["calibration"].seen == "stored for dac.bat"
    assert [findings[name].grade for name in ("I2C 0:0x48", "I2C 0:0x62", "BAT", "ENABLE")] == ["ok"] * 4
    assert "of 50 ms" in findings["tick"].seen


@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL", "hang"])
def test_the_outputs_go_off_however_the_program_ends(tmp_path, ending):
    with running_pi(tmp_path) as pi, RealBench(pi.address) as bench:
        with pytest.raises(BenchError), manual_control(bench) as control:
            control.set({"bat": 3.7}, pulled=["chrg"])
            assert high_lines(tmp_path) == ["D17", "D27"]
            (tmp_path / "hang").touch() if ending == "hang" else pi.send_signal(getattr(signal, ending))
            for _ in range(1000):
                control.idle()
        deadline_s = time.monotonic() + 20
        while high_lines(tmp_path) and time.monotonic() < deadline_s:
            time.sleep(0.02)
        assert high_lines(tmp_path) == []
        assert pi.wait(20) == (0 if ending == "SIGTERM" else -signal.SIGKILL)


def test_a_slow_bus_lengthens_the_tick_and_a_serial_port_carries_the_link(tmp_path):
    (tmp_path / "bench.yaml").write_text(BENCH.replace("50ms", "2ms"))
    (tmp_path / "slow").touch()
    with null_modem() as ends, running_pi(tmp_path, "--serial", ends[0]), RealBench(ends[1]) as bench:
        board = bench.open_session()[1].board
        with manual_control(bench) as control:
            control.set({"bat": 3.7})
            assert control.measure()["bat"] == pytest.approx(3.7, abs=0.002)
    assert board.tick_ms >= 16  # four transfers of 4 ms
    assert board.pace.sample_ticks == 1


@contextmanager
def null_modem():
    import tty

    (left, left_port), (right, right_port) = os.openpty(), os.openpty()
    closing = threading.Event()

    def carry():
        while not closing.is_set():
            for end in select.select([left, right], [], [], 0.05)[0]:
                os.write(left + right - end, os.read(end, 4096))

    tty.setraw(left_port)
    tty.setraw(right_port)
    thread = threading.Thread(target=carry, daemon=True)
    thread.start()
    try:
        yield os.ttyname(left_port), os.ttyname(right_port)
    finally:
        closing.set()
        thread.join(5)
        for descriptor in (left, right, left_port, right_port):
            os.close(descriptor)


def test_a_picos_pin_names_are_refused_with_the_boards_own(tmp_path):
    (tmp_path / "pico.yaml").write_text(BENCH.replace("D17", "GP10"))
    result = chargerhil("blinka", tmp_path / "pico.yaml", env=mock_pi(tmp_path))
    assert result.returncode == 2
    assert "has no pin GP10" in result.stderr and " D17 " in result.stderr
