"""The `Interval` type: one interval, or a NumPy-shaped array of them."""

from __future__ import annotations

import importlib
import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn, SupportsIndex

import numpy as np

from intervalobs.arithmetic import bridges, derived, loops, pairs
from intervalobs.arithmetic.endpoints import is_number_like, parse_endpoints
from intervalobs.arithmetic.exact import format_lower, format_upper, to_fraction
from intervalobs.arithmetic.float_mode import require_default_float_mode
from intervalobs.arithmetic.numpy_rules import (
    REWRITTEN,
    SUPPORTED,
    UFUNCS,
    as_numpy_does,
    item_by_item,
    name_of,
)
from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError, TracingError, UndecidableError

_MOST_PRODUCTS_AT_ONCE = 2**18


def _on_items(function: Callable[..., Any]) -> Callable[..., Any]:
    """A method that runs a NumPy function on the separate intervals."""
    return lambda self, *args, **keywords: function(np.asarray(self), *args, **keywords)


def _binary(
    operation: Callable[[Interval, Interval], Any], *, reflected: bool = False
) -> Callable[[Interval, Any], Interval]:
    def method(self: Interval, other: Any) -> Any:
        if not isinstance(other, Interval):
            if not is_number_like(other):
                return NotImplemented
            other = Interval(other)
        return operation(other, self) if reflected else operation(self, other)

    return method


def _run(loop: Callable[..., None], *operands: Interval, extra: tuple[int, ...] = ()) -> Interval:
    require_default_float_mode()
    ends: Any = [end for operand in operands for end in (operand._lo, operand._hi)]
    shape = ends[0].shape
    if shape != ends[-1].shape:
        shape = np.broadcast_shapes(shape, ends[-1].shape)
        ends = [end if end.shape == shape else np.broadcast_to(end, shape).copy() for end in ends]
    lo, hi = np.empty(shape), np.empty(shape)
    loop(*[end.ravel() for end in ends], lo.ravel(), hi.ravel(), *extra)
    return Interval.unchecked(lo, hi)


def _loop(loop: Callable[..., None]) -> Callable[[Interval, Interval], Interval]:
    return lambda x, y: _run(loop, x, y)


def _derived(kind: int) -> Callable[[Interval], Interval]:
    return lambda x: _run(loops.derived, x, extra=(kind,))


def _as_interval(value: Any) -> Interval:
    return value if isinstance(value, Interval) else Interval(value)


def _has_infinity(value: Any) -> bool:
    """Whether plain numbers include ±∞, which as a limit of `clip` or `minimum` means none."""
    if isinstance(value, Interval):
        return False
    return any(isinstance(x, float) and math.isinf(x) for x in np.asarray(value, object).flat)


def _unsupported(name: str) -> UndecidableError:
    return UndecidableError(f"{name} does not take intervals; use .lo and .hi, or {SUPPORTED}")


def _no_remainder(*_: object) -> NoReturn:
    raise _unsupported("rounding, % or //")


def _unless_empty(empty: Any, lo: Any, hi: Any) -> Interval:
    return Interval.unchecked(np.where(empty, math.inf, lo), np.where(empty, -math.inf, hi))


def _intersect(x: Interval, y: Interval) -> Interval:
    lo, hi = np.maximum(x._lo, y._lo), np.minimum(x._hi, y._hi)
    return _unless_empty(lo > hi, lo, hi)


def _hull(x: Interval, y: Interval) -> Interval:
    return Interval.unchecked(np.minimum(x._lo, y._lo), np.maximum(x._hi, y._hi))


def _minimum(x: Interval, y: Interval) -> Interval:
    empty = x.is_empty | y.is_empty
    return _unless_empty(empty, np.minimum(x._lo, y._lo), np.minimum(x._hi, y._hi))


