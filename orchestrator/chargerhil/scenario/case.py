"""Load a scenario with its product."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from chargerhil.charger.cells import Pack, build_pack
from chargerhil.charger.circuit import Circuit
from chargerhil.files.circuit import CellSection, ChargerSection
from chargerhil.files.document import Document, read_document
from chargerhil.files.product import ProductFile
from chargerhil.files.scenario import ScenarioFile
from chargerhil.files.schema import BadValue, validate
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.firmware.kinds import check_firmware
from chargerhil.scenario.actions import Action, Await, Loop, Play, Rule, Values, every_action, judged_signals
from chargerhil.scenario.binding import Binder, check_pins, located
from chargerhil.scenario.cell_only import cannot_do

if TYPE_CHECKING:
    from chargerhil.results.model import RunResult

LIMIT_STEPS = 1_000_000
LIMIT_DAYS = 45


@dataclass(frozen=True)
class Product:
    """A product file, and where it came from."""

    file: ProductFile
    document: Document | None = None

    @property
    def path(self) -> Path | None:
        """None for a scenario that has no product."""
        return self.document.path if self.document else None


@dataclass(frozen=True)
class Case:
    """A checked scenario. `reference` is how the command line names it, and a `skip_reason` skips it."""

    name: str
    document: Document
    reference: str
    product: Product
    charger: ChargerSection
    pack: Pack
    file: ScenarioFile
    start: Values
    rules: tuple[Rule, ...] = ()
    actions: tuple[Action, ...] = ()
    from_library: bool = False
    skip_reason: str = ""
    notes: tuple[str, ...] = ()
    # Gets the run's result and a way to run another case on the same bench, and gives the result to keep.
    review: "Callable[[RunResult, Callable[[Case, bool], RunResult]], RunResult] | None" = None

    @property
    def longest_s(self) -> float:
        """How long it lasts if every expectation takes all of its `within`."""
        return _size(self.actions)[1]

    @property
    def signals(self) -> set[str]:
        """Those that it judges."""
        return {
            name for action in every_action((*self.rules, *self.actions)) for name in judged_signals(action)
        }

    def circuit(self, corner: str = "typ", seed: int = 0) -> Circuit:
        """The circuit, with the part that `corner` and `seed` pick."""
        return _circuit(self.charger, self.pack, self.product.file, corner, seed)


def _circuit(
    charger: ChargerSection, pack: Pack, product: ProductFile, corner: str = "typ", seed: int = 0
) -> Circuit:
    prog_wire = product.wiring.get("vprog")
    return Circuit(charger, pack, corner, seed, prog_wire.resistance_ohm if prog_wire else None)


def load_product(path: Path) -> Product:
    """Read a product file, and check that its firmware can run."""
    document = read_document(path)
    if "steps" in document.data:
        raise document.error(("steps",), "this is a scenario, not a product; give the product's file")
    file = validate(ProductFile, document)
    with located(document, ()):
        check_firmware(file)
    return Product(file, document)


def load_case(path: Path, product: Product | None = None) -> Case:
    """Read a scenario file. `product` replaces the one that it names."""
    return bind_case(read_document(path), product)


def bind_case(document: Document, product: Product | None = None) -> Case:
    """Check a scenario's data against its product and circuit."""
    file = validate(ScenarioFile, document)
    if product is None and file.product and not file.product.is_file():
        raise document.error(("product",), f"there is no product file at {file.product}; check the path")
    product = product or (
        load_product(file.product) if file.product else Product(ProductFile.model_validate({}))
    )
    circuit = build_circuit(document, file.charger, file.cell, product)
    binder = Binder(document, circuit, product.file)
    with located(document, ("start",)):
        start = binder.inputs(file.start.values() if file.start else {})
    idle: Values = {DUT_PREFIX + name: product.file.wiring[name].starts for name in product.file.inputs}
    start, rules = idle | start, tuple(_rules(file, binder, document))
    actions = binder.steps(file.steps, ("steps",))
    _check_size(document, actions)
    name = file.name or document.path.stem
    case = Case(name, document, str(document.path), product, circuit.section, circuit.pack, file, start)
    refusal = cannot_do(circuit, start, (*rules, *actions))
    return replace(case, rules=rules, actions=actions, skip_reason=refusal or "")


def build_circuit(
    document: Document, charger: ChargerSection | None, cell: CellSection | None, product: Product
) -> Circuit:
    """The product's circuit, with the sections from `document` laid over it."""
    own = {name: getattr(charger, name) for name in charger.model_fields_set} if charger else {}
    base = product.file.charger or ChargerSection.model_validate({})
    merged = base.model_copy(update=own | {"overrides": base.overrides | own.get("overrides", {})})
    cell_section = cell or product.file.cell
    if cell_section is None:
        raise document.error(
            (), "'cell' is missing; add one, such as `cell: {type: li-ion, capacity: 1000mAh}`"
        )
    if cell_section.file and not cell_section.file.is_file():
        source = document if cell else product.document or document
        raise source.error(("cell", "file"), f"there is no cell file at {cell_section.file}; check the path")
    try:
        circuit = _circuit(merged, build_pack(cell_section), product.file)
    except BadValue as error:
        place = ("charger", *error.location)
        inherited = place[:2] not in document.lines and place[:2] in (product.document or document).lines
        raise ((inherited and product.document) or document).error(place, str(error)) from None
    with located(product.document or document, ("wiring",)):
        check_pins(circuit, product.file.wiring.keys() & {"done", "vtemp"})
    return circuit


def _rules(file: ScenarioFile, binder: Binder, document: Document) -> Iterator[Rule]:
    for kind in ("always", "never"):
        if rule := getattr(file, kind):
            with located(document, (kind,)):
                yield binder.rule(kind, rule, {"number": "", "line": document.line_of((kind,)), "text": kind})


def _check_size(document: Document, actions: tuple[Action, ...]) -> None:
    count, shortest_s = _size(actions, with_waiting=False)
    if count > LIMIT_STEPS:
        raise document.error(("steps",), f"with its repeats this passes {LIMIT_STEPS:,} steps; split it")
    if shortest_s > LIMIT_DAYS * 86400:
        raise document.error(("steps",), f"this lasts over {LIMIT_DAYS} days; shorten it, or add `speed`")


def _size(actions: tuple[Action, ...], with_waiting: bool = True) -> tuple[int, float]:
    count, total_s = 0, 0.0
    for action in actions:
        inner_count, inner_s = (
            _size(action.actions, with_waiting) if isinstance(action, Loop | Play) else (1, 0.0)
        )
        times = min(action.times, 2 * LIMIT_STEPS) if isinstance(action, Loop) else 1
        count += times * inner_count
        own_s = action.within_s * with_waiting if isinstance(action, Await) else action.duration_s
        total_s += times * inner_s + own_s
    return count, total_s
