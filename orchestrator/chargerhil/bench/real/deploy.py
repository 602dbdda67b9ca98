"""Put the firmware, its drivers and a bench's description on a CIRCUITPY drive."""

import ast
import json
import os
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from itertools import count
from pathlib import Path

from chargerhil.bench.real.drive import SHOW_DRIVE_FILE, read_boot_out
from chargerhil.bench.real.findings import Finding
from chargerhil.bench.real.supported import PICOS, check_platform
from chargerhil.errors import BenchError, FileError, UsageError
from chargerhil.files.bench import BenchFile, load_bench_file
from chargerhil.files.board import Board
from chargerhil.files.shipped import CIRCUIT_DIR

BACKUP_FOLDER = "chargerhil-backup"
BUILDS = ("small", "full", "carrier")
_FIRMWARE = "chargerhil_device"
_LIBRARIES = (_FIRMWARE, "adafruit_ads1x15", "adafruit_mcp4725")
# CircuitPython runs only one program and one boot file, so these would hide ours or be hidden by them.
_RIVAL_PROGRAMS = ("code.txt", "main.py", "main.txt", "boot.txt")
_CLUSTER_BYTES = 1024


@dataclass
class Deployment:
    """What changed. Names are relative to the drive."""

    written: list[str] = field(default_factory=list)
    backed_up: list[str] = field(default_factory=list)
    backup: Path | None = None
    warnings: list[Finding] = field(default_factory=list)


def load_build(name: str) -> BenchFile:
    """`small`, `full`, or the path of a bench file that lists its channels."""
    path = CIRCUIT_DIR / f"{name.lower()}.yaml" if name.lower() in BUILDS else Path(name)
    if not path.exists():
        raise FileError(path, None, "no such bench file; --bench takes small, full, carrier or a bench file")
    bench = load_bench_file(path)
    if not bench.lists_channels:
        raise FileError(path, None, f"it lists no channels; start from {CIRCUIT_DIR / 'full.yaml'}")
    return bench


def deployed_build(drive: Path) -> str:
    """The build that a drive already has, or full for a new one. A user's own limits are never replaced."""
    try:
        deployed = Board.from_wire(json.loads((drive / "bench.json").read_bytes()))
    except (OSError, ValueError):
        return "full"
    for name in BUILDS:
        board = load_build(name).build()
        if replace(deployed, pace=board.pace) == board:
            return name
    raise UsageError(
        f"{drive} has the channels and limits of a bench file of your own; give that file with --bench"
    )


def firmware_files() -> dict[str, bytes]:
    """Each file by its name on the drive. code.py is last, since a write restarts the board's program."""
    programs = _installed(_FIRMWARE) / "drive"
    files: dict[str, bytes] = {}
    _add_imports((programs / "code.py").read_bytes(), "", files)
    return files | {name: (programs / name).read_bytes() for name in ("boot.py", "code.py")}


def board_files(bench: BenchFile) -> dict[str, bytes]:
    """The bench's description, and then the firmware."""
    return {"bench.json": json.dumps(bench.board(), indent=1).encode() + b"\n"} | firmware_files()


def deploy(drive: Path, bench: BenchFile) -> Deployment:
    """Write what differs and read it back. Whatever is in the way is first moved to a new backup folder."""
    if not drive.is_dir():
        raise UsageError(f"{drive} is not a folder; name the board's CIRCUITPY drive")
    if (drive / "INFO_UF2.TXT").exists():
        raise UsageError(f"{drive} is a board's bootloader; copy a CircuitPython UF2 to it first")
    done = Deployment(warnings=_check_board(drive, bench))
    try:
        files = board_files(bench)
        changed = {name: content for name, content in files.items() if not _holds(drive / name, content)}
        _check_room(drive, changed)
        for name in _in_the_way(drive, files, changed):
            _back_up(drive, name, done)
        for name, content in changed.items():
            _write(drive / name, content)
            done.written.append(name)
        wrong = [name for name, content in changed.items() if not _holds(drive / name, content)]
        cause = f"{wrong[0]} reads back wrong" if wrong else ""
        if not cause:
            (drive / SHOW_DRIVE_FILE).unlink(missing_ok=True)
    except OSError as error:
        cause = f"{error.strerror or error} ({error.filename or drive})"
    if cause:
        kept = f". Its former files are in {done.backup}" if done.backup else ""
        raise BenchError(
            f"cannot write to {drive}: {cause}; unplug the board, plug it in and try again{kept}"
        )
    return done


