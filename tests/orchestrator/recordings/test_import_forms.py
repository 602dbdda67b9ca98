"""The forms that people bring, as small files of our own making."""

import pytest

from tests.orchestrator.recordings.commands import imported

VOLTS = [3.7, 3.8, 3.9]


@pytest.mark.parametrize(
    ("header", "times", "expected_s"),
    [
        ("  Minutes ", ["7", "7", "10"], [0, 0, 180]),
        ("time (h)", ["0.5", "1", "1.25"], [0, 1800, 2700]),
        ("millis", ["1000", "1020", "1500"], [0, 0.02, 0.5]),
        ("time", ["1559740609", "1559740610", "1559740612"], [0, 1, 3]),
        ("time", ["1559740609000", "1559740609250", "1559740610000"], [0, 0.25, 1]),
        ("time", ["1559740609.000000001", "1559740609.000000002", "1559740610"], [0, 1e-9, 0.999999999]),
        ("time", ["2019-06-05 13:16:49", "2019-06-05 13:17:00", "2019-06-05 13:17:09"], [0, 11, 20]),
        (
            "time",
            ["2019-10-27T02:59:59+02:00", "2019-10-27T02:00:00+01:00", "2019-10-27T01:00:01Z"],
            [0, 1, 2],
        ),
        ("time", ["6/5/2019 11:59 AM", "6/5/2019 12:00 PM", "6/5/2019 1:00 PM"], [0, 60, 3660]),
        ("time", ["12/06/2019 23:59:59", "13/06/2019", "13/06/2019 00:00:01"], [0, 1, 2]),
        ("time", ['"Jun 5, 2019 23:59:59"', '"Jun 6, 2019 0:00:00"', '"Jun 6, 2019 0:00:01"'], [0, 1, 2]),
        ("time", ["23:59:59.5", "00:00:00.5", "00:00:01"], [0, 1, 1.5]),
        ("time", ["59:59.5", "00:00.5", "00:01.0"], [0, 1, 1.5]),
        ("time", ["0d 23:59:59", "1d 00:00:00", "1d 00:00:01"], [0, 1, 2]),
        ("time", ["23:59:59", "24:00:00", "24:00:01"], [0, 1, 2]),
        ("time", ["500 ms", "1 s", "1.5 s"], [0, 0.5, 1]),
    ],
)
def test_time_formats(tmp_path, header, times, expected_s):
    rows = "".join(f"{time},{volts}\n" for time, volts in zip(times, VOLTS, strict=True))
    assert imported(tmp_path, f"{header},  Voltage \n{rows}")[0] == {"time_s": expected_s, "vbat_v": VOLTS}


@pytest.mark.parametrize(
    "log",
    [
        "Zeit [s];Spannung [mV]\n0;3700,0\n1;3800,0\n2;3900,0\n",
        "t/s;U/V\n0;3,700\n1;3,800\n2;3,900\n",
        'time,vbat_mV\n0.0,"3,700"\n1.0,"3,800"\n2.0,"3,900"\n',
        "time,voltage\ns,mV\n0,3700\n1,3800\n2,3900",
        "time,voltage\n0,3.7 V\n1,3800 mV\n2,3.9V\n",
        "sep=;\nBench 3\n\nTIME;VOLTAGE;\n;;\n0;3.7;\n\n1;3.8;\n2;3.9;\n\x1a",
        "# Time (s)   Voltage (V)\n  0   3.7\n  1   3.8\n  2   3.9\n",
        "Date,Time,Volts\n2019-06-05,23:59:59,3.7\n2019-06-06,00:00:00,3.8\n2019-06-06,00:00:01,3.9\n",
        "boot 1\nmillis=1000 vbat=3.7\nmillis=2000 vbat=3.8\nmillis=3000 vbat=3.9\n",
        "[   12.000] \x1b[32mvbat: 3700mV\n[   13.000] vbat: 3800mV\n[   14.000] vbat: 3900mV\n",
        "time,voltage,remark µ°\n0,3.7,é\n1,3.8,\n2,3.9,\n".encode("cp1252"),
    ],
)
def test_layouts(tmp_path, log):
    assert imported(tmp_path, log)[0] == {"time_s": [0, 1, 2], "vbat_v": VOLTS}


