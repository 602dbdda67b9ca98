import pytest

from chargerhil.files import quantities as q
from chargerhil.files.quantities import format_quantity, parse_quantity


@pytest.mark.parametrize(
    ("unit", "value", "spellings"),
    [
        (q.OHM, 2430, ["2.43k", "2k43", "2.43K", "2.43 kΩ", "2.43 k\u2126", "2.43kOhm", 2430, "2430R"]),
        (q.OHM, 0.1, ["100mohm", "0R1", 0.1, "100 mΩ"]),
        (q.OHM, 1e6, ["1M", "1 MΩ", "1e6"]),
        (q.FARAD, 1e-5, ["10uF", "10 µF", "10\u00a0μF", "10u", "0.01mF"]),
        (q.CELSIUS, -5, ["-5C", "−5 °C", "-5℃", "-5 ºC"]),
        (q.VOLT, 3.3, ["3.3V", "3V3", "3300 mV", "3.3v", "3300MV"]),
        (q.AMP, 0.5, ["500 mA", "500ma", ".5A", "500 MA"]),
        (q.AMP_HOUR, 1, ["1000mAh", "1 Ah", "1000 MAH"]),
        (q.SECOND, 5400, ["1h30min", "90 min", "1.5h", "5400s", "90 minutes"]),
        (q.SECOND, 5400, ["1h30m", "1H 30M", "1hr30m", "1:30:00", "01:30:00", "89m60s", "1h29m60s"]),
        (q.SECOND, 3600.5, ["1h500ms", "1:00:00.5"]),
        (q.SECOND, 1_209_600, ["2 weeks", "14d"]),
        (q.SECOND, 0, [0, "0", "0s"]),
        (q.HERTZ, 16e6, ["16MHz", "16 mhz"]),
    ],
)
def test_spellings(unit, value, spellings):
    for text in [*spellings, format_quantity(value, unit)]:
        assert parse_quantity(text, unit) == value, text


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        (5, q.VOLT, "needs a unit"),
        ("2", q.SECOND, "needs a unit"),
        ("5A", q.VOLT, "not a voltage"),
        ("90m", q.SECOND, "minutes or milliseconds: write 90min or 90ms"),
        ("1s500m", q.SECOND, "not a time"),
        ("1:30", q.SECOND, "write 1h30min or 1min30s"),
        ("1:75:00", q.SECOND, "not a time"),
        ("10MF", q.FARAD, "write 10uF or 10mF"),
        ("1,500mA", q.AMP, "write 1.500mA with a decimal point, or 1500mA if it marks thousands"),
        ("4,2V", q.VOLT, "write 4.2V with a decimal point$"),
        ("9F", q.CELSIUS, "or 5C for a difference"),
        ("1e999V", q.VOLT, "not a voltage"),
        (float("nan"), q.OHM, "not a resistance"),
        (True, q.OHM, "expected a resistance"),
    ],
)
def test_refusals(text, unit, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(text, unit)


@pytest.mark.parametrize(("text", "celsius"), [("77F", 25), ("-40 °F", -40), ("32℉", 0), ("30C", 30)])
def test_a_level_may_be_in_fahrenheit(text, celsius):
    assert q.parse_level(text, q.CELSIUS) == pytest.approx(celsius)
