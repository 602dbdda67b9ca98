"""The named values in a console message, however it spells them."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from chargerhil.errors import UsageError
from chargerhil.recordings.importing.numbers import is_number
from chargerhil.recordings.importing.units import find_scale

Pairs = tuple[tuple[str, str], ...]  # (name, value)

_LONGEST_TEXT = 1000
_NAME = r"\b([^\W\d][\w ()\[\]/°%.]{0,40}+(?:(?<=\w)-\w[\w ()\[\]/°%.]{0,40}+){0,3}+)'?[:=]\s*+"
_NUMBER = r"[-+−]?\d++(?:[.,]\d++)?+(?:[eE][-+]?\d+)?(?!:)"
_VALUE = rf"{_NUMBER}(?: ?[a-zA-Zµμ°%Ω]{{1,4}}+(?![\w(\[]| ?[:=]))?"
_ASSIGNED = re.compile(rf"{_NAME}({_VALUE}|[A-Za-z_]++\b(?!\s*[:=]))")  # vbat=3.9, Bus Voltage: 4.7 V
_ASSIGNED_NUMBER = re.compile(_NAME + _VALUE)
_WORD_THEN_NUMBER = re.compile(r"[A-Za-z] +[-+−]?\d")
_SPACED = re.compile(rf"\b([A-Za-z]\w{{0,30}}+(?: [A-Za-z]\w{{0,30}}+){{0,3}}) +({_NUMBER})(?![.\d])")
_NAMELESS = re.compile(rf"(?<![\w.,])({_NUMBER} ?(?:m?V|mA|%))(?!\w)")
_KINDS = {"V": "voltage", "A": "current", "%": "percent"}
_BEHIND = re.compile(r" ?([a-zA-Zµμ°%Ω]{1,10})(?!\w)")
_BRACKETED = re.compile(rf"[\[(<]\w[\w ]{{0,40}} {_VALUE}[\])>]")
_SENSOR = re.compile(rf"\s*'([^']{{1,80}})'(?:: Sending (?:initial )?state|: New state:| >>) ({_NUMBER}|\w+)")
# `'Battery': Got voltage=0.93V` is the ADC's pin, before the sensor's filters.
_SENSORS_REMARK = re.compile(r"\s*'[^']{1,80}'(?:: | - )Got ")
_OBJECT = re.compile(r'\{\s*"')
_LINKING_WORDS = re.compile(r"(?: (?:is|at|of|was|now|reads))+$")
# `USB: voltage=5.01`. A log level says nothing of where a value comes from.
_TAG = re.compile(r"\b(?!(?i:debug|info|warn|warning|error)\b)([^\W\d][\w-]{0,20}): +(?=[^\W\d])")
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


@lru_cache(maxsize=4096)  # an ADC has few readings, so messages recur
def named_values(message: str, tag: str = "") -> Pairs:
    """Every value in the message. Numbers alone are named by their columns: 2, 3 and on."""
    if "{" in message and (start := _OBJECT.search(message)):
        return _json_values(message, start.start())
    text = message[:_LONGEST_TEXT]
    if "'" in text and (sensor := _SENSOR.match(text)):
        return ((sensor[1], sensor[2] + _unit_behind(text, sensor.end())),)
    if "'" in text and _SENSORS_REMARK.match(text):
        return ()
    pairs = _ASSIGNED.findall(text)
    if _WORD_THEN_NUMBER.search(text):
        pairs += _spaced_values(_ASSIGNED_NUMBER.sub(";", text))
    pairs = pairs or _bare_values(text.strip())
    if tag or not pairs:  # `<inf> battery: raw 13650 ~ 2999 mV` gives `battery voltage`
        named = {value.replace(" ", "") for name, value in pairs if not name.isdecimal()}
        nameless = [each for each in _NAMELESS.findall(text) if each.replace(" ", "") not in named]
        pairs += [(f"{tag} {_KINDS[each[-1]]}".lstrip(), each) for each in nameless]
    return tuple(pairs)


def is_json(message: str) -> bool:
    """Whether the message holds a JSON object, which is a whole sample."""
    return "{" in message and _OBJECT.search(message) is not None


def assigns_values(message: str) -> bool:
    """Whether a value is joined to its name by more than a space, which a table's row could have too."""
    return bool(_ASSIGNED.search(message[:_LONGEST_TEXT]) or _BRACKETED.search(message[:_LONGEST_TEXT]))


def leading_tag(message: str) -> str:
    """The `USB` of `USB: voltage=5.01`."""
    match = _TAG.search(message, 0, _LONGEST_TEXT)
    first = match and _ASSIGNED.search(message, 0, _LONGEST_TEXT)
    return match[1] if match and first and match.end() <= first.start() else ""


def by_patterns(texts: Sequence[str]) -> Callable[[str], Pairs]:
    """A reader for `--pattern`: each named group is a column."""
    patterns = [_compiled(text) for text in texts]

    def read(line: str) -> Pairs:
        matches = filter(None, (pattern.search(line, 0, _LONGEST_TEXT) for pattern in patterns))
        return tuple((name, value) for match in matches for name, value in match.groupdict().items() if value)

    return read


def _compiled(text: str) -> re.Pattern[str]:
    fix = r"write it like 'cell at (?P<vbat_mv>\d+)'"
    try:
        pattern = re.compile(re.sub(r"(?<!\\)\(\?<(?=\w)", "(?P<", text))  # as other tools name a group
    except (re.error, OverflowError, RecursionError) as error:
        raise UsageError(f"--pattern is no regular expression ({error}); {fix}") from None
    if not pattern.groupindex:
        raise UsageError(f"--pattern has no named group; {fix}")
    return pattern


def _json_values(message: str, start: int) -> Pairs:
    try:
        return tuple(_flattened("", _DECODER.raw_decode(re.sub(r",\s*}\s*,?\s*$", "}", message), start)[0]))
    except (ValueError, RecursionError):
        return ()


def _flattened(name: str, value: object) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flattened(f"{name}.{key}" if name else str(key), inner)
    elif value is not None and value != "":
        yield name, str(value).lower() if isinstance(value, bool) else str(value)


def _spaced_values(text: str) -> Iterator[tuple[str, str]]:
    """`battery 3912 mV`, `[BAT 3.912]`."""
    at = 0
    while match := _SPACED.search(text, at):
        unit = _unit_behind(text, match.end())
        at = text.find(unit, match.end()) + len(unit)
        yield _LINKING_WORDS.sub("", match[1]), match[2] + unit


def _unit_behind(text: str, at: int) -> str:
    match = _BEHIND.match(text, at)
    return match[1] if match and find_scale(match[1]) else ""


def _bare_values(text: str) -> list[tuple[str, str]]:
    is_one = text and find_scale(text.split()[-1]) and is_number(text)
    cells = [text] if is_one else re.split(r"[,;\s]+", text.rstrip(",;"))
    return [(str(at), cell) for at, cell in enumerate(cells, start=2)] if all(map(is_number, cells)) else []
