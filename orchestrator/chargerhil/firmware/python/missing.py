"""Finds every module that the firmware lacks, so that one error can say what to add."""

import ast
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from chargerhil.firmware.python.finder import Finder, Found, is_users

# Adafruit's packages are named after their modules, but for these.
_PACKAGES = {
    "adafruit_bluefruit_connect": "bluefruitconnect",
    "adafruit_bus_device": "busdevice",
    "adafruit_character_lcd": "charlcd",
    "adafruit_sdcard": "sd",
    "neopixel": "neopixel",
    "neopixel_spi": "neopixel-spi",
    "simpleio": "simpleio",
}


def absolute_name(name: str, package: str, level: int) -> str:
    """The module that a relative import means."""
    parts = package.split(".") if package else []
    if level > len(parts):
        raise ImportError("can't perform relative import")
    return ".".join([*parts[: len(parts) - level + 1], *filter(None, [name])])


class Survey:
    """Follows the import statements that no `try` holds, without running anything."""

    def __init__(self, finder: Finder, search_path: Sequence[str]) -> None:
        self._finder, self._search_path = finder, search_path
        self._seen: dict[str, Found | None] = {}
        self._missing: dict[str, bool] = {}  # whether the drive has it compiled

    def explain(self, programs: Sequence[Path], failed: str) -> str:
        """The message. `failed` is the import that has just gone wrong."""
        for program in programs:
            self._read(Found("source", program), "")
        self._visit(failed)
        names = sorted(self._missing or [failed])
        packages = sorted(set(filter(None, map(_package, names))))
        lines = [f"the firmware imports what is not here: {', '.join(names)}"]
        if packages:
            lines.append(f"Install Adafruit's source: pip install {' '.join(packages)}")
        if compiled := [name for name in names if self._missing.get(name) and not _package(name)]:
            lines.append(
                f"A .mpy file cannot run: pip install the source of {', '.join(compiled)}, or put it in lib/"
            )
        if others := [name for name in names if not _package(name)]:
            lines.append(
                f"If the battery does not depend on them, add under `firmware`: inert: [{', '.join(others)}]"
            )
            lines.append(f"Or give a module of your own there: stand_ins: {{{others[0]}: FILE.py}}")
        return "\n  ".join(lines)

    def _visit(self, name: str, is_needed: bool = True) -> Found | None:
        parent_name = name.rpartition(".")[0]
        parent = self._visit(parent_name) if parent_name else None
        if name in self._seen or (parent_name and not (parent and parent.folder)):
            return self._seen.get(name)
        found = self._finder.find(name, [parent.folder] if parent and parent.folder else self._search_path)
        if found is None and not is_needed:
            return None
        self._seen[name] = found
        if found is None or found.kind == "compiled":
            self._missing[name.partition(".")[0] if found else name] = bool(found)
        elif found.source is not None:
            self._read(found, name if found.folder else parent_name)
        return found

    def _read(self, found: Found, package: str) -> None:
        assert found.source is not None
        try:
            with warnings.catch_warnings(action="ignore"):
                statements = list(_imports(ast.parse(self._finder.text(found.source)), not is_users(found)))
        except (SyntaxError, ValueError):
            return
        for node in statements:
            if isinstance(node, ast.Import):
                for alias in node.names:
                    self._visit(alias.name)
            elif node.level <= len(package.split(".") if package else ()):
                name = (
                    absolute_name(node.module or "", package, node.level) if node.level else node.module or ""
                )
                for alias in node.names:
                    self._visit(f"{name}.{alias.name}", is_needed=False)


def _imports(node: ast.AST, is_library: bool) -> Iterator[ast.Import | ast.ImportFrom]:
    """A library's functions and branches are for other users too, so only its plain imports count."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import | ast.ImportFrom):
            yield child
        elif not is_library and isinstance(child, ast.stmt) and not _is_optional(child):
            yield from _imports(child, is_library)


def _is_optional(node: ast.stmt) -> bool:
    if isinstance(node, ast.Try):
        kinds = [ast.unparse(handler.type) if handler.type else "ImportError" for handler in node.handlers]
        return any("ImportError" in kind or "Exception" in kind for kind in kinds)
    return isinstance(node, ast.If) and "__main__" not in ast.unparse(node.test)


def _package(module: str) -> str | None:
    first = module.partition(".")[0]
    name = _PACKAGES.get(first) or (first.startswith("adafruit_") and first.removeprefix("adafruit_"))
    return f"adafruit-circuitpython-{name.replace('_', '-').lower()}" if name and name.isascii() else None