def _check_board(drive: Path, bench: BenchFile) -> list[Finding]:
    """Refuse what cannot work, such as a product's own drive, and give the warnings."""
    boot = read_boot_out(drive)
    if boot.board_id not in ("", *PICOS) and any(bench.pins == load_build(name).pins for name in BUILDS):
        raise UsageError(
            f"{drive} is a {boot.board_id}, and this bench file is for a Raspberry Pi Pico; "
            "name the bench's drive, or give --bench a file with this board's pins"
        )
    findings = list(check_platform(boot.platform, boot.board_id))
    for finding in findings:
        if finding.grade == "FAIL":
            raise UsageError(f"{drive}: {finding.subject} {finding.seen}; {finding.fix}")
    return [finding for finding in findings if finding.grade == "warn"]


def _installed(library: str) -> Path:
    """A package's folder, or a module's file less its suffix. Importing a driver would start Blinka."""
    spec = find_spec(library)
    if spec is None or spec.origin is None:
        raise UsageError(f"{library} is not installed; install chargerhil again")
    return Path(spec.origin).parent if spec.submodule_search_locations else Path(spec.origin).with_suffix("")


def _add_imports(source: bytes, package: str, files: dict[str, bytes]) -> None:
    for module in _imported(ast.parse(source), package):
        parts = module.split(".")
        for depth in range(1, len(parts) + 1) if parts[0] in _LIBRARIES else ():
            root, stem = _installed(parts[0]).parent, "/".join(parts[:depth])
            for name in (f"{stem}/__init__.py", f"{stem}.py"):
                if f"lib/{name}" not in files and (root / name).is_file():
                    files[f"lib/{name}"] = (root / name).read_bytes()
                    _add_imports(files[f"lib/{name}"], name.rpartition("/")[0].replace("/", "."), files)


def _imported(node: ast.AST, package: str) -> Iterator[str]:
    """Every dotted name that could be a module which the board imports."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        origin = ".".join(filter(None, (package if node.level else "", node.module)))
        yield from (f"{origin}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from _imported(child, package)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def _check_room(drive: Path, changed: dict[str, bytes]) -> None:
    needed = sum(len(content) + _CLUSTER_BYTES for content in changed.values())
    if needed > (free := shutil.disk_usage(drive).free):
        room = f"{free // 1024} KB free, and {needed // 1024 + 1} KB are needed"
        raise UsageError(f"{drive} has {room}; move files off it (look in {BACKUP_FOLDER} too)")


def _in_the_way(drive: Path, files: dict[str, bytes], changed: dict[str, bytes]) -> list[str]:
    """Files that would be overwritten, would shadow ours or be shadowed, or are left from another release."""
    names = [*_RIVAL_PROGRAMS, *changed]
    ours = {path.as_posix() for name in files for path in (Path(name), *Path(name).parents)}
    for folder in sorted(name for name in ours if name.startswith(f"lib/{_FIRMWARE}")):
        names += sorted({f"{folder}/{path.name}" for path in (drive / folder).glob("[!.]*")} - ours)
    names += [name.removesuffix(".py") + ".mpy" for name in files if name.startswith("lib/")]
    for library in _LIBRARIES:
        forms = [folder + library + suffix for folder in ("", "lib/") for suffix in ("", ".py", ".mpy")]
        names += [form for form in forms if form not in files and f"{form}/__init__.py" not in files]
    folders = {folder.as_posix() for name in files for folder in Path(name).parents}
    names += sorted(folder for folder in folders if not (drive / folder).is_dir())
    return [name for name in dict.fromkeys(names) if os.path.lexists(drive / name)]


def _back_up(drive: Path, name: str, done: Deployment) -> None:
    backup = done.backup or next(
        folder for number in count(1) if not (folder := drive / BACKUP_FOLDER / str(number)).exists()
    )
    (backup / name).parent.mkdir(parents=True, exist_ok=True)
    (drive / name).rename(backup / name)
    done.backup = backup
    done.backed_up.append(name)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        if sys.platform == "darwin":  # so that reading back asks the drive, not this PC's cache
            import fcntl

            fcntl.fcntl(file, fcntl.F_NOCACHE, 1)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
        if sys.platform == "linux":  # likewise. Windows has neither, so `doctor` has the board read its files
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
