"""The recordings here are written from the datasheets' figures, not by the model."""

import pytest

from chargerhil.recordings.comparing.datasheet import USUAL_TIME_S, compare_with_datasheet
from chargerhil.recordings.comparing.findings import Tolerances
from chargerhil.recordings.comparing.limits import chip_limits
from tests.orchestrator.recordings.commands import command, write
from tests.support.scenarios import run_scenario, scenario

PT4058 = ["--chip", "pt4058", "--r-set", "2.43k"]
HEALTHY = """time_s,vin_v,vbat_v,ichg_a,vprog_v,vtemp_v,chrg,done
0,0,2.5,0,0,0,released,released
10,5,2.5,0.05,0.12,3,low,released
20,5,3.7,0.5,1.2,3,low,released
30,5,3.7,0,0,1.5,released,released
40,5,4.2,0.2,0.48,3,low,released
50,5,4.2,0.05,0.12,3,low,released
51,5,4.19,0,0,3,released,low
60,5,4.1,0,0,3,released,low
70,3.9,4.1,0,0,2.4,released,released
80,3.9,4.1,0,0,2.4,released,released
""".splitlines()


def against_chip(folder, lines, *options):
    return command("compare", write(folder, "\n".join(lines), "rec.csv"), *(options or PT4058))


def test_a_healthy_chip_passes_every_check(tmp_path):
    outcome = against_chip(tmp_path, HEALTHY)
    assert outcome.status == 0 and "not checked" not in outcome.text, outcome.text


@pytest.mark.parametrize(
    ("line", "row", "check", "parts_on"),
    [
        (2, "0,0,2.5,0,0,0,low,released", "under-voltage lock-out", 2),
        (3, "10,5,2.5,0.5,1.2,3,low,released", "precharge current", 3),
        (3, "10,5,2.5,0.02,0.05,3,low,released", "precharge current", 3),
        (4, "20,5,3.7,0.6,1.2,3,low,released", "charge current", 4),
        (4, "20,5,3.7,0.4,0.96,3,low,released", "charge current", 4),
        (4, "20,5,3.7,0.5,0.6,3,low,released", "PROG voltage", 4),
        (4, "20,5,3.7,0.5,1.2,3,low,low", "pin logic", 4),
        (5, "30,5,3.7,0.5,1.2,1.5,low,released", "temperature window", 5),
        (6, "40,5,4.27,0.2,0.48,3,low,released", "float voltage", 6),
        (6, "40,5,4.2,0.02,0.05,3,low,released", "termination current", 6),
        (7, "50,5,4.2,0.15,0.36,3,low,released", "termination current", 8),
        (9, "60,5,3.9,0,0,3,released,low", "recharge threshold", 9),
        (11, "80,3.9,4.1,0,0,2.4,low,released", "sleep", 11),
    ],
)
def test_each_fault_is_named_with_its_line(tmp_path, line, row, check, parts_on):
    outcome = against_chip(tmp_path, [*HEALTHY[: line - 1], row, *HEALTHY[line:]])
    assert outcome.status == 1 and f"rec.csv:{parts_on}  {check}, at" in outcome.text, outcome.text


def test_a_charge_that_ends_too_low(tmp_path):
    lines = ["time_s,vbat_v,chrg,done", "0,4.1,low,released", "60,4.09,released,low", "120,4.08,released,low"]
    assert "to at least 4.158 V, not to end at 4.1 V" in against_chip(tmp_path, lines).text


def test_a_glitch_shorter_than_the_time_tolerance_passes(tmp_path):
    lines = ["time_s,chrg,done", "0,low,released", "1,low,low", "1.05,released,low", "2,released,low"]
    assert against_chip(tmp_path, lines).status == 0
    assert against_chip(tmp_path, lines, *PT4058, "--tolerance", "time=10ms").status == 1


@pytest.mark.parametrize("corner", ["min", "max"])
@pytest.mark.parametrize(("chip", "is_real"), [("TP4056", True), ("TP4054", False), ("MCP73831", False)])
def test_a_whole_charge_keeps_to_the_datasheet_at_its_corners(tmp_path, chip, is_real, corner):
    charger, start = {"chip": chip, "r_set": "10k", "real": is_real}, {"vin": "5V", "ocv": "2.4V"}
    content = scenario(
        {"wait": "3h"}, charger=charger, cell={"type": "li-ion", "capacity": "100mAh"}, start=start
    )
    trace = tmp_path / "out" / run_scenario(tmp_path, content, corner)[0].trace
    findings = compare_with_datasheet(trace, chip_limits(chip, "10k", 1), Tolerances([], USUAL_TIME_S))
    assert findings.partings == [] and "termination current" in findings.agreed


def test_heat_may_cut_the_current(tmp_path):
    # SD8058's worked example: 320 mA at 60 °C, from 5 V into 3.75 V.
    rows = ["time_s,vin_v,vbat_v,ichg_a,ambient_c", "0,5,3.75,0.32,{0}", "9,5,3.75,0.32,{0}"]
    for ambient_c, status in ((60, 0), (0, 1)):
        lines = [row.format(ambient_c) for row in rows]
        assert against_chip(tmp_path, lines, "--chip", "SD8058", "--r-set", "2k").status == status


