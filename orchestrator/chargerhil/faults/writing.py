"""Write a fitted scenario as its author would have: one step a line."""

import json
import os
import re
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

_ORDER = ("charger", "cell", "speed", "uptime", "start")
_WIDTH = 108


def scenario_text(data: dict[str, Any], product: Path, folder: Path, comments: Iterable[str] = ()) -> str:
    """The file as it would stand in `folder`. Comments come last, so that they move no line."""
    lines = [
        "version: 1",
        f"name: {flow(data['name'])}",
        "explanation: >-",
        *_wrapped(data["explanation"], "  "),
        f"product: {flow(path_from(folder, product))}",
        *(line for key in _ORDER if data.get(key) for line in _entry(key, data[key])),
        "steps:",
        *_steps(data["steps"], "  "),
        *(line for comment in comments for line in _wrapped(comment, "# ")),
    ]
    return "\n".join(lines) + "\n"


def path_from(folder: Path, path: Path) -> str:
    """How a file in `folder` names it."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        return path.resolve().as_posix()


def _wrapped(text: str, prefix: str) -> list[str]:
    return textwrap.wrap(
        text, _WIDTH, initial_indent=prefix, subsequent_indent=prefix, break_on_hyphens=False
    )


def _entry(key: str, value: object, indent: str = "") -> list[str]:
    line = f"{indent}{key}: {flow(value)}"
    if len(line) <= _WIDTH or not isinstance(value, dict):
        return [line]
    return [f"{indent}{key}:", *(text for pair in value.items() for text in _entry(*pair, indent + "  "))]


def _steps(steps: list[dict[str, Any]], indent: str) -> Iterator[str]:
    for step in steps:
        ((kind, value),) = step.items()
        if kind == "repeat":
            yield from (f"{indent}- repeat:", f"{indent}    times: {value['times']}", f"{indent}    steps:")
            yield from _steps(value["steps"], indent + " " * 6)
        else:
            yield f"{indent}- {kind}: {flow(value)}"


def flow(value: object) -> str:
    """A value as YAML, on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{flow(key)}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(flow, value)) + "]"
    if isinstance(value, str) and re.fullmatch(r"-?[\w./]([\w ./%+-]*[\w.%])?", value):
        return value
    if isinstance(value, str) and value.isprintable():
        return "'" + value.replace("'", "''") + "'"
    return json.dumps(value, ensure_ascii=False)
