"""Measure the firmware on the emulated Pico. `python -m tests.emulator.figures UF2` prints every figure."""

import re
import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from statistics import linear_regression, mean

from chargerhil.bench.real.deploy import load_build
from tests.emulator import workloads
from tests.emulator.bench import MS, emulated_bench
from tests.support.scenarios import run_scenario, scenario

TICK_TARGET_US = 1400
HEAP_TARGET_BYTES = 50 * 1024

# Goes before the deployed code.py, to read the heap as a run starts and as it stops.
_HEAP_PROBE = """
import gc
from chargerhil_device.emulator import Emulator
from chargerhil_device.engine import Engine
start, stop, used = Engine.start, Emulator._stop, [0]
def probed_start(engine):
    start(engine)
    used[0] = gc.mem_alloc()
def probed_stop(emulator):
    grown = gc.mem_alloc() - used[0]
    if emulator.running:
        print("heap", grown, gc.mem_free())
    stop(emulator)
Engine.start, Emulator._stop = probed_start, probed_stop
"""


def full_bench(tick_ms=2):
    return load_build("full").model_copy(update={"tick_s": tick_ms / 1000})


def before_main(source):
    """An `edit_drive` that runs `source` first."""
    return lambda drive: (drive / "code.py").write_text(source + (drive / "code.py").read_text())


count_heap = before_main(_HEAP_PROBE)


def passed(bench, folder, content):
    """The result and trace of a scenario that must pass."""
    result, trace = run_scenario(folder, content, bench=bench)
    assert result.verdict == "pass", f"{result.message}\n{bench.pico.console}"
    return result, trace


def tick_times_us(bench):
    return [tick.busy_ns / 1000 for tick in bench.running_ticks()]


def transfer_times_ns(bench, kind, name, writes_only=False):
    """When the latest run spoke to the part behind this channel."""
    spec, ticks = bench.hardware.board.to_wire()[kind][name], bench.running_ticks()
    return [
        time_ns
        for time_ns, bus, address, data in bench.transfers
        if (bus, address) == (spec["bus"], spec["address"]) and (data or not writes_only)
        if ticks[0].start_ns < time_ns < ticks[-1].end_ns
    ]


def longest_lap_ms(bench):
    """The current ADC is read once a lap, so this is the longest that any chore waited."""
    return (
        max(later - earlier for earlier, later in pairwise(transfer_times_ns(bench, "adcs", "current"))) / MS
    )


def dac_delays_ms(bench, folder):
    """From the start of the tick that applies a lone step until each DAC has it, at worst."""
    steps = [
        step
        for index in range(30)
        for step in (
            {"wait": f"{40 + 2 * (index % 7)}ms"},
            {"set": {"load": f"{0.1 + 0.2 * (index % 2)}A"}},
            {"force": dict.fromkeys(("vbat", "vtemp", "vprog"), f"{3 + index / 50}V")},
        )
    ]
    passed(bench, folder, scenario(*steps, {"wait": "40ms"}, start={"vin": "5V"}))
    ticks = bench.running_ticks()
    rows = [now.tick for before, now in pairwise(bench.samples()) if now.rows_applied > before.rows_applied]
    starts_ns = [ticks[tick - 1].start_ns for tick in rows[-30:]]
    writes_ns = {name: transfer_times_ns(bench, "dacs", name, True) for name in bench.hardware.dacs}
    return {
        name: max(min(time - start for time in times if time > start) for start in starts_ns) / MS
        for name, times in writes_ns.items()
    }


def heap_bytes(uf2, folder, chip="PT4058"):
    """How much a busy run allocated, and how much was then free."""
    with emulated_bench(uf2, folder, full_bench(), count_heap) as bench:
        passed(bench, folder, workloads.busy_scenario(chip, folder))
        return tuple(map(int, re.search(r"heap (-?\d+) (\d+)", bench.pico.console).groups()))


