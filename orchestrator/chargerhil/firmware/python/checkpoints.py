"""Compiles firmware with checkpoints, so that it can be stopped wherever it is.

An exception alone cannot stop firmware, which may catch it; nor can a signal, off the main thread.
So every loop, function, `except` and `finally` starts with a call to the machine. Line numbers stay.
"""

import ast
import dis
import re
import warnings
from functools import lru_cache
from types import CodeType
from typing import Literal

from chargerhil.firmware.python.syntax import BoardSyntax

STEP = "__chargerhil_step__"
NEXT = "__chargerhil_next__"
CHECK = "__chargerhil_check__"
CAUGHT = "__chargerhil_caught__"
DRIVER = "__chargerhil_driver__"
ORIGIN = "__chargerhil_origin__"  # in each module's globals

Origin = Literal["main", "module", "library", "installed"]  # a library is in the drive's lib/

_USES_A_BUS = re.compile(
    r"\.(readfrom|writeto|write_then_readinto|write_readinto)|I2CDevice|SPIDevice|i2c_device"
    r"|def (putstr|message)\(self, |def text\(\s*self,[^)]*\bx\b"  # displays with their own fonts
    r"|(?i:(spi|uart)\w*\.(write|read))"
)
_NAMES_A_BUS = re.compile(r"(?i)i2c|\bspi|_spi|uart")
_READS_THE_ADC = re.compile(r"\b(ADC|AnalogIn)\(|\.read_u(16|v)\(\)")


@lru_cache(maxsize=1024)
def compile_firmware(source: str, filename: str, origin: Origin) -> CodeType:
    """Compile a module. Asserts are kept, and annotations are ignored as on a board."""
    import __future__

    with warnings.catch_warnings(action="ignore"):  # a board has none of the host's, such as for `is 1`
        tree = ast.parse(source, filename)
        _guard_drivers(tree, source, origin)
        tree = BoardSyntax(source).visit(tree)
        for node in list(ast.walk(tree)):
            _add_checkpoint(node)
        ast.fix_missing_locations(tree)
        code: CodeType = compile(
            tree, filename, "exec", __future__.annotations.compiler_flag, True, optimize=0
        )
    return code


def unbound_names(code: CodeType) -> set[str]:
    """The globals that a module reads and never sets."""
    loaded, stored, waiting = set(), set(), [code]
    while waiting:
        each = waiting.pop()
        waiting += [constant for constant in each.co_consts if isinstance(constant, CodeType)]
        for instruction in dis.get_instructions(each):
            if instruction.opname in ("LOAD_NAME", "LOAD_GLOBAL"):
                loaded.add(instruction.argval)
            elif instruction.opname in ("STORE_NAME", "STORE_GLOBAL"):
                stored.add(instruction.argval)
    return loaded - stored


def _is_driver(source: str) -> bool:
    return bool(_USES_A_BUS.search(source)) and not _READS_THE_ADC.search(source)


def _guard_drivers(tree: ast.Module, source: str, origin: Origin) -> None:
    """In the main file a class that uses a bus is a driver. In a library, a file that names one is."""
    if not _USES_A_BUS.search(source) and (origin in ("main", "module") or not _NAMES_A_BUS.search(source)):
        return
    is_all_driver, lines = origin != "main" and not _READS_THE_ADC.search(source), source.split("\n")
    for kind in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        if is_all_driver or _is_driver("\n".join(lines[kind.lineno - 1 : kind.end_lineno])):
            for method in (node for node in kind.body if isinstance(node, ast.FunctionDef)):
                if method.name in ("__init__", "__get__", "__set__") or not method.name.endswith("__"):
                    method.decorator_list.append(ast.copy_location(ast.Name(DRIVER, ast.Load()), method))


def _add_checkpoint(node: ast.AST) -> None:
    if isinstance(node, ast.FunctionDef) and node.name == "__del__":
        node.name = "__del_unused__"  # a board never calls it; the host would, at any moment
    if isinstance(node, ast.While | ast.For | ast.AsyncFor | ast.FunctionDef | ast.AsyncFunctionDef):
        _prepend(_step(node.body[0]), node.body)
    elif isinstance(node, ast.ExceptHandler):
        is_catch_all = node.type is None or ast.unparse(node.type) in ("Exception", "BaseException")
        _prepend(_call(CAUGHT, node.body[0], is_catch_all), node.body)
    elif isinstance(node, ast.Try) and node.finalbody:
        _prepend(_call(CAUGHT, node.finalbody[0]), node.finalbody)
    elif isinstance(node, ast.comprehension):
        node.ifs.insert(0, _step(node.iter))


def _prepend(checkpoint: ast.expr, body: list[ast.stmt]) -> None:
    body.insert(0, ast.copy_location(ast.Expr(checkpoint), body[0]))


def _step(beside: ast.AST) -> ast.expr:
    step = ast.Call(ast.Name(NEXT, ast.Load()), [ast.Name(STEP, ast.Load())], [])
    return ast.copy_location(ast.BoolOp(ast.Or(), [step, _call(CHECK, beside)]), beside)


def _call(name: str, beside: ast.AST, *arguments: bool) -> ast.expr:
    call = ast.Call(ast.Name(name, ast.Load()), [ast.Constant(each) for each in arguments], [])
    return ast.copy_location(call, beside)
