"""NumPy's functions on traced values, and the array in which a user's function receives them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from intervalobs.arithmetic.functions import current_lift
from intervalobs.arithmetic.numpy_rules import (
    REWRITTEN,
    SUPPORTED,
    UFUNCS,
    as_numpy_does,
    item_by_item,
    name_of,
)
from intervalobs.errors import TracingError

NOT_A_FLOAT = (
    "a traced value is not a float; write iob.exp or np.exp in place of math.exp and the like, "
    "and collect results in a list or in np.zeros_like(x), not in a float array"
)


class TermArray(np.ndarray[Any, Any]):
    """An array of terms and constants. On a plain array, `np.maximum` would compare the items."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, inputs, options, current_lift())

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        return apply_function(function, args, kwargs)

    def clip(self, min: Any = None, max: Any = None) -> Any:  # type: ignore[override]
        return np.clip(self, min, max)


def as_term_array(value: Any) -> Any:
    """An array of objects as a `TermArray`, and anything else as it is."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value.view(TermArray)
    return value


def _plain(value: Any) -> Any:
    return np.asarray(value) if isinstance(value, TermArray) else value


def _unsupported(name: str) -> TracingError:
    return TracingError(f"{name} cannot be traced; build it from {SUPPORTED}")


def apply_ufunc(
    ufunc: np.ufunc,
    method: str,
    inputs: tuple[Any, ...],
    options: dict[str, Any],
    lift: Callable[[Any], Any] | None,
) -> Any:
    outs = options.get("out", ())
    if outs:
        options = options | {"out": tuple(map(_plain, outs))}
    arrays = [np.asarray(x) for x in inputs]
    if all(array.dtype != object for array in arrays):
        # Such as np.zeros_like(x, dtype=float), which has the class but holds no terms.
        return as_term_array(getattr(ufunc, method)(*map(_plain, inputs), **options))
    if (ufunc not in UFUNCS and ufunc.signature is None) or method == "at":
        raise _unsupported(name_of(ufunc))
    if any(getattr(out, "dtype", None) != np.object_ for out in outs):
        raise TracingError(NOT_A_FLOAT)
    return as_term_array(item_by_item(ufunc, method, inputs, options, lift or (lambda x: x)))


def apply_function(function: Any, args: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    if function in REWRITTEN:
        return REWRITTEN[function](*args, **keywords)
    try:
        return as_term_array(as_numpy_does(function, args, keywords))
    except (TypeError, AttributeError) as error:
        if isinstance(error, TracingError) and str(error) != NOT_A_FLOAT:
            raise
        raise _unsupported(f"this use of {function.__module__}.{function.__name__}") from error
