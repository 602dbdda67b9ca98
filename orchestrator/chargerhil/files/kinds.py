"""Tell the kinds of YAML file apart, for folders that hold several."""

from collections.abc import Iterator
from pathlib import Path

from chargerhil.files.document import Document

# Keys that only one kind has. The order matters: a scenario may have `charger`, like a product.
_MARKS = {
    "scenario": {"steps", "start", "always", "never", "product", "speed"},
    "rack": {"benches", "labgrid"},
    "cell": {"points", "chemistry", "rc"},
    "bench": {"dacs", "adcs", "pins", "buses", "port", "limits", "tick", "virtual", "watch", "serial_number"},
    "product": {"firmware", "wiring", "reports", "vdd", "load", "tolerances", "supply", "brownout"},
}
_PRODUCT_BASICS = {"version", "name", "charger", "cell"}


def kind_of(document: Document) -> str:
    """Anything unclear counts as a scenario, so that a broken one is reported and not passed over."""
    keys = {key.lower() for key in document.data}
    for kind, marks in _MARKS.items():
        if keys & marks:
            return kind
    return "product" if keys <= _PRODUCT_BASICS and keys & {"charger", "cell"} else "scenario"


def yaml_files(folder: Path) -> Iterator[Path]:
    """Every YAML file below a folder, in order, leaving out hidden ones."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith("."):
            continue
        if path.is_dir() and not path.is_symlink():
            yield from yaml_files(path)
        elif path.suffix.lower() in (".yaml", ".yml"):
            yield path
