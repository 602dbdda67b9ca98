"""Time, memory and precision of the deployed firmware. Emulated cycle counts do not depend on the PC."""

from itertools import pairwise

import pytest

from chargerhil.bench.real.deploy import load_build
from chargerhil.bench.real.doctor import examine
from tests.emulator import figures, workloads
from tests.emulator.bench import MS, emulated_bench, gpio_number
from tests.emulator.figures import TICK_TARGET_US, full_bench, passed, tick_times_us
from tests.emulator.pico import FIRST_WRAP_UPTIME_NS
from tests.support import scenarios
from tests.support.scenarios import edges, scenario
from tests.support.simulated_board import SimulatedBench

_EDGE_COLUMNS = ("state", "chrg", "done")


@pytest.fixture
def bench(uf2, tmp_path):
    with emulated_bench(uf2, tmp_path, full_bench()) as bench:
        yield bench


def assert_same_edges(seen, expected, within_s):
    assert [edge[1:] for edge in seen] == [edge[1:] for edge in expected]
    assert [edge[0] for edge in seen] == pytest.approx([edge[0] for edge in expected], abs=within_s)


@pytest.mark.parametrize("chip", workloads.CIRCUITS)
def test_a_busy_run_fits_the_tick_and_has_the_edges_of_cpython(bench, tmp_path, chip):
    content = workloads.busy_scenario(chip, tmp_path)
    result, trace = passed(bench, tmp_path, content)
    assert max(tick_times_us(bench)) <= TICK_TARGET_US
    assert result.overruns == 0
    assert figures.longest_lap_ms(bench) < 150
    expected = edges(scenarios.passing(tmp_path, content, bench=SimulatedBench()), *_EDGE_COLUMNS)
    assert len(expected) > 200
    assert_same_edges(edges(trace, *_EDGE_COLUMNS), expected, within_s=0.0021)


@pytest.mark.parametrize("chip", ["PT4058", "CN3085"])
def test_a_whole_charge_has_the_edges_of_the_virtual_bench(bench, tmp_path, chip):
    content = workloads.life_cycle(chip, tmp_path)
    seen = edges(passed(bench, tmp_path, content)[1], *_EDGE_COLUMNS)
    expected = edges(scenarios.passing(tmp_path, content), *_EDGE_COLUMNS)
    assert "done" in [edge[1] for edge in seen]
    assert_same_edges(seen, expected, within_s=0.05)  # a board updates the cell only every 16 ms


def test_pins_follow_a_plug_that_bounces_at_every_tick(bench, tmp_path):
    bounce = workloads.every_tick(20, {"vin": "5V"}, {"vin": "0V"})
    passed(bench, tmp_path, scenario(bounce, {"wait": "20ms"}))
    ticks = bench.running_ticks()[:40]
    for role in ("chrg", "vin"):
        changes = [change for change in bench.changes(role) if change[0] > ticks[0].start_ns]
        assert [level for _, level in changes] == [True, False] * 20
        assert all(tick.start_ns < time < tick.end_ns for tick, (time, _) in zip(ticks, changes, strict=True))


def test_a_busy_run_allocates_nothing(uf2, tmp_path):
    allocated, free = figures.heap_bytes(uf2, tmp_path)
    assert allocated == 0
    assert free >= figures.HEAP_TARGET_BYTES


def test_charge_is_counted_to_a_thousandth(bench, tmp_path):
    assert abs(figures.charge_error_pct(bench, tmp_path)) < 0.1


def test_each_dac_follows_a_step_soon(bench, tmp_path):
    delays_ms = figures.dac_delays_ms(bench, tmp_path)
    assert delays_ms.pop("bat") < TICK_TARGET_US / 1000
    assert max(delays_ms.values()) < 20