def test_a_scope_export_with_settings_above_and_times_before_the_trigger(tmp_path):
    settings = "Record Length,3\nSample Interval,1e-3\nVertical Units,V\nVertical Scale,0.5\n" * 3
    log = settings + "Source,CH1\nSecond,Volt\n-1.0E-03,3.7\n0.0E+00,3.8\n+1.0E-03,3.9\n"
    for options in ([], ["--map", "vbat=CH1"], ["--map", "time=Second", "--map", "vbat=Volt"]):
        assert imported(tmp_path, log, *options)[0] == {"time_s": [0, 0.001, 0.002], "vbat_v": VOLTS}


@pytest.mark.parametrize("options", [[], ["--map", "time=X", "--map", "vbat=CH1"], ["--map", "time=1:s"]])
def test_a_scope_export_that_numbers_its_samples(tmp_path, options):
    log = "X,CH1,Start,Increment,\nSequence,Volt,-6.0e-03,2.0e-05\n0,3.7e+00,\n1,3.8e+00,\n2,3.9e+00,\n"
    assert imported(tmp_path, log, *options)[0] == {"time_s": [0, 2e-5, 4e-5], "vbat_v": VOLTS}


def test_a_serial_monitor_with_several_lines_to_a_sample_across_midnight(tmp_path):
    log = (
        "23:59:58.000 -> Hello!\n"
        "23:59:59.040 -> Bus Voltage:   4.70 V\n"
        "23:59:59.073 -> Shunt Voltage: 1.20 mV\n"
        "23:59:59.106 -> Current:       12.50 mA\n"
        "23:59:59.106 -> \n"
        "00:00:01.040 -> Bus Voltage:   4.68 V\n"
        "00:00:01.073 -> Shunt Voltage: 1.30 mV\n"
        "00:00:01.106 -> Current:       -13.00 mA\n"
        "00:00:02.040 -> CHRG: LOW\n"
    )
    columns, said = imported(tmp_path, log, "--map", "vin=Bus Voltage", "--map", "load=current")
    assert columns == {
        "time_s": [0, 2, 3],
        "vin_v": [4.7, 4.68, ""],
        "load_a": [0.0125, -0.013, ""],
        "chrg": ["", "", "low"],
    }
    assert "midnight" in said and "line 1: left out" in said


def test_a_serial_monitor_with_bare_numbers(tmp_path):
    columns, _ = imported(tmp_path, "10:00:00.000 -> 3700,0\n10:00:01.000 -> 3800,1\n", "--map", "vbat=2:mV")
    assert columns == {"time_s": [0, 1], "vbat_v": [3.7, 3.8]}


def test_a_dump_from_a_simulator(tmp_path):
    log = """$timescale 10us $end $scope module top $end
        $var wire 1 # stat $end $var real 64 $ vbat $end $var reg 12 % adc [11:0] $end
        $upscope $end $enddefinitions $end
        #5 $dumpvars x# r3.7 $ b100000000000 % $end $comment #7 $end
        #10 0#
        #20 z#
        r3.8
        $
    """
    options = ["--map", "chrg=top.stat", "--map", "vin=adc", "--scale", "vin=10/4096"]
    columns, said = imported(tmp_path, log, *options)
    assert columns == {
        "time_s": [0, 5e-5, 15e-5],
        "chrg": ["", "low", "released"],
        "vin_v": [5, 5, 5],
        "vbat_v": [3.7, 3.7, 3.8],
    }
    assert "'x' is no value of chrg" in said


def test_our_own_recording_comes_back_as_it_was(tmp_path):
    log = (
        'time_s,state,vbat_v,chrg,r_set_ohm,dut.status\n0,cc,3.7,low,2430.0,"a,b"\n0.5,off,,released,open,7\n'
    )
    imported(tmp_path, log)
    assert (tmp_path / "rec.csv").read_text() == log


