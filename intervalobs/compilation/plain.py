"""Make a kernel's source behave, as plain Python, exactly as its machine code does."""

import functools
import threading
from collections.abc import Callable
from typing import Any

import numpy as np


class _ThreadState(threading.local):
    is_inside_kernel = False


_thread = _ThreadState()


def is_inside_kernel() -> bool:
    return _thread.is_inside_kernel


def record_type(fields: list[tuple[str, Any]]) -> np.dtype[Any]:
    """A type of array element whose fields are attributes, in Python as in compiled code."""
    return np.dtype((np.record, fields))


@functools.cache
def as_plain(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function on NumPy's doubles, for which x/0 and overflow follow IEEE 754 silently."""

    @functools.wraps(function)
    def run(*args: Any, **keywords: Any) -> Any:
        args = _convert(args, float, np.float64)
        keywords = {name: _convert(x, float, np.float64) for name, x in keywords.items()}
        if _thread.is_inside_kernel:
            return _convert(function(*args, **keywords), float, np.float64)
        _thread.is_inside_kernel = True
        try:
            with np.errstate(all="ignore"):
                result = function(*args, **keywords)
        finally:
            _thread.is_inside_kernel = False
        return _convert(result, np.generic, np.generic.item)

    return run


def _convert(value: Any, kind: type, convert: Callable[[Any], Any]) -> Any:
    if type(value) is tuple:
        return tuple([_convert(item, kind, convert) for item in value])
    return convert(value) if isinstance(value, kind) else value
