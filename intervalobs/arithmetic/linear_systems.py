"""Enclose the solutions of a linear system whose data are numbers or intervals."""

import functools
import operator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb_mat

from intervalobs.arithmetic.balls import Ball, at_precision
from intervalobs.arithmetic.bridges import arb_endpoints
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.arithmetic.solution_sets import ComparisonInverse, narrow_to_hull
from intervalobs.errors import InputError

_RESIDUAL_BITS = 192
_REFINEMENTS = 3
# A guess is good enough once its correction is below this share of it.
_SETTLED = 1e-9
# An entry wider than this share of its size is more than rounding.
_WIDE = 1e-13
_NEGLIGIBLE = 1e-25
# What doubles cannot solve sharply goes to Arb, up to this size and with these precisions.
_LARGEST_FOR_ARB = 100
_ARB_BITS = (256, 1024)


class _Data(NamedTuple):
    """A matrix or a vector, as exact numbers plus a `rest` that is 0 unless it has intervals."""

    whole: Interval
    exact: dict[int, Fraction]
    """The decimals and fractions, by flat position. The other numbers are the middles."""
    rest: Interval

    @property
    def is_wide(self) -> bool:
        return bool(np.any(self.whole.rad > _WIDE * np.abs(self.whole.mid)))

    @property
    def has_rest(self) -> bool:
        return bool(self.rest.to_pairs().any())

    def numbers(self, bits: int) -> arb_mat:
        entries = self.whole.mid.ravel().tolist()
        for place, number in self.exact.items():
            entries[place] = Ball(number, bits).arb
        return arb_mat(*self.whole.shape, entries)

    def balls(self, bits: int) -> Any:
        return at_precision(bits, operator.add, self.numbers(bits), arb_mat(self.rest.to_arb()))


def solve_linear(matrix: Any, right: Any) -> Interval:
    """Enclose the solution x of A·x = b, for every A in `matrix` and every b in `right`.

    `right` is a vector, or a matrix with one column for each system. A result also proves that
    every such A is regular. If that cannot be proved, an `InputError` is raised.
    """
    a, b = _as_data(matrix, "the matrix"), _as_data(right, "the right-hand side")
    shape = b.whole.shape
    if a.whole.ndim != 2 or len(a.whole) != a.whole.shape[1]:
        raise InputError(f"the matrix has the shape {a.whole.shape}; give one square matrix")
    if len(shape) not in (1, 2) or shape[0] != len(a.whole):
        raise InputError(
            f"the right-hand side has the shape {shape}; "
            f"give a vector or a matrix with {len(a.whole)} rows"
        )
    b = _Data(b.whole.reshape(shape[0], -1), b.exact, b.rest.reshape(shape[0], -1))
    with np.errstate(all="ignore"):
        solution = _solve_in_doubles(a, b)
        if solution is None:
            may_gain = not a.is_wide
        else:
            may_gain = not (a.has_rest or b.has_rest or _is_sharp(solution))
        if may_gain and len(a.whole) <= _LARGEST_FOR_ARB:
            solution = _solve_in_arb(a, b, solution)
    if solution is None:
        cause = "its intervals are too wide" if a.is_wide else "it is too ill-conditioned"
        raise InputError(f"the matrix is not proved regular: it may be singular, or {cause}")
    return solution.reshape(shape)


def _as_data(given: Any, name: str) -> _Data:
    try:
        whole = Interval(given)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not np.size(whole.lo) or not np.isfinite(whole.to_pairs()).all():
        raise InputError(f"{name} is empty or unbounded; give finite numbers or intervals")
    rest = (whole - whole.mid).to_pairs()
    exact = {}
    if not isinstance(given, Interval) and rest.any():
        numbers = (Interval(entry).exact for entry in np.array(given, dtype=object).flat)
        exact = {place: number for place, number in enumerate(numbers) if number is not None}
        rest.reshape(-1, 2)[list(exact)] = 0.0
    return _Data(whole, exact, Interval.unchecked(rest[..., 0], rest[..., 1]))


def _solve_in_doubles(a: _Data, b: _Data) -> Interval | None:
    """With R near the inverse of A and any guess g, the error x - g solves RA·e = R(b - A·g)."""
    # Powers of 2 balance the rows and the columns. The unknowns are then x / columns.
    rows = _balancing(np.abs(a.whole.mid).max(axis=1))
    columns = _balancing(np.abs(a.whole.mid * rows).max(axis=0))
    balanced = a.whole * rows * columns.T
    try:
        inverse = np.linalg.inv(balanced.mid)
    except np.linalg.LinAlgError:
        return None
    if not np.isfinite(inverse).all():
        return None
    preconditioned = ComparisonInverse.prove(Interval(inverse) @ balanced)
    if preconditioned is None:
        return None

    numbers = a.numbers(_RESIDUAL_BITS), b.numbers(_RESIDUAL_BITS)
    guess = _finite(columns * (inverse @ (rows * b.whole.mid)))
    residual = _residual(*numbers, guess)
    for _ in range(_REFINEMENTS):
        correction = columns * (inverse @ (rows * residual.mid))
        if np.all(np.abs(correction).max(axis=0) <= _SETTLED * np.abs(guess).max(axis=0)):
            break
        guess = _finite(guess + correction)
        residual = _residual(*numbers, guess)
    residual = residual + b.rest
    if a.has_rest:
        residual = residual - a.rest @ Interval(guess)
    solution = preconditioned.solve(Interval(inverse) @ (residual * rows)) * columns + guess
    if a.is_wide:
        right = b.whole * rows
        unknowns = preconditioned.solve(Interval(inverse) @ right) & (solution / columns)
        solution &= narrow_to_hull(balanced, right, inverse, unknowns) * columns
    return solution


def _balancing(sizes: Floats) -> Floats:
    """A column of powers of 2 that bring these sizes near 1."""
    powers: Floats = np.ldexp(1.0, np.clip(-np.frexp(sizes)[1], -1000, 1000))
    return powers[:, None]


def _finite(guess: Floats) -> Floats:
    return np.where(np.isfinite(guess), guess, 0.0)


def _residual(matrix: arb_mat, right: arb_mat, guess: Floats) -> Interval:
    """b - A·g, whose terms cancel in nearly all the digits of a double."""
    product = at_precision(_RESIDUAL_BITS, operator.mul, matrix, arb_mat(guess.tolist()))
    return _from_arb(at_precision(_RESIDUAL_BITS, operator.sub, right, product))


def _from_arb(matrix: arb_mat) -> Interval:
    ends = np.reshape(list(map(arb_endpoints, matrix.entries())), (matrix.nrows(), -1, 2))
    return Interval.unchecked(ends[..., 0], ends[..., 1])


def _solve_in_arb(a: _Data, b: _Data, solution: Interval | None) -> Interval | None:
    for bits in _ARB_BITS:
        # With `nonstop`, a matrix that may be singular gives NaN.
        solve = functools.partial(a.balls(bits).solve, nonstop=True, algorithm="precond")
        balls = at_precision(bits, solve, b.balls(bits))
        if all(ball.is_finite() for ball in balls.entries()):
            solution = _from_arb(balls) if solution is None else _from_arb(balls) & solution
            if _is_sharp(solution):
                break
    return solution


def _is_sharp(solution: Interval) -> bool:
    """Within two ulps. A part that is 0 has none, so it is measured against the largest."""
    sizes = abs(solution).hi
    return bool(np.all(solution.width <= 2 * np.spacing(sizes) + _NEGLIGIBLE * sizes.max(axis=0)))