def _hypot(x: Interval, y: Interval) -> Interval:
    # Each scale gives an enclosure, and at one of them the squares neither overflow nor vanish.
    small, plain, large = (
        ((x * scale) ** 2 + (y * scale) ** 2).sqrt() / scale for scale in (2.0**600, 1.0, 2.0**-600)
    )
    return small & plain & large


def _power(x: Interval, y: Interval) -> Interval:
    if not y.ndim and y.lo == y.hi and y.lo.is_integer() and abs(y.lo) < 2**53:
        # The usual case has a quicker loop.
        return _run(loops.integer_power, x, extra=(int(y.lo),))
    if y.exact is not None and y.exact.denominator == 1 and abs(y.exact) >= 2**53:
        # The doubles around such an exponent do not tell whether it is odd.
        if y.exact % 2 == 0:
            return _run(loops.power, abs(x), y)
        above, below = (_run(loops.power, z & Interval(0.0, math.inf), y) for z in (x, -x))
        return above | -below
    result, is_root = _run(loops.power, x, y), (y._lo == 0.5) & (y._hi == 0.5)
    if not is_root.any():
        return result
    root = x.sqrt()
    return Interval.unchecked(
        np.where(is_root, root._lo, result._lo), np.where(is_root, root._hi, result._hi)
    )


def _matmul(x: Interval, y: Interval) -> Interval:
    if not x.ndim or not y.ndim or x.shape[-1] != y.shape[max(y.ndim - 2, 0)]:
        raise InputError(f"shapes {x.shape} and {y.shape} do not fit a matrix product")
    if y.ndim == 1:
        return (x * y).sum(axis=-1)
    left, right = x[..., None], y if x.ndim == 1 else y[..., None, :, :]
    products = math.prod(np.broadcast_shapes(left.shape, right.shape))
    if products <= max(_MOST_PRODUCTS_AT_ONCE, x._lo.size, y._lo.size):
        return (left * right).sum(axis=-2)
    # The same sums in the same order, holding one term of each at a time.
    total = Interval(0.0)
    for k in range(x.shape[-1]):
        total = total + left[..., k, :] * right[..., k, :]
    return total


def _as_written(value: Any) -> Any:
    """A copy that later changes to the caller's list or array cannot reach."""
    return value.copy() if isinstance(value, list | np.ndarray) else value


def _is_exact_number(value: Any, *, is_rounded: Any) -> bool:
    if isinstance(value, str):
        return not value.startswith("[")
    if isinstance(value, int | np.integer):
        return bool(is_rounded)
    return isinstance(value, Decimal | Fraction)


def _is_double(value: Any) -> bool:
    return value is None or isinstance(value, float) or getattr(value, "dtype", None) == np.float64


def _decide(certain: Any, impossible: Any, x: Interval, symbol: str, y: Interval) -> Any:
    if not np.all(certain ^ impossible) or np.any(x.is_empty | y.is_empty):
        raise UndecidableError(
            f"cannot decide whether {x} {symbol} {y}; compare the endpoints .lo and .hi instead"
        )
    return _plain(certain)


def _less(x: Interval, y: Interval) -> Any:
    return _decide(x._hi < y._lo, x._lo >= y._hi, x, "<", y)


def _less_equal(x: Interval, y: Interval) -> Any:
    return _decide(x._hi <= y._lo, x._lo > y._hi, x, "<=", y)


def _plain(array: Any) -> Any:
    """A Python scalar for a scalar, and otherwise a view that cannot alter the interval."""
    if array.ndim == 0:
        return array.item()
    view = array.view()
    view.flags.writeable = False
    return view


