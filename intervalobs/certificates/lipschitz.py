"""Two-sided bounds on sup ‖Df‖ over a domain."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from intervalobs.arithmetic.interval import Interval
from intervalobs.certificates.canonical_form import extended_psi_gradient, is_linear, psi_gradient
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.certificates.subject import Subject, field_and_domain
from intervalobs.data.ranges import as_range
from intervalobs.errors import InputError
from intervalobs.expression import operators as ops
from intervalobs.expression.derivatives import jacobian
from intervalobs.expression.function import TracedFunction, trace
from intervalobs.expression.graph import Term
from intervalobs.models.continuous.domains import require_bounded
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.models.continuous.stage_structured import StageModel
from intervalobs.search.norms import greatest_norm
from intervalobs.search.options import require_budget, require_tolerance
from intervalobs.search.signs import is_regular
from intervalobs.search.status import Status

_SYMBOLS = {"field": "f", "unfished": "F", "phi": "φ", "psi": "ψ", "extended-psi": "ψ extended"}
_NORMS = {1: "₁", 2: "₂", math.inf: "∞"}


def lipschitz(
    function: Callable[[Any], Any] | ContinuousModel,
    box: Any = None,
    tolerance: float = 1e-6,
    *,
    norm: float = 2,
    claimed: Any = None,
    of: str = "field",
    budget: int | None = None,
) -> Certificate:
    """Enclose sup ‖Df‖ over a box or `Triangle`, which is the least Lipschitz constant there.

    `norm` is 1, 2 or inf. With `claimed`, the verdict says whether that constant is valid. For a
    model, `of` chooses the "field" f, El Mazoudi's F ("unfished"), "phi", "psi" or "extended-psi".
    """
    norm = math.inf if norm == "inf" else norm  # type: ignore[comparison-overlap]
    if norm not in _NORMS:
        raise InputError(f"norm is {norm!r}; use 1, 2 or math.inf")
    if of not in _SYMBOLS or (of != "field" and not isinstance(function, ContinuousModel)):
        raise InputError(f"of={of!r} needs a continuous model, and one of {', '.join(_SYMBOLS)}")
    require_tolerance(tolerance)
    require_budget(budget)
    subject, matrix, needed, meaning = _derivative(function, box, of)
    require_bounded(subject.domain)
    entries = subject.function([entry for row in matrix for entry in row])
    greatest = greatest_norm(
        entries, (len(matrix), len(matrix[0])), subject.cube, norm, tolerance, budget
    )
    value = greatest.value
    is_converged = greatest.is_converged
    # The slope of a jump is undefined at the jump alone, so its enclosure is still finite.
    defined = subject.function([*needed, *entries.outputs])
    if not is_regular(defined, subject.cube, ops.DEFINED):
        # A slope's formula may have a value where the function has none, as for log(-1).
        is_attained = defined.enclose(Interval(greatest.point))[1] >= ops.DEFINED
        value = Interval(value.lo if is_attained else 0, math.inf)
        is_converged = False
    if any(x.exact is not None for x in subject.state):
        meaning += "; slopes across a side of no width count too, so it may not be the least"
    if value.hi == math.inf:
        meaning = "no finite bound was proved: the function or its slope may be undefined somewhere"
    name = f"sup ‖D{_SYMBOLS[of]}‖{_NORMS[norm]} on {subject.domain}"
    claim = f"{name} is finite"
    verdict = Verdict.PROVED if value.hi < math.inf else Verdict.UNDECIDED
    if claimed is not None:
        limit = as_range(claimed, "claimed")
        claim = f"{name} is at most {limit}"
        # An extension's bound covers slopes that it may never take, so it cannot refute.
        is_refuted = value.lo > limit.max and of != "extended-psi"
        if value.hi <= limit.min:
            verdict = Verdict.PROVED
        elif is_refuted:
            verdict = Verdict.REFUTED
        else:
            verdict = Verdict.UNDECIDED
    status = Status.CONVERGED if is_converged and value.hi < math.inf else Status.BUDGET
    return Certificate(claim, verdict, meaning, value, subject.locate(greatest.point), status)


def _derivative(
    given: Any, box: Any, of: str
) -> tuple[Subject, Sequence[Sequence[Term]], list[Term], str]:
    """The matrix to bound, the terms that must be defined, and what the bound will mean."""
    function, domain, ranges = field_and_domain(given, box)
    meaning = "the least Lipschitz constant on the domain, and that of the extension by projection"
    if of in ("psi", "extended-psi"):
        model = given.on_domain(domain)
        subject, gradient = psi_gradient(model) if of == "psi" else extended_psi_gradient(model)
        if not is_linear(model):
            meaning = (
                "a bound on the gradient only: Φ is not linear, so Φ(D) may not be convex, and "
                "the bound limits the change of ψ along paths in Φ(D), not between any two points"
            )
        elif of == "psi":
            meaning = "the least Lipschitz constant on Φ(D), which is convex since Φ is linear"
        else:
            meaning = "the upper end is a Lipschitz constant of φ∘Π∘Φ⁻¹ on the whole space"
        return subject, [gradient], gradient, meaning
    if of == "phi":
        function = given.last_derivative
        ranges = []
    elif of == "unfished":
        function = _unfished(given)
    subject = Subject(domain, ranges)
    size = len(domain)
    rows = jacobian(function.outputs, function.inputs[:size])
    entries = subject.pull_back(
        TracedFunction(function.inputs, [entry for row in rows for entry in row])
    )
    matrix = [entries[start : start + size] for start in range(0, len(entries), size)]
    return subject, matrix, subject.pull_back(function), meaning


def _unfished(model: ContinuousModel) -> TracedFunction:
    """F: the field without its fishing and without the inflow of each stage from the one before."""
    if not isinstance(model, StageModel):
        raise InputError("of='unfished' needs a stage-structured model; use of='field'")

    def rates(z: Any) -> list[Any]:
        size = model.size
        whole = model.traced_field([*z[:size], 0, *z[size + 1 :]])
        ageing = dict(zip(model.unknowns, z[size + 1 :], strict=True)).get(
            "ageing", model.ageing.min
        )
        return [whole[0], *(whole[i] - ageing * z[i - 1] for i in range(1, size))]

    return trace(rates, len(model.traced_field.inputs))
