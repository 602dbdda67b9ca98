"""The `firmware` section of a product file."""

from typing import Annotated, get_args

from pydantic import BeforeValidator, Field

from chargerhil.files.firmware.compiled import CompiledSection
from chargerhil.files.firmware.python import PythonSection
from chargerhil.files.firmware.serial import SerialSection
from chargerhil.files.schema import BadValue, choose

_Section = PythonSection | CompiledSection | SerialSection
FIRMWARE_TYPES = tuple(get_args(each.model_fields["type"].annotation)[0] for each in get_args(_Section))


def _known_type(value: object) -> object:
    if not isinstance(value, dict):
        return value
    try:
        kind = choose("firmware type", value.get("type", ""), FIRMWARE_TYPES)
    except ValueError as error:
        raise BadValue(str(error), "type") from None
    return {**value, "type": kind}


FirmwareSection = Annotated[_Section, Field(discriminator="type"), BeforeValidator(_known_type)]
