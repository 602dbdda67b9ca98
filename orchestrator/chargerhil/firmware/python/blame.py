"""Whose fault an exception is: the firmware's, or that of a part that is not simulated."""

import ast
import inspect
import linecache
import re
import traceback
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path
from types import FrameType, FunctionType, ModuleType, TracebackType

from chargerhil.errors import ChargerHilError, FirmwareError, ProductError
from chargerhil.firmware.python.checkpoints import ORIGIN, STEP
from chargerhil.firmware.python.crashes import (
    MissingModule,
    NotSimulated,
    describe_exception,
    describe_frames,
    describe_place,
    own_frames,
)
from chargerhil.firmware.python.drive import NoSuchFile
from chargerhil.firmware.python.inert import part_name
from chargerhil.firmware.python.project import Project
from chargerhil.firmware.python.variables import plain_value

_GIVE_AN_ANSWER = "give the answer that it needs, or a module of your own, under `stand_ins` in `firmware`"


def crash_error(error: BaseException, project: Project) -> BaseException:
    """The verdict on an exception that the firmware did not catch. One from no firmware code is our own."""
    if not _last_own_entry(error) and not isinstance(error, SyntaxError | ValueError | RecursionError):
        return error
    crash = f"{describe_exception(error)}{describe_place(error)}"
    return not_the_firmwares(error, project) or FirmwareError(f"the firmware crashed: {crash}")


def not_the_firmwares(error: BaseException, project: Project) -> ProductError | None:
    """The error to give if the exception may not come on a board."""
    cause = (error.__cause__ or error.__context__) if _is_raised_by_hand(error) else None
    for each in (error, cause):
        if isinstance(each, MissingModule):
            return ProductError(each.explain())
    if isinstance(error, NotSimulated):
        return ProductError(f"{error}{describe_place(error)}")
    doubt = _doubt(error, project)
    return ProductError(f"{doubt}: {describe_exception(error)}{describe_place(error)}") if doubt else None


def must_not_hide(project: Project, error: BaseException | None) -> ProductError | None:
    """The error to give though a catch-all has it: what follows would look like the firmware's fault."""
    if isinstance(error, MissingModule) and error.is_from_another_file():
        return ProductError(error.explain())
    if isinstance(error, TypeError | ValueError) and re.search(project.tolerates, describe_exception(error)):
        return not_the_firmwares(error, project)
    return None


def _doubt(error: BaseException, project: Project) -> str | None:
    if part := _inert_cause(error):
        return f"{part} is inert, and that stopped the firmware; {_GIVE_AN_ANSWER}"
    if isinstance(error, NoSuchFile):
        fix = f"if the board has it, add under `firmware`: stand_ins: {{{error.path}: YOUR_COPY}}"
        return f"the firmware needs {error.path}, which its folder lacks; {fix}"
    if re.search(project.tolerates, describe_exception(error)):
        fix = "name that module under `inert` or `stand_ins` in `firmware`"
        return f"a board would convert this value, and the host's Python does not; {fix}"
    if _is_in_an_installed_library(error):
        fix = "install the version that the firmware was written for, or name it under `inert` in `firmware`"
        return f"an installed library does not suit the firmware; {fix}"
    return None


def _is_in_an_installed_library(error: BaseException) -> bool:
    entry = _last_own_entry(error)
    if (
        not isinstance(error, AttributeError | NameError | TypeError)
        or not entry
        or _is_raised_by_hand(error)
    ):
        return False
    return entry.tb_frame.f_globals.get(ORIGIN) == "installed" or any(map(_is_installed, _involved(error)))


def _is_installed(value: object) -> bool:
    if isinstance(value, ModuleType):
        return vars(value).get(ORIGIN) == "installed"
    members = vars(value if isinstance(value, type) else type(value)).values()
    methods = (inspect.unwrap(each) for each in members if isinstance(each, FunctionType))
    return any(method.__globals__.get(ORIGIN) == "installed" for method in methods)


