"""Tables that are not a time and a value on each row: scopes, a row for each sensor, no time, workbooks."""

import datetime

import openpyxl
import pytest

from tests.orchestrator.recordings.commands import imported, refusal

VOLTS = [3.912, 3.905, 3.871]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("CH1,CH2,Start,Increment,\nVolt,Volt,-2.0e-03,1.0e-03", "{v},0.1,"),
        ("CH1,Start,Increment,\nVolt,-2.0e-03,1.0e-03", "{v},"),
        ("X,CH1,Start,Increment,\nSequence,Volt,-2.0e-03,1.0e-03", "{at},{v},"),
        ("Model;DS1000\nCH1;CH2;Start;Increment\nVolt;Volt;-2,0e-03;1,0e-03", "{comma};0,1"),
    ],
)
def test_a_scopes_increment_is_the_time_with_or_without_an_index(tmp_path, head, row):
    rows = [row.format(at=at, v=v, comma=str(v).replace(".", ",")) for at, v in enumerate(VOLTS)]
    columns, _ = imported(tmp_path, "\n".join([head, *rows, ""]), "--map", "vbat=CH1")
    assert columns == {"time_s": [0, 0.001, 0.002], "vbat_v": VOLTS}


READINGS = [
    ("shed_battery_voltage", "3.91", "00"),
    ("shed_battery_voltage", "3.90", "10"),
    ("shed_battery_voltage", "unavailable", "15"),
    ("shed_battery_voltage", "3.88", "20"),
    ("shed_usb_voltage", "0.02", "00"),
    ("shed_usb_voltage", "5.04", "25"),
]


def filled(columns, name):
    return {time: value for time, value in zip(columns["time_s"], columns[name], strict=True) if value != ""}


@pytest.mark.parametrize("order", [READINGS, sorted(READINGS, key=lambda reading: reading[2])])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("entity_id,state,last_changed", "sensor.{},{},2026-03-01T08:{}:00.000Z"),
        ("Time;Sensor;Value;Unit", "2026-03-01 08:{2}:00;{0};{1};V"),
        (",result,table,_time,_value,_field,_measurement", ",,0,2026-03-01T08:{2}:00Z,{1},{0},home"),
    ],
)
def test_a_row_for_each_sensor(tmp_path, order, header, row):
    columns, _ = imported(tmp_path, "\n".join([header, *(row.format(*each) for each in order), ""]))
    assert filled(columns, "vbat_v") == {0: 3.91, 600: 3.90, 1200: 3.88}
    assert filled(columns, "vin_v") == {0: 0.02, 1500: 5.04}


def test_two_batteries_are_never_merged_or_guessed_between(tmp_path):
    rows = [f"sensor.{name}_battery_voltage,{v},177235200{at}" for at in (0, 1) for name, v in ("a3", "b4")]
    log = "\n".join(["entity_id,state,last_changed", *rows, ""])
    assert "sensor.b_battery_voltage" in refusal(tmp_path, log)
    assert imported(tmp_path, log, "--map", "vbat=sensor.b_battery_voltage")[0]["vbat_v"] == [4, 4]


def test_ctime_dates(tmp_path):
    dates = ["Sat Feb 28 23:59:00 2026", "Sun Mar  1 00:00:00 2026", "Sun Mar  1 00:01:00 2026"]
    log = "".join(f"{date},{volts}\n" for date, volts in zip(dates, VOLTS, strict=True))
    assert imported(tmp_path, log, "--map", "vbat=2")[0] == {"time_s": [0, 60, 120], "vbat_v": VOLTS}


@pytest.mark.parametrize(
    ("header", "row"), [("Voltage\n", "{}"), ("Voltage,RSSI\n", "{},-70"), ("", "vbat={} V")]
)
def test_a_log_with_no_time_asks_for_the_period(tmp_path, header, row):
    log = header + "".join(row.format(volts) + "\n" for volts in VOLTS)
    assert "--period" in refusal(tmp_path, log)
    assert imported(tmp_path, log, "--period", "1min")[0] == {"time_s": [0, 60, 120], "vbat_v": VOLTS}


def workbook(folder, times):
    book = openpyxl.Workbook()
    book.active.title = "Settings"
    book.active.append(["Range", "10 V"])
    sheet = book.create_sheet("Log")
    for row in [["Bench 3"], [], ["Time", "Voltage (V)"], *zip(times, VOLTS, strict=True)]:
        sheet.append(row)
    book.save(folder / "log.xlsx")
    return folder / "log.xlsx"


@pytest.mark.parametrize(
    "times",
    [
        [0, 60, 120],
        [datetime.datetime(2026, 3, 1, 8, minute) for minute in range(3)],
        [datetime.time(8, minute) for minute in range(3)],
        [datetime.timedelta(hours=30, minutes=minute) for minute in range(3)],
    ],
)
def test_a_workbooks_longest_sheet(tmp_path, times):
    columns, said = imported(tmp_path, workbook(tmp_path, times))
    assert columns == {"time_s": [0, 60, 120], "vbat_v": VOLTS}
    assert "'Log'" in said and "--sheet" in said


def test_a_sheet_that_is_not_there(tmp_path):
    content = workbook(tmp_path, [0, 1, 2]).read_bytes()
    (folder := tmp_path / "alone").mkdir()
    assert "did you mean 'Log'" in refusal(folder, content, "--sheet", "Logs")
    assert "log.txt" in refusal(folder, content[: len(content) // 2])
