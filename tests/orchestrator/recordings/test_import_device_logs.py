"""Logs as devices write them. The data is made up, in each logger's layout."""

import pytest

from tests.orchestrator.recordings.commands import imported, refusal

READINGS = [(0, 3912), (2, 3905), (4, 3871)]
EXPECTED = {"time_s": [0, 2, 4], "vbat_v": [3.912, 3.905, 3.871]}
# A line with a reading, and a line about something else.
LAYOUTS = {
    "ESP-IDF": (
        "\x1b[0;32mI ({s}200) power: battery {mv} mV\x1b[0m",
        "\x1b[0;33mW ({s}650) wifi: retry 2\x1b[0m",
    ),
    "ESP-IDF, pasted": ("[0;32mI ({s}200) adc: vbat={v}V[0m", "ets Jul 29 2019 12:21:46"),
    "ESP-IDF, wall clock": (
        "I (09:15:0{s}.120) app: Battery voltage: {mv} mV",
        "E (09:15:0{s}.500) i2c: nack",
    ),
    "Arduino-ESP32": (
        "[  {s}200][I][main.cpp:41] loop(): vbat {v} V",
        "[  {s}300][W][wifi.cpp:9] scan(): none",
    ),
    "ESPHome": (
        "\x1b[0;36m[08:00:0{s}][D][sensor:094]: 'Battery Voltage': Sending state {v}00 V with 2 decimals",
        "[08:00:0{s}][D][sensor:094]: 'Soil': Sending state 11.50000 °C with 1 decimals of accuracy",
    ),
    "ESPHome, with the ADC's own line": (
        "08:00:0{s}.000 -> [D][adc:056]: 'battery': Got voltage=0.93V",
        "08:00:0{s}.000 -> [D][sensor:092]: 'battery': Sending state {mv}.00000 mV with 0 decimals",
    ),
    "Meshtastic": (
        "DEBUG | 08:00:0{s} 4{s} [Power] Battery: usbPower=0, isCharging=0, batMv={mv}, batPct=72",
        "INFO  | 08:00:0{s} 4{s} [Router] Received from=0x1f2e, voltage=4.100000",
    ),
    "Meshtastic, clock not set": (
        "DEBUG | ??:??:?? 4{s} [Power] Battery: batMv={mv}",
        "INFO  | ??:??:?? 4{s} Up",
    ),
    "Zephyr": ("[00:00:0{s}.200,012] <inf> battery: vbat {mv} mV", "[00:00:0{s}.700,500] <dbg> ble: on"),
    "Zephyr's shell, no name": ("uart:~$ [00:00:0{s}.204] <inf> BATTERY: raw 13650 ~ {mv} mV", "uart:~$ "),
    "Meshtastic, no level": ("??:??:?? 4{s} [Power] Battery: batMv={mv}", "??:??:?? 4{s} Enter state: ON"),
    "a unit and no name": ("[0:09:5{s}.117]: {mv} mV; 8200 pptt", ""),
    "JSON": ('{{"time": "2026-03-01T08:00:0{s}Z", "battery": {{"voltage": {v}}}}}', ""),
    "JSON, Unix time": ('{{"ts": 177235200{s}, "vbat_mv": {mv}, "ok": true, "fix": null}}', ""),
    "JSON after a stamp": ('08:00:0{s}.000 -> {{"vbat": {v}, "rssi": -70}}', "08:00:0{s}.100 -> sent"),
    "brackets": ("08:00:0{s} [BAT {v}] [RSSI -70]", ""),
}


