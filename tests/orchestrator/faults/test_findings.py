"""One bug is one finding: how failures are named, grouped, told and accepted."""

import json
import re

import pytest

from chargerhil.faults.catalog import finding
from chargerhil.faults.sources import read_source
from chargerhil.results.findings import group_findings
from chargerhil.results.model import RunResult, exit_status
from tests.support.cli import chargerhil
from tests.support.library import run_library
from tests.support.mutants import LOGGER, mutated_product
from tests.support.plain_firmware import CODE, plain_product

PAUSES = ["hot-cell", "cold-cell", "open-prog", "plug-in"]


def failed(name, finding_id, at_s=1.0):
    return RunResult(name, "typ", "fail", "", scenario=name, failed_at_s=at_s, finding=finding(finding_id))


def accepting(product, *ids):
    with product.open("a", encoding="utf-8") as file:
        file.write("accept:\n" + "".join(f"  {each}: it is known\n" for each in ids))
    return product


def test_findings_are_ranked_by_harm_and_take_in_what_follows_from_them():
    runs = [failed("a", "flicker"), failed("b", "no-warning"), failed("c", "chatter")]
    runs += [
        failed("long", "no-cut-off", 9),
        failed("short", "no-cut-off", 2),
        failed("f", "full-while-paused"),
    ]
    groups = group_findings(runs)
    assert [group.ids for group in groups] == [
        ["no-cut-off", "no-warning"],
        ["full-while-paused"],
        ["flicker", "chatter"],
    ]
    assert groups[0].example.name == "short" and groups[0].heading.endswith(": 3 scenarios")


def test_a_finding_leads_every_summary_and_its_line_accepts_it(tmp_path):
    product = mutated_product("temperature fault is full", tmp_path)
    command = [
        "run",
        *(f"builtin:faults/{name}" for name in PAUSES),
        "--product",
        product,
        "--out",
        tmp_path / "out",
    ]
    done = chargerhil(*command)
    assert done.returncode == 1
    assert re.findall("FINDING.*", done.stdout) == [
        "FINDING 1  Says `full` while charging is paused: 3 scenarios"
    ]
    assert done.stdout.count("  expected  ") == 1
    results = json.loads((tmp_path / "out" / "results.json").read_bytes())
    assert (len(results["runs"]), [each["id"] for each in results["findings"]]) == (4, ["full-while-paused"])
    assert (tmp_path / "out" / "summary.md").read_text("utf-8").splitlines()[2].startswith("## Finding")

    with product.open("a", encoding="utf-8") as file:
        file.write(re.search("accept: .*", done.stdout)[0].replace("REASON", "next release") + "\n")
    done = chargerhil(*command)
    assert done.returncode == 0 and "1 passed, 3 accepted" in done.stdout and "next release" in done.stdout
    assert "<failure" not in (tmp_path / "out" / "junit.xml").read_text("utf-8")


def test_an_accepted_finding_hides_no_other_behind_it(tmp_path):
    product = accepting(mutated_product("temperature fault is full", tmp_path), "full-while-paused")
    logic = tmp_path / "battery.py"
    logic.write_text(logic.read_text().replace(">= SETTLE_POLLS:", ">= SETTLE_POLLS and self.state != FULL:"))
    result = run_library(product, ["hot-cell"])["hot-cell"]
    assert (result.verdict, result.finding.id) == ("fail", "full-while-charging")


def test_accepting_no_cut_off_leaves_the_rest_of_a_journey_judged(tmp_path):
    product = accepting(mutated_product("no cut-off", tmp_path), "no-cut-off")
    assert run_library(product, ["wake-on-plug"])["wake-on-plug"].outcome == "accepted"
    code = tmp_path / "code.py"
    code.write_text(code.read_text().replace("volts * 1000,", "volts * 1000 - 300 * plugged,"))
    assert run_library(product, ["wake-on-plug"])["wake-on-plug"].finding.id == "vbat-wrong"


