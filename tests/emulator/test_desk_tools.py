"""doctor, calibrate and record against the deployed firmware on real CircuitPython."""

import pytest

from chargerhil.bench.real.calibrate import calibrate
from chargerhil.bench.real.deploy import load_build
from chargerhil.bench.real.doctor import examine
from chargerhil.bench.real.listening import Listening
from chargerhil.bench.real.manual import manual_control
from chargerhil.bench.real.record import RecordingFile, Window, record
from chargerhil.recordings.reader import read_recording
from tests.emulator.bench import MS, emulated_bench
from tests.orchestrator.bench.real.test_calibrate import Technician

CHRG_INPUT = 16


def test_doctor_passes_and_its_clock_agrees_with_the_cycle_count(uf2, tmp_path):
    with emulated_bench(uf2, tmp_path, load_build("full")) as bench:
        findings = {finding.subject: finding for finding in examine(bench)}
        print(findings["tick"])
        pulls_ns = [time_ns for time_ns, level in bench.changes("chrg") if level]  # only in the timed run
        counted_ms = max(t.busy_ns for t in bench.pico.ticks if pulls_ns[0] < t.end_ns < pulls_ns[-1]) / MS
        assert not bench.pico.resets_ns and not bench.hardware.is_on("enable")
    grades = {subject: finding.grade for subject, finding in findings.items() if finding.grade != "ok"}
    assert grades == {"calibration": "warn", "PROG": "skip"}
    assert findings["board"].seen == "raspberry_pi_pico" and findings["files"].grade == "ok"
    assert "CircuitPython" in findings["firmware"].seen and findings["tick"].grade == "ok"
    # The cycle count also holds the two readings of the clock.
    assert 0 < counted_ms - float(findings["tick"].seen.split()[1]) < 0.25


@pytest.mark.parametrize(
    ("written", "mistake", "cause"),
    [("GP11", "D11", "has no pin D11"), ("GP4", "GP44", "has no pin GP44"), ("GP11", "GP10", "GP10 in use")],
)
def test_doctor_names_a_wrong_pin_in_the_bench_file(uf2, tmp_path, written, mistake, cause):
    def mistype(drive):
        text = (drive / "bench.json").read_text()
        (drive / "bench.json").write_text(text.replace(f'"{written}"', f'"{mistake}"'))

    with emulated_bench(uf2, tmp_path, load_build("small"), mistype) as bench:
        failures = [finding.seen for finding in examine(bench) if finding.grade == "FAIL"]
        assert cause in failures[0]
        assert not any(level for _, level in bench.changes("enable"))


def test_a_calibration_is_stored_in_flash_and_used(uf2, tmp_path):
    with emulated_bench(uf2, tmp_path, load_build("small")) as bench:
        span_v, offset_v = bench.hardware._dac_lines["bat"]
        bench.hardware._dac_lines["bat"] = (span_v * 1.02, offset_v)
        trims = calibrate(bench, Technician(bench, {4: "skip"}))
        assert trims["dac.bat"] == pytest.approx([1.02, 0], abs=2e-4)
        with manual_control(bench) as control:
            control.set({"bat": 4.0})
            assert control.measure()["bat"] == pytest.approx(4.0, abs=0.002)
            assert bench.hardware.net("bat") == pytest.approx(4.0, abs=0.002)


def _count_allocation(drive):
    """Print the heap's use at two ticks that are far apart. With no collections, it could only grow."""
    with (drive / "lib/chargerhil_device/listener.py").open("a") as file:
        file.write(
            "\nimport gc\n_step, _used = Listener.step, [0, 0]\n"
            "def step(self, lag_ms):\n"
            "    if self._tick == 100: _used[0] = gc.mem_alloc()\n"
            "    if self._tick == 900: print('allocated', gc.mem_alloc() - _used[0], 'free', gc.mem_free())\n"
            "    _step(self, lag_ms)\n"
            "Listener.step = step\n"
        )


def _record_a_square_wave(bench, path):
    """Record for 2 s while CHRG flips every 7 or 8 ms. Gives the times of the flips, and the late ticks."""
    pico, flips_ns = bench.pico, []
    bench.hardware.driven_v |= {"bat": 3.7, "vin": 5.0}
    listening = Listening(bench)
    file = RecordingFile(path, listening.signals)

    def flip():
        if file.rows and pico.now_ns >= (flips_ns or [0])[-1] + 7 * MS:
            flips_ns.append(pico.now_ns)
            pico.set_input(CHRG_INPUT, len(flips_ns) % 2)

    bench.each_frame = flip
    record(listening, file, Window(2000), lambda: False)
    return flips_ns, listening.late_ticks


def test_the_listener_allocates_nothing(uf2, tmp_path):
    with emulated_bench(uf2, tmp_path, load_build("full"), _count_allocation) as bench:
        _record_a_square_wave(bench, tmp_path / "rec.csv")
        assert "allocated 0 " in bench.pico.console


def test_the_listener_stamps_every_edge_in_time(uf2, tmp_path):
    with emulated_bench(uf2, tmp_path, load_build("full")) as bench:
        flips_ns, late_ticks = _record_a_square_wave(bench, tmp_path / "rec.csv")
        ticks = [tick for tick in bench.pico.ticks if 0 < tick.start_ns - flips_ns[0] < 1800 * MS]
        assert max(tick.busy_ns for tick in ticks) < 1.4 * MS and late_ticks == 0
        assert not any(level for _, level in bench.changes("enable"))
    rows = [(time_ns, values) for _, time_ns, values in read_recording(tmp_path / "rec.csv")]
    edges_ns = [now[0] for was, now in zip(rows, rows[1:], strict=False) if now[1]["chrg"] != was[1]["chrg"]]
    # A lost pulse would shift all later errors by 14 ms.
    errors_ns = [edge - flip for edge, flip in zip(edges_ns, flips_ns, strict=False)]
    # A tick, and the 1.4 ms by which CircuitPython's clock is uneven.
    assert len(edges_ns) > 250 and max(errors_ns) - min(errors_ns) <= 3.4 * MS
    assert rows[-1][1]["vbat_v"] == pytest.approx(3.7, abs=0.001)
