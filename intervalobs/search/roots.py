"""Prove that a system of equations has exactly one solution in a box, and refine it."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from flint import arb_mat

from intervalobs.arithmetic.balls import Ball, at_precision
from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.errors import InputError
from intervalobs.expression.derivatives import jacobian
from intervalobs.expression.function import TracedFunction, trace
from intervalobs.expression.precise import bits_for, replay_in_arb
from intervalobs.search.krawczyk import Krawczyk

_NEWTON_STEPS = 60


@dataclass(frozen=True, eq=False)
class Root:
    """A solution of f = 0 that is proved to exist, and to be the only one in `box`."""

    box: Interval
    function: TracedFunction = field(repr=False)
    unknowns: Sequence[int] = field(repr=False)
    """The variables solved for, one for each equation. The others are exact in `box`."""

    def refine(self, digits: int) -> list[Any]:
        """Arb balls around the solution, each within 10^-digits of its size (or of 1, near 0)."""
        bits = 2 * bits_for(digits) + 128
        inputs = [self.function.inputs[i] for i in self.unknowns]
        entries = (
            [entry for row in jacobian(self.function.outputs, inputs) for entry in row]
            if inputs
            else []
        )
        slopes = TracedFunction(self.function.inputs, entries)
        balls = self.box.to_arb()
        goal = Ball(10, bits) ** -digits
        for _ in range(_NEWTON_STEPS):
            allowed = [goal if x.contains(0) else goal * abs(Ball(x, bits)) for x in balls]
            if all(x.rad() <= radius.arb for x, radius in zip(balls, allowed, strict=True)):
                return list(balls)
            if not self._newton_step(slopes, balls, bits):
                break
        raise InputError(
            f"the solution cannot be refined to {digits} digits: the function holds a constant "
            "known only as an interval, or is nearly singular; give constants as text or fractions"
        )

    def _newton_step(self, slopes: TracedFunction, balls: list[Any], bits: int) -> bool:
        """By the mean value theorem the solution is in c - J(balls)⁻¹·f(c), for c the centre."""
        size = len(self.unknowns)
        centre = [x.mid() for x in balls]
        matrix = arb_mat(size, size, replay_in_arb(slopes, balls, bits))
        residual = arb_mat(size, 1, replay_in_arb(self.function, centre, bits))
        # With `nonstop`, a matrix that may be singular gives NaN.
        solve = functools.partial(matrix.solve, nonstop=True, algorithm="precond")
        step = at_precision(bits, solve, residual)
        for k, i in enumerate(self.unknowns):
            balls[i] = (Ball(centre[i], bits) - step[k, 0]).arb
        return all(x.is_finite() for x in balls)


def find_root(function: Callable[[Any], Any], guess: Any) -> Root | None:
    """Prove a solution of n equations in n unknowns near a guess. None means not proved."""
    point = as_box(guess, "guess").mid
    return prove_root(trace_square(function, len(point)), point, range(len(point)))


def trace_square(function: Callable[[Any], Any], size: int) -> TracedFunction:
    traced = trace(function, size)
    if len(traced.outputs) != size:
        raise InputError(
            f"the function returns {len(traced.outputs)} values for {size} unknowns; "
            "return one for each"
        )
    return traced


def prove_root(function: TracedFunction, guess: Any, unknowns: Sequence[int]) -> Root | None:
    """Newton's method in floats on the unknowns, then Krawczyk's test around its answer."""
    point = np.array(guess, dtype=float)
    unknowns = list(unknowns)
    inverse = None
    for _ in range(_NEWTON_STEPS):
        residual = function.enclose(Interval(point))[0]
        slopes = function.jacobian(Interval(point))
        if not np.isfinite(slopes.to_pairs()).all() or not np.isfinite(residual.to_pairs()).all():
            return None
        try:
            inverse = np.linalg.inv(slopes.mid[:, unknowns])
        except np.linalg.LinAlgError:
            return None
        with np.errstate(all="ignore"):
            moved = point[unknowns] - inverse @ residual.mid
        if not np.isfinite(moved).all():
            return None
        if 0 in residual or np.array_equal(moved, point[unknowns]):
            break
        point[unknowns] = moved
    assert inverse is not None

    def around(solved: Interval) -> Interval:
        lo = point.copy()
        hi = point.copy()
        lo[unknowns], hi[unknowns] = solved.lo, solved.hi
        return Interval.unchecked(lo, hi)

    operator = Krawczyk.at(point[unknowns], function.enclose(Interval(point))[0], inverse)
    box = operator.prove(lambda box: function.jacobian(around(box))[:, unknowns], Interval(0.0))
    return None if np.any(box.is_empty) else Root(around(box), function, unknowns)