def charge_error_pct(bench, folder):
    """Against the datasheet's 1215 V / R for 5 s of the chip's own time, into a cell of 2 Ah."""
    cell = {"type": "li-ion", "capacity": "2Ah"}
    passed(bench, folder, scenario({"wait": "5s"}, start={"vin": "5V", "soc": "20%"}, cell=cell))
    ticks = bench.running_ticks()
    # A fitted line, because a sample's charge is a 22-bit float and up to 16 ms old.
    points = [(ticks[s.tick - 1].start_ns / 1e9, s.soc) for s in bench.samples() if 0 < s.tick <= len(ticks)]
    amps = linear_regression(*zip(*points, strict=True)).slope * 2 * 3600
    return 100 * (amps / (1215 / 2430) - 1)


def _describe(bench, folder, name, content):
    result, _ = run_scenario(folder, content, bench=bench)
    times_us = tick_times_us(bench)
    print(
        f"{name:42} {result.verdict:5} worst {max(times_us):4.0f} us, mean {mean(times_us):4.0f} us, "
        f"lap {longest_lap_ms(bench):3.0f} ms, {result.overruns} overruns "
        f"{result.message[:17]}",
        flush=True,
    )


def _print_ticks(uf2, folder):
    with emulated_bench(uf2, folder, full_bench()) as bench:
        for chip in workloads.CIRCUITS:
            _describe(bench, folder, f"busy, {chip}", workloads.busy_scenario(chip, folder))
        _describe(bench, folder, "all at once", workloads.all_at_once("PT4058", folder))


def _print_pace(uf2, folder):
    with emulated_bench(uf2, folder, full_bench()) as bench:
        print(f"charge error: {charge_error_pct(bench, folder):+.3f} %")
        print("DAC delays, ms:", {name: round(ms, 1) for name, ms in dac_delays_ms(bench, folder).items()})
        _describe(bench, folder, "steady", scenario({"wait": "1s"}, start={"vin": "5V"}))
        for ticks, battery in ((4, "present"), (3, "present"), (10, "absent"), (8, "absent")):
            content = workloads.steady_stream(ticks, "PT4058", battery)
            _describe(bench, folder, f"a row every {ticks} ticks, cell {battery}", content)
    print("bytes allocated in a busy run, and free: {}, {}".format(*heap_bytes(uf2, folder / "heap")))


def _print_carrier(uf2, folder):
    with emulated_bench(uf2, folder, load_build("carrier")) as bench:
        _describe(bench, folder, "carrier, busy", workloads.busy_scenario("PT4058", folder))
        cell_only = scenario({"wait": "1s"}, charger="real", start={"vin": "5V"})
        bench.hardware.product_a = -0.5
        _describe(bench, folder, "carrier, cell-only", cell_only)


def _print_fast(uf2, folder):
    with emulated_bench(uf2, folder, full_bench(1)) as bench:
        _describe(bench, folder, "1 ms, busy", workloads.busy_scenario("PT4058", folder))
        _describe(bench, folder, "1 ms, all at once", workloads.all_at_once("PT4058", folder, "1ms"))


def _print_margins(uf2, folder):
    for number, (tick_ms, slowdown) in enumerate(((1, 1.4), (2, 1.4))):
        with emulated_bench(uf2, folder / str(number), full_bench(tick_ms), slowdown=slowdown) as bench:
            name = f"{tick_ms} ms, processor {slowdown}x slower"
            _describe(bench, folder, f"{name}, life cycle", workloads.life_cycle("PT4058", folder))
            _describe(bench, folder, f"{name}, busy", workloads.busy_scenario("PT4058", folder))


_SECTIONS = {
    "ticks": _print_ticks,
    "carrier": _print_carrier,
    "fast": _print_fast,
    "pace": _print_pace,
    "margins": _print_margins,
}

if __name__ == "__main__":
    for section in sys.argv[2:] or _SECTIONS:
        with tempfile.TemporaryDirectory() as scratch:
            _SECTIONS[section](Path(sys.argv[1]), Path(scratch))
