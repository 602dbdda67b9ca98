"""Units as logs write them, in a header, a row of their own or behind each value."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from chargerhil.files.quantities import AMP, CELSIUS, OHM, PERCENT, SECOND, VOLT, Unit


@dataclass(frozen=True)
class Scale:
    """A value in this unit is `value × factor + offset` in the base unit of its `kind`."""

    symbol: str
    kind: Unit
    factor: float = 1
    offset: float = 0


_SPELLINGS = {
    Scale("V", VOLT): "v volt volts vdc",
    Scale("mV", VOLT, 1e-3): "mv millivolt millivolts",
    Scale("uV", VOLT, 1e-6): "uv microvolts",
    Scale("A", AMP): "a amp amps ampere amperes",
    Scale("mA", AMP, 1e-3): "ma milliamp milliamps",
    Scale("uA", AMP, 1e-6): "ua microamps",
    Scale("nA", AMP, 1e-9): "na",
    Scale("C", CELSIUS): "c °c oc degc celsius",
    Scale("F", CELSIUS, 5 / 9, -160 / 9): "f °f degf fahrenheit",
    Scale("K", CELSIUS, 1, -273.15): "k kelvin",
    Scale("ohm", OHM): "ohm ohms ω",
    Scale("mohm", OHM, 1e-3): "mohm mω",
    Scale("kohm", OHM, 1e3): "kohm kω",
    Scale("%", PERCENT): "% pct percent",
    Scale("s", SECOND): "s sec secs second seconds ss.xxx",
    Scale("ms", SECOND, 1e-3): "ms msec millis milliseconds",
    Scale("us", SECOND, 1e-6): "us usec micros microseconds",
    Scale("ns", SECOND, 1e-9): "ns nanoseconds",
    Scale("min", SECOND, 60): "min mins minute minutes",
    Scale("h", SECOND, 3600): "h hr hrs hour hours",
    Scale("d", SECOND, 86400): "d days",
}
_SCALES = {spelling: scale for scale, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_BRACKETED = re.compile(r"(.*?)[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
_LAST_WORD = re.compile(r"(.*?)(?:\s+in\s+|[\s_/,-]+)([^\s_/,-]+)")
_CAMEL_CASE = re.compile(r"(\w*[a-z])(M[vVaAs]|V|Volts|Millivolts|Pct|Percent)")
_LONGEST_NAME = 100


@lru_cache(maxsize=256)
def find_scale(text: str) -> Scale | None:
    """The unit that `text` spells, in any letter case."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("μ", "u").replace(" ", "")
    return _SCALES.get(plain.strip("[]()"))


def symbols(kind: Unit) -> str:
    """The units of one kind, for a message."""
    return ", ".join(scale.symbol for scale in _SPELLINGS if scale.kind is kind)


def split_name(name: str) -> tuple[str, str]:
    """A header's name and its unit: `Voltage (mV)`, `I/mA`, `vbat_v`, `batMv`, or just `Volts`."""
    name = name.strip()[:_LONGEST_NAME]
    if match := _BRACKETED.fullmatch(name):
        return match[1].strip(), match[2].strip()
    if (match := _LAST_WORD.fullmatch(name) or _CAMEL_CASE.fullmatch(name)) and find_scale(match[2]):
        return match[1], match[2]
    return name, name if find_scale(name) else ""


def simplified(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())
