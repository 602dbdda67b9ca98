"""doctor, on the board's real-time path with faults put into the virtual circuit."""

import pytest

from chargerhil.bench.real.deploy import board_files, load_build
from chargerhil.bench.real.doctor import examine
from chargerhil.bench.real.manual import manual_control
from chargerhil.errors import BenchError
from chargerhil_device.hardware import calibration
from tests.support.cli import chargerhil
from tests.support.simulated_board import SimulatedBench, SimulatedBoard, circuit_board


def findings_on(board):
    findings = {finding.subject: finding for finding in examine(SimulatedBench(board))}
    assert board.outputs_on() == []
    return findings


def failures(board):
    return {subject: str(each) for subject, each in findings_on(board).items() if each.grade == "FAIL"}


def track_peaks(board):
    peaks = dict.fromkeys(("bat", "temp", "prog", "sink", "vin"), 0.0)
    board.on_tick = lambda: peaks.update({net: max(peaks[net], board.hardware.net(net)) for net in peaks})
    return peaks


@pytest.mark.parametrize(
    ("build", "passed", "skipped"),
    [("full", "BAT TEMP SINK CURRENT VIN ENABLE tick", ["PROG"]), ("small", "BAT PROG ENABLE tick", [])],
)
def test_a_sound_bench_passes_at_levels_that_harm_no_product(build, passed, skipped):
    board = SimulatedBoard(circuit_board(build))
    peaks = track_peaks(board)
    grades = {subject: finding.grade for subject, finding in findings_on(board).items()}
    assert {grades[subject] for subject in passed.split()} == {"ok"}
    assert {s: grade for s, grade in grades.items() if grade != "ok"} == {
        "calibration": "warn"
    } | dict.fromkeys(skipped, "skip")
    assert 1.1 < peaks["bat"] < 1.21 and max(peaks["temp"], peaks["prog"]) < 0.31 and peaks["sink"] < 0.051


def test_the_tick_is_timed_with_enable_low(board_clock):
    board, was_enabled = SimulatedBoard(), set()
    board.on_tick = lambda: board.emulator.engine and was_enabled.add(board.hardware.is_on("enable"))
    board_clock.took_ms = 2.5
    assert "tick: 3ms" in failures(board)["tick"]
    assert was_enabled == {False}


def test_a_part_at_the_wrong_address_is_pointed_out():
    board = SimulatedBoard()
    parts = board.hardware.buses[0].parts
    parts[0x61] = parts.pop(0x63)
    [(subject, text)] = failures(board).items()
    assert subject == "I2C 0:0x63" and "MCP4725 for sink" in text and "0x61 on bus 0" in text
    assert not board.was_on


def test_silent_buses_point_at_the_12_v():
    board = SimulatedBoard()
    for bus in board.hardware.buses:
        bus.parts.clear()
    texts = list(failures(board).values())
    assert len(texts) == 6 and all("12 V" in text for text in texts)


def test_a_real_cell_keeps_the_outputs_off():
    board = SimulatedBoard()
    board.hardware.driven_v["bat"] = 3.8
    assert "remove the real cell" in failures(board)["BAT"]
    assert not board.was_on


@pytest.mark.parametrize(
    ("net", "subject", "fix"),
    [
        ("bat", "BAT", "BAT_SENSE"),
        ("temp", "TEMP", "wiring"),
        ("sink", "SINK", "join CELL to BAT"),
        ("current", "CURRENT", "shunt"),
    ],
)
def test_each_broken_path_is_named(net, subject, fix):
    board = SimulatedBoard()
    board.hardware.driven_v[net] = 0.0
    found = failures(board)
    assert list(found) == [subject] and fix in found[subject]


def test_swapped_dacs_never_put_bats_level_on_prog():
    board = SimulatedBoard(circuit_board("small"))
    parts, peaks = board.hardware.buses[0].parts, track_peaks(board)
    parts[0x62], parts[0x63] = parts[0x63], parts[0x62]
    assert set(failures(board)) == {"BAT", "PROG"}
    assert peaks["prog"] < 0.31


def test_an_enable_that_switches_nothing_off_is_found():
    board = SimulatedBoard(circuit_board("small"))
    board.hardware.pins["enable"] = type("StuckHigh", (), {"value": True})
    found = [finding for finding in examine(SimulatedBench(board)) if finding.grade == "FAIL"]
    assert [finding.seen for finding in found] == ["does not switch off BAT, PROG"]


def test_a_damaged_calibration_fails():
    board = SimulatedBoard()
    calibration.store(board.hardware.nvm, {"dac.bat": [1.0, 0.0]})
    board.hardware.nvm[15] ^= 1
    assert "chargerhil calibrate" in failures(board)["calibration"]


def test_deploy_ships_what_the_board_imports_late_and_not_the_blinka_file():
    shipped = {name.rpartition("/")[2] for name in board_files(load_build("small"))}
    assert {"manual.py", "listener.py"} <= shipped and "blinka.py" not in shipped


def test_another_version_says_to_deploy(monkeypatch):
    monkeypatch.setattr("chargerhil_device.emulator.VERSION", "0.0.1")
    assert "chargerhil deploy" in failures(SimulatedBoard())["firmware"]


@pytest.mark.parametrize(
    ("levels", "fault", "cause"),
    [
        ({"bat": 6.2}, {}, "past the bench's limit"),
        ({"vin": 7.0}, {}, "past the bench's limit"),
        ({"bat": 3.7}, {"bat": 4.2}, "BAT reads back"),
        ({"bat": 3.7}, {"current": 1.5}, "over-current"),
        ({"bat": 5.9, "sink": 0.99}, {}, "too much heat"),
    ],
)
def test_manual_control_has_a_runs_guards(levels, fault, cause):
    board = SimulatedBoard()
    board.hardware.driven_v |= fault
    with pytest.raises(BenchError, match=cause), manual_control(SimulatedBench(board)) as control:
        control.set(levels)
        board.on_tick = lambda: board.emulator.task or board.outputs_on() == [] or pytest.fail("still on")
        for _ in range(1000):
            control.idle()


def test_manual_control_ends_after_a_second_of_silence():
    board = SimulatedBoard()
    with pytest.raises(BenchError, match="silent"), manual_control(SimulatedBench(board)) as control:
        control.set({"bat": 3.7}, pulled=["done"])
        board.run_for(0.9)
        assert {"enable", "done", "bat"} <= set(board.outputs_on())
        board.run_for(0.12)
        assert board.outputs_on() == []


def test_the_command_exits_0_on_the_virtual_bench_and_3_without_one(tmp_path):
    result = chargerhil("doctor", "--bench", "virtual")
    assert result.returncode == 0 and "The bench is ready" in result.stdout, result.stdout
    result = chargerhil("doctor", "--bench", f"spy://{tmp_path}/no-such-port")
    assert result.returncode == 3 and result.stdout.startswith("FAIL  port") and "fix: check" in result.stdout
