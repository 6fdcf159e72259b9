"""A proved region of attraction for state feedback, as a sublevel set of V(x) = x′Px."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb_mat

from intervalobs.arithmetic.balls import at_precision
from intervalobs.arithmetic.exact import format_lower
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.linear_algebra import eigenvalues, is_positive_definite
from intervalobs.arithmetic.pairs import Floats
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.expression import operators as ops
from intervalobs.expression.batches import enclose_each
from intervalobs.expression.derivatives import secant
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph
from intervalobs.models.continuous.feedback import Feedback
from intervalobs.search.options import require_count
from intervalobs.search.signs import find_sign, is_regular

_SHARES = (0.95, 0.85, 0.5, 0.1, 1e-2, 1e-4, 1e-6)
_DIRECTIONS = 2000
_FURTHEST = 1e3
_NEAR_ORIGIN = 1 / 32


def _closed_loop(feedback: Feedback, graph: Graph) -> TracedFunction:
    """The field as a function of x = X - X*."""
    model = feedback.model
    offset = graph.variables(feedback.model.size)
    rest = [graph.lift(side) for side in feedback.equilibrium]
    effort = model.effort.limits.min + offset @ feedback.gain
    return TracedFunction(offset, model.traced_field([*(offset + rest), effort]))


def _growth(feedback: Feedback, loop: TracedFunction, points: Floats) -> Interval:
    """Enclose x′P·f(x), half of dV/dt, at each point; the whole line where f may have no value."""
    rates, regularity = enclose_each(loop, Interval(points))
    growth = ((Interval(points) @ feedback.matrix) * rates).sum(axis=1)
    is_defined = regularity >= ops.DEFINED
    return Interval.unchecked(
        np.where(is_defined, growth.lo, -math.inf), np.where(is_defined, growth.hi, math.inf)
    )


def _failing_radii(
    feedback: Feedback, loop: TracedFunction, rays: Floats, furthest: float
) -> Floats:
    """Guess how far out along each ray V first stops falling, or the field ends."""

    def fails(radii: Any) -> Any:
        return ~(_growth(feedback, loop, radii[:, None] * rays).hi < 0)

    radii = np.full(len(rays), furthest)
    for radius in furthest / 2.0 ** np.arange(1, 30):
        radii[fails(np.full(len(rays), radius))] = radius
    for step in 0.5 ** (0.5 ** np.arange(1, 13)):
        radii[fails(step * radii)] *= step
    return radii


def _first_failure(feedback: Feedback, loop: TracedFunction, basis: Floats) -> tuple[float, Floats]:
    """Guess the least √V at which V stops falling, and a point there."""
    random = np.random.default_rng(0)
    size = len(basis)
    furthest = _FURTHEST * float(
        1 + np.linalg.norm(np.linalg.solve(basis, feedback.equilibrium.mid))
    )
    parents = np.zeros((1, size))
    for spread in (1.0, 0.3, 0.1, 0.03):
        children = parents[random.integers(len(parents), size=_DIRECTIONS)]
        directions = children + spread * random.normal(size=children.shape)
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        radii = _failing_radii(feedback, loop, directions @ basis.T, furthest)
        parents = directions[np.argsort(radii)[:20]]
    return radii.min(), radii.min() * basis @ parents[0]


def _falls_within(feedback: Feedback, basis: Floats, level: float, budget: int) -> bool:
    """Prove dV/dt < 0 wherever 0 < V <= level.

    Such an x is t·basis·z for some z on an upper face of the cube, with |t|·|z| at most `reach`.
    """
    exact_basis, matrix = (
        np.array([[Fraction(x) for x in row] for row in m]) for m in (basis, feedback.matrix)
    )
    pulled = exact_basis.T @ matrix
    reach = (level / eigenvalues(Interval(pulled @ exact_basis))[0]).sqrt().hi
    return 0 < reach < math.inf and all(
        is_regular(function, box, ops.DEFINED) and find_sign(function, box, budget).least > 0
        for face in range(len(basis))
        for function, box in _conditions(feedback, exact_basis, pulled, reach, face)
    )


def _conditions(
    feedback: Feedback, basis: Any, pulled: Any, reach: float, face: int
) -> Iterator[tuple[TracedFunction, Interval]]:
    """Functions that must be positive on their boxes. The face's own variable stands for t.

    As f(0) = 0, f(t·d) = t·S·d for a secant matrix S, so dV/dt = 2t²·d′P·S·d. That has no zero at
    the origin. Where S needs mean values it is loose, and is then used only near the origin.
    """
    graph = Graph()
    size = len(basis)
    loop = _closed_loop(feedback, graph)
    inputs = list(graph.variables(size))
    z = np.array([graph.lift(1) if i == face else term for i, term in enumerate(inputs)])
    direction = [
        graph.lift(sum(w * term for w, term in zip(row, z, strict=True) if w)) for row in basis
    ]
    along = reach * inputs[face] / graph.lift(sum(z * z)).sqrt()
    rates, slopes, between = secant(
        loop.outputs, loop.inputs, [along * d for d in direction], direction
    )

    def condition(term: Any, lo: float, hi: float) -> tuple[TracedFunction, Interval]:
        sides = [Interval(lo, hi) if i == face else Interval(-1, 1) for i in range(len(inputs))]
        return TracedFunction(inputs, [term]), Interval(sides)

    near = _NEAR_ORIGIN if between else 1.0
    for sign in (-1, 1) if between else ():
        yield condition(-sign * (z @ (pulled @ np.array(rates))), *sorted((sign * near, sign)))
    # Put x = 0 in for the secant's first point, and each mean value between its two ends.
    known, values = [*inputs, *loop.inputs], [*inputs, *[graph.lift(0)] * size]
    for middle, one, other in between:
        inputs.append(graph.variable())
        start, end = TracedFunction(known, [one, other]).replay(values, graph.lift)
        known, values = [*known, middle], [*values, start + (1 + inputs[-1]) / 2 * (end - start)]
    falling = TracedFunction(known, [-(z @ (pulled @ np.array(slopes)))])
    yield condition(falling.replay(values, graph.lift)[0], -near, near)


def region_of_attraction(feedback: Feedback, *, budget: int = 20_000) -> Certificate:
    """Every solution from x′Px <= value.lo stays there and tends to X*.

    No level above `value.hi` can be proved with this V: the witness is a state where V rises.
    `budget` limits the boxes examined for each state, at each level tried.
    """
    require_count(budget, "budget", 1)
    claim = f"the {feedback.design} feedback has a region of attraction x′Px ≤ c"
    if not is_positive_definite(Interval(feedback.matrix)):
        return Certificate(claim, Verdict.UNDECIDED, "P is not proved positive definite")
    basis = np.linalg.inv(np.linalg.cholesky(feedback.matrix)).T
    loop = _closed_loop(feedback, Graph())
    radius, point = _first_failure(feedback, loop, basis)
    ceiling = math.inf
    witness = None
    if 0 <= _growth(feedback, loop, point[None]).lo[0] < math.inf:
        ceiling, witness = (
            (Interval(point) @ feedback.matrix @ point).hi,
            feedback.equilibrium + point,
        )
    for share in _SHARES:
        level = float(format_lower(share * radius**2, 4))
        if _falls_within(feedback, basis, np.nextafter(level, math.inf), budget):
            detail = (
                f"V falls all over x′Px ≤ {level:g}, where effort and abundances may be negative"
            )
            if witness is not None:
                detail += "; above the value's upper end it does not"
            return Certificate(claim, Verdict.PROVED, detail, Interval(level, ceiling), witness)
    return Certificate(
        claim,
        Verdict.UNDECIDED,
        "no level was proved; raise the budget",
        Interval(0, ceiling),
        witness,
    )


def non_negative_level(feedback: Feedback) -> Certificate:
    """The greatest level of x′Px within which every abundance and the effort stay at or above 0.

    The least of a·x on x′Px <= c is -√(c·a′P⁻¹a).
    """
    claim = (
        f"under the {feedback.design} feedback, abundances and effort are non-negative on x′Px ≤ c"
    )
    size = len(feedback.gain)
    room = Interval([*feedback.equilibrium, feedback.model.effort.limits.interval])
    if not is_positive_definite(Interval(feedback.matrix)) or np.any(room.lo < 0):
        return Certificate(claim, Verdict.UNDECIDED, "P is not proved definite, or X* non-negative")
    inverse = Interval.from_arb(at_precision(200, arb_mat(feedback.matrix.tolist()).inv).tolist())
    rows = Interval(np.vstack([np.eye(size), feedback.gain]))
    spread = ((rows @ inverse) * rows).sum(axis=1)
    levels = (room**2 / spread)[spread.hi > 0]
    effort = f"{levels[-1]:.6}" if len(levels) > size else "any level"
    return Certificate(
        claim,
        Verdict.PROVED,
        f"abundances alone allow {levels[:size].min():.6}, and effort alone {effort}",
        levels.min(),
    )
