"""`run --rack` and `rack status` against served boards."""

import hashlib
import shlex
import signal
import socket
import sys
from contextlib import closing
from xml.etree import ElementTree

import pytest
from filelock import FileLock

from tests.orchestrator.rack.lab import PATIENCE_S, Lab, charging, entry, wait_until
from tests.support.scenarios import LI_ION, PT4058, scenario, write

ENDLESS_S = 3600
LOG_FLASH = "import os; open('flashes', 'a').write(os.environ['CHARGERHIL_BENCH'] + '\\n')"


def product(flash=LOG_FLASH, **keys):
    firmware = {"type": "serial", "flash": [sys.executable, "-c", flash], **keys}
    return {"charger": PT4058, "cell": LI_ION, "firmware": firmware}


@pytest.fixture(scope="module")
def boards(tmp_path_factory):
    """slot1 has every channel, and slot2 is limited to 5.5 V."""
    with closing(Lab(tmp_path_factory.mktemp("boards"))) as lab:
        small = write(lab.folder / "small.yaml", {"limits": {"vin": "5.5V"}})
        yield lab.boards((), ("--bench", small))


@pytest.fixture(autouse=True)
def boards_are_off(boards):
    wait_until(lambda: all(board.is_idle for board in boards), "the last test's run to end")


@pytest.fixture
def dead_port():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        yield {"name": "dead", "port": f"socket://127.0.0.1:{unheard.getsockname()[1]}"}


def test_scenarios_go_where_they_can_run_past_a_dead_port(lab, boards, dead_port):
    lab.rack(dead_port, *boards)
    high = [charging(f"high{n}", 0.5, start={"vin": "6V"}) for n in range(2)]
    job = lab.job(lab.scenarios("s", *high, charging("plain"), charging("wrong", expect="released")))
    runs = job.ends_with(1)
    assert {name: run["verdict"] for name, run in runs.items()} == {
        **dict.fromkeys(["high0", "high1", "plain"], "pass"),
        "wrong": "fail",
    }
    assert runs["high0"]["bench"] == runs["high1"]["bench"] == "slot1"
    assert not runs["wrong"]["warnings"], "a failure was tried again"
    assert all((job.out / run["trace"]).is_file() and run["versions"]["firmware"] for run in runs.values())
    assert len(list(ElementTree.parse(job.out / "junit.xml").iter("testcase"))) == 4
    assert job.text.count("dead is put aside: cannot open") == 1

    again = lab.command(*shlex.split(runs["wrong"]["reproduce"])[1:])
    assert (again.returncode, "--bench virtual" in runs["wrong"]["reproduce"]) == (1, True)

    status = lab.status("rack.yaml")
    assert "failed: cannot open" in status["dead"]
    assert all(word in status["slot1"] for word in ("free", "ok", "0 overruns"))


def test_a_rack_of_dead_ports_is_a_bench_error(lab, dead_port):
    lab.rack(dead_port)
    run = lab.job(lab.scenarios("s", charging("a"))).ends_with(3)["a"]
    assert (run["verdict"], run["bench"], run["bench_failed"]) == ("error", "dead", True)
    assert "cannot open" in run["message"]


def test_a_benchs_product_replaces_the_scenarios_and_is_flashed_once(lab, boards):
    write(lab.folder / "fw.bin", "image")
    write(lab.folder / "slot.yaml", product(image="fw.bin") | {"wiring": {"led": "GP25"}})
    lab.rack(*(entry(board, product="slot.yaml") for board in boards))
    # These have no circuit and no `led` of their own.
    steps = {"wait": "0.3s"}, {"expect": {"dut.led": "low"}}
    job = lab.job(lab.scenarios("s", *({"name": f"s{n}", "steps": steps} for n in range(6))))
    runs = job.ends_with(0).values()
    assert sorted((lab.folder / "flashes").read_text().split()) == sorted({run["bench"] for run in runs})
    assert {run["firmware_sha256"] for run in runs} == {hashlib.sha256(b"image").hexdigest()}
    assert lab.command(*shlex.split(job.runs[0]["reproduce"])[1:]).returncode == 0


def test_a_bench_whose_flashing_fails_is_put_aside(lab, boards):
    write(lab.folder / "broken.yaml", product("open('tried', 'w'); raise SystemExit('no probe')"))
    write(
        lab.folder / "good.yaml",
        product("import os, time\nwhile not os.path.exists('tried'): time.sleep(0.02)"),
    )
    lab.rack(entry(boards[0], product="broken.yaml"), entry(boards[1], product="good.yaml"))
    runs = lab.job(lab.scenarios("s", charging("a"), charging("b"))).ends_with(0).values()
    assert {run["bench"] for run in runs} == {"slot2"}
    assert any("moved from slot1" in text and "no probe" in text for run in runs for text in run["warnings"])
    assert all(word in lab.status()["slot1"] for word in ("put aside", "no probe"))


