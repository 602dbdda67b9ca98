"""Check files of any kind without running anything."""

from collections.abc import Iterator
from pathlib import Path

from chargerhil.charger.circuit import Circuit
from chargerhil.charger.explain import design_warnings, explain
from chargerhil.charger.ratings import exceeded_ratings
from chargerhil.files.bench import BenchFile
from chargerhil.files.cell import CellFile
from chargerhil.files.document import read_document
from chargerhil.files.kinds import kind_of
from chargerhil.files.rack import RackFile, product_paths
from chargerhil.files.schema import Schema, validate
from chargerhil.scenario.case import Product, bind_case, build_circuit, load_product
from chargerhil.scenario.rows import RowBuilder

PLAIN_SCHEMAS: dict[str, type[Schema]] = {"bench": BenchFile, "cell": CellFile, "rack": RackFile}


def check_file(path: Path, product: Product | None) -> tuple[str, list[str]]:
    """The file's kind, and what its circuit means if it has one. Raises FileError."""
    document = read_document(path)
    kind = kind_of(document)
    if kind == "scenario":
        case = bind_case(document, product)
        return kind, list(_describe(case.circuit(), case.product))
    if kind != "product":
        file = validate(PLAIN_SCHEMAS[kind], document)
        for named in filter(None, product_paths(file, document)) if isinstance(file, RackFile) else ():
            load_product(named)
        return kind, []
    product = load_product(path)
    charger = product.file.charger
    if charger and charger.chip and charger.r_set_ohm and product.file.cell:
        return kind, list(_describe(build_circuit(document, None, None, product), product))
    return kind, []


def _describe(circuit: Circuit, product: Product) -> Iterator[str]:
    yield f"{'chip':<15} {circuit.chip.name}"
    yield from (f"{label:<15} {text}" for label, text in explain(circuit))
    warnings = [
        *design_warnings(circuit, product.file.load_a),
        *exceeded_ratings(circuit, RowBuilder(circuit).inputs),
    ]
    yield from (f"{'warning':<15} {text}" for text in warnings)
