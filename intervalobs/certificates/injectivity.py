"""Prove that a map is one-to-one on a box, or find two points with the same image."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.expression import operators as ops
from intervalobs.expression.derivatives import secant
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Term
from intervalobs.search.feasibility import Limit, seek_point
from intervalobs.search.roots import prove_root
from intervalobs.search.signs import is_regular

_ZERO = Interval(0)
_AT_LEAST_ZERO = Interval(0, math.inf)
# Twins are sought this far apart, and this far from the faces, as shares of the box.
_SEPARATIONS = ((0.05, 1e-3), (1e-3, 1e-6))
# Each has a pole, a jump, or an end of its domain at which it has a value but no slope.
_WITHOUT_SOME_SLOPES = (
    *(ops.SQRT, ops.ARCSIN, ops.ARCCOS, ops.ARCCOSH),
    *(ops.SIGN, ops.TAN, ops.ARCTAN2, ops.WRAP),
)


def seek_kernel(
    outputs: Sequence[Term],
    direction: Sequence[Term],
    scales: Any,
    limits: Sequence[Limit],
    budget: int,
    free: Sequence[Term] = (),
    shown: Sequence[Term] = (),
) -> Floats | None:
    """None if it is proved that outputs, linear in `direction`, vanish for no direction but 0.

    Otherwise a guess at such a direction, followed by the variables to be `shown`.
    Up to sign and size, any other direction lies on an upper face of the box ±scales.
    """
    vanishing = [(term, _ZERO) for term in outputs]
    for face in np.flatnonzero(scales):
        sides = [Interval(scale if i == face else -scale, scale) for i, scale in enumerate(scales)]
        on_face = [*zip(direction, sides, strict=True), *limits, *vanishing]
        if (guess := seek_point([*direction, *shown], on_face, budget, free)) is not None:
            return guess
    return None


def check_injectivity(
    function: TracedFunction, box: Interval, claim: str, budget: int
) -> Certificate:
    graph = function.graph
    size = len(box)
    others, direction = graph.variables(size), graph.variables(size)
    images, slopes, between = secant(function.outputs, function.inputs, others, direction)
    gaps = [image - output for image, output in zip(images, function.outputs, strict=True)]
    pair = TracedFunction([*function.inputs, *others], gaps)
    limits = [*zip(pair.inputs, [*box, *box], strict=True), *((gap, _ZERO) for gap in gaps)]
    for middle, one, other in between:
        limits += [
            (middle - one.minimum(other), _AT_LEAST_ZERO),
            (one.maximum(other) - middle, _AT_LEAST_ZERO),
        ]
    # Two points with one image would give a direction, their gap, in the kernel of the secant.
    singular = seek_kernel(slopes, direction, box.width, limits, budget, shown=pair.inputs)
    if singular is None and _has_secants(function, box):
        return Certificate(
            claim, Verdict.PROVED, "no secant between two points of the box is singular"
        )
    twins = _unseen_twins(function, box)
    if twins is None and singular is not None:
        twins = _find_twins(pair, box, singular, budget // (4 * size))
    if twins is not None:
        detail = f"a point in {twins[0]:.10} and one in {twins[1]:.10} give exactly the same values"
        return Certificate(claim, Verdict.REFUTED, detail, witness=twins)
    return Certificate(
        claim,
        Verdict.UNDECIDED,
        "neither a proof nor two such points were found; raise the budget or shrink the box",
    )


def _has_secants(function: TracedFunction, box: Interval) -> bool:
    """The mean value theorem needs each operator to have a slope between the two points' operands.

    A root has none at 0, so the search would drop any twins that both put its operand there.
    """
    graph = function.graph
    doubtful = []
    for index in graph.ancestors(function.outputs):
        op, _, right, exponent = graph.nodes[index]
        if (
            op in _WITHOUT_SOME_SLOPES
            or (op == ops.INTEGER_POWER and exponent < 0)
            or (op == ops.REAL_POWER and (Term(graph, right).exact or 0) < 1)
        ):
            doubtful.append(Term(graph, index))
    return not doubtful or is_regular(TracedFunction(function.inputs, doubtful), box, ops.LIPSCHITZ)


def _unseen_twins(function: TracedFunction, box: Interval) -> Interval | None:
    """Two points that differ only in a variable that the map ignores."""
    slopes = function.jacobian(box)
    # The ends may have been rounded outward, so only the doubles between them are surely inside.
    lo, hi = np.nextafter(box.lo, math.inf), np.nextafter(box.hi, -math.inf)
    for i in np.flatnonzero(lo < hi):
        if np.all(slopes[:, i].to_pairs() == 0):
            points = np.array([box.mid, box.mid])
            points[:, i] = lo[i], hi[i]
            return Interval(points)
    return None


def _twin_guesses(
    pair: TracedFunction, box: Interval, singular: Floats, budget: int
) -> Iterator[Floats]:
    size = len(box)
    width = box.width
    direction, points = singular[:size], singular[size:]
    # Where the map folds, twins lie on either side of the fold. A search that ran out of budget
    # before its first LP gives no finite place to start from.
    for reach in (0.0, 0.1, 0.01, 1e-3, 1e-4) if np.isfinite(singular).all() else ():
        yield points + reach * np.concatenate([-direction, direction])
    for apart, inset in _SEPARATIONS:
        inner = Interval(box.lo + inset * width, box.hi - inset * width)
        limits = [
            *zip(pair.inputs, [*inner, *inner], strict=True),
            *((gap, _ZERO) for gap in pair.outputs),
        ]
        for i in np.flatnonzero(width):
            distance = (
                pair.inputs[size + i] - pair.inputs[i],
                Interval(apart * width[i], math.inf),
            )
            if (guess := seek_point(pair.inputs, [*limits, distance], budget)) is not None:
                yield guess


def _find_twins(
    pair: TracedFunction, box: Interval, singular: Floats, budget: int
) -> Interval | None:
    from scipy.linalg import qr

    both = Interval([*box, *box])
    # A side with no double inside may stand for one exact number, so twins must hold for all of it.
    is_pinned = np.nextafter(both.lo, math.inf) >= both.hi
    leaves = [
        pair.graph.lift(side) if pinned else term
        for term, side, pinned in zip(pair.inputs, both, is_pinned, strict=True)
    ]
    pair = TracedFunction(pair.inputs, pair.replay(leaves, pair.graph.lift))
    # An output that is constant on the box sets no condition, and would make the system singular.
    varies = np.any(pair.jacobian(both).to_pairs() != 0, axis=(1, 2))
    pair = TracedFunction(
        pair.inputs, [gap for gap, kept in zip(pair.outputs, varies, strict=True) if kept]
    )
    if not 0 < len(pair.outputs) <= np.count_nonzero(~is_pinned):
        return None
    for guess in _twin_guesses(pair, box, singular, budget):
        for inset in (1e-2, 1e-5) if np.isfinite(guess).all() else ():
            start = np.clip(guess, both.lo + inset * both.width, both.hi - inset * both.width)
            # Solve for the variables that have most effect within the room that they have.
            effects = pair.jacobian(Interval(start)).mid * np.minimum(
                start - both.lo, both.hi - start
            )
            root = prove_root(pair, start, qr(effects, pivoting=True)[2][: len(pair.outputs)])
            if root is None:
                continue
            # The ends may have been rounded outward, so the twins must lie between them.
            if np.all(is_pinned | ((both.lo < root.box.lo) & (root.box.hi < both.hi))):
                sides = np.where(is_pinned[:, None], both.to_pairs(), root.box.to_pairs())
                twins = Interval.unchecked(sides[:, 0], sides[:, 1]).reshape(2, len(box))
                if np.any((twins[0] & twins[1]).is_empty):
                    return twins
    return None
