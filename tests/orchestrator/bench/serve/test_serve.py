"""Runs through `chargerhil serve`, in real time, with real processes and real signals."""

import json
import os
import signal
import socket
import subprocess
import threading
import time
from contextlib import contextmanager

import pytest

from chargerhil.bench.real.rig import RealBench
from chargerhil.bench.run_settings import run_settings
from chargerhil.link.frames import ReportParser, command_frame, unpack_sample
from chargerhil.run.job import run_job
from chargerhil.scenario.rows import RowBuilder
from chargerhil_device.wire import frames as wire
from tests.orchestrator.bench.serve.rfc2217 import rfc2217_to
from tests.support.cli import COMMAND
from tests.support.scenarios import FIXED, edges, read_trace, run_scenario, scenario, write
from tests.support.served import served
from tests.support.simulated_board import job_for

ON = {"vin": "5V"}
_PLUG = [
    {"pulse": {"vin": "0V", "for": "4ms"}},
    {"wait": "2ms"},
    {"never": {"chrg": "released", "for": "2ms"}},
]
BUSY = scenario(
    {"repeat": {"times": 50, "steps": _PLUG}},
    {"ramp": {"ocv": "4.25V", "over": "200ms"}},
    {"expect": {"done": "low", "within": "100ms"}},
    start=ON,
    cell=FIXED,
)
QUICK = scenario({"expect": {"chrg": "low"}}, start=ON)
ENDLESS = scenario({"expect": {"chrg": "low", "for": "50s"}}, start=ON)


@pytest.fixture(scope="module")
def tcp():
    with served("--port", 0) as server:
        yield server


@pytest.fixture(scope="module")
def pty():
    with served() as server:
        yield server


def run_on(address, folder, content):
    with RealBench(address) as bench:
        return run_scenario(folder, content, bench=bench)


def pin_edges(trace):
    return edges(trace, "state", "chrg", "done")


@contextmanager
def running(server, folder, content):
    """`chargerhil run`, once the board is ticking for it. A second client overhears the board."""
    path = write(folder / "long.yaml", content)
    command = [*COMMAND, "run", path, "--bench", server.address, "--out", folder / "results"]
    with (
        socket.create_connection(("127.0.0.1", int(server.address.rpartition(":")[2])), 60) as line,
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=_hear_ctrl_c) as host,
    ):
        try:
            parser, host.line = ReportParser(), line
            while not any(report.kind == wire.SAMPLE for report in parser.feed(line.recv(4096))):
                assert host.poll() is None
            yield host
        finally:
            host.kill()


def _hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a suite started in the background inherits SIG_IGN


def outcome(host, folder):
    host.communicate(timeout=60)
    [run] = json.loads((folder / "results" / "results.json").read_text())["runs"]
    return host.returncode, run


@contextmanager
def stopped(*processes):
    try:
        for process in processes:
            process.send_signal(signal.SIGSTOP)
        yield
    finally:
        for process in processes:
            process.send_signal(signal.SIGCONT)


@pytest.mark.parametrize("kind", ["pty", "socket", "rfc2217"])
def test_the_same_verdict_and_edges_as_the_virtual_bench(request, tmp_path, kind):
    address = request.getfixturevalue("pty" if kind == "pty" else "tcp").address
    if kind == "rfc2217":
        with rfc2217_to(address) as url:
            result, trace = run_on(url, tmp_path, BUSY)
    else:
        result, trace = run_on(address, tmp_path, BUSY)
    assert result.verdict == "pass", result.message
    assert len(pin_edges(trace)) > 100
    assert pin_edges(trace) == pin_edges(run_scenario(tmp_path, BUSY)[1])


def test_the_same_failure_as_the_virtual_bench(pty, tmp_path):
    content = scenario({"expect": {"done": "low", "within": "100ms"}}, start=ON)
    real, virtual = run_on(pty.address, tmp_path, content)[0], run_scenario(tmp_path, content)[0]
    assert (real.verdict, real.failed_at_s, real.message) == ("fail", 0.1, virtual.message)


