"""The shipped scenarios: which there are, which apply to a product, and each as a case."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from chargerhil.errors import UsageError
from chargerhil.faults.fitting import Data, Fitted, fit, substituted
from chargerhil.faults.levels import levels_for
from chargerhil.faults.subject import Subject
from chargerhil.faults.writing import scenario_text
from chargerhil.files.document import parse_document, read_document
from chargerhil.files.schema import choose, unknown
from chargerhil.files.shipped import SCENARIOS_DIR
from chargerhil.scenario.case import Case, Product, bind_case

LIBRARY = "builtin:faults"
_SUFFIX = ".yaml.in"  # not .yaml, so that running the folder above passes them over
_LONGEST_REAL_WAIT_S = 900


def source_names() -> list[str]:
    """Every scenario of the library, in the order in which they run."""
    return sorted(path.name.removesuffix(_SUFFIX) for path in (SCENARIOS_DIR / "faults").glob(f"*{_SUFFIX}"))


def read_source(name: str) -> Data:
    """A scenario before it is fitted to a product."""
    data: Data = read_document(SCENARIOS_DIR / "faults" / f"{name}{_SUFFIX}").data
    return data


def known_name(name: str) -> str:
    """The scenario that `name` means, with or without the library's prefix."""
    try:
        return choose("library scenario", name.removeprefix(f"{LIBRARY}/"), source_names())
    except ValueError as error:
        raise UsageError(f"{error}; `chargerhil faults` lists them") from None


def library_cases(name: str, product: Product | None) -> Iterator[Case]:
    """The cases of `builtin:faults`, or the one of `builtin:faults/NAME`."""
    library, _, chosen = name.partition("/")
    if library != LIBRARY:
        raise UsageError(unknown("library", library, [LIBRARY]))
    names = [known_name(chosen)] if chosen else source_names()
    subject = Subject(product)
    for each in names:
        fitted = fit_source(each, subject)
        path = Path(f"{each}.yaml")
        case = bind_case(parse_document(scenario_text(fitted.data, subject.path, path.parent), path), product)
        yield replace(
            case,
            reference=f"{LIBRARY}/{each}",
            from_library=True,
            skip_reason=fitted.skip_reason,
            notes=() if fitted.skip_reason else tuple(fitted.notes),
        )


def listing(subject: Subject | None) -> Iterator[str]:
    """A line for each scenario, with the reason if it does not apply to the product."""
    for name in source_names():
        reason = fit_source(name, subject).skip_reason if subject else ""
        yield f"{name:<23} {read_source(name)['name']}" + (f"  (skipped: {reason})" if reason else "")


def copied_text(name: str, subject: Subject, folder: Path) -> str:
    """An ordinary scenario file for `folder`, with the lines that the library's failures name."""
    fitted = fit_source(name, subject)
    if fitted.skip_reason:
        raise UsageError(f"{name} does not apply to this product: {fitted.skip_reason}")
    return scenario_text(fitted.data, subject.path, folder, fitted.notes)


def fit_source(name: str, subject: Subject) -> Fitted:
    """One scenario, made to suit the product, or the reason why it cannot."""
    source, lacks = read_source(name), unmet_needs(subject)
    if reason := next((lacks[need] for need in source.pop("needs", []) if lacks[need]), None):
        title = {key: source[key] for key in ("name", "explanation")}
        return Fitted(title | {"cell": subject.cell, "steps": [{"wait": 0}]}, skip_reason=reason)
    return fit(substituted(source, levels_for(subject)), subject)


def unmet_needs(subject: Subject) -> dict[str, str]:
    """For all that a source may list under `needs`, why this product lacks it; empty if it has it."""
    chip, file, status = subject.chip, subject.file, subject.file.reports.get("status")
    temp, charge_s = file.wiring.get("vtemp"), file.tolerances.charge_s
    lacks: dict[str, list[tuple[object, str]]] = {
        "status": [
            (not status, "the product has no `status` under `reports`"),
            (
                status and status.pin and not status.map,
                "the status report has no `map` from patterns to meanings",
            ),
        ],
        "vbat": [("vbat" not in file.reports, "the product has no `vbat` under `reports`")],
        "percent": [("percent" not in file.reports, "the product has no `percent` under `reports`")],
        "bat_wire": [("vbat" not in file.wiring, "the product has no `vbat` under `wiring`")],
        "thermistor": [
            ("vtemp" not in chip.pins, f"{chip.name} has no TEMP pin"),
            (not subject.circuit.divider, "no thermistor is fitted, so a hot or frozen cell is charged"),
            (
                subject.is_real and temp and temp.driven_by == "product",
                "the product's own thermistor drives TEMP",
            ),
        ],
        "fb": [("fb" not in chip.pins, f"{chip.name} has no FB pin")],
        "timer": [(not subject.has_timer, f"{chip.name} has no timer")],
        "termination": [
            (subject.has_timer, f"{chip.name} ends on its timer, not at a float voltage and current")
        ],
        "reversal_protection": [
            ("reversed_cell_protected" not in chip.features, f"a reversed cell may destroy {chip.name}")
        ],
        "uptime": [(subject.is_real, "the clock of firmware on real hardware cannot be set")],
        "charge_time": [
            (not charge_s, "the product gives no `charge_time` under `tolerances`"),
            (subject.is_real and (charge_s or 0) > _LONGEST_REAL_WAIT_S, "it takes too long in real time"),
        ],
    }
    return {need: next((why for applies, why in causes if applies), "") for need, causes in lacks.items()}
