"""Where a board's Python means something else than the host's, the source is rewritten to match."""

import ast
from collections.abc import Generator
from types import CoroutineType, coroutine
from typing import Any

_AWAITED, _DELEGATED, _YIELDED = "__chargerhil_await__", "__chargerhil_from__", "__chargerhil_yield__"


class BoardSyntax(ast.NodeTransformer):
    """On a board a coroutine is a generator, and a `const` is known in its whole file."""

    def __init__(self) -> None:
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
            return ast.copy_location(ast.Await(_call(_AWAITED, value, node)), node)
        return ast.copy_location(ast.YieldFrom(_call(_DELEGATED, value, node)), node)

    visit_YieldFrom = visit_Await

    def visit_Yield(self, node: ast.Yield) -> ast.AST:
        self.generic_visit(node)
        if not self._is_async:
            return node
        return ast.copy_location(ast.Await(_call(_YIELDED, node.value or ast.Constant(None), node)), node)


def _is_literal_const(node: ast.stmt) -> bool:
    if not isinstance(node, ast.Assign) or not isinstance(node.value, ast.Call):
        return False
    return [each.id for each in ast.walk(node.value) if isinstance(each, ast.Name)] == ["const"]


def _call(name: str, argument: ast.expr, beside: ast.AST) -> ast.expr:
    return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), [argument], []), beside)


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


HELPERS = {_AWAITED: _awaited, _DELEGATED: delegated, _YIELDED: _yielded}
