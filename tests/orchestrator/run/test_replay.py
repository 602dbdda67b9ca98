"""`replay`, on the virtual bench."""

import random
from itertools import pairwise

import pytest

from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.errors import FileError
from chargerhil.files.bench import BenchFile
from chargerhil.run.tick_grid import TickGrid
from tests.support.scenarios import FIXED, LI_ION, edges, passing, run_scenario, scenario, write

BLINK = "time_s,chrg\n0,released\n1,low\n1.5,released\n2,released\n"


def replayed(tmp_path, recording, *after, before=(), keys=None, **options):
    write(tmp_path / "rec.csv", recording)
    content = scenario(*before, {"replay": {"file": "rec.csv", **options}}, *after, **(keys or {}))
    return run_scenario(tmp_path, content)


def test_outputs_are_forced_even_where_no_chip_would_do_that_and_then_given_back(tmp_path):
    recording = "time_s,chrg,done,vbat_v\n0,low,low,5.5\n1,low,low,5.5\n"
    result, trace = replayed(
        tmp_path, recording, {"expect": {"chrg": "released", "vbat": "..4V", "within": 0}}
    )
    assert result.verdict == "pass"
    assert edges(trace, "chrg", "done")[:2] == [(0, "low", "low"), (1.002, "released", "released")]
    assert trace[0]["vbat_v"] == 5.5


def test_inputs_drive_the_model_and_stay(tmp_path):
    _, trace = replayed(tmp_path, "time_s,vin_v\n0,0\n1,5\n", {"wait": "1s"})
    assert edges(trace, "state") == [(0, "off"), (1, "cc")]


@pytest.mark.parametrize(
    ("options", "times"),
    [
        ({}, [1, 1.5]),
        ({"speed": 2}, [0.5, 0.75]),
        ({"loop": 2}, [1, 1.5, 3, 3.5]),
        ({"from": "0.8s", "to": "1.2s"}, [0.2, 0.402]),
        ({"from": "1.2s"}, [0.002, 0.3]),
    ],
)
def test_window_speed_and_loop(tmp_path, options, times):
    _, trace = replayed(tmp_path, BLINK, {"wait": "1s"}, before=[{"wait": "10s"}], **options)
    assert [edge[0] - 10 for edge in edges(trace, "chrg")[1:]] == pytest.approx(times)


@pytest.mark.parametrize(("between", "halfway"), [("hold", "3V"), ("interpolate", "3.5V ±2mV")])
def test_hold_or_interpolate_with_expectations_while_it_plays(tmp_path, between, halfway):
    during = [{"wait": "5s"}, {"expect": {"vbat": halfway, "within": 0}}]
    result, _ = replayed(tmp_path, "time_s,vbat_v\n0,3\n10,4\n", between=between, steps=during)
    assert (result.verdict, result.duration_s) == ("pass", 10)


def test_short_pulses_are_stretched_and_reported(tmp_path):
    recording = "time_s,chrg,load_a\n0,released,0\n1.0001,low,\n1.0002,released,\n2.0001,,2\n2.0002,,0\n3,,\n"
    result, trace = replayed(tmp_path, recording)
    assert edges(trace, "chrg")[1:] == [(1, "low"), (1.002, "released")]
    assert edges(trace, "load_a")[1:] == [(2, 2), (2.002, 0)]
    assert "2 pulse(s) shorter than a tick were stretched" in result.warnings[0]


def noisy_scope(seed, noise_v, samples, dip):
    """10 kS/s at 3.72 V, a count either way, and a dip to 2.2 V over these samples."""
    draw = random.Random(seed)
    return [(2.2 if at in dip else 3.72) + noise_v * draw.choice([-1, 0, 0, 0, 1]) for at in range(samples)]


@pytest.mark.parametrize("noise_v", [0.04, 0.15])
@pytest.mark.parametrize("width", [1, 10, 200])
@pytest.mark.parametrize("seed", range(4))
def test_noise_neither_hides_nor_delays_a_dip(tmp_path, seed, width, noise_v):
    first = 4000 + 7 * seed
    volts = noisy_scope(seed, noise_v, 5000, range(first, first + width))
    rows = "".join(f"{at / 10_000},{value:.2f}\n" for at, value in enumerate(volts))
    result, _ = replayed(tmp_path, "time_s,vbat_v\n" + rows, keys={"always": {"vbat": "3V.."}})
    assert result.verdict == "fail"
    # Noise as large as an event may take the tick before it.
    assert result.failed_at_s == pytest.approx(first / 10_000, abs=0.002 if noise_v < 0.1 else 0.0031)


