"""The ways of stopping that only real CircuitPython has."""

from itertools import count

import pytest

from chargerhil.bench.real.deploy import load_build
from tests.emulator.bench import MS, emulated_bench
from tests.emulator.figures import before_main, full_bench, passed
from tests.support.scenarios import run_scenario, scenario

_CHARGING = scenario({"wait": "1s"}, start={"vin": "5V"})
_SHORT = scenario({"expect": {"chrg": "low", "for": "50ms"}}, start={"vin": "5V"})
_HANG_AT_TICK_100 = """
from chargerhil_device.engine import Engine
step = Engine.step
def hanging_step(engine, ticks):
    while engine.tick == 100:
        pass
    step(engine, ticks)
Engine.step = hanging_step
"""


def off_times_ns(bench):
    """When each pin that a charging run drives went off."""
    times_ns = []
    for role in ("enable", "chrg", "vin"):
        changes = bench.changes(role)
        on_ns = max(time_ns for time_ns, level in changes if level)
        times_ns.append(min(time_ns for time_ns, _ in changes if time_ns > on_ns))
    return times_ns


def test_a_hung_loop_meets_the_watchdog_and_the_board_comes_back(uf2, tmp_path):
    with emulated_bench(uf2, tmp_path, full_bench(), before_main(_HANG_AT_TICK_100)) as bench:
        result, _ = run_scenario(tmp_path, _CHARGING, bench=bench)
        assert result.verdict == "error"
        (reset_ns,) = bench.pico.resets_ns
        assert off_times_ns(bench) == [reset_ns] * 3
        assert reset_ns - bench.running_ticks()[-1].end_ns == pytest.approx(2000 * MS, rel=0.02)
        bench.await_boot()
        passed(bench, tmp_path, _SHORT)


@pytest.mark.parametrize("delay_ms", range(3))
def test_ctrl_c_on_the_console_switches_off_and_tells_the_host(uf2, tmp_path, delay_ms):
    def press_once():
        if bench.hardware.is_on("enable") and next(frames) == delay_ms:
            pressed_ns.append(bench.pico.now_ns)
            bench.pico.write_console(b"\x03")

    with emulated_bench(uf2, tmp_path, full_bench()) as bench:
        frames, pressed_ns, bench.each_frame = count(), [], press_once
        result, _ = run_scenario(tmp_path, _CHARGING, bench=bench)
        assert result.verdict == "error"
        assert "KeyboardInterrupt" in result.message
        assert max(off_times_ns(bench)) - pressed_ns[0] < 5 * MS


def test_a_part_that_is_lost_in_a_run_is_named_and_the_next_run_works(uf2, tmp_path):
    with emulated_bench(uf2, tmp_path, full_bench()) as bench:
        parts = bench.hardware.buses[0].parts
        adc = parts[0x48]
        bench.each_frame = lambda: bench.hardware.is_on("enable") and parts.pop(0x48, None)
        result, _ = run_scenario(tmp_path, _CHARGING, bench=bench)
        assert "ADS1115 at 0x48 on bus 0 stopped answering" in result.message
        assert off_times_ns(bench) and not bench.hardware.is_on("enable")
        parts[0x48], bench.each_frame = adc, lambda: None
        passed(bench, tmp_path, _SHORT)


def test_the_small_build_runs_and_junk_on_the_link_is_survived(uf2, tmp_path):
    with emulated_bench(uf2, tmp_path, load_build("small")) as bench:
        bench.write(bytes(range(251)))
        passed(bench, tmp_path, _SHORT)
        assert not bench.hardware.is_on("enable")
