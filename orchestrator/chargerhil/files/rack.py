"""Rack files."""

import re
from pathlib import Path
from typing import Annotated, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from chargerhil.files import quantities
from chargerhil.files.document import Document, Location
from chargerhil.files.schema import BadValue, Quantity, RelativePath, Schema, Version

LIMIT_BENCHES = 256
_Patience = Annotated[float, Quantity(quantities.SECOND, 0, 7 * 86400)]


def port_key(port: str) -> str:
    """The same for the usual spellings of one port."""
    return port if port.startswith("/") else port.lower().replace("//localhost:", "//127.0.0.1:").rstrip("/")


class RackBench(Schema):
    """A board that this host can reach, and what is wired to it."""

    name: str = Field(min_length=1, max_length=100)
    port: str = Field(min_length=1, description="A serial port, auto:SERIAL_NUMBER or a pyserial URL.")
    product: RelativePath | None = Field(None, description="Replaces each scenario's own product.")
    console: str | None = Field(None, description="Replaces the port in the product's `firmware`.")

    @field_validator("port")
    @classmethod
    def _is_a_board(cls, port: str) -> str:
        if port.lower() == "virtual":
            raise ValueError("a rack holds boards; start one with `chargerhil serve`, or use -j, not --rack")
        return port


class LabgridSection(Schema):
    """Every place of a labgrid coordinator that has all of these tags."""

    coordinator: str = Field(description="HOST or HOST:PORT.")
    tags: dict[str, str] = Field(description="`name` picks one place by its name.")
    product: RelativePath | None = Field(None, description="Replaces each scenario's own product.")

    @field_validator("coordinator")
    @classmethod
    def _is_an_address(cls, address: str) -> str:
        match = re.fullmatch(r"(?:[\w.-]+|\[[0-9a-fA-F:]+\])(?::(\d{1,5}))?", address)
        if not match or not 0 < int(match[1] or 1) < 65536:
            raise ValueError(f"'{address}' is not an address; write HOST:PORT, such as 127.0.0.1:20408")
        return address

    @field_validator("tags", mode="before")
    @classmethod
    def _tags_as_labgrid_has_them(cls, tags: object) -> object:
        if not isinstance(tags, dict):
            return tags
        if not tags:
            raise ValueError("with no tag, every place would be taken for a bench; add one")
        for key in tags:
            if not re.match(r"[a-z][a-z0-9_]", key):
                raise BadValue(f"labgrid refuses the tag '{key}'; use two or more lower-case letters", key)
        return {key: str(value).lower() if isinstance(value, bool) else value for key, value in tags.items()}


class RackFile(Schema):
    """Benches that jobs share: those of this host, or those of a labgrid coordinator."""

    model_config = ConfigDict(title="chargerhil rack")

    version: Version = 1
    benches: list[RackBench] = Field([], max_length=LIMIT_BENCHES)
    labgrid: LabgridSection | None = None
    wait_s: _Patience = Field(1800, alias="wait", description="How long a job queues for a bench.")
    turn_s: _Patience = Field(
        300, alias="turn", description="How long a job keeps a bench that it has flashed, while others wait."
    )

    @model_validator(mode="after")
    def _one_kind_and_no_repeats(self) -> Self:
        if self.benches and self.labgrid:
            raise BadValue("a rack has 'benches' or 'labgrid', not both; remove one", "labgrid")
        if not (self.benches or self.labgrid):
            raise BadValue("the rack is empty; list its 'benches', or give 'labgrid'", "benches")
        owners: dict[tuple[bool, str], int] = {}
        for index, bench in enumerate(self.benches):
            for key in ("name", "port", "console"):
                if value := getattr(bench, key):
                    mark = (True, value) if key == "name" else (False, port_key(value))
                    if mark in owners:
                        cause = f"bench {owners[mark] + 1} already has '{value}'; give each its own"
                        raise BadValue(cause, "benches", index, key)
                    owners[mark] = index
        return self


def product_paths(file: RackFile, document: Document) -> list[Path | None]:
    """Each product that the rack names, and None if some bench has none. They must exist."""
    named: dict[Location, Path | None] = {("benches", n): each.product for n, each in enumerate(file.benches)}
    if file.labgrid:
        named[("labgrid",)] = file.labgrid.product
    for at, path in named.items():
        if path and not path.is_file():
            raise document.error((*at, "product"), f"there is no product file at {path}; check the path")
    return list(dict.fromkeys(named.values()))
