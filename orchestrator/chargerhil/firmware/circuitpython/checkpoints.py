"""Compiles firmware with checkpoints, so that it can be stopped wherever it is.

An exception alone cannot stop firmware, which may catch it; nor can a signal, off the main thread.
So every loop, function, `except` and `finally` starts with a call to the machine. Line numbers stay.
"""

import ast
from functools import lru_cache
from types import CodeType

STEP = "__chargerhil_step__"
CAUGHT = "__chargerhil_caught__"


@lru_cache(maxsize=256)
def compile_firmware(source: str, filename: str) -> CodeType:
    """Compile a module. Asserts are kept, and annotations are ignored as on a board."""
    import __future__

    tree = ast.parse(source, filename)
    for node in list(ast.walk(tree)):
        _add_checkpoint(node)
    ast.fix_missing_locations(tree)
    code: CodeType = compile(tree, filename, "exec", __future__.annotations.compiler_flag, True, optimize=0)
    return code


def _add_checkpoint(node: ast.AST) -> None:
    if isinstance(node, ast.FunctionDef) and node.name == "__del__":
        node.name = "__del_unused__"  # a board never calls it; the host would, at any moment
    if isinstance(node, ast.While | ast.For | ast.AsyncFor | ast.FunctionDef | ast.AsyncFunctionDef):
        _prepend(STEP, node.body)
    elif isinstance(node, ast.ExceptHandler):
        _prepend(CAUGHT, node.body)
    elif isinstance(node, ast.Try) and node.finalbody:
        _prepend(CAUGHT, node.finalbody)
    elif isinstance(node, ast.comprehension):
        node.ifs.insert(0, _call(STEP, node.iter))


def _prepend(name: str, body: list[ast.stmt]) -> None:
    body.insert(0, ast.copy_location(ast.Expr(_call(name, body[0])), body[0]))


def _call(name: str, beside: ast.AST) -> ast.expr:
    return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), [], []), beside)
