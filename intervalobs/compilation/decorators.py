"""Decorators that compile kernels with Numba. Every kernel also runs as plain Python.

With NUMBA_DISABLE_JIT=1 nothing is compiled, and the results are the same bit for bit.
"""

import functools
import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from intervalobs.compilation.cache import KernelCache, can_cache
from intervalobs.compilation.patience import Patience, compile_from_now_on
from intervalobs.compilation.plain import as_plain

Function = TypeVar("Function", bound=Callable[..., Any])

_IS_JIT_DISABLED = os.environ.get("NUMBA_DISABLE_JIT", "") not in ("", "0")
_unregistered_instructions: list[tuple[Callable[..., Any], str, Callable[..., Any]]] = []


class _Kernel:
    """Stands in for Numba's dispatcher, which is made only when machine code is needed.

    Numba reads `py_func`, `targetoptions` and `_numba_type_` when another kernel calls this one.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, bool | str]) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self.targetoptions = function, options
        self.cache = KernelCache(function) if can_cache(function) else None
        self.patience: Patience | None = None
        self.is_flat = False
        self._dispatcher: Any = None
        self._machine_code: Any = None
        """The dispatcher, once calls from Python go to it."""

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        if self._machine_code is None:
            if self.patience is not None:
                if not keywords and self.patience.lasts_for(args):
                    return self.patience(*args)
                self.patience.end()
            if self.patience is None or self.patience.is_for_large_kernel:
                compile_from_now_on()
            self._machine_code = self.dispatcher
        return self._machine_code(*args, **keywords)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    @property
    def dispatcher(self) -> Any:
        from intervalobs.compilation import dispatchers

        with dispatchers.LOCK:
            while _unregistered_instructions:
                dispatchers.register_instruction(*_unregistered_instructions.pop())
            if self._dispatcher is None:
                self._dispatcher = dispatchers.make_dispatcher(
                    self.py_func,
                    self.targetoptions,
                    self.cache,
                    is_inner=isinstance(self, _InnerKernel),
                    is_flat=self.is_flat,
                )
        return self._dispatcher


class _InnerKernel(_Kernel):
    def __call__(self, *args: Any, **keywords: Any) -> Any:
        # It has no machine code of its own, so a call from Python runs the source.
        return as_plain(self.py_func)(*args, **keywords)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and may not allocate."""
    return _compile(function, _Kernel, nogil=True)


def plain_at_first(seconds: float = 0.2) -> Callable[[Function], Function]:
    """Let a `kernel` do small jobs as plain Python for this long, before it is compiled."""

    def allow(function: Function) -> Function:
        if isinstance(function, _Kernel) and function.cache is not None:
            function.patience = Patience(function, function.cache, seconds)
        return function

    return allow


def flattened(function: Function) -> Function:
    """Goes above `kernel` or `inner`. A call left in a loop keeps it from being vectorised."""
    if isinstance(function, _Kernel):
        function.is_flat = True
    return function


def is_compiled(function: Callable[..., Any]) -> bool:
    return isinstance(function, _Kernel) and bool(function.dispatcher.overloads)


def inner(function: Function) -> Function:
    """Compile a function for other kernels to call. A call from Python runs it uncompiled."""
    return _compile(function, _InnerKernel, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Like `inner`, but always copied into its callers, so that their loops can be vectorised."""
    return _compile(function, _InnerKernel, no_cpython_wrapper=True, forceinline=True)


def merged(function: Function) -> Function:
    """For a large function with one caller: compile the two as one, which saves a whole pass."""
    return _compile(function, _InnerKernel, no_cpython_wrapper=True, inline="always")


def instruction(types: str, generate: Callable[..., Any]) -> Callable[[Function], Function]:
    """Compile calls to a Python function into the machine instruction that does the same."""

    def register(function: Function) -> Function:
        @functools.wraps(function)
        def on_numpy_numbers(*args: Any) -> Any:
            result = function(*args)
            return np.float64(result) if isinstance(result, float) else result

        vars(on_numpy_numbers)["on_python_numbers"] = function
        _unregistered_instructions.append((on_numpy_numbers, types, generate))
        return cast(Function, on_numpy_numbers)

    return register


def _compile(function: Function, kind: type[_Kernel], **options: bool | str) -> Function:
    return cast(Function, as_plain(function) if _IS_JIT_DISABLED else kind(function, options))
