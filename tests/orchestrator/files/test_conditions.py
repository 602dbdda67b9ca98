"""What a written condition accepts."""

import pytest

from chargerhil.files.conditions import parse_condition, parse_console, parse_reported
from chargerhil.files.quantities import AMP, PERCENT, VOLT


@pytest.mark.parametrize(
    ("text", "unit", "inside", "outside"),
    [("1uA..", AMP, 1e-6, 0.0), ("0", AMP, 1e-7, 1e-6), ("..4.2V", VOLT, 4.200001, 4.20001)],
)
def test_a_limit_tells_apart_the_least_step_of_an_input(text, unit, inside, outside):
    condition = parse_condition(text, unit, ())
    assert condition.holds(inside)
    assert not condition.holds(outside)


@pytest.mark.parametrize("written", ["50..60", "50%..60%", 55, "52 ±3%", [10, "55.."]])
def test_a_reported_percentage_may_be_bare(written):
    condition = parse_reported(written, PERCENT)
    assert condition.holds(55.0)
    assert not condition.holds(48.0)


@pytest.mark.parametrize(
    ("written", "shown"), [(7, "007"), (12.5, "12.50"), (["idle", "1..3"], "idle"), (["idle", "1..3"], "2")]
)
def test_a_report_with_no_unit_compares_as_text_or_as_a_number(written, shown):
    condition = parse_reported(written, None)
    assert condition.holds((shown,))
    assert not condition.holds(("4",))


def test_a_quantity_needs_a_report_with_a_unit():
    with pytest.raises(ValueError, match="give the report a `unit`"):
        parse_reported("3.7V..3.8V", None)


def test_each_console_pattern_in_a_list_keeps_its_own_flags():
    pattern = parse_console(["hot", "(?i)cold"]).pattern
    assert [bool(pattern.search(line)) for line in ("hot", "HOT", "COLD")] == [True, False, True]
