"""What changes in our copy of each file, so that it means on the host what it means on the board."""

import re

from chargerhil.firmware.arduino.tokens import Edits, Tokens
from chargerhil.firmware.arduino.usage import uses

_SPECIFIERS = {"long", "int", "signed", "unsigned", "double", "const", "volatile"}
_LONG_NUMBER = re.compile(r"(0[xX][\da-fA-F']+|0[bB][01']+|[\d']+)(?:([uU]?)[lL]|[lL]([uU]))")
_BINARY_NAME = re.compile(r"B[01]{2,8}")
_ENDLESS = ("1", "true", "TRUE", "HIGH")


def narrow_longs(edits: Edits, keeps_overloads: bool) -> None:
    """Give `long` and its numbers 32 bits. With `keeps_overloads` it stays a type apart from `int`."""
    tokens = edits.tokens
    for index in tokens.find("long"):
        run = _specifiers_around(tokens, index)
        words = [tokens[at] for at in run]
        if words.count("long") > 1 or "double" in words:
            continue
        for at in run:
            if tokens[at] == "int" or (keeps_overloads and tokens[at].endswith("signed")):
                edits[at] = ""
        edits[index] = "int" if not keeps_overloads else "hil_ulong" if "unsigned" in words else "hil_long"
    for index, word in enumerate(tokens.words):
        if word[-1] in "lLuU" and (number := _LONG_NUMBER.fullmatch(word)):
            edits[index] = number[1] + (number[2] or number[3] or "")


def _specifiers_around(tokens: Tokens, index: int) -> range:
    first = last = index
    while tokens[first - 1] in _SPECIFIERS:
        first -= 1
    while tokens[last + 1] in _SPECIFIERS:
        last += 1
    return range(first, last + 1)


def spell_binary_names(edits: Edits, declared: set[str]) -> None:
    """Arduino's `B0101`."""
    for name, places in edits.tokens.places.items():
        if _BINARY_NAME.fullmatch(name) and name not in declared:
            for index in places:
                edits[index] = "0b" + name[1:]


def rename(edits: Edits, names: set[str]) -> None:
    """Give globals new names, but not the members that are spelt like them."""
    tokens = edits.tokens
    for name in names & tokens.places.keys():
        places = {use.at: use for use in uses([tokens], name) if not use.is_member and use[-1] != "::"}
        for item in tokens.items:
            inside = places.keys() & item.tokens[:-2]
            is_class = item.body is None and tokens[item.tokens[0]] in ("struct", "class", "typedef")
            if is_class and any(places[at].is_declaration for at in inside):
                places = {at: use for at, use in places.items() if at not in inside}
        for at in places:
            edits[at] = f"sketch_{name}"


def keep_byte_from_std(edits: Edits) -> None:
    """After `using namespace std`, `byte` has two meanings in C++17. Most cores use an older C++."""
    for use in uses([edits.tokens], "byte"):
        if use[-1] != "::" and use[-2] != "define" and not use.is_declaration and not use.is_member:
            is_cast = use[1] == "(" or (use[-2], use[1]) == ("sizeof", ")")
            edits[use.at] = "uint8_t" if use.is_type or is_cast else "byte"


def use_virtual_libc(edits: Edits) -> None:
    """`time` and `exit` are too common as names to be macros."""
    tokens = edits.tokens
    for index in tokens.find("time", "exit"):
        before, argument = tokens[index - 1], tokens[index + 2]
        is_call = tokens[index + 1] == "(" and (before in ("return", "else") or not before.isidentifier())
        if not is_call or before in (".", "->") or (before == "::" and tokens[index - 2] != "std"):
            continue
        is_initialiser = before in (":", ",") and argument == "0"
        if tokens[index] == "exit" and re.match(r"\d|-|EXIT_", argument) and not is_initialiser:
            edits[index] = "hil_exit"
        elif tokens[index] == "time" and argument in ("NULL", "nullptr", "0", "&") and not is_initialiser:
            edits[index] = "hil_time"


def let_time_pass_in_endless_loops(edits: Edits) -> None:
    """An empty endless loop would hold up the bench, and a compiler may take it out."""
    tokens = edits.tokens
    for index in tokens.find("while", "for"):
        head = tokens.words[index + 1 : index + 5]
        if head == ["(", ";", ";", ")"]:
            edits[index + 2] = "; " + _condition(tokens, index + 5)
        elif head[:1] == ["("] and head[2:3] == [")"] and head[1] in _ENDLESS:
            ends_do = tokens[index + 4] == ";" and _ends_do_loop(tokens, index)
            edits[index + 2] = "hil::forever()" if ends_do else _condition(tokens, index + 4)


def _condition(tokens: Tokens, body: int) -> str:
    end = tokens.closer(body) if tokens[body] == "{" else None
    is_empty = set(tokens.words[body + 1 : end]) <= {";"} if end else tokens[body] == ";"
    return "hil::halt()" if is_empty else "hil::forever()"


def _ends_do_loop(tokens: Tokens, index: int) -> bool:
    def end_of_body(start: int) -> int | None:
        if tokens[start] == "{":
            return tokens.closer(start)
        return next((at for at in range(start, index) if tokens[at] == ";"), None)

    return any(end_of_body(at + 1) == index - 1 for at in tokens.find("do") if at < index)
