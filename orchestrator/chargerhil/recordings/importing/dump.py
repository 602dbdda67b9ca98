"""Value change dumps (VCD). pyvcd's tokenizer goes byte by byte, which is too slow for long captures."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile
from pathlib import Path

from chargerhil.errors import FileError
from chargerhil.recordings.importing.table import Heading, Rows, Table
from chargerhil.recordings.importing.units import split_name
from chargerhil.recordings.lines import read_lines
from chargerhil.recordings.notes import Notes

Tokens = Iterator[tuple[int, str]]

_LIMIT_HEADER_TOKENS = 500_000
_EXPONENTS = {"s": 0, "ms": -3, "us": -6, "ns": -9, "ps": -12, "fs": -15}


def is_dump(head: list[str]) -> bool:
    """Whether the file starts as a VCD does."""
    return any(re.match(r"\s*\$(timescale|scope|var|enddefinitions)\b", text) for text in head)


def open_dump(path: Path, notes: Notes) -> Table:
    """The table: a row for each time in the dump, with every variable's value then."""
    headings, tick_s = [Heading(0, ("time",))], None
    places: dict[str, list[int]] = {}
    scopes: list[str] = []
    for line, keyword, words in _declarations(path, _tokens(path)):
        if keyword == "$timescale":
            tick_s = _tick_s(path, line, "".join(words))
        elif keyword == "$scope":
            scopes.append("".join(words[1:]))
        elif keyword == "$upscope":
            del scopes[-1:]
        elif keyword == "$var":
            if len(words) < 4:
                raise FileError(path, line, "this $var lacks a type, width, code or name; export it again")
            places.setdefault(words[2], []).append(len(headings))
            headings.append(_heading(len(headings), " ".join(words[3:]), scopes))
    if tick_s is None:
        raise FileError(path, 1, "the dump has no time unit; add a line such as `$timescale 1 us $end`")
    notes.decide("format", f"VCD with {len(headings) - 1} variables")
    return Table(path, 1, headings, lambda *_: _rows(path, places, len(headings)), headings[0], tick_s)


def _heading(at: int, name: str, scopes: list[str]) -> Heading:
    stem, unit = split_name(name)
    names = (name, stem or name, ".".join([*scopes[-1:], name]), ".".join([*scopes[-20:], name]))
    return Heading(at, tuple(dict.fromkeys(names)), unit)


def _tokens(path: Path) -> Tokens:
    for line, text in enumerate(read_lines(path), start=1):
        for token in text.split():
            yield line, token


def _until_end(tokens: Tokens) -> Iterator[str]:
    return takewhile(lambda token: token != "$end", (token for _, token in tokens))


def _declarations(path: Path, tokens: Tokens) -> Iterator[tuple[int, str, list[str]]]:
    line, header = 1, islice(tokens, _LIMIT_HEADER_TOKENS)
    for line, keyword in header:
        if keyword.startswith("$"):
            words = list(_until_end(header))
            if keyword == "$enddefinitions":
                return
            yield line, keyword, words
    raise FileError(
        path, line, "the dump's header has no $enddefinitions; export it again, with fewer signals"
    )


def _tick_s(path: Path, line: int, text: str) -> str:
    match = re.fullmatch(r"([1-9]\d{0,8}(?:\.\d{1,9})?)([munpf]?s)", text.lower())
    if not match:
        raise FileError(path, line, f"'{text[:40]}' is not a timescale; write it like `1 us`")
    return f"{match[1]}e{_EXPONENTS[match[2]]}"


def _rows(path: Path, places: dict[str, list[int]], width: int) -> Rows:
    tokens, cells, time_line = _tokens(path), [""] * width, 0
    for _ in _declarations(path, tokens):
        pass
    for line, token in tokens:
        kind = token[0]
        if kind == "#":
            if time_line:
                yield time_line, cells
            elif any(cells) and token[1:].strip("0"):  # values before the first time are those of time 0
                yield line, ["0", *cells[1:]]
            time_line, cells[0] = line, token[1:]
        elif token == "$comment":
            for _word in _until_end(tokens):
                pass
        elif kind != "$":
            is_wide = kind in "bBrRsS"
            value, code = (token[1:], next(tokens, (0, ""))[1]) if is_wide else (kind, token[1:])
            if code not in places:
                raise FileError(
                    path, line, f"'{token[:40]}' changes no declared variable; correct or remove it"
                )
            for at in places[code]:
                cells[at] = (
                    str(int(value, 2)) if kind in "bB" and re.fullmatch("[01]{1,64}", value) else value
                )
    if time_line:
        yield time_line, cells
