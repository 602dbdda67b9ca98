"""A sketch or a PlatformIO project on disk: which files are compiled, and where its libraries are."""

import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from chargerhil.files.schema import BadValue
from chargerhil.firmware.arduino import platformio
from chargerhil.firmware.arduino.tokens import read_source

TABS = (".ino", ".pde")
UNITS = (".cpp", ".cc", ".cxx", ".c")
_SETUP = re.compile(r"^[ \t]*void\s+setup\s*\([\w\s]*\)\s*(//.*\s*)*\{", re.MULTILINE)
_ANCESTORS = 5
_MOST_FILES = 2000


@dataclass
class Project:
    """`tabs` are joined into one file, in order. `units` are compiled one by one."""

    folder: Path
    tabs: list[Path]
    units: list[Path]
    include_folders: list[Path]
    library_folders: list[Path]
    installed_folders: list[Path]
    defines: dict[str, str] = field(default_factory=dict)
    board_ids: list[str] = field(default_factory=list)
    takes_companions: bool = False  # each header that it includes brings the source file of the same name


def find_project(path: Path, environment: str | None = None) -> Project:
    """The project that a folder holds, or that a file is the main file of."""
    path = path.resolve()
    if not path.exists():
        raise _bad(f"{path} does not exist; give the sketch's folder, or the one with {platformio.FILE_NAME}")
    folder = path if path.is_dir() else path.parent
    near = [folder, *folder.parents][:_ANCESTORS]
    root = next((each for each in near if (each / platformio.FILE_NAME).is_file()), None)
    settings = platformio.Environment(root, environment) if root else None
    is_whole = settings and (
        path in (root, folder / platformio.FILE_NAME) or path == settings.include_folders[1]
    )
    files = settings.source_files() if settings and is_whole else _sketch_files(path, folder)
    project = Project(
        folder,
        _in_order([each for each in files if each.suffix.lower() in TABS], path),
        [each for each in files if each.suffix.lower() in UNITS],
        [folder, folder / "src"],
        [folder / "lib", folder / "libraries", folder.parent / "libraries", *_enclosing_library(near)],
        _sketchbooks(),
        board_ids=_ide_boards(folder),
        takes_companions=path.suffix.lower() in UNITS,
    )
    if not project.tabs and not project.units:
        raise _bad(f"{path} holds no .ino or .cpp file; give the sketch's own folder")
    if len(files) > _MOST_FILES:
        raise _bad(f"{path} holds over {_MOST_FILES:,} files; give the sketch's own folder")
    if settings:
        project.include_folders += settings.include_folders
        project.library_folders += settings.library_folders
        project.installed_folders.insert(0, settings.downloads)
        project.defines, project.board_ids = settings.defines, settings.board_ids
    return project


def has_setup(path: Path) -> bool:
    """Whether this file defines `setup()`."""
    return bool(_SETUP.search(read_source(path)))


def _sketch_files(path: Path, folder: Path) -> list[Path]:
    if path.suffix.lower() in UNITS:
        return [path]
    files = [*sorted(folder.iterdir()), *sorted((folder / "src").rglob("*"))]
    files = [each for each in files if each.suffix.lower() in TABS + UNITS and not each.name.startswith(".")]
    if path.is_file() and has_setup(path):  # a folder of loose sketches
        return [each for each in files if each == path or not has_setup(each)]
    return files


def _in_order(tabs: list[Path], path: Path) -> list[Path]:
    """The main tab comes first: the one that was named, or else is named after its folder, or has setup()."""
    main = max(tabs, key=lambda tab: (tab == path, tab.stem == tab.parent.name, has_setup(tab)), default=None)
    beside = [tab for tab in tabs if main and tab.parent == main.parent]
    return sorted(beside, key=lambda tab: (tab != main, tab.name.lower()))


def _enclosing_library(near: list[Path]) -> list[Path]:
    return [each.parent for each in near if each.name.lower() in ("examples", "example")][:1]


def _sketchbooks() -> list[Path]:
    if chosen := os.environ.get("ARDUINO_DIRECTORIES_USER"):
        return [Path(chosen, "libraries")]
    return [Path.home() / each / "Arduino" / "libraries" for each in ("", "Documents", "OneDrive/Documents")]


def _ide_boards(folder: Path) -> list[str]:
    with suppress(OSError, ValueError, LookupError, TypeError):
        return [str(json.loads(read_source(folder / ".vscode" / "arduino.json"))["board"])]
    with suppress(OSError):
        return re.findall(r"fqbn:\s*(\S+)", read_source(folder / "sketch.yaml"))
    return []


def _bad(cause: str) -> BadValue:
    return BadValue(cause, "firmware", "path")
