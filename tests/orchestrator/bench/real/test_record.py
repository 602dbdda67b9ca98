"""record, listening to a second virtual charger."""

import signal
import subprocess
import time

import pytest

from chargerhil.api import emulate
from chargerhil.bench.real.listening import Listening
from chargerhil.bench.real.record import RecordingFile, Window, record
from chargerhil.bench.real.trigger import Trigger
from chargerhil.errors import BenchError
from chargerhil.recordings.reader import read_recording
from tests.support.cli import COMMAND, chargerhil
from tests.support.scenarios import write
from tests.support.served import served
from tests.support.simulated_board import SimulatedBench, SimulatedBoard
from tests.support.tools import ROOT

CIRCUIT = {
    "charger": {
        "chip": "PT4058",
        "r_set": "2.43k",
        "ntc": {"r25": "10k", "beta": 3950, "window": ["0C", "45C"]},
    },
    "cell": {"type": "li-ion", "capacity": "1000mAh"},
}
# By the listener's tick: a plug, a hot spell, a nearly full cell, and the plug pulled.
STORY = {200: {"vin": "5V"}, 500: {"cell_temp": "55C"}, 620: {"cell_temp": "25C"}, 900: {"soc": "100%"}}
STORY |= {1300: {"vin": "0V"}}
FULL = ROOT / "device" / "circuit" / "full.yaml"


def each_listening_tick(board, action):
    """Call `action(tick)` before each tick of a listener."""

    def on_tick():
        assert board.outputs_on() == []
        if type(board.emulator.task).__name__ == "Listener":
            action(board.emulator.task._tick + 1)

    board.on_tick = on_tick


def set_pins(board, chrg_is_low, done_is_low=False):
    board.hardware.gpio["GP16"].value, board.hardware.gpio["GP17"].value = not chrg_is_low, not done_is_low


def recorded(board, path, longest_ms, trigger=None, before_ms=0, after_ms=0, signals=None):
    listening = Listening(SimulatedBench(board), signals)
    window = Window(longest_ms, trigger and Trigger(trigger, listening.signals), before_ms, after_ms)
    return record(listening, RecordingFile(path, listening.signals), window, lambda: False)