def test_prog_stands_in_for_a_current_that_was_not_recorded(tmp_path):
    outcome = against_chip(tmp_path, ["time_s,vbat_v,vprog_v", "0,2.5,1.2", "9,2.5,1.2"])
    assert outcome.status == 1 and "precharge current" in outcome.text


@pytest.mark.parametrize(
    ("charger", "vbat_v", "status"),
    [
        ("chip: PT4058", 4.35, 1),
        ("chip: PT4058, rx: 50k", 4.35, 0),
        ("chip: SD8065A", 4.35, 0),
        ("chip: CN3085, r3: 140.7k, r4: 100k", 2.9, 0),
        ("chip: CN3085, r3: 140.7k, r4: 100k", 3.0, 1),
    ],
)
def test_a_products_resistors_move_the_limits(tmp_path, charger, vbat_v, status):
    product = write(tmp_path, f"charger: {{{charger}, r_set: 2.43k}}", "product.yaml")
    lines = ["time_s,vbat_v,chrg", f"0,{vbat_v},low", f"9,{vbat_v},low"]
    assert against_chip(tmp_path, lines, "--product", product).status == status


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--r-set", "1k"], "give one thing"),
        (["--chip", "PT4085"], "did you mean 'PT4058'"),
        ([*PT4058, "--tolerance", "vbat=1mA"], "is not a voltage"),
        (PT4058, "nothing here can be held"),
    ],
)
def test_a_comparison_that_checks_nothing_is_refused(tmp_path, options, message):
    outcome = against_chip(tmp_path, ["time_s,tj_c", "0,25"], *options)
    assert outcome.status == 2 and message in outcome.text


@pytest.mark.parametrize(
    ("column", "ours", "theirs", "options", "parts_at"),
    [
        ("vbat_v", "0,3 5,3.5 10,4", "0,3 10,4", "", None),
        ("vbat_v", "0,3 5,3.53 10,4", "0,3 10,4", "", "5 s"),
        ("vbat_v", "0,3 10,4", "0,3 5,3.53 10,4", "", "5 s"),
        ("vbat_v", "0,3 5,3.53 10,4", "0,3 10,4", "--tolerance vbat=40mV", None),
        ("vbat_v", "0,3 1,3 1,4 2,4", "0,3 1.002,3 1.002,4 2,4", "", None),
        ("vin_v", "0,0 5,0 10,5", "0,0 10,5", "", None),
        ("chrg", "0,low 1,released 2,released", "0,low 1.002,released 2,released", "", None),
        ("chrg", "0,low 1,released 2,released", "0,low 1.5,released 2,released", "", "1 s"),
        ("chrg", "0,low 1,released 2,released", "0,low 1.5,released 2,released", "--tolerance time=1s", None),
        ("chrg", "0,low 2,low", "0,low 1,released 1.001,low 2,low", "", "1 s"),
        ("chrg", "0,low 1,released 2,released", "0,low 1,released 1.001,low 3,low", "", "1.004 s"),
        ("r_set_ohm", "0,2430 1,open 2,open", "0,2430 2,2430", "", "1 s"),
        ("state", "0,cv 2,cv", "0,cv 1,cv 2,cv 3,done", "", None),
    ],
)
def test_two_traces(tmp_path, column, ours, theirs, options, parts_at):
    paths = [
        write(tmp_path, "\n".join([f"time_s,{column}", *rows.split()]), name)
        for name, rows in (("a", ours), ("b", theirs))
    ]
    outcome = command("compare", *paths, *options.split())
    assert outcome.status == (parts_at is not None), outcome.text
    assert (f"{column}, at {parts_at}" if parts_at else "AGREES") in outcome.text


def test_the_earliest_parting_comes_first(tmp_path):
    ours = write(tmp_path, "time_s,vbat_v,chrg\n0,4,low\n1,4,released\n2,3,released\n", "a.csv")
    theirs = write(tmp_path, "time_s,vbat_v,chrg\n0,4,low\n2,4,low\n", "b.csv")
    assert command("compare", ours, theirs).text.startswith(f"PARTS {ours}:3  chrg, at 1 s")


def test_traces_with_no_column_in_common_are_refused(tmp_path):
    paths = write(tmp_path, "time_s,chrg\n0,low\n", "a"), write(tmp_path, "time_s,vbat_v\n0,4\n", "b")
    assert command("compare", *paths).status == 2


def test_two_runs_may_differ_in_what_was_measured_and_a_report_takes_a_tolerance(tmp_path):
    header = "time_s,state,vbat_v,measured_vbat_v,dut.vbat\n"
    one, other = tmp_path / "one.csv", tmp_path / "other.csv"
    one.write_text(header + "0,cc,3.7,3.7,3.700\n1,cc,3.7,3.7,3.700\n")
    other.write_text(header + "0,cc,3.7,3.6,3.703\n1,cc,3.7,3.6,3.703\n")
    assert command("compare", one, other, "--tolerance", "dut.vbat=2mV").status == 1
    assert command("compare", one, other, "--tolerance", "dut.vbat=4mV").status == 0
