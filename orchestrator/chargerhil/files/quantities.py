"""Quantities as engineers write them: `2k2`, `10 µF`, `55 °C`, `1h30m`."""

import math
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Unit:
    """A kind of quantity. Values are held in `symbol`, with no prefix."""

    noun: str
    symbol: str
    spellings: tuple[str, ...]
    example: str
    may_be_bare: bool = False


VOLT = Unit("a voltage", "V", ("volts", "volt", "v"), "4.2V")
AMP = Unit("a current", "A", ("amps", "amp", "a"), "500mA")
OHM = Unit("a resistance", "Ω", ("ohms", "ohm", "ω", "r"), "2.43k", may_be_bare=True)
FARAD = Unit("a capacitance", "F", ("f",), "10uF")
CELSIUS = Unit("a temperature", "C", ("°c", "oc", "degc", "c"), "25C")
SECOND = Unit("a time", "s", ("s",), "2s")
AMP_HOUR = Unit("a capacity", "Ah", ("ah",), "1000mAh")
HERTZ = Unit("a frequency", "Hz", ("hz",), "16MHz")
WATT = Unit("a power", "W", ("w",), "5W")
PERCENT = Unit("a percentage", "%", ("%",), "50%")
THERMAL = Unit("a thermal resistance", "C/W", ("°c/w", "c/w", "k/w"), "150", may_be_bare=True)
KELVIN = Unit("a B constant", "K", ("k",), "3950", may_be_bare=True)
NUMBER = Unit("a number", "", (), "0.5", may_be_bare=True)

