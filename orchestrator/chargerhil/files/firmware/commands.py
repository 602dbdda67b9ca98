"""Commands in a `firmware` section."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from chargerhil.files.schema import Schema


def _arguments(value: object) -> object:
    if isinstance(value, str):
        raise ValueError("write the command as a list, such as [./tool, --flag]; no shell is used")
    return value


Command = Annotated[list[str], BeforeValidator(_arguments), Field(min_length=1)]


class WithCommands(Schema):
    """Commands run in the product file's folder."""

    _folder: Path = Path()

    @model_validator(mode="after")
    def _remember_folder(self, info: ValidationInfo) -> Any:
        if info.context:
            self._folder = info.context["folder"].resolve()
        return self

    @property
    def folder(self) -> Path:
        """Where commands run."""
        return self._folder
