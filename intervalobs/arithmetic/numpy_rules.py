"""What NumPy's functions mean on intervals and on traced values, which share these tables."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from intervalobs.errors import InputError

# Each is also a method of intervals, balls and traced values, and a public function.
ELEMENTARY = (
    *(np.exp, np.expm1, np.log, np.log1p, np.log2, np.log10, np.sqrt),
    *(np.sin, np.cos, np.tan, np.arcsin, np.arccos, np.arctan),
    *(np.sinh, np.cosh, np.tanh, np.arcsinh, np.arccosh, np.arctanh),
)
OF_TWO = (np.arctan2, np.hypot, np.minimum, np.maximum)

_NAMES = ", ".join(f"iob.{function.__name__}" for function in (*ELEMENTARY, *OF_TWO))
SUPPORTED = f"+ - * / **, abs, {_NAMES}"
"""For messages."""


def name_of(ufunc: np.ufunc) -> str:
    """For messages. SciPy's special functions are ufuncs too."""
    return f"numpy.{ufunc.__name__}" if hasattr(np, ufunc.__name__) else ufunc.__name__


def _method(name: str) -> Callable[..., Any]:
    return lambda x, *others: getattr(x, name)(*others)


UFUNCS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.power: operator.pow,
    np.float_power: operator.pow,
    np.matmul: operator.matmul,
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.conjugate: operator.pos,
    np.absolute: abs,
    np.fabs: abs,
    np.bitwise_and: operator.and_,
    np.bitwise_or: operator.or_,
    np.less: operator.lt,
    np.less_equal: operator.le,
    np.greater: operator.gt,
    np.greater_equal: operator.ge,
    np.square: lambda x: x**2,
    np.reciprocal: lambda x: 1 / x,
    np.exp2: lambda x: 2**x,
    np.fmin: _method("minimum"),
    np.fmax: _method("maximum"),
    np.radians: _method("deg2rad"),
    np.degrees: _method("rad2deg"),
    **{f: _method(f.__name__) for f in (*ELEMENTARY, *OF_TWO, np.deg2rad, np.rad2deg)},
}
_NO_LIMIT = {np.minimum: math.inf, np.fmin: math.inf, np.maximum: -math.inf, np.fmax: -math.inf}


def item_by_item(
    ufunc: np.ufunc, method: str, inputs: Any, options: dict[str, Any], lift: Callable[[Any], Any]
) -> Any:
    """Call, reduce or accumulate a ufunc on object arrays, with `lift` applied to each item."""

    def apply(*items: Any) -> Any:
        if ufunc in _NO_LIMIT:
            limits = [x for x in items if not (isinstance(x, float) and x == _NO_LIMIT[ufunc])]
            if len(limits) == 1:
                return lift(limits[0])
        return UFUNCS[ufunc](*map(lift, items))

    # A product of matrices needs only + and * of its items.
    elementwise = ufunc
    if ufunc.signature is None:
        elementwise = np.frompyfunc(apply, ufunc.nin, 1, identity=ufunc.identity)
    return getattr(elementwise, method)(*(np.asarray(x, dtype=object) for x in inputs), **options)


def as_numpy_does(function: Callable[..., Any], args: Any, keywords: Any) -> Any:
    """Run NumPy's own code for a function, without its being handed back to an argument."""
    return np.empty(0).__array_function__(function, (np.ndarray,), args, keywords)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, **limits: Any) -> Any:
    lower, upper = limits.pop("min", a_min), limits.pop("max", a_max)
    if limits:
        raise InputError(f"numpy.clip cannot take {min(limits)}= here; use the value it returns")
    raised = a if lower is None else np.maximum(a, lower)
    return raised if upper is None else np.minimum(raised, upper)


def _norm(x: Any, ord: Any = None, axis: int | None = None, keepdims: bool = False) -> Any:
    """By squares, where NumPy's x·x would let an interval's square be negative."""
    is_vector = isinstance(axis, int) or np.ndim(x) == 1
    along: dict[str, Any] = {"axis": axis, "keepdims": True} if keepdims else {"axis": axis}
    if ord is None or ord == (2 if is_vector else "fro"):
        return np.sqrt(np.sum(x**2, **along))
    if is_vector and ord in (1, math.inf):
        return np.sum(abs(x), **along) if ord == 1 else np.max(abs(x), **along)
    raise InputError(
        f"numpy.linalg.norm cannot take ord={ord!r} here; "
        "use 1, 2 or inf for a vector, and the default for a matrix"
    )


REWRITTEN: dict[Callable[..., Any], Callable[..., Any]] = {np.clip: _clip, np.linalg.norm: _norm}
"""The functions whose own code would compare items, or lose tightness."""
