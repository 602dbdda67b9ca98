"""A product file in the making, with a comment on whatever was guessed."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from chargerhil.cli.starter.design import Design
from chargerhil.cli.starter.survey.clues import Clue
from chargerhil.faults.writing import flow, path_from
from chargerhil.files.text import printable
from chargerhil_device.model.chips import CHIPS


@dataclass
class Draft:
    """`guesses` has the comments, by places such as `wiring.vbat`."""

    folder: Path
    firmware: dict[str, Any]
    wiring: dict[str, dict[str, Any]] = field(default_factory=dict)
    reports: dict[str, dict[str, Any]] = field(default_factory=dict)
    clues: dict[str, Clue] = field(default_factory=dict)
    keys: dict[str, Any] = field(default_factory=dict)
    guesses: dict[str, str] = field(default_factory=dict)
    trouble: str = ""

    @property
    def pins(self) -> set[str]:
        """Those that are wired."""
        return {wire["pin"] for wire in self.wiring.values()}

    def wire(self, name: str, pin: str, why: str, **keys: Any) -> None:
        """Add a wire."""
        name = re.sub(r"\W", "_", name.lower(), flags=re.ASCII)
        self.wiring[name], self.guesses[f"wiring.{name}"] = {"pin": pin, **keys}, why

    def report(self, name: str, clue: Clue, why: str = "", **keys: Any) -> None:
        """Add a report."""
        self.clues[name], self.reports[name], self.guesses[f"reports.{name}"] = clue, clue.report | keys, why

    def set(self, key: str, value: object, why: str = "") -> None:
        """Add a key at the top level."""
        self.keys[key], self.guesses[key] = value, why

    def text(self, chip: str | None) -> str:
        """The file. With no chip given, it has the commonest that has the pins."""
        design = Design(CHIPS[chip or ("TP4056" if "done" in self.wiring else "TP4054")])
        firmware = json.loads(json.dumps(self.firmware, default=partial(path_from, self.folder)))
        wiring = {name: wire for name, wire in self.wiring.items() if name != "done" or design.has_done}
        guesses = self.guesses | {
            "charger": "put in your own " + ("resistor" if chip else "chip and resistor"),
            "cell": "put in your own",
            "firmware.board": "from the sketch's code or settings",
        }
        data = {
            "version": 1,
            "name": self.folder.resolve().name,
            "charger": design.charger,
            "cell": design.cell,
        }
        lines = [
            "# yaml-language-server: $schema=.schemas/product.json",
            *_lines(data, guesses),
            *_section("firmware", firmware, guesses),
            "# load: {awake: 20mA, deep_sleep: 50uA}  # measure yours, for run time and shelf life",
            *_section("wiring", wiring, guesses),
            *_section("reports", self.reports, guesses),
            *_lines(self.keys, guesses),
        ]
        return "\n".join(lines) + "\n"


def _section(name: str, entries: dict[str, Any], guesses: dict[str, str]) -> Iterator[str]:
    yield f"{name}:" if entries else f"{name}: {{}}  # nothing was found"
    yield from (f"  {line}" for line in _lines(entries, guesses, f"{name}."))


def _lines(entries: dict[str, Any], guesses: dict[str, str], place: str = "") -> Iterator[str]:
    for key, value in entries.items():
        why = " ".join(printable(guesses.get(place + key, "")).split())
        yield f"{key}: {flow(value)}" + f"  # GUESS: {why}" * bool(why)
