"""The firmware's own built-ins and import system, which share no state with the host's."""

import builtins
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from chargerhil.errors import ProductError
from chargerhil.firmware.python import checkpoints, syntax
from chargerhil.firmware.python.blame import hang_error, must_not_hide
from chargerhil.firmware.python.crashes import Exit, Interrupt, MissingModule, MissingPart
from chargerhil.firmware.python.finder import Finder, Found, is_users
from chargerhil.firmware.python.inert import part_name
from chargerhil.firmware.python.missing import Survey, absolute_name
from chargerhil.firmware.python.runtime import Factory, Runtime
from chargerhil.firmware.python.standard import compiler_names
from chargerhil.firmware.python.variables import IS_USERS

_HOST_ONLY = "breakpoint copyright credits exit help license quit __loader__ __spec__ WindowsError"
_BUILT_INS = {name: value for name, value in vars(builtins).items() if name not in _HOST_ONLY.split()}


class Importer:
    """Loads the program and what it imports."""

    def __init__(self, runtime: Runtime, finder: Finder, built_in: Mapping[str, Factory]) -> None:
        self._runtime, self._modules, self._finder, self._built_in = (
            runtime,
            runtime.modules,
            finder,
            built_in,
        )
        self._folders: dict[str, str | Path] = {}
        runtime.load = self._load
        self._modules["builtins"] = ModuleType("builtins")
        self._builtins = vars(self._modules["builtins"])
        self._builtins.update(
            _BUILT_INS | syntax.HELPERS | compiler_names(runtime),
            __import__=self._import,
            print=runtime.console.print,
            input=runtime.console.input,
            open=runtime.chip.drive.open,
            exec=self._exec,
            eval=self._eval,
            SystemExit=Exit,
            KeyboardInterrupt=Interrupt,
        )
        runtime.machine.progress.add_checkpoints(
            self._builtins, partial(must_not_hide, runtime.project), hang_error
        )
        self._builtins[checkpoints.DRIVER] = runtime.drivers.guard

    def run_main(self, source: Path | bytearray) -> None:
        """Run a file as `__main__`. A second one finds the globals of the first."""
        file = f"/{source.name}" if isinstance(source, Path) else "/main.py"
        module = self._modules.setdefault("__main__", ModuleType("__main__"))
        self._execute(module, Found("source", source, file=file, origin="main"))

    def _exec(self, code: Any, /, *scopes: Any) -> None:
        if isinstance(code, str | bytes):
            code = checkpoints.compile_firmware(
                code if isinstance(code, str) else code.decode(), "<string>", "main"
            )
        exec(code, *self._scopes(*scopes))

    def _eval(self, code: Any, /, *scopes: Any) -> Any:
        return eval(code, *self._scopes(*scopes))

    def _scopes(self, outer: Any = None, inner: Any = None) -> tuple[Any, Any]:
        if outer is None:
            caller = sys._getframe(2)
            return caller.f_globals, caller.f_locals if inner is None else inner
        outer.setdefault("__builtins__", self._builtins)  # else it would get the host's, and its modules
        return outer, inner

    def _import(
        self,
        name: str,
        globals: dict[str, Any] | None = None,
        locals: object = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> Any:
        if level:
            name = absolute_name(name, (globals or {}).get("__package__", ""), level)
        module = self._load(name)
        if not fromlist:
            return self._load(name.partition(".")[0])
        for part in fromlist if isinstance(fromlist, tuple | list) else ():  # a board takes any true value
            if part == "*" and part_name(module):
                self._fill_star(module, sys._getframe(1))
            elif part != "*" and not hasattr(module, part):
                self._load_part(module, name, part)
        return module

    def _fill_star(self, module: ModuleType, frame: Any) -> None:
        """An inert module is taken to have every name that the importing file uses and never binds."""
        for name in checkpoints.unbound_names(frame.f_code) - frame.f_globals.keys() - self._builtins.keys():
            getattr(module, name, None)

    def _load_part(self, module: Any, name: str, part: str) -> None:
        # Left to itself, the interpreter would look for the part in the host's sys.modules.
        child = f"{name}.{part}"
        if child in self._modules or (
            name in self._folders and self._finder.find(child, [self._folders[name]])
        ):
            setattr(module, part, self._load(child))
            return
        try:
            getattr(module, part)
        except AttributeError as error:
            if vars(module).get(checkpoints.ORIGIN) == "installed":
                fix = "install the version that the firmware was written for"
                raise MissingPart(f"the installed {name} has no {part}; {fix}") from None
            if name in self._folders:
                raise MissingModule(child, lambda: self._explain(child)) from None
            if type(error) is AttributeError:
                raise ImportError(f"cannot import name '{part}' from '{name}'") from None
            raise MissingPart(str(error)) from None

    def _load(self, name: str) -> Any:
        if name not in self._modules:
            parent_name, _, leaf = name.rpartition(".")
            if parent_name:
                self._load_child(self._load(parent_name), name, leaf)
            else:
                self._make(name, self._finder.find(name, self._runtime.search_path))
        return self._modules[name]

    def _load_child(self, parent: Any, name: str, leaf: str) -> None:
        folder = self._folders.get(name.rpartition(".")[0])
        if name in self._modules:
            pass
        elif folder is None and isinstance(vars(parent).get(leaf), ModuleType):
            self._modules[name] = vars(parent)[leaf]
        elif part_name(parent) and name not in self._runtime.project.files:
            self._modules[name] = self._runtime.parts.submodule(name)
        elif found := self._finder.find(name, [folder] if folder else []):
            self._make(name, found)
        elif folder is None:
            raise ImportError(f"no module named '{name}'")
        else:
            self._make(name, None)
        setattr(parent, leaf, self._modules[name])

    def _make(self, name: str, found: Found | None) -> None:
        if found is None:
            raise MissingModule(name, lambda: self._explain(name))
        if found.kind == "compiled":  # the board has it, so no `except ImportError` may hide its lack
            self._runtime.machine.end("done", ProductError(self._explain(name)))
        if found.kind == "inert":
            self._modules[name] = self._runtime.parts.module(name)
        elif found.kind == "built in":
            self._modules[name] = self._built_in[name](self._runtime)
        else:
            self._run_module(name, found)

    def _explain(self, name: str) -> str:
        project = self._runtime.project
        programs = [path for path in (project.folder / "boot.py", project.main) if path.is_file()]
        return Survey(self._finder, self._runtime.search_path).explain(programs, name)

    def _run_module(self, name: str, found: Found) -> None:
        module = self._modules[name] = ModuleType(name)
        if found.folder:
            self._folders[name] = found.folder
            vars(module)["__path__"] = str(found.folder)
        try:
            self._execute(module, found)
        except BaseException:
            self._modules.pop(name, None)
            raise

    def _execute(self, module: ModuleType, found: Found) -> None:
        name, names, source = module.__name__, vars(module), found.source
        names.update(
            __builtins__=self._builtins, __package__=name if found.folder else name.rpartition(".")[0]
        )
        names.update({"__file__": found.file, IS_USERS: is_users(found), checkpoints.ORIGIN: found.origin})
        if source is not None:
            filename = str(source) if isinstance(source, Path) else found.file
            exec(checkpoints.compile_firmware(self._finder.text(source), filename, found.origin), names)