_EXPONENTS = {"p": -12, "n": -9, "u": -6, "U": -6, "μ": -6, "m": -3, "": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_UNPREFIXED = (CELSIUS, PERCENT, THERMAL, KELVIN, NUMBER)
_SECONDS = {"ns": "1e-9", "us": "1e-6", "μs": "1e-6", "ms": "1e-3", "s": "1", "sec": "1", "min": "60"}
_SECONDS |= {"h": "3600", "hr": "3600", "d": "86400", "day": "86400", "second": "1", "minute": "60"}
_SECONDS |= {"hour": "3600", "w": "604800", "week": "604800"}
_DIGITS = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_LONGEST_TEXT = 64


def parse_quantity(value: object, unit: Unit) -> float:
    """Return `value` in the unit's base. The ValueError says how to write it."""
    if isinstance(value, bool) or not isinstance(value, int | float | str) or len(str(value)) > _LONGEST_TEXT:
        raise ValueError(f"expected {unit.noun}, such as {unit.example}")
    text = _plain(value)
    if re.fullmatch(f"[-+]?{_DIGITS}", text) and float(text) != 0 and not unit.may_be_bare:
        raise ValueError(f"{value} needs a unit: write {unit.noun} such as {unit.example}")
    number = _duration_s(text) if unit is SECOND else _scaled(text, unit)
    if number is None or not math.isfinite(number):
        usual = f"is not {unit.noun}: write it like {unit.example}"
        raise ValueError(f"'{value}' {_doubt(text, unit) or usual}")
    return number


def parse_level(value: object, unit: Unit) -> float:
    """The same for a value that is no difference or scale, so that it may be in Fahrenheit."""
    degrees_f = _fahrenheit(_plain(value)) if unit is CELSIUS and isinstance(value, str) else None
    return parse_quantity(value, unit) if degrees_f is None else (degrees_f - 32) / 1.8


def _plain(value: object) -> str:
    return "".join(unicodedata.normalize("NFKC", str(value)).replace("−", "-").split())


def _fahrenheit(text: str) -> float | None:
    match = re.fullmatch(r"([-+]?\d{1,4}(?:\.\d+)?)(?:°|o|deg)?f", text.lower())
    return float(match[1]) if match else None


def _doubt(text: str, unit: Unit) -> str | None:
    """What a text that can be read in two ways may mean, and how to spell each."""
    if match := re.fullmatch(r"([-+]?\d+),(\d+)(\D*)", text):
        decimal, whole = f"{match[1]}.{match[2]}{match[3]}", "".join(match.groups())
        thousands = f", or {whole} if it marks thousands" if len(match[2]) == 3 else ""
        return f"has a comma: write {decimal} with a decimal point{thousands}"
    if unit is SECOND and (match := re.fullmatch(f"({_DIGITS})[mM]", text)):
        return f"may be minutes or milliseconds: write {match[1]}min or {match[1]}ms"
    if unit is SECOND and (match := re.fullmatch(r"(\d+):(\d\d)", text)):
        first, second = map(int, match.groups())
        return f"may be hours or minutes: write {first}h{second}min or {first}min{second}s"
    if unit is CELSIUS and (degrees_f := _fahrenheit(text)) is not None:
        level, difference = (degrees_f - 32) / 1.8, degrees_f / 1.8
        return f"is in Fahrenheit: write {level:.4g}C, or {difference:.4g}C for a difference"
    if unit is FARAD and (match := re.fullmatch(f"({_DIGITS})M[fF]?", text)):
        return f"may be microfarads or millifarads: write {match[1]}uF or {match[1]}mF"
    return None


def _scaled(text: str, unit: Unit) -> float | None:
    if infix := re.fullmatch(r"([-+]?\d+)([pnuμmkKMRrVv])(\d+)([^\d.]*)", text):  # 2k2, 4R7, 3V3
        text = f"{infix[1]}.{infix[3]}{infix[2]}{infix[4]}"
    match = re.fullmatch(f"([-+]?{_DIGITS})(.*)", text)
    if not match:
        return None
    number, suffix = Decimal(match[1]), match[2]
    spelling = next((each for each in unit.spellings if suffix.lower().endswith(each)), "")
    prefix = suffix[: len(suffix) - len(spelling)]
    if not spelling and prefix and unit not in (OHM, FARAD):
        return None
    if prefix not in _EXPONENTS or (prefix and unit in _UNPREFIXED):
        return None
    if unit is FARAD and prefix == "M":  # old parts lists mean micro by it
        return None
    if prefix in ("m", "M") and unit is not OHM:  # only one of the two makes sense, as in 500 MA and 16 mhz
        prefix = "M" if unit is HERTZ else "m"
    return float(number.scaleb(_EXPONENTS[prefix]))


def _duration_s(text: str) -> float | None:
    if re.fullmatch(r"0+\.?0*", text):
        return 0.0
    sign, text = (-1, text[1:]) if text.startswith("-") else (1, text)
    text = re.sub(r"^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$", r"\1h\2min\3s", text.lower())
    # Beside hours or seconds, an m is plainly minutes.
    text = re.sub(r"(?<=[dhr])([\d.]+)m(?![a-z])|(?<=\d)m(?=[\d.]+s)", r"\1min", text)
    parts = re.findall(f"({_DIGITS})([a-zμ]+)", text)
    if not parts or "".join(number + name for number, name in parts) != text:
        return None
    total = Decimal(0)
    for number, name in parts:
        scale = _SECONDS.get(name) or (len(name) > 3 and _SECONDS.get(name.removesuffix("s")))
        if not scale:
            return None
        total += Decimal(number) * Decimal(scale)
    return sign * float(total)


def format_quantity(value: float, unit: Unit, digits: int = 5) -> str:
    """Write a value so that `parse_quantity` reads it back, to `digits` significant digits."""
    steps: list[tuple[float, str]] = [(1, "")]
    if unit is SECOND and value >= 120 and value % 60 == 0:
        return f"{value / 3600:g} h" if value % 3600 == 0 else f"{value / 60:.0f} min"
    if value and unit not in _UNPREFIXED:
        steps = [(1e6, "M"), (1e3, "k")] if unit in (OHM, HERTZ) else []
        steps += [(1, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n")]
    scale, prefix = next((step for step in steps if abs(value) >= step[0] * 0.9999995), steps[-1])
    return f"{value / scale:.{digits}g} {prefix}{unit.symbol}".strip()
