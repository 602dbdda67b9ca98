"""Each step of the scenario language, on the virtual bench."""

import pytest

from tests.support.scenarios import FIXED, edges, passing, run_scenario, scenario

ON = {"vin": "5V"}


def test_set_takes_no_time_and_every_step_ends_with_a_row(tmp_path):
    steps = [
        {"wait": "1s"},
        {"set": ON},
        {"set": {"load": "10mA"}},
        {"wait": "1s"},
        {"set": {"vin": 0}},
        {"wait": "1s"},
    ]
    trace = passing(tmp_path, scenario(*steps))
    assert edges(trace, "vin_v", "load_a") == [(0, 0, 0), (1.002, 5, 0.01), (2.002, 0, 0.01)]
    assert [row["vin_v"] for row in trace if row["time_s"] in (1, 2, 3)] == [0, 5, 0]


def test_inputs_keep_ten_microvolts_and_one_microamp(tmp_path):
    inputs = {"vin": "4.90001V", "ocv": "3.70001V", "load": "1.000001A"}
    last = passing(tmp_path, scenario({"set": inputs}, cell=FIXED))[-1]
    assert (last["vin_v"], last["vbat_v"], last["load_a"]) == pytest.approx(
        (4.90001, 3.70001, 1.000001), abs=1.1e-6
    )


def test_waits_that_are_not_whole_ticks_do_not_drift(tmp_path):
    result, _ = run_scenario(tmp_path, scenario({"repeat": {"times": 1000, "steps": [{"wait": "5ms"}]}}))
    assert result.duration_s == 5
    assert len(result.steps) <= 501


def test_ramp_is_linear_from_the_present_value(tmp_path):
    content = scenario(
        {"set": {"vin": "1V"}}, {"ramp": {"vin": "5V", "over": "4s"}}, cell=FIXED, start={"ocv": "2V"}
    )
    trace = passing(tmp_path, content)
    assert all(row["vin_v"] == pytest.approx(1 + row["time_s"]) for row in trace[1:])
    assert edges(trace, "chrg")[1][0] == pytest.approx(2.2, abs=0.0021)  # PT4058 starts at 3.2 V


def test_ramp_and_pulse_of_charge_start_from_where_the_cell_is(tmp_path):
    steps = [{"pulse": {"soc": "10%", "for": "1s"}}, {"wait": "1s"}, {"ramp": {"soc": "80%", "over": "2s"}}]
    trace = passing(tmp_path, scenario(*steps, start={"soc": "40%"}))
    seen = {row["time_s"]: round(row["soc_pct"]) for row in trace}
    assert (seen[1], seen[2], seen[4]) == (10, 40, 80)
    assert all(
        row["soc_pct"] == pytest.approx(20 * row["time_s"], abs=0.1) for row in trace if row["time_s"] > 2
    )


@pytest.mark.parametrize(("width", "ticks"), [("100us", 1), ("2ms", 1), ("10ms", 5)])
def test_pulse_lasts_at_least_a_tick_and_restores(tmp_path, width, ticks):
    trace = passing(
        tmp_path, scenario({"pulse": {"load": "1A", "for": width}}, {"wait": "1s"}, start={"load": "5mA"})
    )
    assert edges(trace, "load_a") == [(0, 0.005), (0.002, 1), (pytest.approx(0.002 + ticks * 0.002), 0.005)]


def test_force_overrides_outputs_until_unforced(tmp_path):
    forced = {"chrg": "released", "done": "low", "vbat": "1V", "vtemp": "2V", "vprog": "3V"}
    steps = [
        {"force": forced},
        {"expect": forced | {"state": "cc", "within": 0, "for": "1s"}},
        {"unforce": list(forced)},
    ]
    passing(tmp_path, scenario(*steps, {"expect": {"chrg": "low", "vbat": "3.5V..", "within": 0}}, start=ON))


def test_conditions_are_never_judged_on_stale_outputs(tmp_path):
    stale = scenario({"set": {"vin": 0}}, {"expect": {"chrg": "low", "within": "1s"}}, start=ON)
    assert run_scenario(tmp_path, stale)[0].verdict == "fail"
    passing(tmp_path, scenario({"set": {"vin": 0}}, {"never": {"chrg": "low", "for": "1s"}}, start=ON))
    passing(tmp_path, scenario({"pulse": ON | {"for": "1s"}}, {"never": {"chrg": "low", "for": "1s"}}))


@pytest.mark.parametrize(
    ("condition", "verdict"),
    [
        ({"vbat": "3.7V"}, "pass"),
        ({"vbat": "3.7V ±1%", "ichg": "450mA..550mA", "state": ["cv", "CC"]}, "pass"),
        ({"vbat": "3.75V +/- 60mV", "vin_pin": "4.5V", "tj": "45C", "limit": "none"}, "pass"),
        ({"vbat": ["..1V", "3.7V.."], "r_set": "2k43", "battery": "present"}, "pass"),
        ({"vbat": "..3.699V"}, "fail"),
        ({"vbat": "3.8V ±1%"}, "fail"),
        ({"chrg": "low", "done": "low"}, "fail"),
        ({"r_set": "open"}, "fail"),
    ],
)
def test_forms_of_condition(tmp_path, condition, verdict):
    content = scenario({"expect": condition}, cell=FIXED, start=ON | {"ocv": "3.7V", "source_resistance": 1})
    assert run_scenario(tmp_path, content)[0].verdict == verdict


