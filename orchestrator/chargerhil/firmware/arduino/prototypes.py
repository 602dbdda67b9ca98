"""Declares a sketch's functions ahead of their first use, as the Arduino IDE does."""

from pathlib import Path
from typing import NamedTuple

from chargerhil.firmware.arduino.tokens import Edits, Item, Tokens, line_directive
from chargerhil.firmware.arduino.usage import Use, function_name


class _Entry(NamedTuple):
    path: Path
    item: Item
    function: str | None
    words: set[str]


def add_prototypes(tabs: dict[Path, Edits], named_elsewhere: set[str]) -> None:
    """Put a prototype before each item that names a function which is defined later.

    Any of those may be inside an `#if` that fails, so one prototype would not do; and a late one can use the
    sketch's own types. A function that a macro names is declared before every function.
    """
    entries = [
        _Entry(path, item, function_name(edits.tokens, item), _names_used(edits.tokens, item))
        for path, edits in tabs.items()
        for item in edits.tokens.items
    ]
    added: dict[tuple[Path, int], str] = {}
    for place, (path, item, name, _) in enumerate(entries):
        if name and item.body is not None:
            for user in _early_users(name, entries[:place], name in named_elsewhere):
                key = user.path, user.item.tokens[0]
                added[key] = added.get(key, "\n") + _prototype(path, tabs[path], item)
    for (path, index), prototypes in added.items():
        edits = tabs[path]
        edits[index] = prototypes + line_directive(path, edits.tokens.line(index)) + edits[index]


def _names_used(tokens: Tokens, item: Item) -> set[str]:
    places = (Use(tokens, at) for at in item.tokens if tokens[at].isidentifier())
    return {use[0] for use in places if not use.is_member and (use[1] == "(" or not use.is_declaration)}


def _early_users(name: str, earlier: list[_Entry], is_named_elsewhere: bool) -> list[_Entry]:
    users = []
    for entry in earlier:
        if entry.function == name and entry.item.body is None and not entry.item.conditions:
            break  # the sketch has its own prototype
        is_user = name in entry.words or (is_named_elsewhere and entry.item.body is not None)
        if is_user and (entry.function != name or not entry.item.conditions):
            users.append(entry)
    return users


def _prototype(path: Path, edits: Edits, item: Item) -> str:
    """Without default arguments, which may be given only once."""
    words, depth, is_default = [], 0, False
    for index in item.tokens[: item.tokens.index(item.body or 0)]:
        word = edits.tokens[index]
        depth += (word in ("(", "{")) - (word in (")", "}"))
        is_default = (word == "=" or is_default) and depth > 0 and not (word == "," and depth == 1)
        if not is_default:
            words.append(edits[index])
    opening = "".join(line + "\n" for branches in item.conditions for line in branches)
    place = line_directive(path, edits.tokens.line(item.tokens[0]))
    return f"{opening}{place}{' '.join(words)};\n" + "#endif\n" * len(item.conditions)
