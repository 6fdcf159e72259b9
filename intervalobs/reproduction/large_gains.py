"""Prove, in exact arithmetic, that the explicit-gain observer is unstable for every large θ.

Let J(θ) be the error's linearisation at X*. Its characteristic polynomial is det(-J) at 0 and
positive far to the right, so where det(-J) < 0 it has a positive root.
"""

from fractions import Fraction

from flint import fmpq, fmpq_mat, fmpq_poly

from intervalobs.arithmetic.balls import at_precision
from intervalobs.arithmetic.interval import Interval
from intervalobs.expression.derivatives import jacobian
from intervalobs.expression.function import TracedFunction
from intervalobs.models.continuous.gains import explicit_gain
from intervalobs.models.continuous.stage_structured import StageModel


def _matrix(rows: int, entries: list[Fraction]) -> fmpq_mat:
    return fmpq_mat(rows, len(entries) // rows, [fmpq(*x.as_integer_ratio()) for x in entries])


def unstable_above(model: StageModel) -> Interval | None:
    """Enclose a θ above which det(-J) stays negative; None if there is no such θ."""
    field = model.autonomous[0]
    rest = model.exact_equilibrium()
    size = model.size
    if rest is None:
        return None
    terms = [entry for row in jacobian(field.outputs, field.inputs) for entry in row]
    slopes = _matrix(size, TracedFunction(field.inputs, terms).replay(rest, lambda exact: exact))
    output = _matrix(1, model.exact("catchability"))
    # The gain has degree n in θ and changes J by rank one, so n + 1 values fix the determinant.
    thetas = range(size + 1)
    values = [[(_matrix(size, explicit_gain(model, t)) * output - slopes).det()] for t in thetas]
    powers = fmpq_mat([[theta**k for k in thetas] for theta in thetas])
    determinant = fmpq_poly(powers.solve(fmpq_mat(values)).entries())
    if determinant.coeffs()[-1] >= 0:
        return None
    found = at_precision(100, determinant.complex_roots)
    roots = [root.real for root, _ in found if root.imag.contains(0)]
    return Interval.from_arb(roots).max() if roots else Interval(0)
