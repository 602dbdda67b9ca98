"""calibrate, with the virtual circuit's nets as the meter."""

import pytest

from chargerhil.bench.real.calibrate import calibrate
from chargerhil.bench.real.manual import manual_control
from chargerhil.bench.virtual.hardware import VirtualHardware
from chargerhil.errors import BenchError, UsageError
from chargerhil.files.board import Board
from chargerhil_device.emulator import Emulator
from chargerhil_device.hardware import calibration
from tests.support.cli import chargerhil
from tests.support.served import served
from tests.support.simulated_board import SimulatedBench, SimulatedBoard, UsbStream, circuit_board, job_for
from tests.support.tools import ROOT


def imperfect_board(seed, build="full", **changes):
    """Each gain is off by up to 2 %, each DAC by 8 mV or mA, and the ADCs have a step of noise."""
    board, described = SimulatedBoard(), circuit_board(build, **changes)
    built = described | {
        "dacs": {n: s | {"offset": s["offset"] + 0.008} for n, s in described["dacs"].items()}
    }
    board.hardware = VirtualHardware(Board.from_wire(built), seed, noise_v=0.000125, gain_error=0.02)
    board.hardware.stream = UsbStream()
    board.emulator = Emulator(described, board.hardware)
    return board


class Technician:
    """Reads a meter to 0.1 mV or mA. `slips` replaces answers by their number; 0 is the confirmation."""

    def __init__(self, board, slips=None):
        self.board, self.slips, self.told, self.answers, self.highest_v = board, slips or {}, [], 0, 0

    def tell(self, text):
        self.told.append(text)

    def ask(self, prompt, idle=None):
        self.answers += 1
        if idle is None:
            return self.slips.get(0, "yes")
        for _ in range(150 if self.answers == 2 else 1):  # people take longer than the board's patience
            idle()
        self.highest_v = max(self.highest_v, self.board.hardware.net("bat"))
        return self.slips.get(self.answers - 1, f"{self.board.hardware.net(prompt.split()[0].lower()):.4f}")


def worst_errors(board):
    """BAT's in volts; then the sink's and the measured current's, as shares of 1 % + 1 mA."""
    net, bat_v, sink, measured = board.hardware.net, [], [], []
    with manual_control(SimulatedBench(board)) as control:
        for volts, amps in ((2.5, 0.02), (3.3, 0.2), (3.7, 0.95), (4.2, 0.5), (4.35, 0.05)):
            control.set({"bat": volts, "sink": amps})
            seen = control.measure(4)
            bat_v += [abs(net("bat") - volts), abs(seen["bat"] - net("bat"))]
            sink.append(abs(net("sink") - amps) / (0.01 * amps + 0.001))
            measured.append(abs(seen["current"] - net("current")) / (0.01 * amps + 0.001))
    return max(bat_v), max(sink), max(measured)


@pytest.mark.parametrize("seed", range(3))
def test_it_brings_a_bench_with_2_percent_gain_error_inside_the_budget(seed):
    board = imperfect_board(seed)
    before = worst_errors(board)
    assert before[0] > 0.015
    calibrate(SimulatedBench(board), Technician(board))
    assert board.outputs_on() == []
    bat_v, sink, measured = worst_errors(board)
    print("BAT in volts, and the currents' shares of their budget:", before, "then", (bat_v, sink, measured))
    assert bat_v < 0.005 and sink < 1 and measured < 1


def test_runs_use_it(tmp_path):
    board, seen_v = imperfect_board(0, "small"), []
    scenario = {"charger": {"chip": "PT4058", "r_set": "2.43k"}, "cell": {"type": "fixed"}}
    job = job_for(tmp_path, scenario | {"start": {"ocv": "4V"}, "steps": [{"wait": "100ms"}]})
    for _ in range(2):
        board.at_tick(20, lambda: seen_v.append(board.hardware.net("bat")))
        assert SimulatedBench(board).run(job).verdict == "pass"
        if len(seen_v) == 1:
            calibrate(SimulatedBench(board), Technician(board))
    assert abs(seen_v[0] - 4) > 0.02 and abs(seen_v[1] - 4) < 0.005


