"""Write the KiCad schematic: the netlist's blocks on one sheet, with each pin's net named beside it."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from device.circuit.pcb.design import NAME, Component, DesignError, components, stable_uuid
from device.circuit.pcb.symbols import STEP_MM, Pin, quoted, symbol_of

MARGIN_MM = 8 * STEP_MM
COLUMN_MM, SHEET_HEIGHT_MM = 148 * STEP_MM, 780
# Nets that are fed through a passive part or a terminal, which the electrical rules cannot see.
SUPPLIES = ("GND", "V12", "V33", "RAIL")
FONT = "(font (size 1.27 1.27))"


def write(folder: Path) -> None:
    fitted = [*components().values(), *map(_supply_flag, SUPPLIES)]
    definitions = {symbol.name: symbol.definition for symbol in map(symbol_of, fitted)}
    instances = [
        f'(path "/{_uuid(c, unit)}" (reference {quoted(c.ref)}) (unit {unit}) '
        f"(value {quoted(c.value)}) (footprint {quoted(c.row['footprint'])}))"
        for c in fitted
        for unit in symbol_of(c).units
    ]
    lines = [
        f'(kicad_sch (version 20211123) (generator chargerhil) (uuid {stable_uuid("")}) (paper "A0")',
        '(title_block (title "chargerhil carrier") (comment 1 "Made from carrier.cir: edit that file"))',
        *["(lib_symbols", *definitions.values(), ")"],
        *_blocks(fitted),
        '(sheet_instances (path "/" (page "1")))',
        *["(symbol_instances", *instances, "))\n"],
    ]
    (folder / f"{NAME}.kicad_sch").write_text("\n".join(lines), encoding="utf-8")
    _write_own_library(folder, [text for name, text in definitions.items() if name.startswith(f"{NAME}:")])


def _supply_flag(net: str) -> Component:
    row = {"symbol": "power:PWR_FLAG", "footprint": "", "manufacturer": ""}
    return Component(f"#FLG{SUPPLIES.index(net) + 1}", "Supplies", "PWR_FLAG", "", {"1": net}, {}, row)


def _write_own_library(folder: Path, definitions: list[str]) -> None:
    symbols = "\n".join(definitions).replace(f'"{NAME}:', '"')
    library = f"(kicad_symbol_lib (version 20211014) (generator chargerhil)\n{symbols})\n"
    (folder / f"{NAME}.kicad_sym").write_text(library, encoding="utf-8")
    entry = (
        f'(lib (name "{NAME}") (type "KiCad") (uri "${{KIPRJMOD}}/{NAME}.kicad_sym") (options "") (descr ""))'
    )
    (folder / "sym-lib-table").write_text(f"(sym_lib_table {entry})\n", encoding="utf-8")


def _uuid(component: Component, unit: int) -> str:
    return component.uuid if unit == 1 else stable_uuid(f"{component.ref}/{unit}")


def _blocks(fitted: list[Component]) -> Iterator[str]:
    """Blocks go down the sheet in columns."""
    left = top = MARGIN_MM
    for title, group in groupby(fitted, key=lambda component: component.block):
        block = list(group)
        if top + _block(block, 0, 0)[1] > SHEET_HEIGHT_MM:
            left, top = left + COLUMN_MM, MARGIN_MM
        items, height_mm = _block(block, left, top)
        yield f"(text {quoted(title)} (at {left:.2f} {top:.2f} 0) (effects (font (size 4 4)) (justify left)))"
        yield from items
        top += height_mm


def _block(block: list[Component], left: float, top: float) -> tuple[list[str], float]:
    """A block's symbols in rows, and its height."""
    items: list[str] = []
    x, y, row_mm = 0.0, 2 * STEP_MM, 0.0
    for component in block:
        units = symbol_of(component).units
        if missing := component.nets.keys() - {pin.number for pins in units.values() for pin in pins}:
            raise DesignError(f"the symbol of {component.ref} has no pin {min(missing)}")
        for unit, pins in units.items():
            west, north, east, south = (_room_mm(component, pins, degrees) for degrees in (180, 90, 0, 270))
            east += 4 * STEP_MM
            if x + west + east > COLUMN_MM:
                x, y, row_mm = 0, y + row_mm, 0
            items += _unit(component, unit, pins, left + x + west, top + y + north)
            x, row_mm = x + west + east, max(row_mm, north + south)
    return items, y + row_mm + 4 * STEP_MM


def _room_mm(component: Component, pins: list[Pin], degrees: int) -> float:
    """How far a unit reaches in one direction, with its labels, in whole steps."""
    reaches = [
        {0: pin.x, 90: -pin.y, 180: -pin.x, 270: pin.y}[degrees]
        + (4 + 1.3 * len(component.nets.get(pin.number, "")) if pin.outward_degrees == degrees else 0)
        for pin in pins
    ]
    return (max(*reaches, 6) // STEP_MM + 2) * STEP_MM


def _unit(component: Component, unit: int, pins: list[Pin], x: float, y: float) -> Iterator[str]:
    # Names go beside an upright two-pin part, and above the right of anything else.
    upright = {pin.outward_degrees for pin in pins} <= {90, 270}
    text_x = x + 1.5 * STEP_MM + max(0, *(pin.x for pin in pins if pin.outward_degrees in (90, 270)), 0)
    text_y = y - (
        STEP_MM / 2
        if upright
        else 2.5 * STEP_MM + max(-pin.y for pin in pins if pin.outward_degrees in (0, 180))
    )
    fields = {"Reference": component.ref, "Value": component.value, "Footprint": component.row["footprint"]}
    fields |= {"Datasheet": "", "Manufacturer": component.row["manufacturer"], "MPN": component.part_number}
    yield f"(symbol (lib_id {quoted(symbol_of(component).name)}) (at {x:.2f} {y:.2f} 0) (unit {unit})"
    yield f"  (in_bom yes) (on_board yes) (uuid {_uuid(component, unit)})"
    for index, (name, value) in enumerate(fields.items()):
        place = f"(at {text_x:.2f} {text_y + 2 * min(index, 1):.2f} 0)"
        effects = f"(effects {FONT} (justify left){' hide' * (index > 1)})"
        yield f'  (property "{name}" {quoted(value)} (id {index}) {place} {effects})'
    yield ")"
    for pin in pins:
        at = f"{x + pin.x:.3f} {y + pin.y:.3f}"
        if net := component.nets.get(pin.number):
            side = "left" if pin.outward_degrees < 180 else "right"
            effects = f"(effects {FONT} (justify {side}))"
            yield f"(global_label {quoted(net)} (shape passive) (at {at} {pin.outward_degrees}) {effects})"
        else:
            yield f"(no_connect (at {at}))"
