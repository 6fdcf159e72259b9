"""Rewrite a kernel's source into plain Python that runs many times faster than `as_plain` does.

`as_plain` keeps every double as NumPy's, at the price of a wrapper around each call. Here kernels
call each other directly, on Python's own numbers. Those compute the same doubles, but raise errors
in a division by zero and in a power, so these operations are handed to NumPy.
"""

import ast
import functools
import inspect
import threading
import time
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from intervalobs.compilation.cache import can_cache, source_of
from intervalobs.compilation.plain import as_plain, is_record_field, to_python

_NATIVE = (
    "float(__value) if (__type := type(__value := X)) is __float64"
    " else int(__value) if __type is __int64 else __value"
)
_DIVISOR = "(__divisor := X) or __zero_to_numpy(__divisor)"
_DIVISIONS = (ast.Div, ast.FloorDiv, ast.Mod)


class OutOfTimeError(Exception):
    """The kernel was stopped part of the way through, so its arrays are spoilt."""


class _ThreadState(threading.local):
    deadline = 0.0
    next_check = 0.0
    seconds_translating = 0.0


_thread = _ThreadState()


def running_time() -> float:
    """This thread's processor time, less that spent translating, which is done only once."""
    return time.thread_time() - _thread.seconds_translating


def run_translated(function: Callable[..., Any], args: tuple[Any, ...], seconds: float) -> Any:
    """Call a kernel's source, and raise OutOfTimeError soon after `seconds`."""
    _thread.deadline, _thread.next_check = running_time() + seconds, time.perf_counter() + seconds
    with np.errstate(all="ignore"):
        return to_python(_translated(function)(*args))


def _check_time() -> None:
    # The wall clock is the quicker to read, and never runs behind the other.
    if time.perf_counter() > _thread.next_check:
        seconds_left = _thread.deadline - running_time()
        if seconds_left <= 0.0:
            raise OutOfTimeError
        _thread.next_check = time.perf_counter() + seconds_left


def _to_numpy(value: Any) -> Any:
    return np.float64(value) if type(value) is float else value


def _zero_to_numpy(zero: Any) -> Any:
    return np.float64(zero) if isinstance(zero, float) else np.int64(zero)


def _invert(value: Any) -> Any:
    return not value if type(value) is bool else ~value


def _definition(function: Any) -> Any:
    """A fresh tree of the function, with the line numbers of its file."""
    skipped = function.__code__.co_firstlineno - 1
    lines = source_of(function.__module__).splitlines(keepends=True)[skipped:]
    return ast.parse("\n" * skipped + "".join(inspect.getblock(lines))).body[0]


@functools.cache
def _translated(function: Any) -> Callable[..., Any]:
    if not can_cache(function):
        return as_plain(function)
    start = time.thread_time()
    rewriter = _Rewriter(function)
    definition = _definition(function)
    definition.decorator_list = []
    definition.body = [rewriter.visit(statement) for statement in definition.body]
    module = ast.fix_missing_locations(ast.Module([definition], []))
    constants = compile(module, function.__code__.co_filename, "exec").co_consts
    code = next(filter(inspect.iscode, constants))
    _thread.seconds_translating += time.thread_time() - start
    return FunctionType(code, rewriter.names, None, function.__defaults__)


class _Rewriter(ast.NodeTransformer):
    def __init__(self, function: Any) -> None:
        self._globals = function.__globals__
        self._locals = {*function.__code__.co_varnames, *function.__code__.co_cellvars}
        self._callees: set[str] = set()
        self.names: dict[str, Any] = {
            "__float64": np.float64,
            "__int64": np.int64,
            "__to_numpy": _to_numpy,
            "__zero_to_numpy": _zero_to_numpy,
            "__invert": _invert,
            "__check_time": _check_time,
        }
        """The globals of the new function. As in compiled code, their values are fixed."""

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in self._globals and node.id not in self._locals:
            self._bind(node.id, self._globals[node.id])
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        self.generic_visit(node)
        owner = node.value
        if isinstance(owner, ast.Name) and isinstance(self.names.get(owner.id), ModuleType):
            name = f"{owner.id}.{node.attr}"
            self._bind(name, getattr(self.names[owner.id], node.attr))
            return ast.copy_location(ast.Name(name, ast.Load()), node)
        if isinstance(node.ctx, ast.Load) and is_record_field(node.attr):
            return _around(node, _NATIVE)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        # A literal index nearly always picks from a tuple, whose items need no converting.
        is_element = not isinstance(node.slice, ast.Constant | ast.Slice)
        self.generic_visit(node)
        return _around(node, _NATIVE) if is_element and isinstance(node.ctx, ast.Load) else node

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, _DIVISIONS):
            node.right = _around(node.right, _DIVISOR)
        elif isinstance(node.op, ast.Pow):
            node.left = _around(node.left, "__to_numpy(X)")
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
        self.generic_visit(node)
        if isinstance(node.op, _DIVISIONS):
            node.value = _around(node.value, _DIVISOR)
        elif isinstance(node.op, ast.Pow):
            raise NotImplementedError("write x = x**y in a kernel, not x **= y")
        return node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        self.generic_visit(node)
        return _around(node.operand, "__invert(X)") if isinstance(node.op, ast.Invert) else node

    def visit_For(self, node: ast.For) -> ast.stmt:
        self.generic_visit(node)
        # In an innermost loop of bare arithmetic, the check would cost as much as the work.
        parts = (part for statement in node.body for part in ast.walk(statement))
        if any(map(self._is_long, parts)):
            node.body.insert(0, ast.Expr(_around(node.iter, "__check_time()")))
        return node

    def visit_While(self, node: ast.While) -> ast.stmt:
        self.generic_visit(node)
        node.body.insert(0, ast.Expr(_around(node.test, "__check_time()")))
        return node

    def _is_long(self, node: ast.AST) -> bool:
        return node.id in self._callees if isinstance(node, ast.Name) else isinstance(node, ast.For)

    def _bind(self, name: str, value: Any) -> None:
        source = getattr(value, "py_func", None)
        if source is None:
            self.names[name] = getattr(value, "on_python_numbers", value)
            return

        def translate_and_call(*args: Any, **keywords: Any) -> Any:
            self.names[name] = _translated(source)
            return self.names[name](*args, **keywords)

        self._callees.add(name)
        self.names[name] = translate_and_call


def _around(node: ast.expr, template: str) -> ast.expr:
    """The expression `template`, with the node in place of X, on the node's line."""

    class Filler(ast.NodeTransformer):
        def visit_Name(self, name: ast.Name) -> ast.expr:
            return node if name.id == "X" else name

    expression = ast.parse(template, mode="eval").body
    for part in ast.walk(expression):
        ast.copy_location(part, node)
    filled: ast.expr = Filler().visit(expression)
    return filled
