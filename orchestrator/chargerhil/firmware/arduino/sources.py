"""Follows a project's includes to its own files, its libraries, the core, or nothing."""

import re
import tomllib
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from chargerhil.files.firmware.compiled import ArduinoSection
from chargerhil.firmware.arduino.project import UNITS, Project
from chargerhil.firmware.arduino.tokens import read_source

INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*([<"])([^>"\n]+)[>"]', re.MULTILINE)
_INCLUDED_MACRO = re.compile(r"^[ \t]*#[ \t]*include[ \t]+(\w+)", re.MULTILINE)
_BYTE_ARRAY = re.compile(r"(unsigned (char|short)|uint(8|16)_t)[ \w]+\[\w*\][ \w]*=\s*\{\s*\d")
_NOT_COMPILED = {"examples", "example", "test", "tests", "extras", "docs"}


class Absent(NamedTuple):
    """A header that is no file of the user's. For a `library`, the name is that of the core's version."""

    kind: Literal["standard", "core", "library", "bus", "inert", "missing"]
    name: str


@dataclass
class Source:
    """A file, where each of its includes leads, and what must be compiled once it is included."""

    path: Path
    text: str
    includes: dict[str, Path | Absent]
    brings: list[Path]

    @cached_property
    def is_data(self) -> bool:
        """Whether it is one array, such as a picture. Some projects have thousands, and they need no copy."""
        text = self.text
        is_array = text.count(",") > 30 and text.count(";") == 1 and _BYTE_ARRAY.search(text[:2000])
        return bool(is_array) and self.path.suffix == ".h" and not self.includes


@cache
def known_headers() -> dict[str, Any]:
    """The table in headers.toml."""
    return tomllib.loads(Path(__file__).with_name("headers.toml").read_text(encoding="utf-8"))


def header_macro(name: str) -> re.Pattern[str]:
    """Finds `#define NAME "header.h"`, as its start and the header's name."""
    return re.compile(rf'(#[ \t]*define[ \t]+{name}[ \t]+)[<"]([^>"\n]+)[>"]')


class Library:
    """A folder in either of Arduino's layouts, or in PlatformIO's."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.folders = [root / "src", root / "include", root, root / "utility"]

    @cached_property
    def units(self) -> list[Path]:
        """Its source files."""
        top = self.root / "src" if (self.root / "src").is_dir() else self.root
        files = (path for path in sorted(top.rglob("*")) if path.suffix in UNITS)
        return [path for path in files if not _NOT_COMPILED & set(path.relative_to(top).parts)]


class Sources:
    """Every file that the project may include, whichever way its `#if`s go."""

    def __init__(self, project: Project, section: ArduinoSection) -> None:
        self.project, self._section = project, section
        self.files: dict[Path, Source] = {}
        self._stand_ins = {name.lower(): path for name, path in section.header_stand_ins.items()}
        self._libraries = list(_libraries([*section.libraries, *project.library_folders]))
        self._listings: dict[Path, dict[str, str]] = {}
        self._library_of: dict[Path, Library] = {}
        replaced = {Path(name).stem.lower() for name in (*section.inert, *self._stand_ins)}
        project.units = [each for each in project.units if each.stem.lower() not in replaced]
        self.through_macros: dict[str, dict[str, Path | Absent]] = {}  # for `#include NAME`
        self._follow(project.tabs + project.units)
        self._follow_macros(project.defines | section.macros)

    def _follow_macros(self, defines: dict[str, str]) -> None:
        texts = {path: source.text for path, source in self.files.items() if not source.is_data}
        definitions = "\n".join(
            [*texts.values(), *(f"#define {name} {value}" for name, value in defines.items())]
        )
        for path, text in texts.items():
            for macro in _INCLUDED_MACRO.findall(text):
                names = (found[2] for found in header_macro(macro).finditer(definitions))
                self.through_macros[macro] = targets = {
                    name: self._resolve(name, path, True) for name in names
                }
                self._follow([each for each in targets.values() if isinstance(each, Path)])

    def _follow(self, paths: list[Path]) -> None:
        waiting = deque(paths)
        while waiting:
            if (path := waiting.popleft()) not in self.files:
                source = self.files[path] = self._read(path)
                waiting += [
                    each for each in source.includes.values() if isinstance(each, Path)
                ] + source.brings

    def library_of(self, path: Path) -> Path | None:
        """The folder of the library that a file belongs to."""
        return self._library_of[path].root if path in self._library_of else None

    def _read(self, path: Path) -> Source:
        text, library = read_source(path), self._library_of.get(path)
        named = INCLUDE.findall(text) if "include" in text else []
        includes = {name: self._resolve(name, path, mark == '"') for mark, name in named}
        companions = [path.with_suffix(suffix) for suffix in UNITS if self.project.takes_companions]
        brings = library.units if library else [each for each in companions if each.is_file()]
        if library:
            self._library_of.update(dict.fromkeys(brings, library))
        return Source(path, text, includes, brings)

    def _resolve(self, name: str, within: Path, is_quoted: bool) -> Path | Absent:
        name = name.replace("\\", "/")
        lower, table = name.lower(), known_headers()
        if lower in self._stand_ins:
            return self._stand_ins[lower]
        listed = [each.lower() for each in self._section.inert]
        if lower in listed or lower.removesuffix(".h") in listed:
            return Absent("inert", name)
        own = self._library_of.get(within)
        if is_quoted and (found := self._find(name, [within.parent], own)):
            return found
        if name in table["standard"].split() or re.fullmatch(r"(?!fstream|filesystem)[a-z_]+", name):
            return Absent("standard", name)
        if found := self._find(name, self.project.include_folders, None):
            return found
        if _matches(lower, table["core"].split()):
            return Absent("core", name)
        if own and (found := self._find(name, own.folders, own)):
            return found
        for library, patterns in table["libraries"].items():
            if _matches(lower, patterns.split()):
                return Absent("library", library)
        return self._in_libraries(name, self._libraries) or self._elsewhere(name, listed)

    def _elsewhere(self, name: str, listed: list[str]) -> Path | Absent:
        lower, table = name.lower(), known_headers()
        if _matches(lower, table["buses"].split()):
            return Absent("bus", name)
        if _matches(lower, table["inert"].split() + [each for each in listed if each != "*"]):
            return Absent("inert", name)
        if found := self._in_libraries(name, self._installed):
            return found
        if lower in table["standard"].split():
            return Absent("standard", lower)
        return Absent("inert" if "*" in listed else "missing", name)

    @cached_property
    def _installed(self) -> list[Library]:
        return list(_libraries(self.project.installed_folders))

    def _in_libraries(self, name: str, libraries: list[Library]) -> Path | None:
        """A library that is named after the header comes first, as in the Arduino IDE."""
        ranked = sorted(libraries, key=lambda each: each.root.name.lower() != Path(name).stem.lower())
        return next(filter(None, (self._find(name, each.folders[:3], each) for each in ranked)), None)

    def _find(self, name: str, folders: list[Path], library: Library | None) -> Path | None:
        """In any letter case, since the sketch may have been written on Windows."""
        for path in folders:
            for part in name.split("/"):
                path /= part if (path / part).exists() else self._listing(path).get(part.lower(), part)
            if path.is_file():
                path = path.resolve()
                if library:
                    self._library_of.setdefault(path, library)
                return path
        return None

    def _listing(self, folder: Path) -> dict[str, str]:
        if folder not in self._listings:
            self._listings[folder] = {each.name.lower(): each.name for each in _entries(folder)}
        return self._listings[folder]


def _libraries(folders: Iterable[Path]) -> Iterator[Library]:
    for folder in folders:
        entries = _entries(folder)
        if any(
            each.suffix in (".h", ".hpp") or each.name.startswith("library.") or each.name == "src"
            for each in entries
        ):
            yield Library(folder.resolve())
        yield from (
            Library(each.resolve()) for each in entries if each.is_dir() and each.name not in _NOT_COMPILED
        )


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def _matches(name: str, patterns: list[str]) -> bool:
    return any(fnmatchcase(name, pattern) if "*" in pattern else name == pattern for pattern in patterns)
