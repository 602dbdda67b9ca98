"""Samples the variables and expressions that reports name, without disturbing the firmware."""

import array
import builtins
import copy
import re
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from types import CodeType, FrameType, ModuleType
from typing import Any

from chargerhil.firmware.events import Value
from chargerhil.firmware.python.checkpoints import STEP
from chargerhil.firmware.python.crashes import Halted
from chargerhil.firmware.python.inert import part_name
from chargerhil.firmware.python.runtime import Bound, Runtime

IS_USERS = "__chargerhil_is_users__"  # in the globals of every module that has source
EVERYTHING = "*"
_UNSET, _COMPUTED = object(), object()
_PATH = re.compile(r"[^\W\d]\w*(\.[^\W\d]\w*)*")
_PLAIN = (bool, int, float, str)
_CONTAINERS = (list, dict, set, bytearray, array.array, deque)
_MOST_SURVEYED, _MOST_SAVED, _MOST_STEPS = 300, 500, 100_000
_CALL_AGAIN_NS = 100_000_000
_FUNCTIONS = {
    name: getattr(builtins, name)
    for name in "abs all any bool float int len max min round sorted str sum tuple".split()  # noqa: SIM905
}


def plain_value(value: Any, keys: Iterable[str]) -> Any:
    """Follow attributes without running any code. It stops early at an inert part or a property."""
    for key in keys:
        names = getattr(value, "__dict__", None)
        if names is not None and key in names and not isinstance(value, type):
            value = names[key]
        else:
            return value if part_name(value) else _COMPUTED
    return value


class Sampler:
    """A name is sought in the main file's globals, in running functions, and then in the other modules."""

    def __init__(self, runtime: Runtime) -> None:
        machine = self._machine = runtime.machine
        self._modules, self._scheduler, self._pin_states = (
            runtime.modules,
            runtime.scheduler,
            runtime.pin_states,
        )
        wanted = [each for each in machine.pins.variables if each != EVERYTHING]
        self._paths = {each: each.split(".") for each in wanted if _PATH.fullmatch(each)}
        self._expressions = {each: compile(each.strip(), "<report>", "eval") for each in wanted}
        self._runs_firmware: set[CodeType] = set()
        self._next_call_ns = 0
        self._last: dict[str, Value] = {}
        self._locals: dict[str, object] = {}  # as last seen, for a function may have returned since
        if wanted:
            machine.observers.append(self._sample)
        if EVERYTHING in machine.pins.variables:
            machine.observers.append(self._survey)

    def _sample(self) -> None:
        may_call = self._machine.quiet_until_ns >= self._next_call_ns  # else another look comes soon
        if may_call:
            self._next_call_ns = self._machine.now_ns + _CALL_AGAIN_NS
        for key, code in self._expressions.items():
            if not may_call and code in self._runs_firmware:
                continue
            path = self._paths.get(key)
            value = plain_value(self._find(path[0]), path[1:]) if path else _COMPUTED
            self._show(key, self._evaluate(key, code) if value is _COMPUTED else value)

    def _show(self, key: str, found: object) -> None:
        value: Any = found if type(found) in _PLAIN else _as_plain(found)
        if value != self._last.get(key) or type(value) is not type(self._last.get(key)):
            self._last[key] = value
            self._machine.show("variable", key, value)

    def _find(self, name: str) -> Any:
        main = vars(self._modules["__main__"]) if "__main__" in self._modules else {}
        if name in main:
            return main[name]
        for frame in self._frames():
            if name in frame.f_code.co_varnames + frame.f_code.co_cellvars and name in frame.f_locals:
                self._locals[name] = frame.f_locals[name]
                return self._locals[name]
        if name in self._modules:
            return self._modules[name]
        others = (names[name] for names in self._users_modules().values() if name in names)
        return next(others, self._locals.get(name, _UNSET))

    def _users_modules(self) -> dict[str, dict[str, Any]]:
        every = {name: getattr(module, "__dict__", {}) for name, module in self._modules.items()}
        return {name: names for name, names in every.items() if names.get(IS_USERS)}

    def _frames(self) -> Iterator[FrameType]:
        """The user's functions that are under way, outermost first, and then those of waiting tasks."""
        stack: list[FrameType] = []
        frame: FrameType | None = sys._getframe()
        while frame:
            stack.append(frame)
            frame = frame.f_back
        for each in (*reversed(stack), *self._scheduler.frames()):
            if STEP in each.f_builtins and each.f_globals.get(IS_USERS):
                yield each

    def _evaluate(self, text: str, code: CodeType) -> object:
        found = {name: self._find(name) for name in _names_in(code)}
        names = {name: value for name, value in found.items() if value is not _UNSET}
        paths = (each[0].split(".") for each in _PATH.finditer(text))
        if not names or any(part_name(plain_value(names.get(path[0]), path[1:])) for path in paths):
            return None
        # Most expressions run none of the firmware's functions, and then there is nothing to put back.
        if code not in self._runs_firmware:
            with suppress(Halted):
                return self._peek(code, names, 0)
            self._runs_firmware.add(code)
        saved = _save([*names.values(), *self._pin_states, *self._users_modules().values()])
        try:
            return self._peek(code, names, _MOST_STEPS)
        except Halted:
            return None
        finally:
            _restore(saved)

    def _peek(self, code: CodeType, names: dict[str, Any], most_steps: int) -> object:
        with self._machine.peeking(most_steps):
            try:
                return eval(code, {"__builtins__": _FUNCTIONS, **names})
            except Exception:  # it has no value yet
                return None

    def _survey(self) -> None:
        scopes = [
            ("" if name == "__main__" else f"{name}.", names) for name, names in self._users_modules().items()
        ]
        scopes += [("", frame.f_locals) for frame in self._frames() if frame.f_locals is not frame.f_globals]
        found = (pair for prefix, names in scopes for pair in _plain_members(prefix, names, 2))
        for key, value in dict(reversed(list(islice(found, _MOST_SURVEYED)))).items():
            self._show(key, value)


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _as_plain(value: object) -> Value:
    if part_name(value):
        return None  # it is the simulation's answer, and no belief
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return next((kind(value) for kind in (int, float, str) if isinstance(value, kind)), None)


