"""Decorators that compile kernels with Numba. Every kernel also runs as plain Python.

With NUMBA_DISABLE_JIT=1 nothing is compiled, and the results are the same bit for bit.
"""

import functools
import gc
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, TypeVar, cast

import numba
from numba.core import compiler, compiler_lock, event, registry
from numba.extending import lower_builtin, type_callable

from intervalobs.compilation.cache import KernelCache, can_cache
from intervalobs.compilation.linking import LinkOnlyCompiler
from intervalobs.compilation.patience import Patience, compile_from_now_on
from intervalobs.compilation.plain import as_plain

Function = TypeVar("Function", bound=Callable[..., Any])


class _Kernel(registry.CPUDispatcher):  # type: ignore[misc]
    patience: Patience | None = None

    def _compile_for_args(self, *args: Any) -> Any:
        """Numba calls what this returns, when Python calls a kernel that is not yet in memory."""
        if self.patience is None:
            compile_from_now_on()
        elif self.patience.lasts_for(args[0]) and not self.overloads and not self._is_on_disk:
            return self.patience
        return super()._compile_for_args(*args)

    @functools.cached_property
    def _is_on_disk(self) -> bool:
        return isinstance(self._cache, KernelCache) and self._cache.has_entries()

    def _own_turn(self) -> AbstractContextManager[object]:
        return self._cache.own_turn() if isinstance(self._cache, KernelCache) else nullcontext()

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
            with compiler_lock.global_compiler_lock, self._own_turn():
                return super().compile(signature)
        finally:
            if was_collecting:
                gc.enable()


class _InnerKernel(_Kernel):
    def _own_turn(self) -> AbstractContextManager[object]:
        return nullcontext()

    def add_overload(self, compiled: Any) -> None:
        self.overloads[tuple(compiled.signature.args)] = compiled

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        # It has no machine code of its own, so a call from Python runs the source.
        return as_plain(self.py_func)(*args, **keywords)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and may not allocate."""
    return _compile(function, _Kernel, nogil=True)


def plain_at_first(seconds: float = 0.1) -> Callable[[Function], Function]:
    """Let a `kernel` do small jobs as plain Python for this long, before it is compiled."""

    def allow(function: Function) -> Function:
        if isinstance(function, _Kernel):
            function.patience = Patience(function.py_func, seconds)
        return function

    return allow


def is_compiled(function: Callable[..., Any]) -> bool:
    return isinstance(function, _Kernel) and bool(function.overloads)


def inner(function: Function) -> Function:
    """Compile a function for other kernels to call. A call from Python runs it uncompiled."""
    return _compile(function, _InnerKernel, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Like `inner`, but always copied into its callers, so that their loops can be vectorised."""
    return _compile(function, _InnerKernel, no_cpython_wrapper=True, forceinline=True)


def merged(function: Function) -> Function:
    """For a large function with one caller: compile the two as one, which saves a whole pass."""
    return _compile(function, _InnerKernel, no_cpython_wrapper=True, inline="always")


def instruction(signature: Any, generate: Callable[..., Any]) -> Callable[[Function], Function]:
    """Compile calls to a Python function into the machine instruction that does the same."""

    def register(function: Function) -> Function:
        type_callable(function)(lambda _context: _typer(signature))
        lower_builtin(function, *signature.args)(generate)
        return function

    return register


def _typer(signature: Any) -> Callable[..., Any]:
    if len(signature.args) == 1:
        return lambda x: signature
    return lambda x, y, z: signature


def _compile(function: Function, kind: type[_Kernel], **options: bool | str) -> Function:
    if numba.config.DISABLE_JIT:
        return cast(Function, as_plain(function))
    # Reference counting is off: it would cost more than the arithmetic between the calls.
    shared = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    pipeline = LinkOnlyCompiler if kind is _InnerKernel else compiler.Compiler
    compiled = kind(function, locals={}, targetoptions=shared | options, pipeline_class=pipeline)
    if can_cache(function):
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


@contextmanager
def on_first_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if, inside the block, a kernel is not found in the cache."""
    notify_once = functools.cache(notify)

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            notify_once()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
