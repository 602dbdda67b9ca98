"""`firmware: {type: serial}`. A served simulation, or a plain pty, stands in for the real product."""

import os
import signal
import socket
import sys
import threading
import time
from types import SimpleNamespace

import pytest

from chargerhil.bench.real.rig import RealBench
from chargerhil.files.product import ProductFile
from chargerhil.firmware import serial
from chargerhil.firmware.flashing import CommandSetting
from chargerhil.firmware.serial_console import Console
from chargerhil.run.job import run_job
from tests.support.scenarios import FIXED, PT4058, edges, read_trace, run_scenario, scenario, write
from tests.support.served import plain_console, served
from tests.support.simulated_board import SimulatedBench, job_for

ON = {"vin": "5V"}
WIRING = {"chrg": {"pin": "GP2", "pull_up": "vdd"}, "charge_enable": {"pin": "GP5"}, "led": {"pin": "GP25"}}
CODE = """
    import time, board, digitalio
    chrg, enable, led = (digitalio.DigitalInOut(pin) for pin in (board.GP2, board.GP5, board.GP25))
    enable.switch_to_output()
    led.switch_to_output()
    for level in (False, True, False):
        enable.value = level
        time.sleep(0.02)
        led.value = not chrg.value
        print("state=" + ("charging" if led.value else "discharging"))
        time.sleep(0.38)
"""
STORY = [
    {"expect": {"state": "shutdown", "dut.status": "discharging", "within": "350ms"}},
    {"expect": {"state": "cc", "dut.led": "high", "dut.status": "charging", "within": "750ms"}},
    {"expect": {"console": "discharging", "within": "0s"}},
    {"expect": {"console": "discharging", "state": "shutdown", "dut.led": "low", "within": "750ms"}},
]


def product(folder, firmware, name="product.yaml", **keys):
    reports = {"status": {"console": r"state=(\w+)"}}
    content = {"version": 1, "charger": PT4058, "cell": FIXED, "firmware": {"type": "serial"} | firmware}
    return str(write(folder / name, content | {"reports": reports} | keys))


def python(code, *arguments):
    return [sys.executable, "-ISc", code, *arguments]


