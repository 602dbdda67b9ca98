"""The `firmware` section for compiled programs."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from chargerhil.files import quantities
from chargerhil.files.firmware.commands import Command, WithCommands
from chargerhil.files.schema import Quantity, RelativePath, Schema, one_of

_Answer = bool | int | float | str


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


class ArduinoSection(WithCommands):
    """A sketch or a PlatformIO project, compiled for the host."""

    type: Literal["arduino"]
    path: RelativePath
    board: str | None = Field(None, description="A family or a board. platformio.ini's, by default.")
    env: str | None = Field(
        None, description="The environment in platformio.ini, where it is not the default."
    )
    defines: dict[Annotated[str, Field(pattern=r"^[A-Za-z_]\w*$")], _Answer | None] = {}
    libraries: list[RelativePath] = Field([], description="More libraries, or folders of them.")
    inert: list[str] = Field([], description="Headers whose parts do nothing. Patterns such as `*` work.")
    stand_ins: dict[Annotated[str, Field(pattern=r"^\w[\w./:>+-]*$")], _Answer] = Field(
        {}, description="A file for a header, or an answer for a call on an inert part."
    )
    is_strict: bool = Field(
        True, alias="strict", description="Whether overflows and stray indexes fail the run."
    )
    is_connected: bool = Field(True, alias="connected", description="Whether inert radios join at once.")
    console: (
        Annotated[Literal["Serial", "Serial1", "Serial2"], one_of("port", "Serial", "Serial1", "Serial2")]
        | None
    ) = None

    @property
    def header_stand_ins(self) -> dict[str, Path]:
        """The files that stand in for headers."""
        headers = (name for name in self.stand_ins if name.lower().endswith((".h", ".hpp")))
        return {name: (self.folder / str(self.stand_ins[name])).resolve() for name in headers}

    @property
    def answers(self) -> dict[str, _Answer]:
        """The answers that stand in for calls."""
        return {name: value for name, value in self.stand_ins.items() if name not in self.header_stand_ins}

    @property
    def macros(self) -> dict[str, str]:
        """`defines`, as the compiler takes them."""
        spelt = {name: "1" if value is None else value for name, value in self.defines.items()}
        return {
            name: str(int(value) if isinstance(value, bool) else value).replace("\n", " ")
            for name, value in spelt.items()
        }


CompiledSection = ArduinoSection | AvrSection | ProcessSection
