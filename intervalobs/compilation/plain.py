"""Make a kernel's source behave, as plain Python, exactly as its machine code does."""

import functools
import operator
import threading
from collections.abc import Callable
from typing import Any

import numpy as np


class _ThreadState(threading.local):
    is_inside_kernel = False


_thread = _ThreadState()


class _Record(np.void):  # type: ignore[misc]
    """Has a property for each field. Those of `np.record` take ten times as long to read."""


def record_type(fields: list[tuple[str, Any]]) -> np.dtype[Any]:
    """A type of array element whose fields are attributes, in Python as in compiled code."""
    for name, _ in fields:
        setattr(_Record, name, _field(name))
    return np.dtype((_Record, fields))


def is_record_field(name: str) -> bool:
    return name in vars(_Record)


def _field(name: str) -> property:
    def write(record: Any, value: Any) -> None:
        record[name] = value

    return property(operator.itemgetter(name), write)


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
        return to_python(result)

    return run


def to_python(result: Any) -> Any:
    """Python's own numbers in place of NumPy's, as a compiled kernel returns them."""
    return _convert(result, np.generic, np.generic.item)


def _convert(value: Any, kind: type, convert: Callable[[Any], Any]) -> Any:
    if type(value) is tuple:
        return tuple([_convert(item, kind, convert) for item in value])
    return convert(value) if isinstance(value, kind) else value
