"""Does an observer converge with this gain? Two sufficient tests, and one for instability."""

import dataclasses
import itertools
import math
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.linear_algebra import eigenvalues
from intervalobs.certificates.canonical_form import extended_psi_gradient, is_linear, psi_gradient
from intervalobs.certificates.common_lyapunov import prove_decay_rate
from intervalobs.certificates.lipschitz import lipschitz
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.certificates.stability import judge_stability, smooth_slopes
from intervalobs.data.ranges import as_range
from intervalobs.errors import InputError
from intervalobs.expression import operators as ops
from intervalobs.models.continuous import gains
from intervalobs.models.continuous.model import ContinuousModel, require_continuous
from intervalobs.search.optimiser.minimize import minimize
from intervalobs.search.signs import is_regular

_MOST_STATES = 6
_CONDITIONAL = (
    "Φ is not linear, so this holds only for an extension of ψ whose slopes stay within those "
    "on Φ(D); the projection is not proved to be one"
)


def _claim(theta: Any) -> str:
    exact = as_range(theta, "theta", positive=True)
    return f"the high-gain observer with φ extended converges at θ = {exact}"


def gain_threshold(model: ContinuousModel, theta: Any) -> Certificate:
    """The sufficient condition θ > θ* = max(1, 2K·√(S_nn/λ_min(S))). The value holds θ*.

    K is a Lipschitz constant of the extended ψ, and S = S(1).
    """
    size = model.size
    claim = _claim(theta) + ", by the threshold θ*"
    constant = lipschitz(
        model, tolerance=1e-4, of="extended-psi" if is_linear(model) else "psi"
    ).value
    assert constant is not None
    matrix = Interval(
        [[(-1) ** (i + j) * math.comb(i + j, i) for j in range(size)] for i in range(size)]
    )
    threshold = (
        2 * constant * (matrix[-1, -1] / (eigenvalues(matrix)[0] & Interval(0, math.inf))).sqrt()
    )
    # The proof bounds each θ^(i-1) by θ^(n-1), which fails below 1.
    threshold = Interval(max(threshold.lo, 1.0), max(threshold.hi, 1.0))
    if not is_linear(model):
        return Certificate(claim, Verdict.UNDECIDED, _CONDITIONAL, threshold)
    if as_range(theta, "theta").min > threshold.hi:
        return Certificate(
            claim, Verdict.PROVED, "θ is above θ*, for any stock that stays in D", threshold
        )
    return Certificate(
        claim,
        Verdict.UNDECIDED,
        "θ is not above θ*, which is only a sufficient condition",
        threshold,
    )


def _slope_box(model: ContinuousModel) -> Interval | None:
    subject, gradient = extended_psi_gradient(model) if is_linear(model) else psi_gradient(model)
    if not is_regular(subject.function(gradient), subject.cube, ops.DEFINED):
        return None
    ends = [
        [
            minimize(
                subject.function([term]), subject.cube, 1e-6, relative_tolerance=1e-3, budget=2000
            ).value.lo
            for term in (slope, -slope)
        ]
        for slope in gradient
    ]
    lo, minus_hi = np.array(ends).T
    return Interval(lo, -minus_hi) if np.isfinite(ends).all() else None


def quadratic_certificate(model: ContinuousModel, theta: Any) -> Certificate:
    """Seek one quadratic V that falls for every slope of ψ. The value is a proved decay rate.

    With ξ_i = e_i/θ^(i-1), the error in z obeys dξ/dt = M(g)·ξ, where g is a mean slope of ψ.
    M is affine in g, so a V that works at the corners of the box of slopes works inside it.
    """
    size = model.size
    claim = _claim(theta)
    slopes = _slope_box(model) if size <= _MOST_STATES else None
    if slopes is None:
        reason = (
            "the slopes of ψ are not proved bounded on D"
            if size <= _MOST_STATES
            else f"the test takes at most {_MOST_STATES} states"
        )
        return Certificate(claim, Verdict.UNDECIDED, reason)
    exact = as_range(theta, "theta").min
    chain = np.eye(size, k=1)
    chain[:, 0] -= [float(gain) for gain in gains.chain_gain(size, 1)]
    weights = Interval([exact ** (i + 1 - size) for i in range(size)])
    corners = Interval(np.array(list(itertools.product(*slopes.to_pairs())))) * weights
    matrices = Interval(exact) * chain + corners[:, None, :] * np.eye(size)[:, -1:]
    rate = prove_decay_rate(matrices)
    if rate is None:
        return Certificate(
            claim,
            Verdict.UNDECIDED,
            "no common quadratic Lyapunov function was found; try a larger θ",
        )
    if not is_linear(model):
        return Certificate(
            claim,
            Verdict.UNDECIDED,
            f"a common quadratic V exists, but {_CONDITIONAL}",
            Interval(rate),
        )
    detail = (
        f"from any first estimate, the error is at most a constant times exp(-{rate:g}·t), "
        "for any stock that stays in D"
    )
    return Certificate(claim, Verdict.PROVED, detail, Interval(rate))


def local_stability(model: ContinuousModel, theta: Any, observer: str = "high-gain") -> Certificate:
    """Do small errors die out while the stock rests at X*? If not, no extension can help."""
    require_continuous(model).require_known("an observer's stability")
    rest = model.equilibrium()
    (field, output) = model.autonomous
    claim = (
        f"the {observer} observer at θ = {as_range(theta, 'theta')} is stable at the equilibrium"
    )
    gain: list[Any]
    if observer == "high-gain":
        values, regularity = gains.high_gain(model, theta).enclose(rest)
        if min(regularity, output.enclose(rest)[1]) < ops.SMOOTH:
            detail = "Φ is not proved smooth and non-singular there"
            return Certificate(claim, Verdict.UNDECIDED, detail)
        gain = list(values)
        seen = list(output.jacobian(rest)[0])
    elif observer == "explicit-gain":
        gain, seen = gains.explicit_gain(model, theta), model.exact("catchability")  # type: ignore[attr-defined]
    else:
        raise InputError(f"unknown observer {observer!r}; use 'high-gain' or 'explicit-gain'")
    result = judge_stability(claim, smooth_slopes(field, rest), gain, seen)
    return (
        dataclasses.replace(result, witness=rest) if result.verdict == Verdict.REFUTED else result
    )


def check_observer(model: ContinuousModel, theta: Any, observer: str = "high-gain") -> Certificate:
    """Prove that an observer converges from any first estimate, or that it is unstable.

    A proof is for the high-gain observer with φ extended, and its value is a decay rate.
    """
    local = local_stability(model, theta, observer)
    if local.verdict == Verdict.REFUTED:
        return local
    if observer == "high-gain":
        return quadratic_certificate(model, theta)
    claim = f"the {observer} observer converges at θ = {as_range(theta, 'theta')}"
    detail = (
        "small errors at the equilibrium are proved to die out, but no more"
        if local.verdict == Verdict.PROVED
        else local.detail
    )
    return Certificate(claim, Verdict.UNDECIDED, detail)