def _inert_cause(error: BaseException) -> str | None:
    entry = _last_own_entry(error)
    is_in_a_library = entry and entry.tb_frame.f_globals.get(ORIGIN) == "installed"
    handed = entry.tb_frame.f_locals.values() if entry and is_in_a_library else ()
    return next(filter(None, map(part_name, (*_involved(error), *handed))), None)


def _involved(error: BaseException) -> Iterator[object]:
    """The values that the failed expression names."""
    entry = _last_own_entry(error)
    return _named_in(_suspects(entry), entry.tb_frame) if entry else iter(())


def _named_in(nodes: Iterable[ast.AST], frame: FrameType) -> Iterator[object]:
    names = {**frame.f_globals, **frame.f_locals}
    for each in (each for node in nodes for each in ast.walk(node)):
        if isinstance(each, ast.Name | ast.Attribute):
            first, *rest = ast.unparse(each).split(".")
            yield plain_value(names.get(first), rest)


def awaited_part(innermost: FrameType | None) -> str | None:
    """The inert part, and the place, if the program is inside a `while` that asks one."""
    for frame, line in own_frames(traceback.walk_stack(innermost)) if innermost else ():
        nodes = _nodes("".join(linecache.getlines(frame.f_code.co_filename)))
        for loop in (node for node in nodes if isinstance(node, ast.While)):
            is_inside = loop.lineno <= line <= (loop.end_lineno or 0)
            if is_inside and (
                part := next(filter(None, map(part_name, _named_in([loop.test], frame))), None)
            ):
                return f"{part}, which line {loop.lineno} of {Path(frame.f_code.co_filename).name} waits for"
    return None


def hang_error(innermost: FrameType, cause: str) -> ChargerHilError:
    """The verdict on a program that makes no progress."""
    place = describe_frames(reversed(list(traceback.walk_stack(innermost))))
    if part := awaited_part(innermost):
        return ProductError(f"the firmware is stuck on the inert {part}; {_GIVE_AN_ANSWER}{place}")
    return FirmwareError(f"the firmware hung: {cause}{place}")


def _last_own_entry(error: BaseException) -> TracebackType | None:
    entry, last = error.__traceback__, None
    while entry:
        last = entry if STEP in entry.tb_frame.f_builtins else last
        entry = entry.tb_next
    return last


def _is_raised_by_hand(error: BaseException) -> bool:
    entry = _last_own_entry(error)
    line = linecache.getline(entry.tb_frame.f_code.co_filename, entry.tb_lineno) if entry else ""
    return line.lstrip().startswith("raise")


def _suspects(entry: TracebackType) -> list[ast.AST]:
    """The expression that failed; for `raise` and `assert`, the test that led there."""
    code = entry.tb_frame.f_code
    line, last_line, column, last_column = next(islice(code.co_positions(), entry.tb_lasti // 2, None))
    nodes = _nodes("".join(linecache.getlines(code.co_filename)))
    failed = next(
        (node for node in reversed(nodes) if _span(node) == (line, last_line, column, last_column)), None
    )
    if isinstance(failed, ast.Raise):
        return [node.test for node in nodes if isinstance(node, ast.If) and failed in node.body + node.orelse]
    if isinstance(failed, ast.BinOp) and isinstance(failed.op, ast.Div | ast.FloorDiv):
        return [failed.right]
    if isinstance(failed, ast.With | ast.AsyncWith):
        return [each.context_expr for each in failed.items]
    if isinstance(failed, ast.For | ast.AsyncFor):
        return [failed.iter]
    if isinstance(failed, ast.Assert):
        return [failed.test]
    unpacked: list[ast.AST] = [
        node.value for node in nodes if isinstance(node, ast.Assign) and failed in node.targets
    ]
    return unpacked or ([failed] if isinstance(failed, ast.expr | ast.Expr) else [])


@lru_cache(maxsize=8)
def _nodes(source: str) -> list[ast.AST]:
    try:
        return list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []


def _span(node: ast.AST) -> tuple[int | None, ...]:
    return tuple(getattr(node, key, -1) for key in ("lineno", "end_lineno", "col_offset", "end_col_offset"))