def test_junk_left_on_the_port_is_survived(pty, tmp_path):
    with open(os.open(pty.address, os.O_WRONLY | os.O_NOCTTY), "wb") as port:
        port.write(b"ATZ\r\n" * 50 + command_frame(wire.HELLO, 1, 0)[:60])
    assert run_on(pty.address, tmp_path, QUICK)[0].verdict == "pass"


@pytest.mark.parametrize("who", ["server", "both"])
def test_a_stall_of_the_pc_changes_nothing(tcp, tmp_path, who):
    """The unplugging answers an edge, and must come before the cell has charged much further."""
    content = scenario(
        {"expect": {"soc": "51%..", "within": "1s"}},
        {"set": {"vin": "0V"}},
        {"expect": {"state": "off", "within": "4ms"}},
        start=ON,
        speed=120,  # 1.7 % a second
        always={"soc": "..52.3%"},
    )
    with running(tcp, tmp_path, content) as host:
        with stopped(*([tcp] if who == "server" else [tcp, host])):
            time.sleep(2)
        status, run = outcome(host, tmp_path)
    assert (status, run["overruns"]) == (0, 0), run["message"]
    reached = next(step["end_s"] for step in run["steps"])
    assert reached == pytest.approx(run_scenario(tmp_path, content)[0].steps[0].end_s, abs=0.021)  # a sample
    assert len(pin_edges(read_trace(tmp_path / "results" / run["trace"]))) == 2


def test_the_clock_waits_for_a_host_that_has_stalled(tcp, tmp_path):
    job, parser, reports = job_for(tmp_path, QUICK), ReportParser(), []
    circuit = job.case.circuit("typ", 0)
    with RealBench(tcp.address) as bench:
        session, description = bench.open_session()
        session.configure(run_settings(job.case, circuit, description.board))
        session.schedule(iter([RowBuilder(circuit).row(0)]))
        session.pump(0)
        while not any(b"silent" in report.data for report in reports):
            data = bench.connect().read(30)
            assert data, "the board never switched off"
            reports += parser.feed(data)
    assert max(unpack_sample(report).tick for report in reports if report.kind == wire.SAMPLE) == 100


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_switches_off_and_is_an_error(tcp, tmp_path, number):
    with running(tcp, tmp_path, ENDLESS) as host:
        host.send_signal(number)
        status, run = outcome(host, tmp_path)
        host.line.shutdown(socket.SHUT_WR)
        heard = b"".join(iter(lambda: host.line.recv(65536), b""))
    assert (status, run["verdict"]) == (3, "error") and "interrupted" in run["message"]
    assert b'{"stopped": true' in heard and b"silent" not in heard


def test_a_second_host_is_refused_and_a_killed_one_frees_the_bench(tcp, tmp_path):
    with running(tcp, tmp_path, ENDLESS) as host:
        refused = run_on(tcp.address, tmp_path, QUICK)[0]
        assert refused.verdict == "error" and "in use by another process" in refused.message
        assert host.poll() is None
    assert host.returncode == -signal.SIGKILL
    result = run_on(tcp.address, tmp_path, QUICK)[0]
    assert result.verdict == "pass", result.message


def test_a_killed_server_is_an_error(tmp_path):
    with served("--port", 0) as server, running(server, tmp_path, ENDLESS) as host:
        server.kill()
        status, run = outcome(host, tmp_path)
    assert (status, run["verdict"]) == (3, "error") and "was lost" in run["message"]


def test_a_pty_that_goes_away_is_an_error(tmp_path):
    with served() as server, RealBench(server.address) as bench:
        result = run_job(job_for(tmp_path, ENDLESS), bench, None, lambda time_s: server.kill())
    assert result.verdict == "error" and "was lost" in result.message


def test_the_link_is_kept_alive_while_the_host_is_busy(pty, tmp_path):
    def dawdle(time_s):
        if not slept.is_set():
            slept.set()
            time.sleep(1.3)

    slept = threading.Event()
    with RealBench(pty.address) as bench:
        result = run_job(job_for(tmp_path, scenario({"wait": "1.7s"})), bench, None, dawdle)
    assert slept.is_set() and result.verdict == "pass", result.message
