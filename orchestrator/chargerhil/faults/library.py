"""The shipped scenarios: which there are, which apply to a product, and each as a case."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from chargerhil.errors import UsageError
from chargerhil.faults.catalog import check_accepted
from chargerhil.faults.review import Review
from chargerhil.faults.sources import read_source, source_names
from chargerhil.faults.subject import Subject
from chargerhil.faults.tailor import LIBRARY, Tailor
from chargerhil.faults.writing import scenario_text
from chargerhil.files.schema import choose, unknown
from chargerhil.scenario.case import Case, Product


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
    tailor = Tailor(Subject(product))
    check_accepted(tailor.subject.product)
    for each in names:
        fitted = tailor.fit(each)
        review = Review(each, tailor.subject.product, any("figure" in mark for mark in fitted.marks.values()))
        yield replace(tailor.case(each, fitted), review=review)


def listing(subject: Subject | None) -> Iterator[str]:
    """A line for each scenario, with the reason if it does not apply to the product."""
    tailor = Tailor(subject) if subject else None
    for name in source_names():
        reason = tailor.case(name, tailor.fit(name)).skip_reason if tailor else ""
        yield f"{name:<23} {read_source(name)['name']}" + (f"  (skipped: {reason})" if reason else "")


def copied_text(name: str, subject: Subject, folder: Path) -> str:
    """An ordinary scenario file for `folder`, with the lines that the library's failures name."""
    fitted = Tailor(subject).fit(name)
    if fitted.skip_reason:
        raise UsageError(f"{name} does not apply to this product: {fitted.skip_reason}")
    return scenario_text(fitted.data, subject.path, folder, fitted.notes)