def test_a_killed_boards_scenario_moves_and_appears_once(lab):
    own = lab.boards((), ())
    lab.rack(*own)
    job = lab.job(lab.scenarios("s", charging("long", 2)))
    victim = wait_until(lambda: next((board for board in own if board.is_on), None), "the run")
    victim.kill()
    run = job.ends_with(0)["long"]
    assert run["bench"] != victim.name
    assert run["warnings"][0].startswith(f"moved from {victim.name}")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_cancelling_switches_off_and_keeps_the_results(lab, boards, number):
    lab.rack(boards[0])
    quick = scenario({"expect": {"chrg": "low", "within": "2h"}}, name="quick", start={"vin": "5V"})
    job = lab.job(lab.scenarios("s", quick, charging("endless", ENDLESS_S), charging("unstarted")))
    wait_until(lambda: job.runs and (job.out / "endless").exists(), "the second run")
    boards[0].await_on()
    job.process.send_signal(number)
    runs = job.ends_with(3)
    assert {name: run["verdict"] for name, run in runs.items()} == {"quick": "pass", "endless": "error"}
    assert [(run["name"], run["verdict"]) for run in job.listed if not run["has_run"]] == [
        ("unstarted", "error")
    ]
    assert "1 not run; interrupted" in job.text
    wait_until(lambda: not boards[0].log[-1]["hosts"], "the board to notice")
    assert not any(record["on"] and not record["hosts"] for record in boards[0].log[-3:]), "left to time out"


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_flash_command_ends_with_its_job(lab, boards, number):
    hold = "import fcntl, time; f = open('held', 'w'); fcntl.flock(f, 2); open('begun', 'w'); time.sleep(200)"
    write(lab.folder / "slow.yaml", product(hold, timeout="1h"))
    lab.rack(entry(boards[0], product="slow.yaml"))
    job = lab.job(lab.scenarios("s", charging("a")))
    wait_until((lab.folder / "begun").exists, "the flash command")
    job.process.send_signal(number)
    with FileLock(lab.folder / "held", timeout=PATIENCE_S):
        runs = job.ends_with(3 if number == signal.SIGTERM else -number)
    assert [run["verdict"] for run in runs.values()] == (["error"] if number == signal.SIGTERM else [])


def test_jobs_queue_with_a_limit_and_a_lease_dies_with_its_process(lab, boards):
    lab.rack(boards[1], wait="0.3s").rename(lab.folder / "impatient.yaml")
    lab.rack(boards[1])
    holder = lab.job(lab.scenarios("endless", charging("endless", ENDLESS_S)))
    boards[1].await_on()
    impatient = lab.job(lab.scenarios("a", charging("a")), rack="impatient.yaml")
    patient = lab.job("a", lab.scenarios("high", charging("high", start={"vin": "6V"})))

    assert f"pid {holder.process.pid} after 300 ms" in impatient.ends_with(3)["a"]["message"]
    (hopeless,) = wait_until(lambda: patient.runs, "what no bench can run, while the bench is still held")
    assert (hopeless["name"], hopeless["verdict"]) == ("high", "error")
    assert "limit of 5.5 V" in hopeless["message"]
    held, waiting = lab.status("--rack", "rack.yaml")["slot2"].split(" since ")
    assert (f"pid {holder.process.pid}" in held, f"pid {patient.process.pid}" in waiting) == (True, True)

    holder.kill()
    assert patient.ends_with(3)["a"]["verdict"] == "pass"


def test_a_long_job_takes_turns_with_a_short_one(lab, boards):
    lab.rack(boards[0], turn="0s")
    first = len(boards[0].log)
    long = lab.job(lab.scenarios("long", charging("long", 0.3)), "--parts", 1000)
    boards[0].await_on()
    lab.job(lab.scenarios("short", charging("a"), charging("b"))).ends_with(0)
    done = len(long.runs)
    wait_until(lambda: len(long.runs) > done, "the long job to go on")
    assert {run["verdict"] for run in long.runs} == {"pass"}
    assert max(record["hosts"] for record in boards[0].log[first:]) == 1


def test_a_job_frees_a_bench_that_it_no_longer_needs(lab, boards):
    lab.rack(*boards)
    lab.job(lab.scenarios("high", charging("high", ENDLESS_S, start={"vin": "6V"})))
    boards[0].await_on()
    assert lab.job(lab.scenarios("s", charging("a"))).ends_with(0)["a"]["bench"] == "slot2"


def test_jobs_that_share_no_locks_take_turns_at_the_board(lab, boards):
    lab.rack(boards[0])
    folder = lab.scenarios("s", *(charging(f"s{n}") for n in range(4)))
    jobs = [lab.job(folder, host=host) for host in "ab"]
    for job in jobs:
        assert [run["verdict"] for run in job.ends_with(0).values()] == ["pass"] * 4
