"""From what a product shows to what it believes."""

import pytest

from chargerhil.files.product import ProductFile
from chargerhil.files.product.reports import Span
from chargerhil.firmware.events import ConsoleLine, PowerChange, Restart, Shown
from chargerhil.run.beliefs import Beliefs

TICK_S, S = 0.01, 10**9
STATUS = {"status": {"console": r"state=(\w+)"}}
LEDS = {name: {"pin": name} for name in "abc"}


def beliefs_of(reports, **keys):
    data = {"firmware": {"type": "serial"}, "reports": reports, **keys}
    return Beliefs(ProductFile.model_validate(data), TICK_S)


def after(beliefs, *events):
    for event in events:
        beliefs.take(ConsoleLine(0, event) if isinstance(event, str) else event)
    return beliefs.values


@pytest.mark.parametrize(
    ("event", "why"),
    [
        (PowerChange(S, "ended"), "the program ended at 1.000 s"),
        (PowerChange(S, "off"), "the product was off at 1.000 s"),
        (Restart(S, "watchdog", "firmware"), "the firmware stopped at 1.000 s (watchdog)"),
    ],
)
def test_a_belief_dies_with_its_program(event, why):
    beliefs = beliefs_of(STATUS)
    assert after(beliefs, "state=full", event) == {}
    assert beliefs.why_missing("status") == f"{why}; it had been full"


def test_a_belief_outlives_deep_sleep():
    events = ("state=Full", PowerChange(S, "deep_sleep"), PowerChange(9 * S, "awake"))
    assert after(beliefs_of(STATUS), *events) == {"status": ("full",)}


def test_a_report_lapses_at_its_max_age_and_a_repeat_renews_it():
    beliefs = beliefs_of({"status": STATUS["status"] | {"max_age": "2s"}})
    after(beliefs, "state=full", ConsoleLine(S, "state=full"))
    assert not beliefs.read_pins(0, 300) and beliefs.due_tick == 301
    assert beliefs.read_pins(0, 301) and beliefs.values == {}
    assert "max_age of 2 s" in beliefs.why_missing("status")


@pytest.mark.parametrize(
    ("report", "keys", "warns"),
    [({}, {}, True), ({"max_age": "none"}, {}, False), ({}, {"refresh": "every 1h"}, False)],
)
def test_leaning_on_a_long_silent_report_warns(report, keys, warns):
    beliefs = beliefs_of({"status": STATUS["status"] | report}, **keys)
    after(beliefs, "state=full")
    assert not beliefs.warnings(["status"], 5_000)
    assert bool(beliefs.warnings(["status"], 60_000)) == warns


def test_a_report_that_was_never_made_shows_where_it_was_looked_for():
    assert r"state=(\w+)" in beliefs_of(STATUS).why_missing("status")


def test_a_value_may_follow_its_label_on_the_next_line():
    beliefs = beliefs_of({"vbat": {"console": r"Battery:\s*([\d.]+)"}})
    assert after(beliefs, "Battery:", "3.91", "Temperature:", "21.5") == {"vbat": 3.91}
    assert after(beliefs, "Battery:") == {"vbat": 3.91}
    assert after(beliefs, "3.85") == {"vbat": 3.85}


@pytest.mark.parametrize(
    ("name", "report", "shown", "value"),
    [
        ("vbat", {"variable": "v", "scale": 2}, ("variable", "v", 1.9), 3.8),
        ("vbat", {"variable": "v", "unit": "mV"}, ("variable", "v", 3800), 3.8),
        ("low", {"variable": "flag"}, ("variable", "flag", True), ("yes",)),
        ("status", {"variable": "c", "map": {True: "charging"}}, ("variable", "c", True), ("charging",)),
        ("percent", {"display": r"(\d+) ?%"}, ("display", "label", "BAT 57 %"), 57),
        ("percent", {"sent": r"Service.level=(\d+)"}, ("sent", "BatteryService.level", 57), 57),
        (
            "percent",
            {"pixel": "0", "map": {"green": "60%..100%"}},
            ("pixel", "", ((0, 9, 0),)),
            Span(60, 100),
        ),
        ("low", {"pixel": "1", "map": {"red": "yes"}}, ("pixel", "", ((0, 9, 0), (40, 0, 1))), ("yes",)),
        ("percent", {"pixel": "lit", "scale": 25}, ("pixel", "", ((1, 1, 1), (1, 1, 1), (0, 0, 0))), 50),
        ("percent", {"pwm": "a"}, ("pwm", "a", 0.4), 40),
    ],
)
def test_each_source_gives_its_value(name, report, shown, value):
    beliefs = beliefs_of({name: report}, wiring=LEDS)
    beliefs.read_pins(0, 0)
    assert after(beliefs, Shown(0, *shown)) == {name: value}


def test_a_display_that_shows_something_else_means_otherwise():
    beliefs = beliefs_of({"low": {"display": "LOW", "map": {"LOW": "yes"}, "otherwise": "no"}})
    assert after(beliefs, Shown(0, "display", "a", "12:00")) == {"low": ("no",)}
    assert after(beliefs, Shown(0, "display", "b", "LOW")) == {"low": ("yes",)}
    assert after(beliefs, Shown(0, "display", "a", "12:01")) == {"low": ("yes",)}
    assert after(beliefs, Shown(0, "display", "b", "")) == {"low": ("no",)}


@pytest.mark.parametrize(
    ("name", "report", "value"),
    [
        ("status", {"pins": ["a", "b", "c"], "map": {"a+b": "fault"}}, ("fault",)),
        ("percent", {"pins": ["a", "b", "c"], "scale": 30}, 60),
        ("status", {"rgb": ["a", "b", "c"], "map": {"yellow": "charging"}}, ("charging",)),
    ],
)
def test_several_pins_are_read_together(name, report, value):
    beliefs = beliefs_of({name: report}, wiring=LEDS)
    beliefs.read_pins(0b011, 0)
    assert beliefs.values == {name: value}


def test_a_blinking_colour_is_told_from_a_steady_one():
    beliefs = beliefs_of({"status": {"pixel": "0", "map": {"red": "charging", "blinking red": "fault"}}})
    red, dark = ((255, 0, 0),), ((0, 0, 0),)
    flashes = [Shown(index * S // 4, "pixel", "", dark if index % 2 else red) for index in range(5)]
    assert after(beliefs, *flashes) == {"status": ("fault",)}
    beliefs.read_pins(0, beliefs.due_tick)
    assert beliefs.values == {"status": ("charging",)}


def test_power_reads_off_while_the_product_is():
    beliefs = beliefs_of({"power": {"console": r"power=(\w+)"}})
    assert after(beliefs, "power=1", PowerChange(S, "off")) == {"power": ("off",)}
    assert after(beliefs, PowerChange(2 * S, "awake")) == {}