def test_endless_noise_goes_at_a_real_boards_pace_and_a_dip_at_once():
    volts = noisy_scope(0, 0.04, 40_000, range(30_005, 30_010))
    points = ((at / 20, {"vbat": value}) for at, value in enumerate(volts))
    rows = list(TickGrid(row_ticks=10).place(points, 0, 0))
    assert [tick for tick, values in rows if values["vbat"] < 3] == [1500]
    assert {later[0] - row[0] for row, later in pairwise(rows) if 100 < row[0] < 1480} == {10}
    assert {round(values["vbat"], 2) for _, values in rows[100:120]} >= {3.68, 3.76}


def test_each_of_a_burst_of_large_pulses_is_played(tmp_path):
    rows = "".join(f"{1 + at * 0.002},0\n{1.0005 + at * 0.002},5\n" for at in range(10))
    _, trace = replayed(tmp_path, f"time_s,vin_v\n0,5\n{rows}2,5\n")
    assert [edge[1] for edge in edges(trace, "vin_v")].count(0) == 10


def test_a_spike_and_a_dip_in_one_tick_are_both_played(tmp_path):
    _, trace = replayed(tmp_path, "time_s,vbat_v\n0,3.7\n1,4.5\n1.0001,3\n1.0002,3.7\n2,3.7\n")
    assert edges(trace, "vbat_v")[1:4] == [(1, 4.5), (1.002, 3), (1.004, 3.7)]


def test_a_burst_at_the_very_end_is_not_lost(tmp_path):
    rows = "".join(f"{index / 1e5},{'low' if index % 2 else 'released'}\n" for index in range(7))
    result, trace = replayed(tmp_path, "time_s,chrg\n" + rows)
    assert [edge[1] for edge in edges(trace, "chrg")].count("low") == 3
    assert "stretched" in result.warnings[0]


def test_always_holds_during_a_replay(tmp_path):
    result, _ = replayed(tmp_path, BLINK, keys={"always": {"chrg": "released"}})
    assert (result.verdict, result.failed_at_s) == ("fail", 1)


@pytest.mark.parametrize(
    ("charger", "cell"),
    [({"chip": "SD8058", "r_set": "2k"}, LI_ION), ({"chip": "PT4058", "r_set": "2k"}, FIXED)],
)
def test_a_trace_replayed_gives_the_same_edges(tmp_path, charger, cell):
    steps = [{"set": {"vin": "5V"}}, {"wait": "1s"}, {"pulse": {"vin": 0, "for": "2ms"}}, {"wait": "1s"}]
    steps += [
        {"set": {"battery": "absent"}},
        {"wait": "3s"},
        {"set": {"battery": "reversed"}},
        {"wait": "1s"},
    ]
    original = passing(tmp_path, scenario(*steps, charger=charger, cell=cell))
    recording = (tmp_path / "out/run/trace.csv").read_text()
    result, again = replayed(tmp_path, recording, keys={"charger": charger, "cell": cell})
    assert (result.verdict, len(edges(original, "chrg", "done")) > 8) == ("pass", True)
    assert edges(again, "chrg", "done") == edges(original, "chrg", "done")


def test_values_past_the_benchs_limits_are_refused_before_it_starts(tmp_path):
    write(tmp_path / "rec.csv", "time_s,vbat_v\n0,3.7\n1000,5.9\n")
    bench = VirtualBench(BenchFile.model_validate({"limits": {"vbat": "4.5V"}}))
    result, trace = run_scenario(tmp_path, scenario({"replay": {"file": "rec.csv"}}), bench=bench)
    assert (result.verdict, trace) == ("error", [])
    assert "5.9 V of BAT" in result.message


@pytest.mark.parametrize(
    ("recording", "options", "cause"),
    [
        ("time_s,vbat_v\n0,3\n2,3\n1,3\n", {}, r"rec.csv:4: .*backwards"),
        ("time_s,vbat_v\n0,3\n1,115000\n", {}, r"rec.csv:3: vbat cannot be"),
        ("time_s,ichg_a\n0,1\n", {}, "no column"),
        (BLINK, {"from": "5s"}, "nothing of rec.csv"),
        (BLINK, {"steps": [{"set": {"vin": "5V"}}]}, "move it outside"),
    ],
)
def test_bad_replays(tmp_path, recording, options, cause):
    with pytest.raises(FileError, match=cause):
        replayed(tmp_path, recording, **options)
