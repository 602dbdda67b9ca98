"""Cell files: an equivalent circuit by state of charge, as `chargerhil fit` writes it."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from chargerhil.files import quantities
from chargerhil.files.document import read_document
from chargerhil.files.schema import AmpHours, BadValue, Ohms, Quantity, Schema, Version, Volts, validate

BUILTIN_CELLS_DIR = Path(__file__).resolve().parents[1] / "charger" / "builtin_cells"
LIMIT_POINTS = 64


class CellPoint(Schema):
    """One row of the table. Below 0 % is deep discharge, and above 100 % overcharge."""

    soc_pct: Annotated[float, Quantity(quantities.PERCENT, -50, 200)] = Field(alias="soc")
    ocv_v: Volts = Field(alias="ocv")
    resistance_ohm: Ohms = Field(alias="resistance")
    extrapolated: bool = Field(False, description="The recording did not reach this point.")


class RcBranch(Schema):
    """The slow part of the cell's response."""

    resistance_ohm: Ohms = Field(alias="resistance")
    time_constant_s: Annotated[float, Quantity(quantities.SECOND, 0.01, 1e6)] = Field(alias="time_constant")


class CellFile(Schema):
    """One cell at 25 °C: V = ocv(soc) + I × resistance(soc) + V(rc), linear between points."""

    version: Version
    name: str = ""
    source: str = Field("", description="Where the numbers came from, and the fit's error.")
    chemistry: Literal["li-ion", "li-ion-hv", "nimh"]
    capacity_ah: AmpHours = Field(alias="capacity")
    rc: RcBranch
    cold_k: Annotated[float, Quantity(quantities.KELVIN, 0, 10_000)] = Field(
        3000, alias="cold_beta", description="Resistances scale with exp(beta × (1/T − 1/298.15 K))."
    )
    points: list[CellPoint] = Field(min_length=2, max_length=LIMIT_POINTS)

    @model_validator(mode="after")
    def _rising(self) -> Self:
        for index, (before, point) in enumerate(pairwise(self.points), start=1):
            if point.soc_pct <= before.soc_pct or point.ocv_v < before.ocv_v:
                raise BadValue("soc must rise from point to point, and ocv must not fall", "points", index)
        return self


def load_cell_file(path: Path) -> CellFile:
    """Read and check a cell file."""
    return validate(CellFile, read_document(path))