@pytest.mark.parametrize(("chip", "battery"), [("PT4058", "present"), ("SD8065A", "absent")])
def test_rows_stream_at_the_pace_of_a_ramp(bench, tmp_path, chip, battery):
    row_ticks = bench.hardware.board.pace.row_ticks
    passed(bench, tmp_path, workloads.steady_stream(row_ticks, chip, battery))
    assert max(tick_times_us(bench)) <= TICK_TARGET_US


def test_a_watched_pin_may_change_at_every_tick(bench, tmp_path):
    led = gpio_number(bench.hardware.board.watch["led"])
    bench.each_frame = lambda: bench.pico.set_input(led, len(bench.pico.ticks) % 2)
    product = workloads.watched_product(tmp_path)
    passed(
        bench,
        tmp_path,
        scenario({"wait": "3s"}, start={"vin": "5V"}, product=product, **workloads.CIRCUITS["PT4058"]),
    )
    assert sum(a.watched != b.watched for a, b in pairwise(bench.samples())) > 1000
    assert max(tick_times_us(bench)) <= TICK_TARGET_US


def test_the_first_wrap_of_the_clock_passes_unseen(uf2, tmp_path):
    wrap_ns = 5500 * MS
    with emulated_bench(uf2, tmp_path, full_bench(), uptime_ns=FIRST_WRAP_UPTIME_NS - wrap_ns) as bench:
        result, _ = passed(bench, tmp_path, scenario({"wait": "2s"}, start={"vin": "5V"}))
        starts_ns = [tick.start_ns for tick in bench.running_ticks()]
    assert starts_ns[0] + 100 * MS < wrap_ns < starts_ns[-1] - 100 * MS
    assert result.overruns == 0
    # The clock's steps are uneven by a millisecond, but that must never add up.
    assert all(abs(start - starts_ns[0] - 2 * MS * n) < 1.2 * MS for n, start in enumerate(starts_ns))


def test_the_fullest_ticks_fit_a_period_of_one_millisecond(uf2, tmp_path):
    with emulated_bench(uf2, tmp_path, full_bench(1)) as bench:
        result, _ = passed(bench, tmp_path, workloads.all_at_once("PT4058", tmp_path, "1ms"))
        assert (max(tick_times_us(bench)) < 1000, result.overruns) == (True, 0)


def test_the_carrier_fits_the_tick_and_allocates_nothing_in_cell_only_mode(uf2, tmp_path):
    content = scenario(
        {"wait": "1s"}, charger="real", cell=workloads.CIRCUITS["TP4056"]["cell"], start={"vin": "5V"}
    )
    with emulated_bench(uf2, tmp_path, load_build("carrier"), figures.count_heap) as bench:
        bench.each_frame = lambda: setattr(
            bench.hardware, "product_a", 1e-5 if len(bench.pico.ticks) % 600 > 99 else -0.5
        )
        _, trace = passed(bench, tmp_path, content)
        assert max(tick_times_us(bench)[:-1]) <= TICK_TARGET_US
        assert "heap 0 " in bench.pico.console
    assert max(row["ichg_a"] for row in trace) == pytest.approx(0.5, abs=1e-4)


def test_a_slower_processor_keeps_up(uf2, tmp_path):
    with emulated_bench(uf2, tmp_path, full_bench(), slowdown=1.4) as bench:
        passed(bench, tmp_path, workloads.life_cycle("PT4058", tmp_path))


@pytest.mark.parametrize(("build", "chip"), [("full", "PT4058"), ("carrier", "TP4056")])
def test_the_deepest_calls_leave_a_sixth_of_the_python_stack(uf2, tmp_path, build, chip):
    def shrink_stack(drive):
        (drive / "settings.toml").write_text("CIRCUITPY_PYSTACK_SIZE = 1280\n")  # of 1536

    with emulated_bench(uf2, tmp_path, load_build(build), shrink_stack) as bench:
        findings = list(examine(bench))
        assert [finding for finding in findings if "FAIL" in finding] == []
        assert "tick" in findings[-1]
        passed(bench, tmp_path, workloads.all_at_once(chip, tmp_path))