def test_spellings_of_a_negative(tmp_path):
    assert imported(tmp_path, "time,Amps\n0,−0.5\n1,(0.5)\n2,0.5-\n3,-.5\n")[0]["ichg_a"] == [-0.5] * 4


def test_fahrenheit(tmp_path):
    assert imported(tmp_path, "time,Temperature (°F)\n0,32\n1,113\n")[0]["cell_temp_c"] == [0, 45]


def test_scale_threshold_and_invert(tmp_path):
    log = "t,A0,LED,stat\n0,1.85,0.2,0\n1,2.1,3.1,1\n"
    maps = ["--map", "vbat=A0", "--map", "chrg=LED", "--map", "done=stat"]
    columns, _ = imported(
        tmp_path, log, *maps, "--scale", "vbat=2", "--threshold", "chrg=1.5V", "--invert", "done"
    )
    assert columns == {
        "time_s": [0, 1],
        "vbat_v": [3.7, 4.2],
        "chrg": ["low", "released"],
        "done": ["released", "low"],
    }


def test_a_crop_starts_and_ends_with_the_values_of_those_moments(tmp_path):
    log = "time,chrg,vbat\n10,0,3.7\n11,1,\n13,0,3.8\n20,1,3.9\n"
    columns, _ = imported(tmp_path, log, "--from", "2s", "--to", "5s")
    assert columns == {"time_s": [0, 1, 3], "chrg": ["released", "low", "low"], "vbat_v": [3.7, 3.8, 3.8]}


def test_a_guess_can_be_left_out(tmp_path):
    assert list(imported(tmp_path, "time,voltage,temp\n0,3.7,25\n", "--map", "cell_temp=none")[0]) == [
        "time_s",
        "vbat_v",
    ]


def test_a_dumps_values_before_its_first_time_are_those_of_time_0(tmp_path):
    log = "$timescale 1ms $end $var wire 1 ! chrg $end $enddefinitions $end $dumpvars 0! $end #500 1! #600"
    columns, _ = imported(tmp_path, log)
    assert columns == {"time_s": [0, 0.5, 0.6], "chrg": ["low", "released", "released"]}


@pytest.mark.parametrize(
    ("after", "time_s"), [("08:30:00", 13.5 * 3600), ("00:00:01", 5 * 3600 + 1), ("18:00:02", 1)]
)
def test_a_time_of_day_goes_on_overnight_but_not_when_summer_time_ends(tmp_path, after, time_s):
    columns, _ = imported(tmp_path, f"time,voltage\n19:00:00,3.7\n19:00:01,3.7\n{after},3.6\n")
    assert columns["time_s"] == [0, 1, time_s]


@pytest.mark.parametrize(
    ("form", "column"), [("{}-Voltage: {} V", "{}-Voltage"), ("{}: voltage={} V", "{} voltage")]
)
def test_a_monitors_names_that_differ_only_in_front_stay_apart(tmp_path, form, column):
    values = [("Bat", 3.7), ("USB", 5.01), ("Bat", 3.71), ("USB", 5.02)]
    log = "".join(f"10:00:0{at}.000 -> {form.format(*value)}\n" for at, value in enumerate(values))
    maps = ["--map", f"vbat={column.format('Bat')}", "--map", f"vin={column.format('USB')}"]
    columns, said = imported(tmp_path, log, *maps)
    assert [volts for volts in columns["vbat_v"] if volts] == [3.7, 3.71]
    assert [volts for volts in columns["vin_v"] if volts] == [5.01, 5.02]
    assert "warning" not in said


def test_a_name_under_several_tags_is_never_guessed_and_warns_when_taken(tmp_path):
    log = "".join(
        f"10:00:0{at}.000 -> {('Bat', 'USB')[at % 2]}: voltage={3.7 + at % 2} V\n" for at in range(4)
    )
    assert {*imported(tmp_path, log)[0]["vbat_v"]} == {3.7, ""}
    assert "mixes several tags" in imported(tmp_path, log, "--map", "vbat=voltage")[1]
