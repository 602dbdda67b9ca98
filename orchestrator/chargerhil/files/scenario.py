"""Scenario files."""

from typing import Annotated

from pydantic import ConfigDict, Field

from chargerhil.files import quantities
from chargerhil.files.circuit import CellSection, ChargerSection
from chargerhil.files.schema import Quantity, RelativePath, Schema, Seconds, Version
from chargerhil.files.steps import Allowed, Inputs, Rule, Step


class ScenarioFile(Schema):
    """What to do to a charger, and what must follow."""

    model_config = ConfigDict(title="chargerhil scenario")

    version: Version = 1
    name: str = Field("", max_length=500)
    explanation: str = Field("", description="Shown under a failed check: the fault, and its usual fix.")
    product: RelativePath | None = None
    charger: ChargerSection | None = None
    cell: CellSection | None = None
    speed: Annotated[float, Quantity(quantities.NUMBER, 1e-6, 10_000)] = Field(
        1, description="Runs the cell and the chip's long timer this many times faster."
    )
    uptime_s: Seconds = Field(0, alias="uptime", description="Where simulated firmware's clock starts.")
    start: Inputs | None = None
    restarts: Allowed | None = Field(None, description="`allowed` lets the firmware restart itself.")
    always: Rule | None = None
    never: Rule | None = None
    steps: list[Step] = Field(min_length=1)
