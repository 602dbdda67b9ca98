"""The `firmware` section for compiled programs."""

from typing import Annotated, Literal

from pydantic import Field

from chargerhil.files import quantities
from chargerhil.files.firmware.commands import Command, WithCommands
from chargerhil.files.schema import Quantity, RelativePath, Schema


class AvrSection(Schema):
    """An ELF, or an Arduino build folder, on an instruction-level simulator."""

    type: Literal["avr"]
    path: RelativePath
    mcu: str = "atmega328p"
    clock_hz: Annotated[float, Quantity(quantities.HERTZ, 1e3, 64e6)] = Field(16e6, alias="clock")


class ProcessSection(WithCommands):
    """A program that speaks the lock-step protocol."""

    type: Literal["process"]
    command: Command


CompiledSection = AvrSection | ProcessSection
