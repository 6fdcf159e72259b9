"""The observability map Φ: is it a change of coordinates on D, and what are the slopes of ψ?"""

from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.certificates.injectivity import check_injectivity
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.certificates.subject import Subject
from intervalobs.data.ranges import Range
from intervalobs.errors import InputError
from intervalobs.expression import operators as ops
from intervalobs.expression.derivatives import jacobian
from intervalobs.expression.elimination import solve_linear
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Term
from intervalobs.expression.polynomials import as_polynomials
from intervalobs.models.continuous.domains import require_bounded
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.search.signs import find_sign, is_regular

_WORK = 20_000_000
_LPS = 2000


def _degree(model: ContinuousModel) -> float:
    polynomials = as_polynomials(model.observability_map)
    return np.inf if polynomials is None else max(int(p.total_degree()) for p in polynomials)


def is_linear(model: ContinuousModel) -> bool:
    return _degree(model) <= 1


def _solve_transposed(
    model: ContinuousModel, subject: Subject, row: list[Any]
) -> tuple[list[Term] | None, Term]:
    """row·DΦ⁻¹ and det DΦ, on the subject's cube."""
    chart = model.observability_map
    size = model.size
    slopes = [entry for line in jacobian(chart.outputs, chart.inputs) for entry in line]
    entries = subject.pull_back(TracedFunction(chart.inputs, slopes))
    transposed = [entries[column::size] for column in range(size)]
    return solve_linear(
        transposed, [subject.graph.lift(x) for x in row], subject.cube.mid, subject.inputs
    )


def _phi_gradient(model: ContinuousModel, subject: Subject) -> list[Term]:
    phi = model.last_derivative
    return subject.pull_back(TracedFunction(phi.inputs, jacobian(phi.outputs, phi.inputs)[0]))


def _in_canonical_coordinates(
    model: ContinuousModel, subject: Subject, gradient: list[Term]
) -> list[Term]:
    solution = _solve_transposed(model, subject, gradient)[0]
    if solution is None:
        raise InputError(
            "Φ is singular everywhere, so ψ does not exist; check the catchability and the effort"
        )
    return solution


def psi_gradient(model: ContinuousModel) -> tuple[Subject, list[Term]]:
    """∇ψ(Φ(x)) = ∇φ(x)·DΦ(x)⁻¹, as x runs over D."""
    subject = Subject(model.domain)
    return subject, _in_canonical_coordinates(model, subject, _phi_gradient(model, subject))


def extended_psi_gradient(model: ContinuousModel) -> tuple[Subject, list[Term]]:
    """Covers every slope of φ∘Π∘Φ⁻¹, anywhere in space. Φ must be linear."""
    if not is_linear(model):
        raise InputError("Φ is not linear, so Φ⁻¹ may have any slope outside Φ(D); use of='psi'")
    subject = Subject(model.domain, [Range(0, 1)] * model.domain.projection_shares)
    gradient = model.domain.through_projection(_phi_gradient(model, subject), subject.others)
    return subject, _in_canonical_coordinates(model, subject, gradient)


def check_nonsingular(model: ContinuousModel) -> Certificate:
    """Is det DΦ ≠ 0 all over D? A refutation's witness holds a singular point."""
    require_bounded(model.domain)
    subject = Subject(model.domain)
    claim = f"Φ is non-singular on {model.domain}"
    # The determinant may be constant and defined even where Φ has a kink, or no value.
    if not subject.is_regular(model.observability_map, ops.SMOOTH):
        return Certificate(
            claim, Verdict.UNDECIDED, "Φ is not proved smooth on all of D; try a smaller domain"
        )
    determinant = _solve_transposed(model, subject, [0] * model.size)[1]
    function = subject.function([determinant])
    if determinant.exact is not None:
        verdict = Verdict.PROVED if determinant.exact else Verdict.REFUTED
        witness = None if determinant.exact else subject.locate(subject.cube.mid)
        return Certificate(
            claim, verdict, "det DΦ is constant", Interval(determinant.exact), witness
        )
    budget = _WORK // (len(function.tape.code) * (model.size + 4))
    centre = subject.cube.mid
    sign = 1 if function.at(centre)[0] > 0 else -1
    signed = subject.function([sign * determinant])
    found = find_sign(signed, subject.cube, min(budget, 50_000))
    if found.least > 0 and is_regular(function, subject.cube, ops.DEFINED):
        return Certificate(
            claim, Verdict.PROVED, f"det DΦ is {'positive' if sign > 0 else 'negative'} on all of D"
        )
    if found.witness is not None and signed.enclose(Interval(centre))[0][0].lo > 0:
        where = subject.locate(_sign_change(signed, centre, found.witness))
        return Certificate(
            claim, Verdict.REFUTED, f"det DΦ changes sign within {where:.6}", witness=where
        )
    return Certificate(
        claim, Verdict.UNDECIDED, "the sign of det DΦ could not be settled; try a smaller domain"
    )


def _sign_change(function: TracedFunction, positive: Any, negative: Any) -> Interval:
    """A small box with a point of each sign, and so with a zero of the continuous det DΦ."""
    for _ in range(40):
        middle = (positive + negative) / 2
        value = function.enclose(Interval(middle))[0][0]
        if value.is_empty or 0 in value:
            break
        positive, negative = (middle, negative) if value.lo > 0 else (positive, middle)
    return Interval(positive) | Interval(negative)


def check_one_to_one(model: ContinuousModel, nonsingular: Certificate | None = None) -> Certificate:
    """Is Φ one-to-one on D? A refutation's witness has two rows, states with the same image."""
    claim = f"Φ is one-to-one on {model.domain}"
    hull = model.domain.hull
    nonsingular = check_nonsingular(model) if nonsingular is None else nonsingular
    if nonsingular.verdict == Verdict.PROVED and _degree(model) <= 2:
        detail = "Φ has degree 2 at most, so Φ(a) - Φ(b) = DΦ((a + b)/2)·(a - b), and D is convex"
        return Certificate(claim, Verdict.PROVED, detail)
    boxes = [hull]
    if nonsingular.witness is not None:
        boxes.insert(0, (nonsingular.witness + Interval(-0.01, 0.01) * hull.width) & hull)
    # The search takes LPs of a size that grows quickly with the number of Lie derivatives.
    for box in boxes if len(model.observability_map.tape.code) < 200 else ():
        result = check_injectivity(model.observability_map, box, claim, _LPS)
        if result.verdict == Verdict.PROVED and box is hull:
            return result
        if result.witness is not None and all(
            model.domain.contains(twin) for twin in result.witness
        ):
            return result
    return Certificate(
        claim, Verdict.UNDECIDED, "neither a proof nor two states with one image were found"
    )
