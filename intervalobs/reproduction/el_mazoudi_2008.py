"""El Mazoudi, Mrabti and Elalami (2008): the explicit-gain observer."""

import functools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from intervalobs.arithmetic.interval import Interval
from intervalobs.certificates.assumptions import check_assumptions
from intervalobs.certificates.invariance import check_invariance
from intervalobs.certificates.lipschitz import lipschitz
from intervalobs.certificates.observer_gain import local_stability
from intervalobs.models.continuous.gains import explicit_gain
from intervalobs.models.continuous.published import el_mazoudi_2008
from intervalobs.models.continuous.stage_structured import StageModel
from intervalobs.observers.observe import observe
from intervalobs.observers.result import Run
from intervalobs.reproduction.findings import (
    NOT_PRINTED,
    Finding,
    certified,
    decide,
    enclosed,
    enclosure,
)
from intervalobs.reproduction.large_gains import unstable_above
from intervalobs.reproduction.paper import Drawing, Experiment, Paper, side_by_side

_TITLE = "El Mazoudi, Mrabti and Elalami (2008)"
_START = (5, 8, 10, 10, 8)
_GUESS = (6, 4, 5, 10, 8)


def _printed_constant(model: StageModel) -> Interval:
    """L = 2 p_0 b_0 + Σ p_i b_i + Σ f_i l_i + √(Σ α_i²)."""
    eaten = Interval(model.exact("predation")) * model.domain.hull.hi
    losses = Interval(model.exact("mortality")) + model.ageing.interval
    eggs = Interval(model.exact("fecundity"))
    return Interval([eaten[0], *eaten, *eggs, (losses**2).sum().sqrt()]).sum()


def _printed_gain(model: StageModel, theta: int) -> list[Fraction]:
    """θ·Q_i(θ) of equation [12], whose Q_2 and Q_4 are misprinted in their last terms."""
    _, q1, q2, q3, q4 = model.exact("catchability")
    weight = theta**5 / model.ageing.min**4
    gain = explicit_gain(model, theta)
    gain[2] += weight * ((q2 * q4 - q3**2) / q4**3 - (q2 * q4**2 - q3**2) / q4**2)
    shared = q2**2 * q4**2 - 3 * q2 * q3**2 * q4
    printed = shared + q3**3 * q1 + q3 * q4**2 * q1 + q4**4
    gain[4] += weight * (printed - (shared + q3**4 + 2 * q1 * q3 * q4**2)) / q4**5
    return gain


def _check_formula(claim: str, model: StageModel) -> Finding:
    printed = _printed_constant(model)
    result = lipschitz(model, of="unfished")
    assert result.value is not None
    verdict = decide(result.value.hi <= printed.lo, result.value.lo > printed.hi)
    return Finding(claim, f"{printed.mid:.3f}", enclosure(result.value, 12), verdict)


def _verify() -> Iterator[Finding]:
    model = el_mazoudi_2008()
    yield certified("Table 1 meets assumption 3", "yes", check_assumptions(model)[2])
    printed_box = check_invariance(model, model.scaled_box(0, 1))
    yield certified("the printed box [0, π] is invariant", "yes", printed_box, "outward speed")
    yield certified("D = [0, 50π] is invariant", NOT_PRINTED, check_invariance(model))
    yield enclosed("the equilibrium X_0*", model.equilibrium()[0], 12)
    yield _check_formula("the formula for L bounds ‖∂F/∂X‖ on D", model)
    yield _check_formula(
        "the formula for L holds with a predator that does not spawn",
        StageModel("0.5", "0.5", [0, 0, 10], ["0.1", 1, "0.1"], [0, "0.5", "0.5"], 1),
    )
    for theta, printed in ((1, NOT_PRINTED), (2, NOT_PRINTED), (5, NOT_PRINTED), (15, "yes")):
        stability = local_stability(model, theta, "explicit-gain")
        claim = f"the observer is stable at X* for θ = {theta}"
        yield certified(claim, printed, stability, "greatest real part")
    yield _check_gain("the observer is stable at X* for θ = 30", model, 30)
    fished = el_mazoudi_2008(catchability=[0, "0.01", "0.01", "0.1", "0.15"])
    claim = "the Proposition: large θ converge (q_1 = q_2 = 0.01, to meet assumption 3)"
    yield _check_gain(claim, fished, math.inf)


def _check_gain(claim: str, model: StageModel, theta: float) -> Finding:
    limit = unstable_above(model)
    verdict = decide(False, limit is not None and limit.hi < theta)
    return Finding(claim, "yes", f"unstable for every θ above {enclosure(limit)}", verdict)


def _run(theta: int, duration: float, **options: Any) -> Run:
    return observe(
        el_mazoudi_2008(),
        observer="explicit-gain",
        theta=theta,
        start=_START,
        guess=_GUESS,
        duration=duration,
        extension="none",
        **options,
    )


def _figure(number: int, theta: int, working: tuple[int, ...]) -> Drawing:
    misprinted = _run(theta, 30, gain=_printed_gain(el_mazoudi_2008(), theta))
    return side_by_side(
        _TITLE,
        f"Figure {number}",
        Experiment(f"θ = {theta}, gain of the Proposition", _run(theta, 12)),
        Experiment(f"θ = {theta}, gain as misprinted in [12]", misprinted),
        *(Experiment(f"θ = {low}", _run(low, 12), is_printed=False) for low in working),
    )


PAPER = Paper(
    _TITLE,
    _verify,
    {
        "el-mazoudi-2008-figure-2": functools.partial(_figure, 2, 15, (1, 2)),
        "el-mazoudi-2008-figure-3": functools.partial(_figure, 3, 30, (5,)),
    },
)
