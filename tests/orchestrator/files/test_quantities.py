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
        (q.VOLT, 3.3, ["3.3V", "3V3", "3300 mV", "3.3v"]),
        (q.AMP, 0.5, ["500 mA", "500ma", ".5A"]),
        (q.AMP_HOUR, 1, ["1000mAh", "1 Ah"]),
        (q.SECOND, 5400, ["1h30min", "90 min", "1.5h", "5400s", "90 minutes"]),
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
        ("5m", q.SECOND, "not a time"),
        ("4,2V", q.VOLT, "decimal point"),
        ("77F", q.CELSIUS, "not a temperature"),
        ("1e999V", q.VOLT, "not a voltage"),
        (float("nan"), q.OHM, "not a resistance"),
        (True, q.OHM, "expected a resistance"),
    ],
)
def test_refusals(text, unit, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(text, unit)