class Interval:
    """A closed set of reals with double endpoints, or an array of them. It is immutable.

    Every operation encloses its exact result over the points where it is defined, so
    `sqrt([-1, 4])` is [0, 2]. A float means that exact double; text, `Decimal` and `Fraction`
    are enclosed outward. The empty interval has lo = +∞ and hi = -∞.
    """

    __slots__ = ("_hi", "_lo", "exact", "written")
    _lo: Floats
    _hi: Floats
    exact: Fraction | None
    """The decimal or fraction that this was made from, kept for work at higher precision."""
    written: tuple[Any, Any] | None
    """The arguments that this was made from, unless doubles, kept for the exact sides of a box."""

    def __init__(self, lo: Any, hi: Any = None) -> None:
        require_default_float_mode()
        self._lo, self._hi = parse_endpoints(lo, hi)
        self.exact = self.written = None
        if hi is None and isinstance(lo, Interval):
            self.exact = lo.exact
            self.written = (lo, None) if lo is PI else lo.written
        elif not (_is_double(lo) and _is_double(hi)):
            self.written = _as_written(lo), _as_written(hi)
            if hi is None and _is_exact_number(lo, is_rounded=self._lo != self._hi):
                self.exact = to_fraction(lo)

    @classmethod
    def unchecked(cls, lo: Any, hi: Any) -> Interval:
        """Adopt, without a check or a copy, double arrays of one shape that are valid bounds."""
        result = cls.__new__(cls)
        result._lo, result._hi = np.asarray(lo, np.float64), np.asarray(hi, np.float64)
        result.exact = result.written = None
        return result

    @classmethod
    def empty(cls, shape: int | tuple[int, ...] = ()) -> Interval:
        return cls.unchecked(np.full(shape, math.inf), np.full(shape, -math.inf))

    @classmethod
    def entire(cls, shape: int | tuple[int, ...] = ()) -> Interval:
        return cls.unchecked(np.full(shape, -math.inf), np.full(shape, math.inf))

    @classmethod
    def from_arb(cls, ball: Any) -> Interval:
        """Enclose an Arb ball, or a list of them."""
        if isinstance(ball, list | tuple | np.ndarray):
            return cls([cls.from_arb(item) for item in ball])
        return cls(*bridges.arb_endpoints(ball))

    @classmethod
    def from_pyinterval(cls, union: Any) -> Interval:
        """The hull of a pyinterval value, which may have several components."""
        return cls(union[0].inf, union[-1].sup) if len(union) else cls.empty()

    def to_arb(self) -> Any:
        """An Arb ball around this interval; nested lists of them for an array."""
        return [x.to_arb() for x in self] if self.ndim else bridges.to_arb(self.lo, self.hi)

    def to_pyinterval(self) -> Any:
        """The same set as a pyinterval value; nested lists of them for an array."""
        if self.ndim:
            return [x.to_pyinterval() for x in self]
        return bridges.to_pyinterval(self.lo, self.hi)

    def to_pairs(self) -> Floats:
        """A new array with one more axis, which holds lo and hi."""
        return np.stack([self._lo, self._hi], axis=-1)

    @property
    def lo(self) -> Any:
        return _plain(self._lo)

    @property
    def hi(self) -> Any:
        return _plain(self._hi)

    @property
    def is_empty(self) -> Any:
        return _plain(self._lo > self._hi)

    @property
    def mid(self) -> Any:
        """A double inside, as near the centre as possible; NaN if empty."""
        return self._nan_if_empty(_run(loops.midpoint_radius, self)._lo)

    @property
    def rad(self) -> Any:
        """The least double for which mid ± rad covers the interval; NaN if empty."""
        return self._nan_if_empty(_run(loops.midpoint_radius, self)._hi)

    @property
    def width(self) -> Any:
        """hi - lo, rounded up; NaN if empty."""
        return self._nan_if_empty((self - self)._hi + 0.0)

    def _nan_if_empty(self, values: Floats) -> Any:
        return _plain(np.where(self.is_empty, math.nan, values))

    def contains(self, other: Any) -> Any:
        """Whether each number or interval of `other` lies inside, element by element."""
        inside = Interval(other)
        return _plain((self._lo <= inside._lo) & (inside._hi <= self._hi))

    def __contains__(self, other: Any) -> bool:
        return bool(np.all(self.contains(other)))

    def bisect(self) -> tuple[Interval, Interval]:
        """Two halves that cover this interval. A box is cut across its widest side."""
        if np.any(self.is_empty):
            return self, self
        widest = np.unravel_index(np.argmax(self.width), self.shape)
        lo, hi = self._lo.copy(), self._hi.copy()
        lo[widest] = hi[widest] = self[widest].mid
        return Interval.unchecked(self._lo, hi), Interval.unchecked(lo, self._hi)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._lo.shape

    @property
    def ndim(self) -> int:
        return self._lo.ndim

    @property
    def T(self) -> Interval:  # noqa: N802
        return Interval.unchecked(self._lo.T, self._hi.T)

    def reshape(self, *shape: Any) -> Interval:
        return Interval.unchecked(self._lo.reshape(*shape), self._hi.reshape(*shape))

    def __len__(self) -> int:
        return len(self._lo)

    def __getitem__(self, index: Any) -> Interval:
        return Interval.unchecked(self._lo[index], self._hi[index])

    def __iter__(self) -> Iterator[Interval]:
        return (self[i] for i in range(len(self)))

    __add__ = __radd__ = _binary(_loop(loops.add))
    __mul__ = __rmul__ = _binary(_loop(loops.multiply))
    __and__ = __rand__ = _binary(_intersect)
    __or__ = __ror__ = _binary(_hull)
    __sub__ = _binary(_loop(loops.subtract))
    __rsub__ = _binary(_loop(loops.subtract), reflected=True)
    __truediv__ = _binary(_loop(loops.divide))
    __rtruediv__ = _binary(_loop(loops.divide), reflected=True)
    __pow__ = _binary(_power)
    __rpow__ = _binary(_power, reflected=True)
    __matmul__ = dot = _binary(_matmul)
    __rmatmul__ = _binary(_matmul, reflected=True)
    minimum = _binary(_minimum)
    maximum = _binary(lambda x, y: -_minimum(-x, -y))
    arctan2 = _binary(_loop(loops.arctan2))
    hypot = _binary(_hypot)
    __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = __round__ = _no_remainder
    __lt__: Callable[[Interval, Any], Any] = _binary(_less)
    __gt__: Callable[[Interval, Any], Any] = _binary(_less, reflected=True)
    __le__: Callable[[Interval, Any], Any] = _binary(_less_equal)
    __ge__: Callable[[Interval, Any], Any] = _binary(_less_equal, reflected=True)

    def __eq__(self, other: object) -> Any:
        """Two intervals are equal as sets. Against a number, an undecidable answer raises."""
        if isinstance(other, Interval):
            return _plain((self._lo == other._lo) & (self._hi == other._hi))
        if isinstance(other, str) or not is_number_like(other):
            return NotImplemented
        number = Interval(other)
        certain = (self._lo == number._hi) & (self._hi == number._lo)
        return _decide(
            np.asarray(certain), np.logical_not(self.contains(number)), self, "==", number
        )

    def __ne__(self, other: object) -> Any:
        equal = self.__eq__(other)
        return equal if equal is NotImplemented else _plain(np.logical_not(equal))

    def __hash__(self) -> int:
        # A single point equals its number, so it must hash like it.
        return hash(self.lo if not self.ndim and self.lo == self.hi else (self.lo, self.hi))

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        # PI is recognised by identity, so it is pickled by name.
        return "PI" if self is PI else super().__reduce_ex__(protocol)

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        for name in self.__slots__:
            setattr(self, name, state[1].get(name))

    def __bool__(self) -> bool:
        raise UndecidableError("an interval is neither true nor false; test .is_empty, .lo or .hi")

    def __float__(self) -> float:
        if self.ndim or self._lo != self._hi:
            raise UndecidableError(
                f"{self} is not one float; use .lo, .hi or .mid, and iob.exp in place of math.exp"
            )
        return float(self._lo)

    def __neg__(self) -> Interval:
        return Interval.unchecked(-self._hi, -self._lo)

    def __pos__(self) -> Interval:
        return self

    def __abs__(self) -> Interval:
        return self.maximum(-self).maximum(0.0)

    def sqrt(self) -> Interval:
        return _run(loops.sqrt, self)

    def exp(self) -> Interval:
        return _run(loops.exp, self)

    def log(self) -> Interval:
        return _run(loops.log, self)

    def sin(self) -> Interval:
        return _run(loops.sine, self, extra=(0,))

    def cos(self) -> Interval:
        return _run(loops.sine, self, extra=(1,))

    def tanh(self) -> Interval:
        return _run(loops.tanh, self)

    tan = _derived(derived.TAN)
    arctan = _derived(derived.ARCTAN)
    sinh = _derived(derived.SINH)
    arcsinh = _derived(derived.ARCSINH)
    cosh = _derived(derived.COSH)
    expm1 = _derived(derived.EXPM1)
    log1p = _derived(derived.LOG1P)
    arctanh = _derived(derived.ARCTANH)
    arccosh = _derived(derived.ARCCOSH)
    arcsin = _derived(derived.ARCSIN)
    arccos = _derived(derived.ARCCOS)

    def log2(self) -> Interval:
        return self.log() / Interval(2.0).log()

    def log10(self) -> Interval:
        return self.log() / Interval(10.0).log()

    def deg2rad(self) -> Interval:
        return self * PI / 180

    def rad2deg(self) -> Interval:
        return self * 180 / PI

    def exp2(self) -> Interval:
        return 2**self

    # On a plain array of objects, a ufunc calls the method of its own name.
    radians, degrees, fabs, conjugate = deg2rad, rad2deg, __abs__, __pos__

    def sum(self, axis: int | None = None, out: None = None) -> Interval:
        """Add along an axis, or add everything. `out` is there for `np.sum` and must be None."""
        if out is not None:
            raise InputError("intervals are immutable; leave out `out`")
        require_default_float_mode()
        ends = [
            x.ravel() if axis is None else np.moveaxis(x, axis, -1) for x in (self._lo, self._hi)
        ]
        lo, hi = np.empty(ends[0].shape[:-1]), np.empty(ends[0].shape[:-1])
        rows = [np.ascontiguousarray(x).reshape(lo.size, x.shape[-1]) for x in ends]
        loops.sum_rows(rows[0], rows[1], lo.ravel(), hi.ravel())
        return Interval.unchecked(lo, hi)

    def min(self, axis: int | None = None, out: None = None) -> Interval:
        """Enclose the least element along an axis, or of all."""
        return _unless_empty(np.any(self.is_empty, axis), self._lo.min(axis), self._hi.min(axis))

    def max(self, axis: int | None = None, out: None = None) -> Interval:
        """Enclose the greatest element along an axis, or of all."""
        return -(-self).min(axis)

    def mean(self, axis: int | None = None, dtype: None = None, out: None = None) -> Interval:
        """Enclose the mean along an axis, or of all."""
        return self.sum(axis, out) / (self._lo.size if axis is None else self.shape[axis])

    def prod(self, axis: int | None = None, **options: Any) -> Any:
        """Enclose the product along an axis, or of all."""
        return np.multiply.reduce(self, axis, **options)

    def clip(self, min: Any = None, max: Any = None) -> Any:
        return REWRITTEN[np.clip](self, min, max)

    # So that a function written for a traced array also takes a box.
    cumsum, cumprod = _on_items(np.cumsum), _on_items(np.cumprod)
    var, std = _on_items(np.var), _on_items(np.std)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if not all(isinstance(x, Interval) or is_number_like(x) for x in inputs):
            if any(type(x) is np.ndarray for x in inputs):
                # A plain array of traced values: let NumPy pair them with our elements.
                items = (np.asanyarray(x, dtype=object) for x in inputs)
                return getattr(ufunc, method)(*items, **options)
            return NotImplemented
        if ufunc not in UFUNCS:
            raise _unsupported(name_of(ufunc))
        if "out" in options:
            if any(getattr(out, "dtype", None) != np.object_ for out in options["out"]):
                raise UndecidableError(
                    "an array of floats cannot hold intervals; write a = a + x, and not a += x"
                )
            return item_by_item(ufunc, method, inputs, options, _as_interval)
        has_no_limit = ufunc in (np.minimum, np.maximum) and any(map(_has_infinity, inputs))
        if method == "__call__" and not options and not has_no_limit:
            return UFUNCS[ufunc](*map(_as_interval, inputs))
        return Interval(item_by_item(ufunc, method, inputs, options, _as_interval))

    def __array_function__(self, function: Any, types: Any, args: Any, keywords: Any) -> Any:
        if not all(kind in (Interval, np.ndarray) for kind in types):
            return NotImplemented
        if function in REWRITTEN:
            return REWRITTEN[function](*args, **keywords)
        if function is np.linalg.solve and not keywords and all(map(is_number_like, args)):
            # The solver is built on this class, so it cannot be imported first.
            solver = importlib.import_module("intervalobs.arithmetic.linear_systems")
            return solver.solve_linear(*args)
        try:
            return as_numpy_does(function, args, keywords)
        except (UndecidableError, TracingError):
            raise
        except (TypeError, AttributeError, ValueError) as error:
            if isinstance(error, ValueError) and not isinstance(error.__cause__, UndecidableError):
                raise
            raise _unsupported(f"this use of numpy.{function.__name__}") from error

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        elements = np.empty(self.shape, dtype=object)
        for index in np.ndindex(self.shape):
            elements[index] = self[index]
        return elements if dtype is None else elements.astype(dtype)

    def __format__(self, spec: str) -> str:
        """Print outward; `f"{x:.6}"` keeps six significant digits."""
        if self.ndim:
            return "[" + ", ".join(format(x, spec) for x in self) + "]"
        precision = re.fullmatch(r"(?:\.([1-9]\d{0,2}))?g?", spec)
        if precision is None:
            raise InputError(
                f"cannot format an interval as {spec!r}; use .6 for 6 significant digits"
            )
        digits = int(precision[1] or 17)
        if self.is_empty:
            return "[empty]"
        return f"[{format_lower(self.lo, digits)}, {format_upper(self.hi, digits)}]"

    def __str__(self) -> str:
        return format(self)

    def __repr__(self) -> str:
        if self.ndim:
            return f"Interval({self._lo!r}, {self._hi!r})"
        return "Interval.empty()" if self.is_empty else f"Interval({self.lo!r}, {self.hi!r})"


PI = Interval.unchecked(*pairs.PI)


def as_box(box: Any, name: str = "box") -> Interval:
    """An interval vector from (lo, hi) pairs, an (n, 2) array, intervals or plain numbers."""
    try:
        if isinstance(box, Interval):
            result = box
        elif isinstance(box, np.ndarray) and box.ndim == 2 and box.shape[1] == 2:
            result = Interval(box[:, 0], box[:, 1])
        else:
            result = Interval([_side(side) for side in box])
    except (InputError, TypeError) as error:
        raise InputError(f"{name}: {error}") from None
    if result.ndim != 1 or not len(result):
        raise InputError(f"{name} needs one (lower, upper) pair for each variable")
    return result


def _side(side: Any) -> Interval:
    pair = side_as_pair(side)
    return Interval(side) if pair is None else Interval(*pair)


def side_as_pair(side: Any) -> tuple[Any, Any] | None:
    """The ends of a side that is given as two numbers or as a `Range`."""
    if isinstance(getattr(side, "min", None), Fraction):
        return side.min, side.max
    if not isinstance(side, list | tuple | np.ndarray):
        return None
    if len(side) != 2:
        raise InputError(f"each side needs a lower and an upper bound, but one is {side!r}")
    return side[0], side[1]
