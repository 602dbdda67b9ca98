"""The deployed engine and drivers give the same trace on a real MicroPython interpreter as on CPython.

Its floats are doubles that allocate, so this proves the dialect. tests/emulator proves precision and time.
"""

import json
import shutil
import subprocess
import threading
from importlib.util import find_spec
from pathlib import Path

import pytest

from chargerhil.bench.real.deploy import deploy, load_build
from tests.emulator.workloads import busy_scenario, life_cycle
from tests.support.scenarios import read_trace
from tests.support.simulated_board import SimulatedBench, SimulatedBoard, job_for
from tests.support.tools import require_tool

_SCRIPT = Path(__file__).with_name("micropython_board.py")
_LONGEST_LIFE_S = 120


class RemoteEmulator:
    """Stands where the firmware does on a simulated board, and serves the one in MicroPython."""

    def __init__(self, process, hardware):
        self.tick_ms, self.running = hardware.board.tick_ms, False
        self._process, self._hardware = process, hardware
        self._serve()

    def tick(self, lag_ms):
        stream = self._hardware.stream
        self._answer([lag_ms, stream.from_host.hex(), stream.out_waiting])
        stream.from_host.clear()
        self._serve()

    def _serve(self):
        while True:
            line = self._process.stdout.readline()
            assert line.startswith(b"["), f"MicroPython stopped: {line + self._process.stdout.read()}"
            action, *arguments = json.loads(line)
            if action == "ticked":
                (self.running,) = arguments
                return
            getattr(self, f"_{action}")(*arguments)

    def _answer(self, value):
        self._process.stdin.write(json.dumps(value).encode() + b"\n")
        self._process.stdin.flush()

    def _i2c_write(self, pins, address, data):
        self._hardware.i2c(*pins).parts[address].write(bytes.fromhex(data))

    def _i2c_read(self, pins, address, count):
        self._answer(self._hardware.i2c(*pins).parts[address].read(count).hex())

    def _set_pin(self, name, level):
        self._hardware.gpio[name].value = level

    def _send(self, data):
        self._hardware.stream.write(bytes.fromhex(data))


@pytest.fixture
def micropython_board(tmp_path):
    command = [require_tool("micropython"), _SCRIPT, tmp_path]
    deploy(tmp_path, load_build("full"))
    # CircuitPython has this one built in.
    shutil.copytree(
        Path(find_spec("adafruit_bus_device").origin).parent, tmp_path / "lib/adafruit_bus_device"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, **pipes) as process:
        watchdog = threading.Timer(_LONGEST_LIFE_S, process.kill)
        watchdog.start()
        try:
            board = SimulatedBoard()
            board.emulator = RemoteEmulator(process, board.hardware)
            yield board
        finally:
            watchdog.cancel()
            process.kill()


def run(job, board, folder):
    """The platform, the trace, and what the product would have seen after each tick."""
    hardware, seen = board.hardware, []
    hardware.product_a = 0.02
    board.now_s = lambda: hardware.now_ns // 2_000_000 / 512  # exact, so that no rounding moves a poll
    board.on_tick = lambda: seen.append([*map(hardware.net, hardware.dacs), *board.outputs_on()])
    result = SimulatedBench(board).run(job, folder)
    assert result.verdict == "pass", result.message
    return (
        result.versions["platform"],
        read_trace(folder / result.trace),
        [each for each in seen if "enable" in each],
    )


@pytest.mark.parametrize(("workload", "chip"), [(life_cycle, "CN3085"), (busy_scenario, "SD8058")])
def test_same_trace_and_outputs_as_on_cpython(micropython_board, tmp_path, workload, chip):
    job = job_for(tmp_path, workload(chip, tmp_path))
    platform, trace, outputs = run(job, micropython_board, tmp_path / "micropython")
    _, expected_trace, expected_outputs = run(job, SimulatedBoard(), tmp_path / "cpython")
    assert platform == "micropython"
    assert {row["state"] for row in trace} >= {"off", "precharge", "cc"}
    assert trace == expected_trace
    assert outputs == expected_outputs
