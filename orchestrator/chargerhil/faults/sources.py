"""The library's sources, and what they may have that a scenario may not.

| `$name`                    | a level that suits the product; under `with`, several keys        |
| `needs: [...]`             | without these the scenario is skipped                             |
| `about: [...]`             | the findings that its explanation is for, as patterns             |
| `plain: true`              | it is the simplest case, and so the best reproduction             |
| `when: [...]` in a step    | without these needs the step is left out                          |
| `finding: ID` in a step    | what its failure means, where the signal does not say             |
| `figure: NAME` in a step   | marks the step for faults/figures.py                              |
| `stage: NAME`              | the steps of stages/NAME                                          |
| `stairs: {SIGNAL, steps}`  | sets each value of the signal, and does the steps after each      |
| `auto`, `honest`           | as a condition: what is acceptable at once, or once settled       |
| `stopped`, `running`       | as `mcu`: whatever shows that on this product                     |
"""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from chargerhil.faults.levels import charging_levels
from chargerhil.faults.subject import Subject
from chargerhil.faults.way_down import discharging_levels
from chargerhil.files.document import read_document
from chargerhil.files.shipped import SCENARIOS_DIR

MARKS = ("finding", "figure")
_SUFFIX = ".yaml.in"  # not .yaml, so that running the folder above passes them over

Data = dict[str, Any]


def source_names() -> list[str]:
    """Every scenario of the library, in the order in which they run."""
    return sorted(path.name.removesuffix(_SUFFIX) for path in (SCENARIOS_DIR / "faults").glob(f"*{_SUFFIX}"))


@cache
def read_source(name: str) -> Mapping[str, Any]:
    """A scenario before it is fitted to a product."""
    data: Data = read_document(SCENARIOS_DIR / "faults" / f"{name}{_SUFFIX}").data
    return data


def levels_for(subject: Subject) -> Data:
    """Every `$name` that a source may use."""
    return charging_levels(subject) | discharging_levels(subject)


def substituted(data: Any, levels: Mapping[str, Any]) -> Any:
    """A copy with each `$name` replaced. A key whose value comes out as None is left out."""
    if isinstance(data, Mapping):
        values = {key: substituted(value, levels) for key, value in data.items()}
        return values.pop("with", {}) | {key: value for key, value in values.items() if value is not None}
    if isinstance(data, list):
        return [substituted(item, levels) for item in data]
    return levels[data[1:]] if isinstance(data, str) and data.startswith("$") else data


def unfolded(steps: list[Data], levels: Mapping[str, Any], lacks: Mapping[str, str]) -> Iterator[Data]:
    """The steps that apply, with stages and stairs written out."""
    for source in steps:
        if any(lacks[need] for need in source.get("when", ())):
            continue
        step = {key: value for key, value in substituted(source, levels).items() if key != "when"}
        marks = {key: step[key] for key in MARKS if key in step}
        if "stage" in step:
            inner = unfolded(read_source(f"stages/{step['stage']}")["steps"], levels, lacks)
            yield from (marks | each for each in inner)
        elif "stairs" in step:
            signal = next(key for key in step["stairs"] if key != "steps")
            for value in step["stairs"][signal]:
                yield {"force" if signal == "vbat" else "set": {signal: value}}
                yield from unfolded(step["stairs"]["steps"], levels, lacks)
        else:
            yield step
