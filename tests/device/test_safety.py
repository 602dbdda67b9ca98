"""What the board enforces by itself, whatever its host does."""

import pytest

from chargerhil.bench.run_settings import run_settings
from chargerhil.errors import BenchError
from chargerhil.files.board import UNHURRIED_PACE
from chargerhil.link.frames import command_frame
from chargerhil.link.session import Row, Session
from chargerhil.scenario.rows import RowBuilder
from chargerhil_device.realtime import run_forever
from chargerhil_device.wire import frames as wire
from tests.support.scenarios import FIXED, scenario
from tests.support.simulated_board import SimulatedBoard, circuit_board, job_for


class BareHost:
    """A host that checks nothing before it asks."""

    def __init__(self, folder, board=None, **keys):
        self.board = SimulatedBoard(board)
        case = job_for(folder, scenario({"wait": "1s"}, **keys)).case
        circuit = case.circuit("typ", 0)
        self.settings = run_settings(case, circuit, self.board.hardware.board, 0.001).to_wire()
        self.rows = RowBuilder(circuit)
        self.session = Session(self.board)
        self.session.open()

    def configure(self, **changes):
        self.session.request("configure", **self.settings | changes)
        return self

    def go(self, forced=None, tick=0, **inputs):
        self.rows.change({"vin": 5.0} | inputs, forced)
        self.session.schedule(iter([self.rows.row(tick)]))
        return self

    def listen(self, seconds):
        until_s = self.board.now_s() + seconds
        while self.board.now_s() < until_s:
            self.session.pump(0.01)
        return self

    def assert_trips(self, cause, within_s):
        with pytest.raises(BenchError, match=cause):
            self.listen(within_s)
        assert self.board.outputs_on() == []


@pytest.fixture
def host(tmp_path):
    return BareHost(tmp_path)


@pytest.fixture
def charging(host):
    host.configure().go().listen(0.2)
    assert {"enable", "chrg", "vin", "bat", "sink"} <= set(host.board.outputs_on())
    return host


def limited(**limits):
    board = circuit_board()
    return board | {"limits": board["limits"] | limits}


def test_outputs_are_off_until_a_configuration_and_its_first_row(host):
    assert {dac.code for dac in host.board.hardware.dacs.values()} == {2048}
    host.go().listen(0.2)
    host.configure().listen(0.2)
    assert not host.board.was_on and host.board.outputs_on() == []


def test_outputs_connect_only_when_no_dac_is_at_mid_scale(host):
    host.configure().go(vin=0.0, ocv=4.0)
    while not host.board.was_on:
        host.session.pump(0.001)
    assert host.board.hardware.net("bat") == pytest.approx(4.0, abs=0.01)
    assert [host.board.hardware.net(name) for name in ("sink", "temp", "prog")] == [0, 0, 0]


@pytest.mark.parametrize(
    "damage", [{"chip": {}}, {"cell": None}, {"speed": "fast"}, {"watch": ["nothing"]}, {"limits": 3}]
)
def test_an_invalid_configuration_switches_nothing_on(host, damage):
    with pytest.raises(BenchError):
        host.configure(**damage)
    host.go()
    with pytest.raises(BenchError):
        host.listen(0.1)
    host.board.run_for(0.2)
    assert not host.board.was_on and host.board.outputs_on() == []


def test_a_request_during_a_run_ends_it(charging):
    with pytest.raises(BenchError, match="cannot do 'configure' now"):
        charging.configure()
    assert charging.board.outputs_on() == []


def test_a_second_of_silence_switches_off(charging):
    charging.board.run_for(0.9)
    assert "enable" in charging.board.outputs_on()
    charging.board.run_for(0.12)
    assert charging.board.outputs_on() == []
    charging.assert_trips("host was silent for 1 s", 0.1)


@pytest.mark.parametrize("noise", [bytes(range(104)), command_frame(wire.HELLO, 0, 0)], ids=["junk", "hello"])
def test_only_its_own_host_keeps_the_board_on(charging, noise):
    for _ in range(21):
        charging.board.write(noise)
        charging.board.run_for(0.05)
    assert charging.board.outputs_on() == []


@pytest.mark.parametrize("pace", [None, vars(UNHURRIED_PACE)], ids=["pico", "unhurried"])
@pytest.mark.parametrize("ticks", range(12))
def test_the_rest_of_a_tick_cannot_undo_a_stop(tmp_path, pace, ticks):
    host = BareHost(tmp_path, pace and circuit_board(pace=pace)).configure().go()
    host.session.pump(0)
    host.board.run_for(0.002 * ticks)
    host.session.stop()
    assert host.board.outputs_on() == []


