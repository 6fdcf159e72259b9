"""Can a solution leave a set? By Nagumo's theorem, not unless the field points out somewhere."""

from collections.abc import Callable
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.certificates.subject import Subject, field_and_domain
from intervalobs.errors import InputError
from intervalobs.expression import operators as ops
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.polynomials import as_polynomials, find_positive_point
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.search.options import require_count
from intervalobs.search.signs import find_sign


def check_invariance(
    field: Callable[[Any], Any] | ContinuousModel, box: Any = None, *, budget: int = 20_000
) -> Certificate:
    """Does every solution of dx/dt = field(x) that starts in a box or `Triangle` stay there?

    A model brings its own domain, and is checked for every effort and constant in its ranges.
    A refutation's witness holds a point of a face, and its value the outward speed there.
    """
    require_count(budget, "budget", 1)
    function, domain, ranges = field_and_domain(field, box)
    if len(function.outputs) != len(domain):
        raise InputError(
            f"the field returns {len(function.outputs)} values for {len(domain)} states; "
            "return one for each"
        )
    subject = Subject(domain, ranges)
    claim = f"{domain} is invariant"
    doubts = []
    has_tangent = False
    for face in domain.faces(subject.coordinates):
        rates = subject.pull_back(function, face.point)
        outward = subject.function(
            [sum(sign * rate for sign, rate in zip(face.normal, rates, strict=True) if sign)]
        )
        greatest, point = _outward_speed(outward, subject.cube, budget)
        on_face = subject.function(rates)
        if point is not None and on_face.enclose(Interval(point))[1] >= ops.DEFINED:
            where = subject.locate(point, face.point)
            speed = outward.enclose(Interval(point))[0][0]
            detail = f"the flow leaves through {face.name} at {where:.6}, with speed {speed:.6}"
            return Certificate(claim, Verdict.REFUTED, detail, speed, where)
        has_tangent |= greatest == 0
        if greatest > 0:
            doubts.append(f"the sign of the flow through {face.name} could not be settled")
    # Where the flow is tangent, solutions must be unique: dx/dt = -∛x² can leave x >= 0.
    if not doubts and not subject.is_regular(
        function, ops.LIPSCHITZ if has_tangent else ops.DEFINED
    ):
        doubts.append(
            "the field is not proved "
            + (
                "Lipschitz, which a tangent face needs"
                if has_tangent
                else "to be defined on the whole set"
            )
        )
    if doubts:
        return Certificate(claim, Verdict.UNDECIDED, "; ".join(doubts))
    return Certificate(claim, Verdict.PROVED, "the flow points inward or along every face")


def _outward_speed(outward: TracedFunction, cube: Interval, budget: int) -> tuple[float, Any]:
    """An upper bound of the right sign on the speed, and a point where it is positive, if found."""
    polynomials = as_polynomials(outward) if np.isfinite(cube.to_pairs()).all() else None
    if polynomials is not None:
        is_decided, point = find_positive_point(polynomials[0])
        if is_decided:
            return (0.0, None) if point is None else (np.inf, point)
    sign = find_sign(TracedFunction(outward.inputs, [-outward.outputs[0]]), cube, budget)
    return -sign.least, sign.witness
