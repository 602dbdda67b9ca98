"""A product as a bench has it: a real bench's file may say how to reach the real firmware."""

from dataclasses import replace

from chargerhil.bench.interface import Bench
from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.scenario.case import Case, Product


def product_on(bench: Bench, product: Product) -> Product:
    """The product with the bench file's `firmware` in place of its own, so that it serves both benches."""
    file = None if isinstance(bench, VirtualBench) else getattr(bench, "file", None)
    if not (file and file.firmware and product.path):
        return product
    return replace(product, file=product.file.model_copy(update={"firmware": file.firmware}))


def case_on(bench: Bench, case: Case) -> Case:
    """The same for a scenario's own product."""
    return replace(case, product=product_on(bench, case.product))
