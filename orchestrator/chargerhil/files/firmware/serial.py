"""The `firmware` section for a real product."""

from typing import Literal

from pydantic import Field

from chargerhil.files.firmware.commands import Command, WithCommands
from chargerhil.files.schema import RelativePath, Seconds


class SerialSection(WithCommands):
    """A real product, with its console on a serial port."""

    type: Literal["serial"]
    port: str | None = Field(None, description="A device or a pyserial URL. Leave out for no console.")
    baud: int = Field(115200, gt=0)
    dtr: bool = Field(True, description="Whether DTR is asserted while the console is open.")
    rts: bool = Field(True, description="The same for RTS, which holds some ESP boards in reset.")
    startup_s: Seconds = Field(
        3, alias="startup", description="The longest that it takes to boot, USB included."
    )
    off_s: Seconds = Field(
        1, alias="off_time", description="How long it is left unpowered before a scenario."
    )
    flash: Command | None = None
    reset: Command | None = None
    image: RelativePath | None = Field(None, description="The file that `flash` writes, hashed for results.")
    timeout_s: Seconds = Field(120, alias="timeout", description="How long `flash` or `reset` may take.")
