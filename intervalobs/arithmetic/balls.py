"""Arb at a precision of our own. python-flint has one precision, shared by all threads."""

from __future__ import annotations

import gc
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from flint import acb, arb, ctx, fmpq

_read_precision = partial(getattr, ctx, "prec")
_set_precision = partial(setattr, ctx, "prec")
_LARGEST_POWER_BY_PRODUCTS = 2**64


def at_precision(bits: int, operation: Callable[..., Any], *operands: Any) -> Any:
    """Call one python-flint operation at this precision, unseen by other threads.

    CPython changes threads only while it runs Python code. Here `list` drives the steps that
    save, set, use and restore the precision, and all of them are compiled code, so no other
    thread runs in between. `operation` must therefore not be, or call, a Python function.
    """
    saved: list[int] = []
    steps: list[Callable[[], Any]] = [
        partial(saved.extend, map(operator.call, [_read_precision])),
        partial(_set_precision, bits),
        partial(operation, *operands),
        partial(list, map(_set_precision, saved)),
    ]
    call = steps[2]
    if gc.isenabled():
        # A collection could run finalisers, which are Python code.
        steps = [gc.disable, *steps, gc.enable]
    pending = map(operator.call, steps)
    try:
        return list(pending)[steps.index(call)]
    finally:
        # If the operation raised, the steps after it are still to do.
        list(pending)


def _binary(
    operation: Callable[[arb, arb], arb], *, reflected: bool = False
) -> Callable[[Ball, Any], Ball]:
    def method(self: Ball, other: Any) -> Ball:
        x, y = self.arb, Ball(other, self.bits).arb
        operands = (y, x) if reflected else (x, y)
        return Ball(at_precision(self.bits, operation, *operands), self.bits)

    return method


def _unary(operation: Callable[[arb], arb]) -> Callable[[Ball], Ball]:
    return lambda self: Ball(at_precision(self.bits, operation, self.arb), self.bits)


class Ball:
    """An Arb ball whose arithmetic works to `bits`, whatever `flint.ctx.prec` is.

    Comparisons, `mid`, `rad` and the tests such as `is_finite` do not round: use them on `arb`.
    """

    __slots__ = ("arb", "bits")
    arb: Any

    def __init__(self, value: Any, bits: int) -> None:
        self.bits = bits
        if isinstance(value, Ball):
            self.arb = value.arb
        elif isinstance(value, Fraction):
            self.arb = at_precision(bits, arb, fmpq(value.numerator, value.denominator))
        else:
            self.arb = value if isinstance(value, arb) else arb(value)

    __add__ = __radd__ = _binary(operator.add)
    __mul__ = __rmul__ = _binary(operator.mul)
    __sub__ = _binary(operator.sub)
    __rsub__ = _binary(operator.sub, reflected=True)
    __truediv__ = _binary(operator.truediv)
    __rtruediv__ = _binary(operator.truediv, reflected=True)
    _real_power = _binary(operator.pow)
    minimum = _binary(arb.min)
    maximum = _binary(arb.max)
    union = _binary(arb.union)
    __neg__ = _unary(operator.neg)
    __abs__ = _unary(abs)
    lower = _unary(arb.lower)
    upper = _unary(arb.upper)
    sqrt = _unary(arb.sqrt)
    exp = _unary(arb.exp)
    log = _unary(arb.log)
    sin = _unary(arb.sin)
    cos = _unary(arb.cos)
    tanh = _unary(arb.tanh)
    tan = _unary(arb.tan)
    arctan = _unary(arb.atan)
    sinh = _unary(arb.sinh)
    arcsinh = _unary(arb.asinh)
    cosh = _unary(arb.cosh)
    expm1 = _unary(arb.expm1)
    log1p = _unary(arb.log1p)
    arctanh = _unary(arb.atanh)
    arccosh = _unary(arb.acosh)
    arcsin = _unary(arb.asin)
    arccos = _unary(arb.acos)
    _angle = _binary(arb.atan2)
    sinhc = _unary(lambda x: acb(0, x).sinc().real)

    def log2(self) -> Ball:
        return self.log() / Ball(2, self.bits).log()

    def log10(self) -> Ball:
        return self.log() / Ball(10, self.bits).log()

    def hypot(self, other: Any) -> Ball:
        return (self**2 + Ball(other, self.bits) ** 2).sqrt()

    def arctan2(self, other: Any) -> Ball:
        """Arb's own gives a number at the origin, and beside a NaN."""
        x = Ball(other, self.bits)
        is_off_origin = any(side.arb > 0 or side.arb < 0 for side in (self, x))
        if is_off_origin and self.arb.is_finite() and x.arb.is_finite():
            return self._angle(x)
        return Ball(arb.nan(), self.bits)

    def wrap(self) -> Ball:
        """The same angle, in (-π, π]."""
        if not self.arb.is_finite():
            return Ball(arb.nan(), self.bits)
        return self.sin()._angle(self.cos())

    def sign(self) -> Ball:
        """The slopes of |x|, with all of [-1, 1] at the kink."""
        if not self.arb.is_finite():
            return Ball(arb.nan(), self.bits)
        return Ball(1 if self.arb > 0 else -1 if self.arb < 0 else arb(0, 1), self.bits)

    @property
    def whole(self) -> int | None:
        """The value, if it is exactly one whole number of moderate size."""
        limit = _LARGEST_POWER_BY_PRODUCTS
        if self.arb.is_integer() and -limit < self.arb < limit:
            return int(self.arb.unique_fmpz())
        return None

    def __pow__(self, exponent: Any) -> Ball:
        whole = Ball(exponent, self.bits).whole
        return self._real_power(exponent) if whole is None else self._integer_power(whole)

    def _integer_power(self, exponent: int) -> Ball:
        """By products: Arb's own power is NaN on a ball that holds 0."""
        if exponent < 0:
            return 1 / self._integer_power(-exponent)
        if exponent == 0:
            # Not plain 1, which would be defined where the base is not.
            return Ball(1 if self.arb.is_finite() else arb.nan(), self.bits)
        half = self._integer_power(exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __reduce__(self) -> tuple[Any, ...]:
        parts = [tuple(map(int, part.man_exp())) for part in (self.arb.mid(), self.arb.rad())]
        return _from_parts, (*parts, self.bits)


def _from_parts(middle: tuple[int, int], radius: tuple[int, int], bits: int) -> Ball:
    return Ball(arb(middle, radius), bits)
