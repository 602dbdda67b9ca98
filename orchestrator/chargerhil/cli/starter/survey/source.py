"""Which firmware a folder holds, and what must be inert for it to run."""

import json
import os
import re
from itertools import islice
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from chargerhil.cli.starter.survey.draft import Draft
from chargerhil.cli.starter.survey.probe import Probe
from chargerhil.errors import ProductError, UsageError
from chargerhil.files.product import ProductFile
from chargerhil.files.schema import BadValue
from chargerhil.firmware.kinds import check_firmware
from chargerhil.scenario.case import load_product

_MAIN_NAMES = ("code.py", "main.py", "platformio.ini")
_COMPILED = (".ino", ".pde", ".cpp", ".ini")
_SURVEYED_TYPES = ("circuitpython", "micropython", "arduino")
_PATH_KEYS = ("path", "main", "libraries", "stand_ins")
_MOST_FOLDERS, _MOST_FILES, _MOST_ROUNDS = 500, 300, 8
_MICROPYTHON = r"(?m)^\s*(?:import|from)\s.*\b(?:machine|utime|uasyncio|pyb|esp32|rp2|network)\b"
_CIRCUITPYTHON = r"(?m)^\s*(?:import|from)\s.*\b(?:board|analogio|digitalio|supervisor|adafruit_\w+)\b"
_MISSING = re.compile(r"imports what is not here: (.*)")
_INSTALL = re.compile(r"pip install adafruit.*")


def firmware_section(source: Path) -> dict[str, Any]:
    """Its paths are absolute. A product file gives its own, for firmware that needs more keys to run."""
    if not source.exists():
        raise UsageError(f"--from: there is no {source}; give the firmware's folder, or its main file")
    if source.suffix.lower() in (".yaml", ".yml"):
        return _written_section(source)
    main = source.resolve() if source.is_file() else _main_file(source.resolve())
    if main.suffix.lower() not in (*_COMPILED, ".py"):
        raise UsageError(
            f"--from: {source} is not Python or an Arduino sketch; for other firmware use --firmware"
        )
    is_whole = main.name in _MAIN_NAMES or (source.is_dir() and main.suffix.lower() != ".py")
    path = main.parent if is_whole and not (source.is_file() and main.name == "main.py") else main
    if main.suffix.lower() == ".py":
        return {"type": _dialect(main), "path": path}
    from chargerhil.firmware.arduino import guess_board

    try:
        return {"type": "arduino", "path": path, "board": guess_board(path)}
    except BadValue as error:
        raise UsageError(f"--from: {error}") from None


def open_probe(draft: Draft) -> Probe:
    """A probe that has had its first look. Whatever the firmware lacks is made inert, and noted."""
    for _ in range(_MOST_ROUNDS):
        try:
            probe = Probe(_product(draft))
        except ProductError as error:
            if not _make_inert(draft, getattr(error, "headers", [])):
                raise
            continue
        trouble = probe.discover().trouble
        missing, install = _MISSING.search(trouble), _INSTALL.search(trouble)
        if not (missing and _make_inert(draft, missing[1].split(", "), install[0] if install else "")):
            return probe
        probe.close()
    raise ProductError("the firmware still lacks parts; list them under `inert`")


def _written_section(path: Path) -> dict[str, Any]:
    def placed(value: Any, is_path: bool) -> Any:
        if isinstance(value, dict):
            return {key: placed(each, key in _PATH_KEYS or is_path) for key, each in value.items()}
        if isinstance(value, list):
            return [placed(each, is_path) for each in value]
        is_there = is_path and isinstance(value, str) and value and os.path.exists(path.parent / value)
        return (path.parent / value).resolve() if is_there else value

    product = load_product(path)
    assert product.document
    if product.file.firmware is None or product.file.firmware.type not in _SURVEYED_TYPES:
        raise product.document.error(
            ("firmware",), f"--from needs firmware of type {', '.join(_SURVEYED_TYPES)}"
        )
    return dict(placed(product.document.data["firmware"], False))


def _make_inert(draft: Draft, names: list[str], install: str = "") -> bool:
    given = draft.firmware.get("inert", [])
    known = [given] if isinstance(given, str) else given
    if new := [name for name in names if name not in known]:
        draft.firmware["inert"] = [*known, *new]
        draft.guesses.setdefault(
            "firmware.inert", "not found, and taken to play no part in reading the battery"
        )
        draft.guesses["firmware.inert"] += f"; or {install}" * bool(install)
    return bool(new)


def _product(draft: Draft) -> ProductFile:
    section = json.loads(json.dumps(draft.firmware, default=str))
    try:
        product = ProductFile.model_validate({"firmware": section}, context={"folder": Path.cwd()})
        check_firmware(product)
    except (BadValue, ValidationError) as error:
        raise UsageError(f"--from: {error}") from None
    return product


def _main_file(folder: Path) -> Path:
    """The nearest that a board would start, or else the only program there is."""
    files = list(_files(folder))
    mains = [path for path in files if path.name in _MAIN_NAMES or path.suffix.lower() == ".ino"]
    scripts = [path for path in files if path.parent == folder and path.suffix == ".py"]
    if not any(path.parent == folder for path in mains) and len(scripts) == 1 and not mains:
        return scripts[0]
    depth = min((len(path.parts) for path in mains), default=0)
    nearest = sorted((path for path in mains if len(path.parts) == depth), key=lambda path: path.name)
    if len({path.parent for path in nearest}) == 1:
        return nearest[0]
    choices = ", ".join(str(path.relative_to(folder)) for path in (nearest or scripts)[:8])
    if choices:
        raise UsageError(f"--from: {folder} holds several programs ({choices}); give one of them")
    raise UsageError(
        f"--from: {folder} holds no code.py, main.py, sketch or platformio.ini; give the main file"
    )


def _files(folder: Path) -> list[Path]:
    found: list[Path] = []
    for parent, folders, names in islice(os.walk(folder), _MOST_FOLDERS):
        folders[:] = sorted(
            name for name in folders if name[0] != "." and name not in ("venv", "node_modules")
        )
        found += [Path(parent, name) for name in sorted(names) if name[0] != "."]
    return found


def _dialect(main: Path) -> str:
    """By what the main file imports, or else by what the modules around it do."""
    others = [path for path in _files(main.parent) if path.suffix == ".py"][:_MOST_FILES]
    for paths in ([main], others):
        text = "\n".join(path.read_bytes().decode("latin-1") for path in paths if path.is_file())
        lead = len(re.findall(_MICROPYTHON, text)) - len(re.findall(_CIRCUITPYTHON, text))
        if lead:
            return "micropython" if lead > 0 else "circuitpython"
    return "micropython" if main.name == "main.py" else "circuitpython"
