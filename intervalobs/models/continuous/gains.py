"""The correction terms of the papers' constant-gain observers, as exact formulas."""

import math
from fractions import Fraction
from typing import Any

from intervalobs.data.ranges import as_range
from intervalobs.errors import InputError
from intervalobs.expression.derivatives import jacobian
from intervalobs.expression.elimination import solve_linear
from intervalobs.expression.function import TracedFunction
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.models.continuous.stage_structured import StageModel


def chain_gain(size: int, theta: Any) -> list[Fraction]:
    """S(θ)⁻¹C′ for a chain of integrators: binomial coefficients times powers of θ."""
    exact = as_range(theta, "theta").min
    return [math.comb(size, i) * exact**i for i in range(1, size + 1)]


def high_gain(model: ContinuousModel, theta: Any) -> TracedFunction:
    """DΦ(x)⁻¹·S(θ)⁻¹C′, which multiplies y - h(x̂) in the high-gain observer."""
    chart = model.observability_map
    gain = [chart.graph.lift(value) for value in chain_gain(model.size, theta)]
    solution = solve_linear(
        jacobian(chart.outputs, chart.inputs), gain, model.domain.hull.mid, chart.inputs
    )[0]
    if solution is None:
        raise InputError(
            "the output does not reveal every state; check the catchability and the effort"
        )
    return TracedFunction(chart.inputs, solution)


def explicit_gain(model: ContinuousModel, theta: Any) -> list[Fraction]:
    """θM⁻¹d_θ⁻¹S₁⁻¹C′ of El Mazoudi et al. (2008), the gain on the catch per effort."""
    if not isinstance(model, StageModel):
        raise InputError(
            "the explicit-gain observer needs a stage-structured model; use 'high-gain'"
        )
    catchability = model.exact("catchability")
    last = model.size - 1
    if not catchability[last]:
        raise InputError("the explicit-gain observer needs the last stage to be fished")
    # Row k of M is α^k·(q_k, …, q_n, 0, …, 0), so the last row gives the first entry, and so on.
    gain: list[Fraction] = []
    for k, target in reversed(list(enumerate(chain_gain(model.size, theta)))):
        known = sum(q * value for q, value in zip(catchability[k:], gain, strict=False))
        gain.append((target / model.ageing.min**k - known) / catchability[last])
    return gain