def rows_of(path):
    return [(time_ns // 1_000_000, values) for _, time_ns, values in read_recording(path)]


def edges(rows):
    pins = [(time_ms, values["chrg"], values["done"]) for time_ms, values in rows]
    return [now for before, now in zip(pins, pins[1:], strict=False) if now[1:] != before[1:]]


def from_first(found):
    return [(time_ms - found[0][0], *levels) for time_ms, *levels in found]


def test_a_second_charger_is_recorded_to_the_tick_and_replays(tmp_path):
    board, truth = SimulatedBoard(), []
    with emulate(**CIRCUIT) as charger:
        nets = charger._run._rig.virtual.hardware

        def follow(tick):
            charger.set(**STORY[tick]) if tick in STORY else None
            charger.wait("2ms")
            board.hardware.hold_conversions()
            board.hardware.driven_v |= {name: nets.net(name) for name in ("bat", "vin", "temp")}
            set_pins(board, nets.is_on("chrg"), nets.is_on("done"))
            pins = {pin: "low" if nets.is_on(pin) else "released" for pin in ("chrg", "done")}
            truth.append((2 * tick, pins | {"vbat_v": nets.net("bat"), "vin_v": nets.net("vin")}))

        each_listening_tick(board, follow)
        recorded(board, tmp_path / "rec.csv", 3000)
    rows = rows_of(tmp_path / "rec.csv")
    assert rows[0][0] == 0 and rows[-1][0] == 3000 and not board.was_on
    assert len(edges(truth)) >= 5 and from_first(edges(rows)) == from_first(edges(truth))
    shift_ms = edges(truth)[0][0] - edges(rows)[0][0]
    for time_ms, values in rows:  # the ADC takes its three channels in turn
        lately = [seen for when_ms, seen in truth if 0 <= time_ms + shift_ms - when_ms <= 40]
        for column in ("vbat_v", "vin_v"):
            assert min(abs(values[column] - seen[column]) for seen in lately) < 0.001

    scenario = write(tmp_path / "replay.yaml", CIRCUIT | {"steps": [{"replay": {"file": "rec.csv"}}]})
    result = chargerhil("run", scenario, "--out", tmp_path / "out")
    assert result.returncode == 0, result.stdout + result.stderr
    [trace] = (tmp_path / "out").glob("*/trace.csv")
    assert from_first(edges(rows_of(trace))) == from_first(edges(rows))


def test_a_pin_that_changes_at_every_tick_loses_no_edge(tmp_path):
    board = SimulatedBoard()
    each_listening_tick(board, lambda tick: set_pins(board, tick % 2))
    recorded(board, tmp_path / "rec.csv", 10_000)
    assert [edge[0] for edge in edges(rows_of(tmp_path / "rec.csv"))] == list(range(2, 10_001, 2))


@pytest.mark.parametrize("trigger", ["chrg=released", "chrg: released, vbat < 3.9V", "{vbat: 3.5V..3.7V}"])
def test_a_trigger_keeps_the_time_around_its_event(tmp_path, trigger):
    board = SimulatedBoard()

    def story(tick):  # the condition also holds at the start, which is no event
        is_calm = 100 < tick < 2003
        set_pins(board, is_calm)
        board.hardware.hold_conversions()
        board.hardware.driven_v["bat"] = 4.0 if is_calm else 3.6

    each_listening_tick(board, story)
    signals = ["vbat", "chrg", "done"]
    assert recorded(board, tmp_path / "rec.csv", 60_000, trigger, 1500, 700, signals) == 1500
    rows = rows_of(tmp_path / "rec.csv")
    assert (rows[0][0], rows[-1][0]) == (0, 2200)
    assert rows[0][1]["vbat_v"] == pytest.approx(4.0, abs=0.001)
    [(edge_ms, chrg, _)] = edges(rows)
    assert chrg == "released" and (edge_ms == 1500 if trigger == "chrg=released" else 1476 <= edge_ms <= 1500)


@pytest.mark.parametrize("tick", range(500, 510))
def test_an_adc_reset_ends_a_valid_file_with_no_false_zero(tmp_path, tick):
    board = SimulatedBoard()
    board.hardware.driven_v["bat"] = 3.7
    each_listening_tick(board, lambda now: now == tick and board.hardware.adcs[1, 0x49].power_on())
    with pytest.raises(BenchError, match="ADC reset"):
        recorded(board, tmp_path / "rec.csv", 60_000, signals=["vbat"])
    rows = rows_of(tmp_path / "rec.csv")
    assert rows[-1][0] > 900 and all(abs(values["vbat_v"] - 3.7) < 0.001 for _, values in rows)


def test_a_cell_on_the_bat_terminal_is_refused(tmp_path):
    board = SimulatedBoard()
    board.hardware.driven_v |= {"bat": 3.7, "current": -3.7 / 47}
    with pytest.raises(BenchError, match="79 mA flows into the BAT terminal"):
        recorded(board, tmp_path / "rec.csv", 1000)
    assert not (tmp_path / "rec.csv").exists()


def test_an_interrupted_or_killed_capture_is_valid_and_the_board_is_free_again(tmp_path):
    with served("--bench", FULL) as server:
        for ending, status in ((signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 0)):
            path = tmp_path / f"{ending.name}.csv"
            command = [*COMMAND, "record", "-o", path, "--bench", server.address]
            with subprocess.Popen(
                command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
            ) as process:
                deadline_s = time.monotonic() + 30
                while not (path.exists() and path.stat().st_size) and time.monotonic() < deadline_s:
                    time.sleep(0.02)
                process.send_signal(ending)
            assert process.returncode == status
            assert set(rows_of(path)[-1][1]) == {"vbat_v", "vin_v", "vtemp_v", "chrg", "done"}


def test_a_file_is_replaced_only_when_forced(tmp_path):
    (path := tmp_path / "rec.csv").write_text("mine")
    arguments = ["record", "-o", path, "--bench", "virtual", "--for", "100ms", "--signals", "vbat,dut.led"]
    refused = chargerhil(*arguments)
    assert refused.returncode == 2 and "--force" in refused.stderr and path.read_text() == "mine"
    unfired = chargerhil(*arguments, "--force", "--trigger", "dut.led=high")
    assert unfired.returncode == 1 and "did not fire" in unfired.stderr
    assert rows_of(path) == [(time_ms, {"vbat_v": 0, "dut.led": "low"}) for time_ms in (0, 100)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--for", "10"], "needs a unit"),
        (["--before", "1s"], "give --trigger"),
        (["--trigger", "chrg=hot"], "--trigger: unknown value"),
        (["--signals", "vbatt"], "did you mean 'vbat'"),
    ],
)
def test_bad_calls_write_nothing(tmp_path, arguments, cause):
    result = chargerhil("record", "-o", tmp_path / "rec.csv", "--bench", "virtual", *arguments)
    assert result.returncode == 2 and cause in result.stderr and not list(tmp_path.iterdir())
