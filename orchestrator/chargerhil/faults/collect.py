"""From the command line's paths, which may name the library, to checked scenarios."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from chargerhil.run.collect import no_scenario, scenario_documents
from chargerhil.scenario.case import Case, Product, bind_case

BUILTIN_PREFIX = "builtin:"


def collect_cases(paths: Sequence[str], product: Product | None) -> list[Case]:
    """Check every scenario before any runs. `product` replaces each one's own."""
    cases = [case for path in dict.fromkeys(paths) for case in _cases_at(path, product)]
    if not cases:
        raise no_scenario(paths)
    return cases


def _cases_at(name: str, product: Product | None) -> Iterator[Case]:
    if name.startswith(BUILTIN_PREFIX):
        from chargerhil.faults.library import library_cases

        yield from library_cases(name, product)
    else:
        yield from (bind_case(document, product) for document in scenario_documents(Path(name)))
