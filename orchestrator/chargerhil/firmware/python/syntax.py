"""Where a board's Python means something else than the host's, the source is rewritten to match."""

import ast
import re
from collections.abc import Generator
from types import CoroutineType, coroutine
from typing import Any

_AWAITED, _DELEGATED, _YIELDED = "__chargerhil_await__", "__chargerhil_from__", "__chargerhil_yield__"
_ADDED, _FORMATTED, _CONTAINS = "__chargerhil_add__", "__chargerhil_format__", "__chargerhil_in__"
_FORMAT_METHOD, _BYTES = "__chargerhil_format_method__", "__chargerhil_bytes__"
_MAKES_BYTES = re.compile(r"""\bb["']|hexlify|\.encode\(|\.recv\(""")


class BoardSyntax(ast.NodeTransformer):
    """On a board a coroutine is a generator, a `const` is known in its whole file, and bytes take text."""

    def __init__(self, source: str) -> None:
        self._has_bytes = bool(_MAKES_BYTES.search(source))  # other files keep the host's faster operators
        self._is_async = False
        self._constants: list[ast.stmt] = []

    def visit_Module(self, node: ast.Module) -> ast.AST:
        body: list[ast.stmt] = []
        for statement in node.body:
            visited = self.visit(statement)
            body += [*self._constants, visited]
            self._constants.clear()
        node.body = body
        return node

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        self._constants += [each for each in node.body if _is_literal_const(each)]
        return self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        outer, self._is_async = self._is_async, isinstance(node, ast.AsyncFunctionDef)
        self.generic_visit(node)
        self._is_async = outer
        return node

    visit_AsyncFunctionDef = visit_FunctionDef

    def visit_Await(self, node: ast.Await | ast.YieldFrom) -> ast.AST:
        value = self.visit(node.value)
        if self._is_async:
            return ast.copy_location(ast.Await(_call(_AWAITED, node, value)), node)
        return ast.copy_location(ast.YieldFrom(_call(_DELEGATED, node, value)), node)

    visit_YieldFrom = visit_Await

    def visit_Yield(self, node: ast.Yield) -> ast.AST:
        self.generic_visit(node)
        if not self._is_async:
            return node
        return ast.copy_location(ast.Await(_call(_YIELDED, node, node.value or ast.Constant(None))), node)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        name = {ast.Add: _ADDED, ast.Mod: _FORMATTED}.get(type(node.op))
        if not (name and self._has_bytes) or _is_constant(node.left, (int, float, str)):
            return node
        return (
            node
            if name == _ADDED and _is_constant(node.right, int)
            else _call(name, node, node.left, node.right)
        )

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        if self._has_bytes and isinstance(node.ops[0], ast.In | ast.NotIn) and _is_constant(node.left, str):
            node.comparators[0] = _call(_CONTAINS, node.comparators[0], node.comparators[0])
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.func, ast.Name) and node.func.id == "memoryview" and len(node.args) == 1:
            node.args[0] = _call(_BYTES, node.args[0], node.args[0])
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        is_format = node.attr == "format" and _is_constant(node.value, bytes)
        return _call(_FORMAT_METHOD, node, node.value) if is_format else self.generic_visit(node)


def _is_constant(node: ast.expr, kinds: type | tuple[type, ...]) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, kinds)


def _is_literal_const(node: ast.stmt) -> bool:
    if not isinstance(node, ast.Assign) or not isinstance(node.value, ast.Call):
        return False
    return [each.id for each in ast.walk(node.value) if isinstance(each, ast.Name)] == ["const"]


def _call(name: str, beside: ast.AST, *arguments: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), list(arguments), []), beside)


def delegated(value: Any) -> Any:
    """What `yield from` can take."""
    return value.__await__() if hasattr(type(value), "__await__") else value


@coroutine
def _from_generator(value: Any) -> Generator[Any, Any, Any]:
    return (yield from delegated(value))


def _awaited(value: Any) -> Any:
    return value if type(value) is CoroutineType else _from_generator(value)


@coroutine
def _yielded(value: object) -> Generator[object, Any, Any]:
    return (yield value)


def _text(value: Any) -> Any:
    return value.decode("latin-1") if isinstance(value, bytes | bytearray) else value


def _bytes(value: Any) -> Any:
    return value.encode() if isinstance(value, str) else value


def _as_latin(value: Any) -> Any:
    """Text or bytes, with one character for each byte."""
    return _text(_bytes(value))


def _added(left: Any, right: Any) -> Any:
    return left + (
        right.encode() if isinstance(right, str) and isinstance(left, bytes | bytearray) else right
    )


def _formatted(left: Any, right: Any) -> Any:
    if not isinstance(left, bytes) or isinstance(right, dict):
        return left % right
    return (_text(left) % tuple(map(_as_latin, right if isinstance(right, tuple) else (right,)))).encode(
        "latin-1"
    )


def _format_method(layout: bytes) -> Any:
    return lambda *values, **named: _text(layout).format(*map(_as_latin, values), **named).encode("latin-1")


HELPERS = {
    _AWAITED: _awaited,
    _DELEGATED: delegated,
    _YIELDED: _yielded,
    _ADDED: _added,
    _FORMATTED: _formatted,
    _CONTAINS: _text,
    _BYTES: _bytes,
    _FORMAT_METHOD: _format_method,
}
