"""Numba's side of a kernel. Importing Numba takes longer than a small job, so this loads late."""

import gc
import pickle
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, compiler_lock, registry, serialize, sigutils
from numba.extending import lower_builtin, type_callable

from intervalobs.compilation.cache import KernelCache
from intervalobs.compilation.flattening import FlatCompiler
from intervalobs.compilation.linking import LinkOnlyCompiler, put_together, take_apart
from intervalobs.compilation.notices import Notice, give

LOCK = compiler_lock.global_compiler_lock


class _Versions(caching.NullCache):  # type: ignore[misc]
    """The compiled versions of one function, in the form that Numba's dispatcher asks for."""

    def __init__(self, cache: KernelCache) -> None:
        self.stored = cache

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None makes Numba compile the function, and saving that replaces a damaged entry."""
        context.refresh()
        payload = self.stored.load(_variant(signature, context.codegen()))
        if payload is None:
            give(Notice.COMPILING)
            return None
        return put_together(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            payload = serialize.dumps(take_apart(compiled))
            self.stored.save(_variant(signature, compiled.codegen), payload)


def _variant(signature: Any, code_generator: Any) -> str:
    versions = sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__
    return repr((str(signature), code_generator.magic_tuple(), versions))


class _Dispatcher(registry.CPUDispatcher):  # type: ignore[misc]
    def _own_turn(self) -> AbstractContextManager[object]:
        is_cached = isinstance(self._cache, _Versions)
        return self._cache.stored.own_turn() if is_cached else nullcontext()

    def get_call_template(self, args: Any, keywords: Any) -> Any:
        # Numba would otherwise compile a function again for each integer literal it is given.
        general = tuple(numba.types.unliteral(arg) for arg in args)
        return super().get_call_template(general, keywords)

    def compile(self, signature: Any) -> Any:
        # The compiler makes millions of objects that stay alive, so collections only cost time.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            # In this order, threads cannot wait for each other's files.
            with LOCK, self._own_turn():
                return super().compile(signature)
        finally:
            if was_collecting:
                gc.enable()


class _InnerDispatcher(_Dispatcher):
    def _own_turn(self) -> AbstractContextManager[object]:
        return nullcontext()

    def add_overload(self, compiled: Any) -> None:
        self.overloads[tuple(compiled.signature.args)] = compiled


def make_dispatcher(
    function: Callable[..., Any],
    options: dict[str, bool | str],
    cache: KernelCache | None,
    *,
    is_inner: bool,
    is_flat: bool,
) -> Any:
    # Reference counting is off: it would cost more than the arithmetic between the calls.
    shared = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    kind = _InnerDispatcher if is_inner else _Dispatcher
    pipeline = LinkOnlyCompiler if is_inner else compiler.Compiler
    dispatcher = kind(
        function,
        locals={},
        targetoptions=shared | options,
        pipeline_class=FlatCompiler if is_flat else pipeline,
    )
    if cache is not None:
        dispatcher._cache = _Versions(cache)
    return dispatcher


def register_instruction(
    function: Callable[..., Any], types: str, generate: Callable[..., Any]
) -> None:
    arguments, result = sigutils.normalize_signature(types)
    type_callable(function)(lambda _context: _typer(result(*arguments)))
    lower_builtin(function, *arguments)(generate)


def _typer(signature: Any) -> Callable[..., Any]:
    if len(signature.args) == 1:
        return lambda x: signature
    return lambda x, y, z: signature
