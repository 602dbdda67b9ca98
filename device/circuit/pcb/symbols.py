"""Schematic symbols, from KiCad's libraries or drawn as a box."""

import functools
import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from device.circuit.pcb.design import Component, DesignError

SYMBOLS = Path(os.environ.get("KICAD_SYMBOL_DIR", "/usr/share/kicad/symbols"))
STEP_MM = 2.54

Node = list[Any]


def parse(text: str) -> Node:
    """The first S-expression of a text. Strings keep their quotes."""
    stack: list[Node] = [[]]
    for match in re.finditer(r'"(?:[^"\\]|\\.)*"|[()]|[^\s()]+', text):
        if match[0] == "(":
            stack.append([])
            continue
        item = stack.pop() if match[0] == ")" else match[0]
        if len(stack) == 1:
            return list(item)
        stack[-1].append(item)
    raise DesignError("a KiCad file ends in mid-expression")


def dump(node: Node) -> str:
    return "(" + " ".join(dump(item) if isinstance(item, list) else item for item in node) + ")"


def children(node: Node, kind: str) -> list[Node]:
    return [item for item in node if isinstance(item, list) and item[0] == kind]


def quoted(text: str) -> str:
    return json.dumps(text)


@dataclass(frozen=True)
class Pin:
    """Where a pin's wire ends, with y down as on a sheet, and which way the wire leaves."""

    number: str
    x: float
    y: float
    outward_degrees: int


@dataclass(frozen=True)
class Symbol:
    name: str
    definition: str
    units: dict[int, list[Pin]]


def symbol_of(component: Component) -> Symbol:
    name = component.row["symbol"]
    return from_library(name) if name else _symbol(f"carrier:{component.row['kind']}", _box(component))


@functools.cache
def from_library(name: str) -> Symbol:
    library, item = name.split(":")
    path = SYMBOLS / f"{library}.kicad_sym"
    if not path.exists():
        raise DesignError(f"{path} is missing; install kicad-symbols or set KICAD_SYMBOL_DIR")
    return _symbol(name, _flattened(path.read_text(encoding="utf-8"), item))


def _flattened(library: str, item: str) -> Node:
    """A symbol that extends another has that one's drawing and its own fields."""
    if (start := library.find(f'(symbol "{item}"')) < 0:
        raise DesignError(f"KiCad's library has no symbol {item}")
    node = parse(library[start:])
    for _, parent in children(node, "extends"):
        drawing = [child for child in _flattened(library, parent.strip('"')) if child[0] != "property"]
        return drawing + children(node, "property")
    return node


def _symbol(name: str, node: Node) -> Symbol:
    node[1] = quoted(name)
    units: dict[int, list[Pin]] = {}
    for body in children(node, "symbol"):
        _, unit, style = body[1].strip('"').rsplit("_", 2)
        body[1] = quoted(f"{name.split(':')[1]}_{unit}_{style}")
        for pin in children(body, "pin") if style != "2" else ():
            _, x, y, degrees = children(pin, "at")[0]
            number = children(pin, "number")[0][1].strip('"')
            units.setdefault(int(unit), []).append(
                Pin(number, float(x), -float(y), (int(degrees) + 180) % 360)
            )
    # Unit 0 holds the pins that every unit has.
    shared = units.pop(0, [])
    return Symbol(
        name, dump(node), {unit: pins + shared for unit, pins in sorted((units or {1: []}).items())}
    )


def _box(component: Component) -> Node:
    numbers = sorted(component.pin_names, key=int)
    pins = " ".join(
        f"(pin passive line (at -7.62 {-row * STEP_MM:.2f} 0) (length 2.54) "
        f"(name {quoted(component.pin_names[number] or '~')}) (number {quoted(number)}))"
        for row, number in enumerate(numbers)
    )
    outline = (
        f"(rectangle (start -5.08 2.54) (end 7.62 {-len(numbers) * STEP_MM:.2f}) (fill (type background)))"
    )
    return parse(f'(symbol "box" (in_bom yes) (on_board yes) (symbol "box_1_1" {outline} {pins}))')