def test_it_keeps_to_the_benchs_limit_whatever_the_gain():
    board = imperfect_board(2, "small", limits=circuit_board("small")["limits"] | {"vbat_v": 3.0})
    calibrate(SimulatedBench(board), technician := Technician(board))
    assert 2.7 < technician.highest_v < 3.0


@pytest.mark.parametrize(
    ("slips", "refusal"),
    [
        ({1: "12.6"}, "too far"),
        ({1: "1.26 A"}, "not a voltage"),
        ({1: ""}, "not a voltage"),
        ({3: "4.15"}, "line"),
    ],
)
def test_a_slip_is_refused_and_asked_again(slips, refusal):
    board, careful = imperfect_board(0, "small"), imperfect_board(0, "small")
    trims = calibrate(SimulatedBench(board), technician := Technician(board, slips))
    assert [text for text in technician.told if text.startswith("Refused") and refusal in text]
    assert trims["dac.bat"] == calibrate(SimulatedBench(careful), Technician(careful))["dac.bat"]


@pytest.mark.parametrize("slips", [{0: "no"}, dict.fromkeys((5, 6, 7), "0")])
def test_giving_up_leaves_the_old_calibration(slips):
    board = imperfect_board(0, "small")
    calibration.store(board.hardware.nvm, old := {"dac.bat": [1.01, 0.0]})
    with pytest.raises(UsageError, match="nothing was"):
        calibrate(SimulatedBench(board), Technician(board, slips))
    assert calibration.load(board.hardware.nvm) == old
    assert board.outputs_on() == [] and board.was_on == (0 not in slips)


def test_a_skipped_channel_keeps_its_trim_and_a_damaged_record_is_replaced():
    board = imperfect_board(0, "small")
    calibration.store(board.hardware.nvm, {"dac.bat": [1.01, 0.0]})
    assert calibrate(SimulatedBench(board), Technician(board, {1: "skip"}))["dac.bat"] == [1.01, 0.0]
    board.hardware.nvm[20] ^= 4
    calibrate(SimulatedBench(board), Technician(board))
    assert set(calibration.load(board.hardware.nvm)) == {"dac.bat", "adc.bat", "dac.prog", "adc.prog"}


def test_a_product_that_draws_current_stops_it():
    board = imperfect_board(0)
    board.on_tick = lambda: setattr(board.hardware, "product_a", 0.02 * (board.hardware.net("bat") > 2))
    with pytest.raises(UsageError, match="draws 20 mA"):
        calibrate(SimulatedBench(board), technician := Technician(board))
    assert technician.highest_v < 2 and board.outputs_on() == []


def test_memory_that_does_not_keep_it_is_an_error():
    board = imperfect_board(0, "small")
    board.hardware.nvm = type("Worn", (bytearray,), {"__setitem__": lambda *_: None})(4096)
    with pytest.raises(BenchError, match="reads back wrong"):
        calibrate(SimulatedBench(board), Technician(board))


def test_the_command_takes_its_readings_from_a_pipe():
    with served("--bench", ROOT / "device" / "circuit" / "small.yaml") as server:
        short = chargerhil("calibrate", "--bench", server.address, input="yes\n1.26\n")
        assert short.returncode == 2 and "ended early" in short.stderr
        whole = chargerhil(
            "calibrate", "--bench", server.address, input="yes\r\n1,2726\n2969.4mV\n4.242 V\nskip"
        )
        assert whole.returncode == 0 and "dac.bat: gain 1.01" in whole.stdout, whole.stdout + whole.stderr
        assert "none is stored for prog" in chargerhil("doctor", "--bench", server.address).stdout