@pytest.fixture(scope="module")
def stand_in(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stand-in")
    write(folder / "code.py", CODE)
    path = product(folder, {"type": "circuitpython", "path": "code.py"}, wiring=WIRING)
    with served("--product", path) as server:
        server.simulated = path
        yield server


@pytest.fixture(scope="module")
def board():
    with served() as server:
        yield server


@pytest.fixture
def console():
    with plain_console() as port:
        yield port


def run_on(server, folder, content, on_progress=None):
    with RealBench(server.address) as bench:
        return run_job(job_for(folder, content), bench, folder / "real", on_progress)


def console_times(path):
    return [float(line.split()[0]) for line in path.read_text().splitlines()]


@pytest.mark.parametrize("stall_s", [0, 1.5])
def test_pins_and_console_times_match_the_simulation(stand_in, tmp_path, stall_s):
    def stall_once(time_s):
        if stall_s and resume.ident is None:
            stand_in.send_signal(signal.SIGSTOP)
            resume.start()

    resume = threading.Timer(stall_s, stand_in.send_signal, [signal.SIGCONT])
    real = product(tmp_path, {"port": stand_in.console}, wiring=WIRING)
    result = run_on(stand_in, tmp_path, scenario(*STORY, product=real, start=ON), stall_once)
    assert result.verdict == "pass", result.message
    simulated, trace = run_scenario(tmp_path, scenario(*STORY, product=stand_in.simulated, start=ON))
    pins = ("state", "chrg", "dut.led")
    assert edges(read_trace(tmp_path / "real" / result.trace), *pins) == edges(trace, *pins)
    assert console_times(tmp_path / "real" / result.console) == pytest.approx([0.02, 0.42, 0.82], abs=0.25)
    assert simulated.verdict == "pass" and bool(resume.ident) == bool(stall_s)


def test_the_quickest_delivery_maps_the_clocks(monkeypatch, console):
    clock = SimpleNamespace(perf_counter_ns=lambda: now_ms * 1_000_000)
    monkeypatch.setattr(serial, "time", clock)
    now_ms = 5000
    file = ProductFile.model_validate({"firmware": {"type": "serial"}})
    real = serial.SerialProduct(file, Console(console.port, file.firmware), CommandSetting())
    for board_ms, delay_ms in ((0, 30), (40, 1), (60, 25)):
        now_ms = 5000 + board_ms + delay_ms
        real.follow_clock(board_ms * 1_000_000)
    now_ms = 5100
    os.write(console.descriptor, b"hello\r\n")
    deadline_s = time.monotonic() + 30
    while not real.events and time.monotonic() < deadline_s:
        real.follow_clock(80_000_000)
    real.close()
    assert [(round(event.time_ns / 1e6), event.text) for event in real.events] == [(99, "hello")]


def test_send_and_the_answer_over_a_plain_pty(board, console, tmp_path):
    def answer():
        os.write(console.descriptor, b"\xff\x00got " + os.read(console.descriptor, 64).strip() + b"\r\n")

    threading.Thread(target=answer, daemon=True).start()
    steps = [{"send": "ping"}, {"expect": {"console": "got ping", "within": "20s"}}]
    result = run_on(board, tmp_path, scenario(*steps, product=product(tmp_path, {"port": console.port})))
    assert result.verdict == "pass", result.message


def test_a_socket_console_is_heard_from_its_first_word_and_its_loss_is_an_error(board, tmp_path):
    def greet():
        with listener, listener.accept()[0] as client:
            client.sendall(b"state=full\n")

    listener = socket.create_server(("127.0.0.1", 0))
    listener.settimeout(60)
    threading.Thread(target=greet, daemon=True).start()
    real = product(tmp_path, {"port": f"socket://127.0.0.1:{listener.getsockname()[1]}"})
    steps = [{"expect": {"dut.status": "full", "within": "20s"}}, {"never": {"console": "x", "for": "300ms"}}]
    result = run_on(board, tmp_path, scenario(*steps, product=real))
    assert result.verdict == "error" and "the product's console" in result.message
    assert "state=full" in (tmp_path / "real" / result.console).read_text()


@pytest.mark.parametrize("start", [{}, ON | {"battery": "shorted"}], ids=["on BAT", "on VIN"])
def test_a_console_that_is_not_there_is_an_error_not_a_failure(tmp_path, start):
    real = product(tmp_path, {"port": str(tmp_path / "tty")})
    content = scenario({"expect": {"dut.status": "full"}}, product=real, start=start)
    result = SimulatedBench().run(job_for(tmp_path, content))
    assert result.verdict == "error" and "the product's console: cannot open" in result.message


def test_flash_once_and_reset_each_time_with_no_shell(tmp_path):
    note = "import sys; print(*sys.argv[1:], sep='|', file=open('log', 'a'))"
    real = product(tmp_path, {"flash": python(note, "flash", "a b; $HOME *"), "reset": python(note, "reset")})
    bench = SimulatedBench()
    jobs = [job_for(tmp_path, scenario(step, product=real)) for step in ({"wait": "10ms"}, {"reset": "dut"})]
    assert [bench.run(job, seed=seed).verdict for seed, job in enumerate(jobs)] == ["pass", "pass"]
    assert (tmp_path / "log").read_text().splitlines() == ["flash|a b; $HOME *", "reset", "reset", "reset"]
    assert bench.board.outputs_on() == []


def test_what_was_said_on_the_flashing_supply_is_logged_but_not_believed(board, console, tmp_path):
    def say_while_resetting():
        os.read(console.descriptor, 1)
        os.write(console.descriptor, b"state=charging\n")
        (tmp_path / "said").touch()

    wait = "import os, sys, time\nos.write(os.open(open('port').read(), 1), b'!')\n"
    wait += "while not os.path.exists('said'): time.sleep(0.01)"
    write(tmp_path / "port", console.port)  # a command that names the port would have it to itself
    real = product(tmp_path, {"port": console.port, "reset": python(wait), "timeout": "30s"})
    for check in ({"console": "charging"}, {"dut.status": "charging"}):
        (tmp_path / "said").unlink(missing_ok=True)
        threading.Thread(target=say_while_resetting, daemon=True).start()
        result = run_on(board, tmp_path, scenario({"expect": check | {"within": "50ms"}}, product=real))
        assert result.verdict == "fail", result.message
        assert "state=charging" in (tmp_path / "real" / result.console).read_text()


@pytest.mark.parametrize("what", ["flash", "reset"])
@pytest.mark.parametrize(
    ("command", "timeout", "cause"),
    [
        (python("import sys; sys.exit('no target found')"), "60s", "status 1\nno target found"),
        (python("import time; time.sleep(60)"), "100ms", "took over 0.1 s"),
        (["./no-such-tool"], "60s", "cannot start"),
    ],
    ids=["fails", "hangs", "missing"],
)
def test_a_command_that_goes_wrong_is_an_error(tmp_path, what, command, timeout, cause):
    bench, real = SimulatedBench(), product(tmp_path, {what: command, "timeout": timeout})
    result = bench.run(job_for(tmp_path, scenario({"wait": "1s"}, product=real)))
    assert (result.verdict, bench.board.outputs_on()) == ("error", [])
    assert f"the {what} command" in result.message and cause in result.message
