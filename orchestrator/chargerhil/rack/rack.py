"""Load a rack file with its products, and open the rack that it describes."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from chargerhil.errors import FileError
from chargerhil.files.document import read_document
from chargerhil.files.rack import RackFile, product_paths
from chargerhil.files.schema import validate
from chargerhil.rack.identity import Identity
from chargerhil.rack.local import LocalPool
from chargerhil.rack.pool import Pool
from chargerhil.scenario.case import Product, load_product


@dataclass(frozen=True)
class Rack:
    """`products` has the key None if some bench takes each scenario's own product."""

    path: Path
    file: RackFile
    products: dict[Path | None, Product | None]


def load_rack(path: Path, with_products: bool = True) -> Rack:
    """Read and check a rack file. Nothing is opened yet."""
    if not path.exists():
        raise FileError(path, None, "no such rack file; give the path of one that lists `benches`")
    document = read_document(path)
    file = validate(RackFile, document)
    if file.labgrid and not find_spec("labgrid"):
        raise document.error(
            ("labgrid",),
            "labgrid is not installed; in your clone of chargerhil, run `pip install '.[labgrid]'`",
        )
    paths = product_paths(file, document) if with_products else []
    products = {each: load_product(each) if each else None for each in paths}
    return Rack(path, file, products)


@contextmanager
def open_pool(file: RackFile) -> Iterator[Pool]:
    """The rack, under a new job's name. Raises BenchError if it cannot be reached."""
    with closing(Identity()) as identity:
        if file.labgrid:
            from chargerhil.rack.places.pool import LabgridPool

            pool: Pool = LabgridPool(file.labgrid, identity)
        else:
            pool = LocalPool(file.benches, identity)
        with closing(pool):
            yield pool
