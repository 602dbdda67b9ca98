"""Where a module comes from. The order is that of `Finder.find`."""

import re
import sys
import sysconfig
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Literal

from chargerhil.files.text import detect_encoding
from chargerhil.firmware.python.checkpoints import Origin
from chargerhil.firmware.python.drive import Drive
from chargerhil.firmware.python.project import Project

# These are for Python on a computer, and on a board they are absent or built in.
_HOST_ONLY = ("blinka", "typing", "stubs", "chargerhil", "toolkit", "platformdetect")
_FOR_BOARDS = re.compile(rb"(?im)^(name|summary|keywords|classifier|requires-dist):.*(circuit|micro)python")
_NO_BOARD_HAS = frozenset(("typing", "typing_extensions", "circuitpython_typing", "types", "abc"))
_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))


@dataclass(frozen=True)
class Found:
    """`folder` is where its submodules are: text for a path on the drive, a Path for one on the host."""

    kind: Literal["source", "built in", "inert", "compiled"]
    source: Path | bytearray | None = None
    folder: str | Path | None = None
    file: str = ""
    origin: Origin = "module"


INERT = Found("inert")


def is_users(found: Found) -> bool:
    """Whether it may be the user's own code."""
    return found.origin != "installed" and "/lib/adafruit_" not in found.file


@dataclass(frozen=True)
class Catalogue:
    """A dialect's modules. The inert ones are patterns."""

    built_in: Collection[str]
    replaceable: Collection[str]  # built in, unless the drive has a source of that name
    inert: Sequence[str]  # unless the drive has it
    always_inert: Sequence[str]


class Finder:
    """Finds modules for one scenario."""

    def __init__(self, project: Project, drive: Drive, catalogue: Catalogue) -> None:
        self._project, self._drive, self._catalogue = project, drive, catalogue
        self._texts: dict[Path, str] = {}

    def find(self, name: str, folders: Sequence[str | Path]) -> Found | None:
        """A stand-in, inert by choice, built in, on the drive, installed, and last inert by default."""
        catalogue = self._catalogue
        if file := self._project.files.get(name):
            return Found("source", file, file.parent if file.stem == "__init__" else None, f"/{file.name}")
        if self._project.is_made_inert(name):
            return INERT
        if name in catalogue.built_in and name not in catalogue.replaceable:
            return Found("built in")
        if any(fnmatchcase(name, pattern) for pattern in catalogue.always_inert):
            return INERT
        found = self._in_folders(name.rpartition(".")[2], folders)
        is_compiled = self._holds_compiled(found)
        if found and found.source is not None and not is_compiled:
            return found
        if name in catalogue.built_in:
            return Found("built in")
        if library := _installed(name, is_compiled):  # the whole of a package, so that its parts fit
            return library
        if found and found.kind == "source":
            return found
        is_inert = "*" in self._project.section.inert and name not in _NO_BOARD_HAS
        return INERT if is_inert or any(fnmatchcase(name, pattern) for pattern in catalogue.inert) else found

    def _holds_compiled(self, found: Found | None) -> bool:
        names = self._drive.names(found.folder) if found and isinstance(found.folder, str) else ()
        return bool(found and found.kind == "compiled") or any(each.endswith(".mpy") for each in names)

    def _in_folders(self, leaf: str, folders: Sequence[str | Path]) -> Found | None:
        each = (_on_host(at / leaf) if isinstance(at, Path) else self._on_drive(at, leaf) for at in folders)
        found = [one for one in each if one]
        # Source anywhere comes before a compiled file, and that before a mere folder.
        return min(found, key=lambda one: (one.source is None, one.kind == "source"), default=None)

    def _on_drive(self, folder: str, leaf: str) -> Found | None:
        drive = self._drive
        stem = drive.absolute(f"{folder}/{leaf}" if folder else leaf)
        names = drive.names(stem.rpartition("/")[0] or "/")
        leaf = stem.rpartition("/")[2]
        inside = drive.names(stem) if leaf in names else {}
        for file, is_there in (
            (f"{stem}/__init__.py", "__init__.py" in inside),
            (f"{stem}.py", f"{leaf}.py" in names),
        ):
            if is_there:
                package = stem if file.endswith("/__init__.py") else None
                return Found(
                    "source",
                    drive.source(file),
                    package,
                    file,
                    "library" if file.startswith("/lib/") else "module",
                )
        if f"{leaf}.mpy" in names or "__init__.mpy" in inside:
            return Found("compiled", file=f"{stem}.mpy" if not inside else stem)
        return Found("source", folder=stem) if inside else None

    def text(self, source: Path | bytearray) -> str:
        """A module's source, in whatever encoding it has."""
        if isinstance(source, Path) and source in self._texts:
            return self._texts[source]
        data = source.read_bytes() if isinstance(source, Path) else bytes(source)
        text = data.decode(detect_encoding(data), "replace")
        return self._texts.setdefault(source, text) if isinstance(source, Path) else text


@cache
def _on_host(stem: Path) -> Found | None:
    for file, package in ((stem / "__init__.py", stem), (stem.with_name(f"{stem.name}.py"), None)):
        if file.is_file():
            return Found("source", file, package, f"/lib/{file.name}", "installed")
    return Found("source", folder=stem, origin="installed") if stem.is_dir() else None


def _installed(name: str, is_on_the_drive: bool) -> Found | None:
    """A library for boards that pip installed. Any other package counts only for a `.mpy` of its name."""
    first, *rest = name.split(".")
    if not first.isidentifier() or (rest and not is_on_the_drive):
        return None
    folders = [Path(each) for each in sys.path if each and Path(each) != _STANDARD_LIBRARY]
    if not is_on_the_drive:
        folders = [folder for folder in folders if first in _board_libraries(folder)]
    return next(filter(None, (_on_host(folder.joinpath(first, *rest)) for folder in folders)), None)


@cache
def _board_libraries(folder: Path) -> frozenset[str]:
    """The modules that packages for CircuitPython and MicroPython have put in a folder."""
    records = (each for each in folder.glob("*.dist-info/RECORD") if _is_for_boards(each.parent))
    lines = (line for record in records for line in record.read_text("utf-8", "replace").splitlines())
    return frozenset(line.split(",")[0].split("/")[0].removesuffix(".py") for line in lines)


def _is_for_boards(package: Path) -> bool:
    metadata = package / "METADATA"
    if any(word in package.name.lower() for word in _HOST_ONLY) or not metadata.is_file():
        return False
    with metadata.open("rb") as file:
        return bool(_FOR_BOARDS.search(file.read(8192)))
