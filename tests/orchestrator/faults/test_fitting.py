"""What is asked of a product follows from its wires. The expectations are from the datasheets' pin tables."""

import pytest

from chargerhil.errors import UsageError
from chargerhil.faults.subject import Subject
from chargerhil.faults.tailor import Tailor
from chargerhil.scenario.case import load_product
from tests.support.library import failures, run_library
from tests.support.plain_firmware import CODE, plain_product
from tests.support.scenarios import LI_ION, PT4058, write

TROUBLE = {"fault", "no_battery"}


def fitted(folder, name, chip, wires, **options):
    return Tailor(Subject(load_product(plain_product(folder, chip, wires, **options)))).fit(name)


def accepted(scenario):
    """The statuses that pass the first check that lasts."""
    expect = next(
        step["expect"] for step in scenario.data["steps"] if {"for", "unless"} & {*step.get("expect", ())}
    )
    status = expect["dut.status"]
    return {status} if isinstance(status, str) else set(status)


@pytest.mark.parametrize(
    ("name", "chip", "wires", "options", "statuses"),
    [
        ("unplug-when-full", "SD8058", "chrg vbat", {}, {"discharging", "full"}),
        ("unplug-when-full", "SD8058", "chrg vin", {}, {"discharging"}),
        ("unplug-when-full", "PT4058", "chrg done", {}, {"discharging"}),
        ("unplug", "SD8058", "chrg", {}, {"discharging", "full"}),
        ("unplug", "SD8058", "chrg vbat", {}, {"discharging"}),
        ("unplug", "SD8058", "chrg vbat", {"pull_up": "vin"}, {"discharging", "charging"}),
        ("unplug", "SD8058", "chrg vin", {"pull_up": "vin"}, {"discharging"}),
        ("unplug", "PT4058", "chrg done", {"pull_up": "vin"}, {"discharging"}),
        ("hot-cell", "PT4058", "chrg done vbat", {}, {*TROUBLE, "discharging"}),
        ("hot-cell", "PT4058", "chrg done vin", {}, TROUBLE),
        ("hot-cell", "CN3085", "chrg vin", {}, {*TROUBLE, "full"}),
        ("hot-cell", "CN3085", "chrg vtemp", {}, TROUBLE),
        ("shorted-thermistor", "PT4058", "chrg done vin", {}, {*TROUBLE, "charging"}),
        ("shorted-thermistor", "PT4058", "chrg done vtemp", {}, TROUBLE),
        ("no-cell", "PT4058", "chrg done", {}, {*TROUBLE, "discharging", "full"}),
        ("no-cell", "PT4058", "chrg done vbat", {}, {*TROUBLE, "discharging"}),
        ("no-cell", "SD8065B", "chrg vbat", {"load": "20mA"}, {*TROUBLE, "discharging", "charging"}),
        ("high-float-part", "SD8065A", "chrg vbat", {}, {"charging"}),
    ],
)
def test_only_what_looks_alike_on_the_wires_passes(tmp_path, name, chip, wires, options, statuses):
    assert accepted(fitted(tmp_path, name, chip, wires, **options)) == statuses


def test_a_board_that_cannot_tell_is_told_so_with_the_fix(tmp_path):
    product = plain_product(tmp_path, "SD8058", "chrg vbat")
    result = run_library(product, ["unplug-when-full"])["unplug-when-full"]
    assert result.verdict == "pass"
    assert "cannot tell unplugged from full" in result.warnings[0] and "wire VIN" in result.warnings[0]
    assert "up to VDD" in fitted(tmp_path, "start-unplugged", "SD8058", "chrg vbat", pull_up="vin").notes[0]
    assert not fitted(tmp_path, "unplug-when-full", "SD8058", "chrg vin").notes


def test_a_load_that_keeps_the_charge_from_ending_is_pointed_out(tmp_path):
    scenario = fitted(tmp_path, "charge-to-full", "SD8058", "chrg vin", load="200mA")
    assert any("may never end a charge" in note for note in scenario.notes)


