"""Prove that a map is one-to-one on a box, or find two points with the same image."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.expression import operators as ops
from intervalobs.expression.derivatives import secant
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Term
from intervalobs.search.feasibility import Limit, seek_point
from intervalobs.search.roots import prove_root

_ZERO = Interval(0)
_AT_LEAST_ZERO = Interval(0, math.inf)
# Twins are sought this far apart, and this far from the faces, as shares of the box.
_SEPARATIONS = ((0.05, 1e-3), (1e-3, 1e-6))


def has_no_kernel(
    outputs: Sequence[Term],
    direction: Sequence[Term],
    scales: Any,
    limits: Sequence[Limit],
    budget: int,
    free: Sequence[Term] = (),
) -> bool:
    """Prove that outputs, which are linear in `direction`, vanish for no direction but 0.

    Up to sign and size, any other direction lies on an upper face of the box ±scales.
    """
    vanishing = [(term, _ZERO) for term in outputs]
    for face in np.flatnonzero(scales):
        sides = [Interval(scale if i == face else -scale, scale) for i, scale in enumerate(scales)]
        on_face = [*zip(direction, sides, strict=True), *limits, *vanishing]
        if seek_point(list(direction), on_face, budget, free) is not None:
            return False
    return True


def check_injectivity(
    function: TracedFunction, box: Interval, claim: str, budget: int
) -> Certificate:
    graph, size = function.graph, len(box)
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
    if _has_secants(function, box) and has_no_kernel(slopes, direction, box.width, limits, budget):
        return Certificate(
            claim, Verdict.PROVED, "no secant between two points of the box is singular"
        )
    twins = _unseen_twins(function, box)
    for apart, inset in _SEPARATIONS:
        twins = (
            _find_twins(pair, box, apart, inset, budget // (4 * size)) if twins is None else twins
        )
    if twins is not None:
        detail = f"a point in {twins[0]:.10} and one in {twins[1]:.10} give exactly the same values"
        return Certificate(claim, Verdict.REFUTED, detail, witness=twins)
    return Certificate(
        claim,
        Verdict.UNDECIDED,
        "neither a proof nor two such points were found; raise the budget or shrink the box",
    )


def _has_secants(function: TracedFunction, box: Interval) -> bool:
    """The mean value theorem needs each operator to be smooth between the two points' operands."""
    nodes = [function.graph.nodes[index] for index in function.graph.ancestors(function.outputs)]
    has_pole = any(op == ops.INTEGER_POWER and exponent < 0 for op, _, _, exponent in nodes)
    return not has_pole or function.enclose(box)[1] >= ops.LIPSCHITZ


def _unseen_twins(function: TracedFunction, box: Interval) -> Interval | None:
    """Two points that differ only in a variable that the map ignores."""
    slopes = function.jacobian(box)
    for i in np.flatnonzero(box.width):
        if np.all(slopes[:, i].to_pairs() == 0):
            points = np.array([box.mid, box.mid])
            points[:, i] = box.lo[i], box.hi[i]
            return Interval(points)
    return None


def _find_twins(
    pair: TracedFunction, box: Interval, apart: float, inset: float, budget: int
) -> Interval | None:
    from scipy.linalg import qr

    size, width = len(box), box.width
    both = Interval([*box, *box])
    # An output that is constant on the box sets no condition, and would make the system singular.
    varies = np.any(pair.jacobian(both).to_pairs() != 0, axis=(1, 2))
    pair = TracedFunction(
        pair.inputs, [gap for gap, kept in zip(pair.outputs, varies, strict=True) if kept]
    )
    if not 0 < len(pair.outputs) <= 2 * np.count_nonzero(width):
        return None
    inner = Interval(box.lo + inset * width, box.hi - inset * width)
    limits = [
        *zip(pair.inputs, [*inner, *inner], strict=True),
        *((gap, _ZERO) for gap in pair.outputs),
    ]
    for i in np.flatnonzero(width):
        distance = (pair.inputs[size + i] - pair.inputs[i], Interval(apart * width[i], math.inf))
        guess = seek_point(pair.inputs, [*limits, distance], budget)
        if guess is None or not np.isfinite(guess).all():
            continue
        guess = np.clip(guess, both.lo, both.hi)
        scaled = pair.jacobian(Interval(guess)).mid * both.width
        root = prove_root(pair, guess, qr(scaled, pivoting=True)[2][: len(pair.outputs)])
        if root is not None and root.box in both:
            twins = root.box.reshape(2, size)
            if np.any((twins[0] & twins[1]).is_empty):
                return twins
    return None
