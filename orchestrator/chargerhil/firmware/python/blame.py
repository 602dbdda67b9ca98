"""Whose fault an exception is: the firmware's, or that of a part that is not simulated."""

import ast
import linecache
import re
from itertools import islice
from types import FrameType, TracebackType

from chargerhil.errors import ChargerHilError, FirmwareError, ProductError
from chargerhil.firmware.python.checkpoints import STEP
from chargerhil.firmware.python.crashes import MissingModule, NotSimulated, describe_exception, describe_place
from chargerhil.firmware.python.inert import part_name
from chargerhil.firmware.python.variables import plain_value

# A board takes text wherever it takes bytes.
_HOST_IS_STRICTER = re.compile(
    r"bytes-like object.*'str'|can't concat str to bytes|concatenate str \(not \"bytes\"\)"
    r"|must be encoded before"
)


def crash_error(error: BaseException) -> ChargerHilError:
    """The verdict on an exception that the firmware did not catch."""
    crash = f"{describe_exception(error)}{describe_place(error)}"
    return not_the_firmwares(error) or FirmwareError(f"the firmware crashed: {crash}")


def not_the_firmwares(error: BaseException) -> ProductError | None:
    """The error to give if the exception would not have come on a board."""
    if isinstance(error, MissingModule):
        return ProductError(error.explain())
    if isinstance(error, NotSimulated):
        return ProductError(f"{error}{describe_place(error)}")
    crash = f"{describe_exception(error)}{describe_place(error)}"
    if part := _inert_cause(error):
        fix = "give the answer that it needs, or a module of your own, under `stand_ins` in `firmware`"
        return ProductError(f"{part} is inert, and that stopped the firmware; {fix}: {crash}")
    if isinstance(error, TypeError) and _HOST_IS_STRICTER.search(str(error)):
        fix = "name that module under `inert` or `stand_ins` in `firmware`"
        return ProductError(f"a board mixes text and bytes here, and the simulation cannot; {fix}: {crash}")
    if isinstance(cause := error.__cause__ or error.__context__, MissingModule) and _is_raised_by_hand(error):
        return ProductError(cause.explain())
    return None


def _inert_cause(error: BaseException) -> str | None:
    entry = _last_own_entry(error)
    if entry is None:
        return None
    frame = entry.tb_frame
    for node in _suspects(entry):
        for each in ast.walk(node):
            if isinstance(each, ast.Name | ast.Attribute) and (name := _inert_name(ast.unparse(each), frame)):
                return name
    return None


def _inert_name(path: str, frame: FrameType) -> str | None:
    first, *rest = path.split(".")
    return part_name(plain_value(frame.f_locals.get(first, frame.f_globals.get(first)), rest))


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
    try:
        nodes = list(ast.walk(ast.parse("".join(linecache.getlines(code.co_filename)))))
    except (SyntaxError, ValueError):
        return []
    failed = next((node for node in nodes if _span(node) == (line, last_line, column, last_column)), None)
    if isinstance(failed, ast.Raise):
        return [node.test for node in nodes if isinstance(node, ast.If) and failed in node.body + node.orelse]
    if isinstance(failed, ast.BinOp) and isinstance(failed.op, ast.Div | ast.FloorDiv):
        return [failed.right]
    if isinstance(failed, ast.Assert):
        return [failed.test]
    unpacked: list[ast.AST] = [
        node.value for node in nodes if isinstance(node, ast.Assign) and failed in node.targets
    ]
    return unpacked or ([failed] if isinstance(failed, ast.expr | ast.Expr) else [])


def _span(node: ast.AST) -> tuple[int | None, ...]:
    return tuple(getattr(node, key, -1) for key in ("lineno", "end_lineno", "col_offset", "end_col_offset"))
