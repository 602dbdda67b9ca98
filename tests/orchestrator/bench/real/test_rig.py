"""RealBench against a board in simulated time."""

import pytest

from chargerhil.errors import BenchBusyError
from chargerhil.files.bench import BenchFile
from chargerhil.link import channel
from chargerhil.link.session import Session
from chargerhil_device.wire import frames as wire
from tests.support.scenarios import FIXED, edges, read_trace, run_scenario, scenario
from tests.support.simulated_board import SimulatedBench, SimulatedBoard, circuit_board, job_for

ON = {"vin": "5V"}
SERIAL = {"version": 1, "charger": {"chip": "PT4058", "r_set": "2.43k"}, "cell": FIXED}


def plugging(times, period_ms=20):
    half = f"{period_ms // 2}ms"
    return {"repeat": {"times": times, "steps": [{"pulse": {"vin": "0V", "for": half}}, {"wait": half}]}}


def wired_product(folder, **wiring):
    path = folder / "product.yaml"
    wires = {name: {"pin": f"P{name}"} for name in wiring}
    path.write_text(str(SERIAL | {"firmware": {"type": "serial"}, "wiring": wires}))
    return "product.yaml"


@pytest.fixture
def bench():
    return SimulatedBench()


@pytest.fixture
def waiting(tmp_path):
    return job_for(tmp_path, scenario({"expect": {"chrg": "low", "for": "1s"}}, start=ON))


def assert_error(bench, result, cause):
    assert (result.verdict, bench.board.outputs_on()) == ("error", []), result.message
    assert cause in result.message


