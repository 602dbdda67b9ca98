"""The `firmware` section for Python programs."""

from pathlib import Path
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from chargerhil.files.schema import RelativePath, Schema, one_of

Mcu = Literal["rp2040", "esp32", "esp32s2", "esp32s3", "esp32c3", "esp8266", "nrf52", "samd", "stm32"]
Answer = bool | int | float | str | list[int | float | str] | None


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


class _PythonSection(Schema):
    path: RelativePath = Field(description="The main file, or the folder that stands for the board's drive.")
    main: RelativePath | None = Field(
        None, description="The file to run, if `path` is a folder. It may be anywhere."
    )
    board: str = Field("chargerhil", description="What `board.board_id` and `os.uname().machine` say.")
    mcu: Annotated[Mcu, one_of("microcontroller", *get_args(Mcu))] | None = Field(
        None, description="By default it is guessed from the pin names and the source."
    )
    inert: Annotated[list[str], BeforeValidator(_listed, json_schema_input_type=list[str] | str)] = Field(
        [], description="More modules that are present and do nothing. `*` matches any text."
    )
    stand_ins: dict[str, Answer | Path] = Field(
        {},
        description="For a module or a /file on the drive, a file. For a call on an inert part, its answer.",
    )
    connected: bool = Field(True, description="Whether Wi-Fi and BLE appear to be connected.")

    @field_validator("stand_ins")
    @classmethod
    def _find_files(cls, given: dict[str, object], info: ValidationInfo) -> dict[str, object]:
        folder: Path = (info.context or {}).get("folder", Path())
        return {
            key: folder / str(value).replace("\\", "/")
            if key.startswith("/") or str(value).endswith(".py")
            else value
            for key, value in given.items()
        }


class CircuitPythonSection(_PythonSection):
    """A `code.py`, run in virtual time."""

    type: Literal["circuitpython"]


class MicroPythonSection(_PythonSection):
    """A `main.py`, run in virtual time."""

    type: Literal["micropython"]


PythonSection = CircuitPythonSection | MicroPythonSection
