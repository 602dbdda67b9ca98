"""The library against correct firmware, and against firmware with one bug."""

import re
from fnmatch import fnmatchcase

import pytest

from chargerhil.faults.collect import collect_cases
from chargerhil.faults.sources import read_source, source_names
from chargerhil.files.shipped import SCENARIOS_DIR
from chargerhil.scenario.case import load_product
from tests.support.library import QUICK, failures, run_library
from tests.support.mutants import EXAMPLE, LOGGER, MUTANTS, mutated_product
from tests.support.plain_firmware import plain_product


def test_every_scenario_explains_the_fault_and_its_fix_in_two_sentences():
    assert len(source_names()) >= 25
    for name in source_names():
        assert len(re.split(r"(?<=\.) (?=[A-Z])", read_source(name)["explanation"])) == 2, name


def test_the_sources_are_not_taken_for_scenarios():
    product = load_product(EXAMPLE / "product.yaml")
    cases = collect_cases([str(SCENARIOS_DIR / "faults"), str(EXAMPLE / "hot-cell.yaml")], product)
    assert [case.document.path.parent for case in cases] == [EXAMPLE]


def test_the_examples_pass_and_between_them_skip_only_what_their_chips_lack():
    node, logger = (run_library(example / "product.yaml") for example in (EXAMPLE, LOGGER))
    assert not failures(node) and not failures(logger)
    skipped = {name for name in node if node[name].verdict == logger[name].verdict == "skip"}
    assert skipped == {"reversed-cell", "timer-ends", "timer-ends-early"}


@pytest.mark.parametrize("name", MUTANTS)
def test_each_bug_fails_the_scenario_that_is_about_it(tmp_path, name):
    scenario = MUTANTS[name].caught_by
    result = run_library(mutated_product(name, tmp_path), [scenario])[scenario]
    assert result.verdict == "fail"
    assert fnmatchcase(result.finding.id, MUTANTS[name].finding), result.message
    assert result.scenario == f"builtin:faults/{scenario}"
    assert read_source(scenario)["explanation"] in result.message


@pytest.mark.parametrize(
    ("chip", "wires", "options", "corner"),
    [
        ("SD8058", "chrg vbat vin", {"poll_s": 1}, "typ"),
        ("SD8065A", "chrg vbat", {"poll_s": 0.25, "quiet": True}, "max"),
        ("MCP73831", "chrg vin", {"poll_s": 0.5, "pull_up": "vin", "load": "100mA"}, "min"),
        ("TP4056", "chrg done vbat", {"poll_s": 0.5, "pull_up": "none", "load": "20mA"}, "max"),
        ("CN3085", "chrg vbat vin vtemp", {"poll_s": 0.5}, "min"),
    ],
)
def test_plain_correct_firmware_passes_on_any_board(tmp_path, chip, wires, options, corner):
    results = run_library(plain_product(tmp_path, chip, wires, **options), QUICK, [corner])
    assert not failures(results)
    assert sum(result.verdict == "pass" for result in results.values()) >= 24