def test_a_timeline_far_longer_than_the_boards_memory_keeps_every_edge(tmp_path, bench):
    """It also takes both sequence numbers round, and the count of rows."""
    content = scenario(plugging(wire.SEQUENCE_SPAN // 2 + 50), start=ON, cell=FIXED)

    def count_from_near_the_wrap(session, *arguments):
        session._rows_applied = bench.board.emulator.engine._rows_applied = 0xFFFF - 100
        return schedule(session, *arguments)

    schedule = Session.schedule
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Session, "schedule", count_from_near_the_wrap)
        result = bench.run(job_for(tmp_path, content), tmp_path / "real")
    assert result.verdict == "pass", result.message
    found = edges(read_trace(tmp_path / "real" / result.trace), "vin_v", "chrg")
    expected = [(0, 5, "low")]
    for start_ms in range(2, (wire.SEQUENCE_SPAN // 2 + 50) * 20, 20):
        expected += [(start_ms / 1000, 0, "released"), ((start_ms + 10) / 1000, 5, "low")]
    assert found == expected


def test_the_edges_are_those_of_the_virtual_bench(tmp_path, bench):
    content = scenario({"ramp": {"ocv": "4.25V", "over": "1s"}}, plugging(5), start=ON, cell=FIXED)
    result = bench.run(job_for(tmp_path, content), tmp_path / "real")
    real = edges(read_trace(tmp_path / "real" / result.trace), "state", "chrg", "done")
    virtual = edges(run_scenario(tmp_path, content)[1], "state", "chrg", "done")
    assert len(real) > 10 and [edge[1:] for edge in real] == [edge[1:] for edge in virtual]
    assert [edge[0] for edge in real] == pytest.approx([edge[0] for edge in virtual], abs=0.0101)  # a row


def test_a_timeline_denser_than_the_link_is_an_underrun(tmp_path, bench):
    assert_error(bench, bench.run(job_for(tmp_path, scenario(plugging(500, 4), start=ON))), "underrun")


def test_a_row_that_never_comes_gives_no_verdict(tmp_path, bench):
    """Polls and STOP get through, so only the host can tell that the board ran dry."""

    def without_rows(data):
        frames = [
            data[start : start + wire.COMMAND_BYTES] for start in range(0, len(data), wire.COMMAND_BYTES)
        ]
        return b"".join(frame for frame in frames if memoryview(frame).cast("f")[wire.KIND] != wire.ROW)

    ending = [{"set": {"vin": "0V"}}, {"expect": {"state": "off", "within": "10ms"}}]
    bench.board.at_tick(0, lambda: setattr(bench.board, "to_board", without_rows))
    assert_error(bench, bench.run(job_for(tmp_path, scenario(plugging(33), *ending, start=ON))), "underrun")


def test_a_slow_host_never_stalls_the_tick(tmp_path, bench):
    board = bench.board
    board.host_buffer_bytes, ticks = 64, []

    def dawdle(time_s):
        before = board.run_tick
        board.run_for(0.799)
        ticks.append(board.run_tick - before)

    job = job_for(tmp_path, scenario(plugging(20, 200), start=ON))
    result = bench.run(job, on_progress=lambda time_s: len(ticks) < 3 and dawdle(time_s))
    assert (result.verdict, result.overruns, ticks) == ("pass", 0, [400] * 3)


def test_a_host_that_falls_silent(bench, waiting):
    assert_error(bench, bench.run(waiting, on_progress=lambda _: bench.board.run_for(1.1)), "silent for 1 s")


def test_lost_telemetry(tmp_path, bench):
    led = bench.board.hardware.pins["led"]
    bench.board.on_tick = lambda: setattr(led, "value", not led.value)
    # No acknowledgement comes for 0.8 s, which is not yet silence.
    bench.board.to_board = lambda data: b"" if 100 < (bench.board.run_tick or 0) < 500 else data
    job = job_for(tmp_path, scenario({"wait": "5s"}, product=wired_product(tmp_path, led=1)))
    result = bench.run(job, on_progress=lambda time_s: bench.board.run_for(0.8))  # 400 edges go unread
    assert_error(bench, result, "telemetry was lost")


def test_a_board_that_answers_but_never_starts_is_no_hang(bench, waiting):
    bench.board.emulator._go = lambda *arguments: None
    assert_error(bench, bench.run(waiting), "does not move")


def test_a_board_that_restarts(bench, waiting):
    def restart():
        board.emulator.switch_off()
        board.emulator.__init__(board.hardware.board.to_wire(), board.hardware)

    board = bench.board
    board.at_tick(100, restart)
    assert_error(bench, bench.run(waiting), "it restarted")
    assert bench.run(waiting, seed=1).verdict == "pass"


def test_an_exception_in_the_host_is_an_error(bench, waiting):
    def fill_the_disk(time_s):
        raise OSError(28, "No space left on device")

    assert_error(bench, bench.run(waiting, on_progress=fill_the_disk), "No space left on device")


@pytest.mark.parametrize("pin", ["chrg", "done"], ids=["would pass", "would fail"])
def test_a_run_too_short_for_the_readback_still_finds_a_real_cell_on_bat(tmp_path, bench, pin):
    bench.board.hardware.driven_v["bat"] = 3.0
    job = job_for(tmp_path, scenario({"expect": {pin: "low", "within": "20ms"}}, start=ON))
    assert_error(bench, bench.run(job), "BAT reads back 3.00 V")


def test_harmless_overruns_are_counted(bench, waiting):
    bench.board.at_tick(100, lambda: bench.board.stall(12))
    result = bench.run(waiting)
    assert (result.verdict, result.overruns, result.worst_lag_ms) == ("pass", 5, 10)


@pytest.mark.parametrize(("tick", "stall_ms"), [(100, 150), (248, 20)], ids=["long", "over an edge"])
def test_an_overrun_that_matters(tmp_path, bench, tick, stall_ms):
    bench.board.at_tick(tick, lambda: bench.board.stall(stall_ms))
    result = bench.run(job_for(tmp_path, scenario({"wait": "500ms"}, {"set": ON}, {"wait": "100ms"})))
    assert_error(bench, result, "overrun")
    assert result.overruns and result.worst_lag_ms == stall_ms - 2


def test_an_overrun_over_an_edge_of_the_product(tmp_path, bench):
    def stall_while_the_led_lights():
        bench.board.stall(60)
        bench.board.hardware.pins["led"].value = True

    bench.board.at_tick(100, stall_while_the_led_lights)
    job = job_for(tmp_path, scenario({"wait": "500ms"}, product=wired_product(tmp_path, led=1)))
    assert_error(bench, bench.run(job), "overrun")


@pytest.mark.parametrize("reversal", [{"battery": "reversed"}, {"vin": "-5V"}])
def test_reversed_polarity_reaches_only_the_status_pins(tmp_path, bench, reversal):
    hardware, seen = bench.board.hardware, []
    net = "bat" if "battery" in reversal else "vin"
    bench.board.at_tick(100, lambda: seen.extend([hardware.net(net), hardware.is_on("chrg")]))
    steps = [{"set": reversal}, {"expect": {"state": ["reversed", "off"], "for": "600ms"}}]
    result = bench.run(job_for(tmp_path, scenario({"wait": "50ms"}, *steps, start=ON)))
    assert (result.verdict, seen) == ("pass", [0, False]), result.message


def test_a_scenario_past_the_bench_files_limit_is_refused(tmp_path):
    bench = SimulatedBench(file=BenchFile.model_validate({"limits": {"vbat": "4V"}}))
    result = bench.run(job_for(tmp_path, scenario({"wait": "1s"}, start=ON)))
    assert_error(bench, result, "needs 4.2 V of BAT, past the bench's limit of 4 V")
    assert not bench.board.was_on


def test_the_small_bench_runs_what_it_can(tmp_path):
    bench = SimulatedBench(SimulatedBoard(circuit_board("small")))
    product = wired_product(tmp_path, chrg=1, done=1, vbat=1, vprog=1)
    seen, hardware = [], bench.board.hardware
    bench.board.at_tick(100, lambda: seen.extend([hardware.net("bat"), hardware.net("prog")]))
    content = scenario({"expect": {"chrg": "low", "for": "1s"}}, product=product, start=ON | {"ocv": "3.8V"})
    assert bench.run(job_for(tmp_path, content)).verdict == "pass"
    assert seen == pytest.approx([3.8, 1.2], abs=0.005)


@pytest.mark.parametrize(
    ("wire_name", "step", "cause"),
    [
        ("vtemp", {"wait": "1s"}, "no channel for vtemp"),
        ("vin", {"wait": "1s"}, "no channel for vin"),
        ("buzzer", {"wait": "1s"}, "no channel for buzzer"),
        ("vbat", {"force": {"vbat": "4.6V"}}, "limit of 4.5 V"),
        ("vbat", {"send": "hello"}, "`send` needs a console"),
        ("vbat", {"reset": "dut"}, "`reset: dut` needs a command"),
    ],
)
def test_the_small_bench_refuses_the_rest_with_nothing_on(tmp_path, wire_name, step, cause):
    bench = SimulatedBench(SimulatedBoard(circuit_board("small")))
    job = job_for(tmp_path, scenario(step, product=wired_product(tmp_path, **{wire_name: 1})))
    assert_error(bench, bench.run(job), cause)
    assert not bench.board.was_on


@pytest.mark.parametrize("part", ["ads1115", "ads1015"])
def test_either_adc_measures_the_products_load(tmp_path, part):
    board = circuit_board()
    for spec in board["adcs"].values():
        spec["part"] = part
    bench = SimulatedBench(SimulatedBoard(board))
    bench.board.hardware.product_a = 0.2
    result = bench.run(
        job_for(tmp_path, scenario({"wait": "1s"}, start={"ocv": "3.8V"}, cell=FIXED)), tmp_path
    )
    last = read_trace(tmp_path / result.trace)[-1]
    assert result.verdict == "pass"
    assert (last["measured_load_a"], last["measured_vbat_v"]) == pytest.approx((0.2, 3.8), abs=0.005)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [("emulator.VERSION", "0.0.1", "firmware 0.0.1"), ("controller.PROTOCOL", 2, "protocol 2")],
)
def test_a_version_mismatch_says_what_to_run(monkeypatch, bench, waiting, name, value, cause):
    monkeypatch.setattr(f"chargerhil_device.{name}", value)
    if name.endswith("PROTOCOL"):
        pack = bench.board.emulator.sender._pack_status

        def in_another_protocol():
            frame = pack()
            frame[1] = frame[1] & 0xFF00 | value
            return frame

        bench.board.emulator.sender._pack_status = in_another_protocol
    result = bench.run(waiting)
    assert_error(bench, result, cause)
    assert "run `chargerhil deploy`" in result.message and not bench.board.was_on


def test_a_second_host_is_refused_and_does_no_harm(bench, waiting):
    class SharedLine:
        """Both hosts hear the board, and the first carries on while the second waits."""

        write, now_s = bench.board.write, bench.board.now_s

        def read(self, timeout_s):
            heard.clear()
            first.pump(timeout_s)
            return b"".join(heard)

    heard, case = [], waiting.case
    bench.board.to_host = lambda data: heard.append(data) or data
    rig = bench.start(case, case.circuit("typ", 0), waiting.needs(), 0)
    first = rig._session
    with rig._lock, pytest.raises(BenchBusyError, match="another host"):
        Session(SharedLine()).open()
    assert bench.board.emulator.armed
    rig.close()


def test_a_session_number_drawn_twice_is_drawn_again(monkeypatch, bench):
    numbers = iter([7, 7, 8])
    monkeypatch.setattr(channel, "_new_session", lambda: next(numbers))
    for _ in range(2):
        assert bench.open_session()[1].platform == "simulated"
    assert bench.board.emulator.sender.session == 8


def test_a_host_that_is_greeted_over_hears_that_it_lost_the_board(bench):
    first, _ = bench.open_session()
    bench.open_session()
    with pytest.raises(BenchBusyError, match="another host took the board"):
        first.request("describe")