def test_expect_holds_from_the_first_moment_that_it_is_true(tmp_path):
    content = scenario({"expect": {"done": "low", "for": "5s"}}, start=ON | {"battery": "absent"})
    result, _ = run_scenario(tmp_path, content)
    assert (result.verdict, result.failed_at_s) == ("fail", pytest.approx(0.61, abs=0.01))


@pytest.mark.parametrize("where", ["step", "top"])
def test_a_jump_never_skips_a_narrow_window(tmp_path, where):
    window = {"vbat": "3.95V..3.95002V"}
    keys = {"never": window} if where == "top" else {}
    step = {"wait": "2h"} if where == "top" else {"never": window | {"for": "2h"}}
    result, trace = run_scenario(tmp_path, scenario(step, start=ON, **keys))
    assert result.verdict == "fail"
    assert trace[-1]["vbat_v"] == pytest.approx(3.95, abs=2e-5)


def test_always_catches_a_one_tick_glitch(tmp_path):
    steps = [{"wait": "1h"}, {"pulse": {"load": "5A", "for": "1ms"}}, {"wait": "1h"}]
    result, _ = run_scenario(tmp_path, scenario(*steps, always={"vbat": "3.5V.."}))
    assert (result.verdict, result.failed_at_s) == ("fail", 3600.002)


@pytest.mark.parametrize(
    ("battery", "period", "verdict"),
    [
        ("absent", "0.5s..2s", "pass"),
        ("absent", "1.5s..3s", "fail"),
        ("absent", "..0.5s", "fail"),
        ("present", "0.5s..", "fail"),
    ],
)
def test_blink(tmp_path, battery, period, verdict):
    step = {"blink": {"signal": "chrg", "period": period, "for": "10s"}}
    content = scenario(step, charger={"chip": "SD8058", "r_set": "10k"}, start=ON | {"battery": battery})
    assert run_scenario(tmp_path, content)[0].verdict == verdict


def test_speed_hurries_the_cell_but_not_the_blink(tmp_path):
    steps = [
        {"wait": "6s"},
        {"expect": {"soc": "55% ±0.01%", "within": 0}},
        {"set": {"battery": "absent"}},
        {"wait": "0.1s"},
    ]
    steps.append({"blink": {"signal": "done", "period": "0.6s..0.61s", "for": "3s"}})
    passing(tmp_path, scenario(*steps, speed=60, start=ON))  # 500 mA for 6 minutes, into 1 Ah


def test_days_between_stimuli(tmp_path):
    trace = passing(tmp_path, scenario({"set": ON}, {"wait": "3d"}, {"set": {"vin": 0}}, cell=FIXED))
    assert edges(trace, "chrg")[-1] == (3 * 86400 + 0.002, "released")


def test_resistance_rises_in_the_cold(tmp_path):
    def sag_v(temperature):
        trace = passing(tmp_path, scenario({"set": {"load": "1A"}}, start={"cell_temp": temperature}))
        return trace[0]["vbat_v"] - trace[-1]["vbat_v"]

    assert sag_v("-10C") > 2 * sag_v("25C") > 0


def test_random_parts_are_seeded_and_within_the_datasheet(tmp_path):
    def set_a(corner, seed):
        return passing(tmp_path, scenario({"wait": "2ms"}, start=ON), corner=corner, seed=seed)[-1]["ichg_a"]

    drawn = [set_a(f"part-{number}", 7) for number in range(1, 9)]
    assert len(set(drawn)) == 8
    assert all(0.425 <= amps <= 0.575 for amps in drawn)
    assert set_a("part-1", 7) == drawn[0] != set_a("part-1", 8)


def test_overrides_win_over_the_corner(tmp_path):
    charger = {"chip": "PT4058", "r_set": "2.43k", "overrides": {"float_v": "4.1V", "current": "50%"}}
    steps = [{"expect": {"ichg": "250mA"}}, {"set": {"ocv": "4V"}}, {"expect": {"vbat": "4.1V"}}]
    cell = FIXED | {"resistance": 1}
    passing(tmp_path, scenario(*steps, charger=charger, cell=cell, start=ON | {"ocv": "3.5V"}), corner="max")


def test_a_ramp_from_an_open_resistor_steps_with_a_warning(tmp_path):
    content = scenario({"ramp": {"r_set": "2k", "over": "1s"}}, start={"vin": "5V", "r_set": "open"})
    result, trace = run_scenario(tmp_path, content)
    assert "r_set was open" in result.warnings[0]
    assert [edge[1] for edge in edges(trace, "r_set_ohm")] == ["open", 2000]