def log_of(layout, readings=READINGS):
    return "".join(
        f"{line}\n".format(s=s, mv=mv, v=mv / 1000) for s, mv in readings for line in layout if line
    )


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize(("line_end", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-16")])
def test_layouts_need_no_option(tmp_path, name, line_end, encoding):
    log = log_of(LAYOUTS[name]).replace("\n", line_end).encode(encoding)
    assert imported(tmp_path, log)[0] == EXPECTED


@pytest.mark.parametrize("name", ["ESP-IDF", "Arduino-ESP32", "Zephyr"])
def test_time_goes_on_across_a_restart(tmp_path, name):
    before, after = [(3, 3912), (7, 3905)], [(1, 3871)]
    log = log_of(LAYOUTS[name][:1], before) + "rst:0xf (BROWNOUT_RST)\n" + log_of(LAYOUTS[name][:1], after)
    columns, said = imported(tmp_path, log)
    assert columns["time_s"] == pytest.approx([0, 4, 5.2], abs=1e-3)
    assert columns["vbat_v"] == EXPECTED["vbat_v"]
    assert "line 4" in said and "restarted after 7.2" in said


def test_it_shows_what_it_took_and_how_to_take_another(tmp_path):
    columns, said = imported(tmp_path, log_of(LAYOUTS["Meshtastic"]))
    assert "Meshtastic log" in said and "'batMv'" in said
    assert "'batPct'" in said.partition("not used")[2] and "--map" in said
    columns, _ = imported(tmp_path, log_of(LAYOUTS["Meshtastic"]), "--map", "dut.percent=batPct")
    assert columns["dut.percent"] == [72, 72, 72]


def test_a_pattern_reads_any_other_text(tmp_path):
    log = log_of(["<{s}000|B|{mv}>", "<{s}500|R|ok>"])
    assert imported(tmp_path, log, "--pattern", r"<(?P<time_ms>\d+)\|B\|(?P<vbat_mv>\d+)")[0] == EXPECTED


def test_a_pattern_keeps_the_loggers_own_time(tmp_path):
    log = log_of(["I ({s}200) pm: #{v}#17", "I ({s}300) pm: idle"])
    assert imported(tmp_path, log, "--pattern", r"#(?<vbat>[\d.]+)#")[0] == EXPECTED


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        (r"(\d+)", "no named group"),
        ("(?P<vbat>", "no regular expression"),
        ("x(?P<vbat>y)", "no line matches"),
    ],
)
def test_a_bad_pattern_is_refused(tmp_path, pattern, cause):
    assert cause in refusal(tmp_path, log_of(LAYOUTS["Zephyr"]), "--pattern", pattern)


@pytest.mark.parametrize(
    ("layout", "ending"),
    [
        ("[{s}.000] vbat: {mv}mV", "[6.000] vbat: 39"),
        ("[{s}.000] vbat: {v} V", "[6.000] vbat: 3.8"),
        ("[{s}.000] vbat: {v} V", "[6.000] vbat: 3."),
        ("I ({s}200) power: battery {mv} mV", "I (6200) power: battery 386"),
    ],
)
def test_a_number_that_was_cut_off_is_left_out(tmp_path, layout, ending):
    columns, said = imported(tmp_path, log_of([layout]) + ending)
    assert columns == EXPECTED
    assert "line 4" in said and "mid-number" in said


@pytest.mark.parametrize("ending", ["3", "3.", "3.8"])
def test_so_is_one_in_a_table(tmp_path, ending):
    assert imported(tmp_path, "time,voltage\n" + log_of(["{s},{v}"]) + f"6,{ending}")[0] == EXPECTED


@pytest.mark.parametrize(
    ("log", "last_v"),
    [
        ("time,voltage\n0,3.912\n2,3.905\n4,3.871\n6,3.866", 3.866),
        ("time,voltage\n0,3.912\n2,3.91\n4,3.905\n6,3.9", 3.9),
        ("time,voltage\n0,3.97\n2,3.98\n4,3.99\n6,4", 4),
        ("time,vbat_mv\n0,1002\n2,1001\n4,1000\n6,999", 0.999),
        ("time,vbat_mv\n0,3002\n2,3001\n4,3000\n6,0", 0),
        (log_of(["[{s}.000] vbat: {mv}mV"]) + "[6.000] vbat: 3866mV", 3.866),
    ],
)
def test_a_file_that_only_lacks_its_last_line_end_loses_nothing(tmp_path, log, last_v):
    columns, said = imported(tmp_path, log)
    assert (columns["time_s"][-1], columns["vbat_v"][-1]) == (6, last_v)
    assert "mid-number" not in said


@pytest.mark.parametrize(
    "layout",
    ["[\n{}\n]", '{{"device": "a1", "feeds": [{}]}}', "{}"],
    ids=["array", "array in an object", "lines that end in commas"],
)
def test_json_as_services_export_it(tmp_path, layout):
    records = ",\n".join(f'{{"time": "2026-03-01T08:00:0{s}Z", "vbat_mv": {mv}}}' for s, mv in READINGS)
    assert imported(tmp_path, layout.format(records) + "\n")[0] == EXPECTED


def test_no_break_spaces_are_spaces(tmp_path):
    log = "".join(f"I ({s}200) power: battery {mv} mV\n" for s, mv in READINGS)
    assert imported(tmp_path, log.replace(" ", "\xa0"))[0] == EXPECTED
