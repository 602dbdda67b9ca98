"""The base of every file's schema, and validation errors in the user's terms."""

import difflib
from collections.abc import Iterable
from os.path import commonprefix
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import pydantic
from pydantic import AfterValidator, BeforeValidator, ConfigDict, ValidationInfo, WithJsonSchema

from chargerhil.files import quantities
from chargerhil.files.document import Document, Location
from chargerhil.files.quantities import Unit, format_quantity, parse_level


class BadValue(ValueError):
    """A validator's complaint about the key or item at `location`, below the value that it checks."""

    def __init__(self, cause: str, *location: str | int) -> None:
        super().__init__(cause)
        self.location: Location = location


def unknown(noun: str, word: object, choices: Iterable[str]) -> str:
    """Say that `word` is not among `choices`, and suggest the nearest."""
    by_lower = {choice.lower(): choice for choice in choices}
    slips = [choice for choice in by_lower if slips_between(str(word).lower(), choice) == 1 < len(choice) - 1]
    close = difflib.get_close_matches(str(word).lower(), slips or by_lower, n=1, cutoff=0.6)
    fix = f"did you mean '{by_lower[close[0]]}'?" if close else f"use one of: {', '.join(by_lower.values())}"
    return f"unknown {noun} '{word}'; {fix}"


def slips_between(one: str, other: str) -> int:
    """How many letters were added, lost, changed or swapped with a neighbour: 0, 1, 2, or 3 for more."""
    return next((most for most in range(3) if _is_within_slips(one, other, most)), 3)


def _is_within_slips(one: str, other: str, most: int) -> bool:
    if one == other or most == 0:
        return one == other
    same = len(commonprefix([one, other]))
    one, other = one[same:], other[same:]
    mends = [(one[1:], other), (one, other[1:]), (one[1:], other[1:])]
    if one[:2] == other[1::-1]:
        mends.append((one[2:], other[2:]))
    return any(_is_within_slips(*mend, most - 1) for mend in mends)


def choose(noun: str, word: object, choices: Iterable[str]) -> str:
    """The choice that `word` spells, in any letter case."""
    options = list(choices)
    for option in options:
        if option.lower() == str(word).strip().lower():
            return option
    raise ValueError(unknown(noun, word, options))


def one_of(noun: str, *choices: str) -> BeforeValidator:
    """Annotation for a Literal that takes any letter case and suggests on a miss."""
    return BeforeValidator(lambda word: choose(noun, word, choices))


def bounded(value: object, unit: Unit, low: float, high: float) -> float:
    """Parse a quantity that must lie from `low` to `high`."""
    number = parse_level(value, unit)
    if not low <= number <= high:
        span = f"{format_quantity(low, unit)} to {format_quantity(high, unit)}"
        raise ValueError(f"{value} is out of range; use {span}")
    return number


class Quantity:
    """Annotation for a float that is written with a unit and lies within bounds."""

    def __init__(self, unit: Unit, low: float, high: float) -> None:
        self.unit, self.low, self.high = unit, low, high

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        validator = BeforeValidator(lambda value: bounded(value, self.unit, self.low, self.high))
        return validator.__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return quantity_schema(self.unit)


def quantity_schema(unit: Unit) -> dict[str, Any]:
    """The JSON Schema of a quantity."""
    bare = {"type": "number"} if unit.may_be_bare else {"const": 0}
    ending = f"({any_case(unit.spellings)})\\d*"  # the digits are those of 3V3
    if unit.may_be_bare or unit in (quantities.SECOND, quantities.FARAD, quantities.CELSIUS):
        ending = "" if unit.may_be_bare else r"[^\d\s.]\d*"  # these have more forms than spellings
    hint = f"{unit.noun}, such as {unit.example}"
    text = {"type": "string", "pattern": rf"^\s*[-+−]?(0+\.?0*|\.?\d.*{ending})\s*$"}
    return {"anyOf": [text | {"patternErrorMessage": f"expected {hint}"}, bare], "description": hint}


def any_case(words: Iterable[str]) -> str:
    """A JSON Schema pattern, which can have no flags, for these plain words in any letter case."""
    return "|".join(
        "".join(f"[{c.upper()}{c.lower()}]" if c.isalpha() else c for c in word) for word in words
    )


def _beside_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / Path(str(path).replace("\\", "/")).expanduser()


def _readable_version(version: object) -> object:
    if str(version) not in ("1", "1.0"):
        raise ValueError(f"this release reads version 1, not {version}; correct it or upgrade chargerhil")
    return 1


Version = Annotated[Literal[1], BeforeValidator(_readable_version)]
RelativePath = Annotated[Path, AfterValidator(_beside_file), WithJsonSchema({"type": "string"})]
Volts = Annotated[float, Quantity(quantities.VOLT, -30, 30)]
Amps = Annotated[float, Quantity(quantities.AMP, 0, 20)]
Ohms = Annotated[float, Quantity(quantities.OHM, 0, 1e9)]
PositiveOhms = Annotated[float, Quantity(quantities.OHM, 1, 1e9)]
Farads = Annotated[float, Quantity(quantities.FARAD, 1e-12, 1)]
Celsius = Annotated[float, Quantity(quantities.CELSIUS, -100, 200)]
Seconds = Annotated[float, Quantity(quantities.SECOND, 0, 365 * 86400)]
AmpHours = Annotated[float, Quantity(quantities.AMP_HOUR, 1e-4, 1000)]


class Schema(pydantic.BaseModel):
    """A mapping with fixed keys. Attributes carry units; the file's keys are their aliases."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, coerce_numbers_to_str=True)

    @pydantic.model_validator(mode="before")
    @classmethod
    def _suggest_keys(cls, data: Any) -> Any:
        if isinstance(data, dict) and cls.model_config.get("extra") == "forbid":
            keys = [field.alias or name for name, field in cls.model_fields.items()]
            for key in data:
                if key not in keys:
                    raise BadValue(unknown("key", key, keys), key)
        return data


S = TypeVar("S", bound=Schema)


def validate(schema: type[S], document: Document, at: Location = ()) -> S:
    """Check the part of a document at `at`. The first problem becomes a FileError."""
    try:
        return schema.model_validate(document.value_at(at), context={"folder": document.path.parent})
    except pydantic.ValidationError as error:
        location, cause = first_problem(error)
        raise document.error((*at, *location), cause) from None


def first_problem(error: pydantic.ValidationError) -> tuple[Location, str]:
    """Where a validation went wrong, and why."""
    problem = error.errors()[0]
    raised = problem.get("ctx", {}).get("error")
    location = (*problem["loc"], *getattr(raised, "location", ()))
    key = next((part for part in reversed(location) if isinstance(part, str)), "")
    if problem["type"] == "missing":
        return location, f"'{key}' is missing; add it"
    cause = str(raised) if raised else problem["msg"].replace("Input should", "this should")
    if problem["type"] in ("model_type", "dict_type", "model_attributes_type"):
        cause = "expected a mapping, such as {key: value}"
    elif problem["type"] in ("list_type", "tuple_type"):
        cause = "expected a list, such as [a, b]"
    return location, cause if not key or f"'{key}'" in cause else f"{key}: {cause}"