def test_a_slow_fault_is_demanded_only_of_firmware_that_names_fault(tmp_path):
    assert "charging" in accepted(fitted(tmp_path, "shorted-cell", "SD8058", "chrg vbat"))
    reports = {"status": {"console": r"state=(\w+)", "map": {"err": "fault"}}}
    assert "charging" not in accepted(
        fitted(tmp_path, "shorted-cell", "SD8058", "chrg vbat", reports=reports)
    )


@pytest.mark.parametrize(
    ("name", "chip", "options", "reason"),
    [
        ("hot-cell", "SD8058", {}, "no TEMP pin"),
        ("hot-cell", "PT4058", {"charger": PT4058}, "no thermistor"),
        ("reversed-cell", "PT4058", {}, "may destroy"),
        ("percent-jump", "SD8058", {}, "no `percent`"),
        ("timer-ends", "PT4058", {}, "no timer"),
        ("unplug", "SD8058", {"supply": "vin"}, "no power"),
        ("shorted-cell", "SD8058", {"supply": "bat"}, "no power"),
        ("clock-wrap", "SD8058", {"firmware": {"type": "serial"}}, "cannot be set"),
        ("plug-in", "SD8058", {"wiring": {}}, "cannot tell"),
    ],
)
def test_what_does_not_apply_is_skipped_with_its_reason(tmp_path, name, chip, options, reason):
    result = run_library(plain_product(tmp_path, chip, "chrg", **options), [name])[name]
    assert result.verdict == "skip" and reason in result.message


@pytest.mark.parametrize("meanings", [{"on": "charging"}, {"on": "charging", "off": "discharging"}])
def test_firmware_is_judged_through_an_led(tmp_path, meanings):
    names, reports = ["charge-to-full", "hot-cell", "unplug"], {"status": {"pin": "led", "map": meanings}}
    good = run_library(plain_product(tmp_path, "PT4058", "chrg done vin", reports=reports), names)
    assert [result.verdict for result in good.values()] == ["pass"] * 3
    stuck = CODE.replace('state == "charging"', 'led.value or state == "charging"')
    bad = run_library(plain_product(tmp_path, "PT4058", "chrg done vin", code=stuck, reports=reports), names)
    assert list(failures(bad)) == names


def test_a_storm_is_seen_on_an_led_that_can_blink(tmp_path):
    meanings = {"on": "charging", "off": ["full", "discharging"], "blinking": "fault"}
    reports, hasty = {"status": {"pin": "led", "map": meanings}}, CODE.replace("max(2, 0.4 / POLL_S)", "1")
    for code, verdict in ((CODE, "pass"), (hasty, "fail")):
        product = plain_product(tmp_path, "SD8058", "chrg", code=code, reports=reports)
        assert run_library(product, ["bouncing-plug"])["bouncing-plug"].verdict == verdict


def test_the_reaction_time_is_the_products_own(tmp_path):
    slow = CODE.replace("max(2, 0.4 / POLL_S)", "7 / POLL_S")
    for tolerances, verdict in (({}, "fail"), ({"reaction_time": "8s"}, "pass")):
        product = plain_product(tmp_path, "SD8058", "chrg", code=slow, tolerances=tolerances)
        assert run_library(product, ["plug-in"])["plug-in"].verdict == verdict


@pytest.mark.parametrize("cell", [None, {"type": "fixed"}])
def test_a_product_without_a_real_cell_gets_the_chips_usual_one(tmp_path, cell):
    results = run_library(plain_product(tmp_path, "SD8065A", "chrg vin", cell=cell), ["recharge", "hot-cell"])
    assert [result.verdict for result in results.values()] == ["pass", "skip"]


def test_a_product_without_firmware_is_refused(tmp_path):
    with pytest.raises(UsageError, match="no firmware"):
        run_library(write(tmp_path / "product.yaml", {"charger": PT4058, "cell": LI_ION}))
