"""The firmware's own built-ins and import system, which share no state with the host's."""

import builtins
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from chargerhil.files.text import detect_encoding
from chargerhil.firmware.circuitpython import checkpoints
from chargerhil.firmware.circuitpython.console import Console
from chargerhil.firmware.circuitpython.crashes import Exit, Interrupt, MissingModule
from chargerhil.firmware.circuitpython.library import LACKING, built_in_module
from chargerhil.firmware.circuitpython.runtime import Runtime
from chargerhil.firmware.circuitpython.system_modules import refuse_write

_HOST_ONLY = (
    "breakpoint",
    "copyright",
    "credits",
    "exit",
    "help",
    "license",
    "quit",
    "__loader__",
    "__spec__",
)


class Importer:
    """Loads code.py and what it imports."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime, self._modules = runtime, runtime.modules
        self._console = Console(runtime)
        self._builtins = self._modules["builtins"] = ModuleType("builtins")
        vars(self._builtins).update(
            {name: value for name, value in vars(builtins).items() if name not in _HOST_ONLY},
            __import__=self._import,
            print=self._console.print,
            input=self._console.input,
            open=self._open,
            const=lambda value: value,  # a board's compiler knows it without an import
            SystemExit=Exit,
            KeyboardInterrupt=Interrupt,
            **{checkpoints.STEP: runtime.machine.step, checkpoints.CAUGHT: runtime.machine.caught},
        )

    def run_main(self, path: Path) -> None:
        """Run a file as `__main__`."""
        self._execute("__main__", path, None)

    def _open(self, path: str, mode: str = "r", **_: object) -> Any:
        if set(mode) & set("wax+"):
            refuse_write()
        return self._runtime.host_path(path).open(mode, encoding=None if "b" in mode else "utf-8")

    def _import(
        self,
        name: str,
        globals: dict[str, Any] | None = None,
        locals: object = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> Any:
        if level:
            name = _absolute_name(name, (globals or {}).get("__package__", ""), level)
        module = self._load(name)
        if not fromlist:
            return self._load(name.partition(".")[0])
        for part in fromlist:
            if part != "*" and not hasattr(module, part):
                self._load_part(module, name, part)
        return module

    def _load_part(self, module: Any, name: str, part: str) -> None:
        # Left to itself, the interpreter would look for the part in the host's sys.modules.
        if hasattr(module, "__path__") and self._find(f"{name}.{part}", [module.__path__]):
            setattr(module, part, self._load(f"{name}.{part}"))
            return
        try:
            getattr(module, part)
        except AttributeError as error:
            if type(error) is AttributeError:
                raise ImportError(f"cannot import name '{part}' from '{name}'") from None
            raise MissingModule(str(error)) from None

    def _load(self, name: str) -> Any:
        if name not in self._modules:
            parent_name, _, leaf = name.rpartition(".")
            if parent_name:
                self._load_child(self._load(parent_name), name, leaf)
            elif module := built_in_module(name, self._runtime, self._console):
                self._modules[name] = module
            else:
                self._load_file(name, [self._runtime.host_path(entry) for entry in self._runtime.search_path])
        return self._modules[name]

    def _load_child(self, parent: Any, name: str, leaf: str) -> None:
        if isinstance(vars(parent).get(leaf), ModuleType):
            self._modules.setdefault(name, vars(parent)[leaf])
        if name not in self._modules:
            self._load_file(name, [parent.__path__] if hasattr(parent, "__path__") else [])
        setattr(parent, leaf, self._modules[name])

    def _find(self, name: str, folders: Sequence[Path | str]) -> Path | None:
        leaf = name.rpartition(".")[2]
        stems = [Path(folder, leaf) for folder in folders]
        endings = ("/__init__.py", ".py", "/__init__.mpy", ".mpy")
        files = (Path(f"{stem}{ending}") for stem in stems for ending in endings)
        return next((file for file in files if file.is_file()), None) or next(
            filter(Path.is_dir, stems), None
        )

    def _load_file(self, name: str, folders: Sequence[Path | str]) -> None:
        path = self._find(name, folders)
        if path is None and name in LACKING:
            fix = "put a stand-in beside code.py, or use a real bench"
            raise MissingModule(f"chargerhil does not simulate the CircuitPython module '{name}'; {fix}")
        if path is None:
            raise ImportError(f"no module named '{name}'")
        if path.suffix == ".mpy":
            raise MissingModule(f"chargerhil cannot run the compiled module {path}; use its .py source")
        if path.is_dir():
            self._execute(name, None, path)
        else:
            self._execute(name, path, path.parent if path.name == "__init__.py" else None)

    def _execute(self, name: str, source: Path | None, package: Path | None) -> None:
        module = self._modules[name] = ModuleType(name)
        names = vars(module)
        names.update(
            __builtins__=vars(self._builtins), __package__=name if package else name.rpartition(".")[0]
        )
        if package:
            names["__path__"] = str(package)
        if source is None:
            return
        names["__file__"] = "/" + source.relative_to(self._runtime.chip.drive).as_posix()
        try:
            data = source.read_bytes()
            text = data.decode(detect_encoding(data), "replace")
            exec(checkpoints.compile_firmware(text, str(source)), names)
        except BaseException:
            self._modules.pop(name, None)
            raise


def _absolute_name(name: str, package: str, level: int) -> str:
    parts = package.split(".") if package else []
    if level > len(parts):
        raise ImportError("can't perform relative import")
    return ".".join([*parts[: len(parts) - level + 1], *filter(None, [name])])
