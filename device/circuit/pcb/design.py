"""The board's source: the netlist, joined with the tables in this folder."""

import csv
import re
import uuid
from dataclasses import dataclass
from pathlib import Path

from device.circuit.tools.netlist import Part, net_name, parts

HERE = Path(__file__).resolve().parent
NAME = "carrier"
# usb5v comes from the Pico's own socket, and the board does not use it.
_OPEN_NETS = r"nc\d+|usb5v"


class DesignError(Exception):
    """The source is incomplete, or the board made from it is not fit to order."""


@dataclass(frozen=True)
class Component:
    """A part of the netlist, with its row of parts.csv. `nets` and `pin_names` go by pad number."""

    ref: str
    block: str
    value: str
    part_number: str
    nets: dict[str, str]
    pin_names: dict[str, str]
    row: dict[str, str]

    @property
    def uuid(self) -> str:
        """Links the symbol to the footprint, and is the same in every build."""
        return stable_uuid(self.ref)


def stable_uuid(name: str) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, f"{NAME}/{name}"))


def read_table(name: str) -> list[dict[str, str]]:
    with (HERE / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_table(path: Path, rows: list[dict[str, object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0].keys(), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def components() -> dict[str, Component]:
    catalogue = {row["kind"]: row for row in read_table("parts.csv")}
    return {ref: _component(part, catalogue) for ref, part in parts(NAME).items()}


def _component(part: Part, catalogue: dict[str, dict[str, str]]) -> Component:
    plain = re.fullmatch(r"[\d.]+(k|meg|[pnu])?", part.kind)
    kinds = [part.kind, "R"] if plain and part.ref[0] == "R" else [part.kind]
    wanted = [f"{kind} {part.grade}".strip() for kind in kinds]
    row = next((catalogue[kind] for kind in wanted if kind in catalogue), None)
    if row is None:
        raise DesignError(f"parts.csv has no row of kind {wanted[0]!r}, which {part.ref} needs")
    part_number = row["part_number"].format(value=resistor_code(part.kind))
    nets, pin_names = {}, {}
    for port, net in part.nets.items():
        pads, _, name = port.partition("_")
        for pad in pads.split("."):
            pin_names[pad] = name.upper()
            if not re.fullmatch(_OPEN_NETS, net):
                nets[pad] = net_name(net)
    value = part.kind.replace("meg", "M") if plain else part_number
    return Component(part.ref, part.block, value, part_number, nets, pin_names, row)


def resistor_code(value: str) -> str:
    """A SPICE value as makers spell it: 4.7k is 4K7, and 470 is 470R."""
    number = value.rstrip("kmeg")
    whole, _, fraction = number.partition(".")
    return whole + {"k": "K", "meg": "M"}.get(value[len(number) :], "R") + fraction
