"""Bind each scenario to each of a rack's products, before anything runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from chargerhil.bench.fit import unmet_need
from chargerhil.bench.needs import Needs
from chargerhil.bench.real.rig import unsupported_step
from chargerhil.errors import UsageError
from chargerhil.faults.collect import BUILTIN_PREFIX, collect_cases
from chargerhil.files.board import Board
from chargerhil.files.document import Document
from chargerhil.files.firmware.serial import SerialSection
from chargerhil.files.text import command_line
from chargerhil.rack.rack import Rack
from chargerhil.results.model import RunResult
from chargerhil.run.collect import make_jobs, no_scenario, scenario_documents
from chargerhil.run.job import Job
from chargerhil.scenario.case import Case, Product, bind_case

# By the path of the bench's product. None stands for the scenario's own, or the one given with --product.
_Bindings = dict[Path | None, Case | UsageError]


@dataclass(frozen=True)
class Outfit:
    """What a bench was found to have. `owns_console` is its slot's."""

    board: Board
    has_console: bool
    owns_console: bool


@dataclass(frozen=True)
class Variant:
    """A job as the benches with one product would run it."""

    job: Job
    needs: Needs
    reproduce: str

    @property
    def flash(self) -> str | None:
        """What must be flashed first, if anything."""
        firmware = self.job.case.product.file.firmware
        if isinstance(firmware, SerialSection) and firmware.flash:
            return f"{firmware.folder} {firmware.flash}"
        return None

    def unfit_reason(self, outfit: Outfit) -> str | None:
        """Why a bench with this outfit cannot run it, if it cannot."""
        firmware = self.job.case.product.file.firmware
        port = firmware.port if isinstance(firmware, SerialSection) else None
        if port not in (None, "loop://") and not (outfit.has_console or outfit.owns_console):
            return f"the rack does not say whose console {port} is; give each bench its `console`"
        return unsupported_step(self.job.case, outfit.has_console) or unmet_need(self.needs, outfit.board)


@dataclass(frozen=True)
class Task:
    """One entry of the results. For each of the rack's products it has a variant, or the reason for none."""

    index: int
    job: Job
    variants: dict[Path | None, Variant | str]
    longest_s: float

    def not_run(self, bench: str, reason: str, rack_failed: bool) -> RunResult:
        """The result if no bench takes it."""
        result = (
            self.job.result(bench, "error", reason) if rack_failed else self.job.unsupported(bench, reason)
        )
        commands = [each.reproduce for each in self.variants.values() if isinstance(each, Variant)]
        return replace(result, bench_failed=rack_failed, reproduce=next(iter(commands), result.reproduce))


def plan_tasks(
    paths: Sequence[str], given: Product | None, rack: Rack, corners: Sequence[str], seed: int
) -> list[Task]:
    """Every scenario at every corner. One that suits no product, not even its own, is a bad file."""
    products = rack.products | {None: given}
    scenarios = [each for name in dict.fromkeys(paths) for each in _bindings_at(name, products)]
    if not scenarios:
        raise no_scenario(paths)
    jobs = iter(make_jobs([_first_case(bindings) for bindings in scenarios], corners, seed))
    tasks: list[Task] = []
    for bindings in scenarios:
        cases = {path: _suited(path, bindings, rack) for path in rack.products}
        for _, job in zip(corners, jobs, strict=False):
            variants = {
                path: case
                if isinstance(case, str)
                else _variant(replace(job, case=case), bindings[None], rack)
                for path, case in cases.items()
            }
            tasks.append(Task(len(tasks), job, variants, job.case.longest_s))
    return tasks


def _bindings_at(name: str, products: dict[Path | None, Product | None]) -> Iterator[_Bindings]:
    if name.startswith(BUILTIN_PREFIX):
        yield from _library_bindings(name, products)
        return
    for document in scenario_documents(Path(name)):
        yield {path: _bind(document, product) for path, product in products.items()}


def _bind(document: Document, product: Product | None) -> Case | UsageError:
    try:
        return bind_case(document, product)
    except UsageError as error:
        return error


def _library_bindings(name: str, products: dict[Path | None, Product | None]) -> list[_Bindings]:
    """The library writes its scenarios for a product, so it is asked once for each."""
    absent: _Bindings = dict.fromkeys(
        products, UsageError("the library has no such scenario for its product")
    )
    found: dict[str, _Bindings] = {}
    for path, product in products.items():
        try:
            for case in collect_cases([name], product):
                found.setdefault(case.reference, {})[path] = case
        except UsageError as error:
            absent[path] = error
    return [absent | bindings for bindings in found.values()] or [absent]


def _first_case(bindings: _Bindings) -> Case:
    for bound in bindings.values():
        if isinstance(bound, Case):
            return bound
    raise next(bound for bound in bindings.values() if isinstance(bound, UsageError))


def _suited(path: Path | None, bindings: _Bindings, rack: Rack) -> Case | str:
    """The scenario for the benches with this product, or why they cannot run it."""
    case, own = bindings[path], bindings[None]
    if isinstance(case, UsageError):
        return str(case)
    names = {key: product.file.name for key, product in rack.products.items() if product}
    wanted = own.product.file.name if isinstance(own, Case) else ""
    if wanted and wanted in names.values() and names.get(path) != wanted:
        return f"its product is not the {wanted}"
    if _is_simulated(case):
        return (
            "the firmware is simulated, so no board is wired to it; give the bench a `type: serial` product"
        )
    return case.skip_reason or case


def _is_simulated(case: Case) -> bool:
    firmware = case.product.file.firmware
    return firmware is not None and not isinstance(firmware, SerialSection)


def _variant(job: Job, own: Case | UsageError, rack: Rack) -> Variant:
    """Real firmware is reproduced by the scenario's own, simulated product, or failing that on the rack."""
    if job.case.product.file.firmware is None:
        command = job.command()
    elif isinstance(own, Case) and _is_simulated(own):
        command = replace(job, case=own).command()
    else:
        named = (
            own
            if isinstance(own, Case)
            else replace(job.case, product=replace(job.case.product, document=None))
        )
        command = replace(job, case=named).command("--rack", str(rack.path))
    return Variant(job, job.needs(), command_line(command))