def test_accepting_a_crash_accepts_no_other_and_is_no_pass_by_itself(tmp_path):
    def run(statement):
        accept = {"crash-indexerror-code": "it is known"}
        product = plain_product(tmp_path, "SD8058", "chrg", code=f"{statement}\n{CODE}", accept=accept)
        return run_library(product, ["plug-in"])["plug-in"]

    known, new = run("[][0]"), run("1 / 0")
    assert (known.outcome, new.outcome, new.finding.id) == (
        "accepted",
        "fail",
        "crash-zerodivisionerror-code",
    )
    assert exit_status([known]) == 2 and exit_status([known, run("")]) == 0


def test_a_cut_off_that_is_too_high_is_named_for_that(tmp_path):
    def run(volts, *names):
        code = CODE.replace("vbat < 3.1", f"vbat < {volts}").replace("flat_s > 5", "flat_s > 1")
        return run_library(plain_product(tmp_path, "SD8058", "chrg vbat vin", poll_s=0.5, code=code), names)

    assert run(3.65, "clock-wrap")["clock-wrap"].finding.id == "early-shutdown"
    assert "of this cell's charge left" in run(3.59, "run-time")["run-time"].warnings[0]
    assert not run(3.3, "run-time")["run-time"].warnings


def test_a_misspelt_acceptance_is_refused(tmp_path):
    product = accepting(mutated_product("no cut-off", tmp_path), "no-cutoff")
    done = chargerhil("run", "builtin:faults/cut-off", "--product", product)
    assert done.returncode == 2 and re.search(r"product.yaml:\d+: .*did you mean 'no-cut-off'", done.stderr)


def test_an_explanation_is_shown_only_under_what_it_is_about(tmp_path):
    results = run_library(mutated_product("charging guessed from voltage", tmp_path), ["hot-cell", "plug-in"])
    assert {each.finding.id for each in results.values()} == {"discharging-while-charging"}
    told = {name: read_source(name)["explanation"] in result.message for name, result in results.items()}
    assert told == {"hot-cell": False, "plug-in": True}


def test_the_plainest_scenario_is_the_reproduction(tmp_path):
    product = plain_product(
        tmp_path, "SD8058", "chrg vin", code=CODE.replace('return "charging"', 'return "full"')
    )
    results = run_library(product, ["high-float-part", "thermal-limit", "start-charging"])
    (group,) = group_findings(list(results.values()))
    assert group.example is results["start-charging"] and "junction" not in results["thermal-limit"].message


def test_an_error_is_told_once_and_what_was_inert_is_listed(tmp_path):
    names = [f"builtin:faults/{name}" for name in ("plug-in", "unplug", "recharge")]
    product = plain_product(tmp_path, "SD8058", "chrg vbat", code="import left_pad\n" + CODE)
    done = chargerhil("run", *names, "--product", product)
    assert (done.returncode, done.stdout.count("ERROR"), "3 runs met the same error" in done.stdout) == (
        3,
        1,
        True,
    )
    firmware = {"type": "circuitpython", "path": "code.py", "inert": ["left_pad"]}
    plain_product(
        tmp_path, "SD8058", "chrg vbat", code="import left_pad\nleft_pad.go()\n" + CODE, firmware=firmware
    )
    assert "Inert, so not tested: left_pad" in chargerhil("run", *names, "--product", product).stdout


def test_run_time_and_shelf_life_follow_from_the_draws():
    """It draws 12 mA, 0.19 mA in its divider, and 250 mA for 0.1 s in 30 s; 11 % is left at 3.3 V.

    Asleep: 25 µA, 2 % of 1 Ah in 30 days (28 µA), the protector's 3 µA and the TP4056's 1 µA or so.
    """
    results = run_library(LOGGER / "product.yaml", ["run-time", "shelf-month"])
    assert results["run-time"].figures["run_time_s"] / 3600 == pytest.approx(890 / 13.05, rel=0.04)
    assert results["shelf-month"].figures["shelf_life_s"] / 3600 == pytest.approx(1e6 / 57, rel=0.1)
