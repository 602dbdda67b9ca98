"""What stands before a console line's message: a terminal's time, and a device's own time, level and tag."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from chargerhil.recordings.importing.stamps import CTIME

# Pasted logs keep their colour codes, with the escape spelt out or lost.
_COLOUR = re.compile(r"(?:\x1b|␛|\^\[|\\033|\\x1b|\\e)\[[\d;?]*[A-Za-z]|\[[01](?:;\d\d)?m")
_TERMINAL = re.compile(
    r"\s*(\[)?((?:\d[\d/.-]{5,9}[ T])?\d\d?:\d\d:\d\d(?:[.,:]\d+)?(?: ?[AP]M|Z|[-+]\d\d:?\d\d)?"
    rf"|(?<=\[) *\d+\.\d+|{CTIME})\]?\s*(->|>|→)?"
)
_CLOCK = r"(?P<clock>\d\d:\d\d:\d\d(?:\.\d+)?)"
# To read another logger, add its prefix. `clock` is a time of day; the other times add up to an uptime.
LOGGERS = {
    "ESP-IDF": rf"(?<!\w)[EWIDV] \((?:(?P<ms>\d{{1,12}})|{_CLOCK})\) (?P<tag>[^:]{{1,40}}): ?",
    "Arduino-ESP32": r"\[ *(?P<ms>\d{1,12})\]\[[EWIDV]\]\[[^]]{1,80}\] \w+\(\): ?"
    r"(?:\[(?P<tag>[^]]{1,40})\] )?",
    "ESPHome": rf"(?:\[{_CLOCK}\])?\[(?:[EWIDCVS]|VV)\]\[[\w.-]{{1,60}}(?::\d+)?\](?:\[[^]]{{0,20}}\])?: ?",
    "Meshtastic": r"(?:(?:TRACE|DEBUG|INFO|WARN|ERROR|CRIT) *\| |^(?=[\d?:]{8} \d+ \[[A-Za-z]+\] ))"
    rf"(?:{_CLOCK}|[?:]{{8}}) (?P<s>\d{{1,10}}) "
    r"(?:\[(?P<tag>[^]]{1,40})\] )?",
    "Zephyr": r"\[(?:(?P<h>\d{2,6}):(?P<min>\d\d):| *)(?P<s>\d{1,10})\.(?P<ms>\d{3}),?(?P<us>\d{3})?\] "
    r"<(?:err|wrn|inf|dbg)> (?P<tag>[\w./]{1,80}): ?",
}
_MICROSECONDS = {"h": 3_600_000_000, "min": 60_000_000, "s": 1_000_000, "ms": 1000, "us": 1}
_LONGEST_PREFIX = 300


class Line(NamedTuple):
    """`stamp` is a terminal's or a real-time clock's time, or empty."""

    stamp: str
    uptime_us: int | None
    tag: str
    message: str


def find_logger(lines: Iterable[str]) -> str | None:
    """The name of the logger that wrote these lines, if it is a known one."""
    patterns = {name: re.compile(text) for name, text in LOGGERS.items()}
    plain = (_uncoloured(text[:_LONGEST_PREFIX]) for text in lines)
    counts = Counter(name for text in plain for name, pattern in patterns.items() if pattern.search(text))
    return counts.most_common(1)[0][0] if counts else None


def has_stamps(head: list[str]) -> bool:
    """Whether a terminal put its own time before most lines."""
    lines = [text for text in head if text.strip()]
    stamps = [match for text in lines if (match := _TERMINAL.match(text)) and (match[1] or match[3])]
    return bool(stamps) and 3 * len(stamps) >= len(lines)


def split_prefix(text: str, logger: re.Pattern[str] | None = None) -> Line:
    """Take a line apart. A terminal's time wins over the device's clock, since it is always set."""
    text = _uncoloured(text)
    own = logger.search(text, 0, _LONGEST_PREFIX) if logger else None
    terminal = _TERMINAL.match(text, 0, own.start() if own else _LONGEST_PREFIX)
    stamp = terminal[2].strip() if terminal else ""
    if own is None:
        return Line(stamp, None, "", text[terminal.end() :] if terminal else text)
    found = own.groupdict()
    parts = [int(found[name]) * size for name, size in _MICROSECONDS.items() if found.get(name)]
    stamp = stamp or found.get("clock") or ""
    return Line(stamp, sum(parts) if parts else None, found.get("tag") or "", text[own.end() :])


def _uncoloured(text: str) -> str:
    text = text.replace("\xa0", " ")  # as a web page pastes its spaces
    return _COLOUR.sub("", text) if "[" in text else text