def test_a_stop_ends_every_run_of_a_session(charging):
    charging.session.stop()
    charging.configure().go().listen(0.1)
    assert "enable" in charging.board.outputs_on()
    charging.session.stop()
    assert charging.board.outputs_on() == []


def test_an_exception_in_the_tick(charging):
    charging.board.emulator.engine.charger.tick = lambda: 1 / 0
    charging.assert_trips("firmware stopped: ZeroDivisionError", 0.1)


def test_a_row_that_is_not_a_number(charging):
    charging.session.schedule(iter([Row(0, [float("nan")] * 18, {})]))
    charging.assert_trips("firmware stopped", 0.2)


@pytest.mark.parametrize("ending", [KeyboardInterrupt, SystemExit, MemoryError])
def test_the_end_of_the_boards_program(charging, ending):
    def ticks_ms():
        if next(calls, None) is None:
            raise ending
        return 0

    calls = iter(range(5))
    with pytest.raises(ending):
        run_forever(charging.board.emulator, ticks_ms, lambda: None)
    assert charging.board.outputs_on() == []
    charging.assert_trips(ending.__name__, 0.1)


def test_the_watchdog_is_fed_only_by_finished_ticks(charging):
    def hang(lag_ms):
        if len(fed) == 3:
            raise KeyboardInterrupt

    fed, clock = [], iter(range(1000))
    charging.board.emulator.tick = hang
    with pytest.raises(KeyboardInterrupt):
        run_forever(charging.board.emulator, lambda: next(clock) // 10, lambda: fed.append(next(clock) // 10))
    assert fed == [0, 2, 4]


def test_over_current(charging):
    charging.board.hardware.product_a = 1.3
    charging.assert_trips("over-current: BAT supplied 1.8", 0.05)


def test_heat_in_the_sink(tmp_path):
    host = BareHost(tmp_path, limited(sink_power_w=1.5)).configure().go()  # 0.5 A at 3.8 V
    host.listen(1).assert_trips("too much heat in the sink", 1)


def test_a_sink_inside_its_power_runs_on(tmp_path):
    assert (
        "sink" in BareHost(tmp_path, limited(sink_power_w=2.1)).configure().go().listen(5).board.outputs_on()
    )


@pytest.mark.parametrize("volts", [0.0, 3.3, 4.3])
def test_bat_reading_back_wrong(charging, volts):
    charging.board.hardware.driven_v["bat"] = volts
    charging.assert_trips(f"BAT reads back {volts:.2f} V", 0.6)


@pytest.mark.parametrize("tick", [0, 50])
@pytest.mark.parametrize(
    ("limits", "asked", "net", "most"),
    [
        ({"vbat_v": 4.3}, {"forced": {"vbat": 4.4}}, "bat", 4.3),
        ({"vbat_v": 4.3}, {"ocv": 4.5}, "bat", 4.3),
        ({"sink_current_a": 0.6}, {"r_set": 1500.0}, "sink", 0.6),
        ({"vin_v": 4.0}, {"vin": 3.0}, "vin", 4.0),  # the switch could only give 5 V
    ],
)
def test_limits_hold_against_a_host_that_asks_for_more(tmp_path, tick, limits, asked, net, most):
    host = BareHost(tmp_path, limited(**limits), cell=FIXED)
    seen = []
    host.board.on_tick = lambda: seen.append(host.board.hardware.net(net))
    host.configure(limits=dict.fromkeys(limits, 100))
    if tick:
        host.go(vin=0.0).listen(0.05)
    host.go(tick=tick, **asked).assert_trips("past the bench's limit", 0.5)
    assert max(seen) <= most


def test_the_vin_dac_has_its_limit(tmp_path):
    board = circuit_board()
    board["dacs"]["vin"] = {"bus": 1, "address": 0x60, "full_scale": 6.633, "offset": -0.033}
    BareHost(tmp_path, board).configure().go(vin=6.3).assert_trips("vin DAC.*past the bench's limit", 0.1)


def test_a_host_can_tighten_a_limit(host):
    host.configure(limits={"vbat_v": 3.0}).go().assert_trips("past the bench's limit", 0.1)
    assert not host.board.was_on