def _plain_members(prefix: str, names: Mapping[str, Any], depth: int) -> Iterator[tuple[str, object]]:
    for name, value in list(names.items()):
        if name.startswith("__") or not name.isidentifier():
            continue
        if type(value) in _PLAIN and not name.isupper() and len(str(value)) < 40:
            yield prefix + name, value
        elif depth and _is_firmware_object(value) and not isinstance(value, ModuleType):
            yield from _plain_members(f"{prefix}{name}.", vars(value), depth - 1)


def _is_firmware_object(value: object) -> bool:
    if isinstance(value, ModuleType):
        return IS_USERS in vars(value)
    kind = value if isinstance(value, type) else type(value)
    is_ours = kind.__module__.partition(".")[0] in ("builtins", "chargerhil", "types", "collections")
    return not is_ours and not part_name(value) and hasattr(value, "__dict__")


def _save(roots: list[Any]) -> list[tuple[Any, Any]]:
    """Shallow copies of what a property could change, such as a filter's samples, nearest first."""
    saved: dict[int, tuple[Any, Any]] = {}
    waiting = deque(roots)
    while waiting and len(saved) < _MOST_SAVED:
        each = waiting.popleft()
        if not isinstance(each, _CONTAINERS) or _is_firmware_object(each):
            if isinstance(each, type) or not (isinstance(each, Bound) or _is_firmware_object(each)):
                continue
            each = vars(each)
        if id(each) not in saved:
            saved[id(each)] = each, copy.copy(each)
            if type(each) is dict:
                waiting += [
                    value
                    for key, value in each.items()
                    if key != "__builtins__" and type(value) not in _PLAIN
                ]
    return list(saved.values())


def _restore(saved: list[tuple[Any, Any]]) -> None:
    for live, before in saved:
        if isinstance(live, dict | set):
            live.clear()
            live.update(before)
        elif isinstance(live, deque):
            live.clear()
            live.extend(before)
        else:
            live[:] = before
