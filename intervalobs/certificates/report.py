"""Every claim that applies to a model, checked in turn."""

from collections.abc import Callable, Iterator
from typing import Any

from intervalobs.certificates.assumptions import check_assumptions
from intervalobs.certificates.attraction import non_negative_level, region_of_attraction
from intervalobs.certificates.canonical_form import check_nonsingular, check_one_to_one, is_linear
from intervalobs.certificates.invariance import check_invariance
from intervalobs.certificates.lipschitz import lipschitz
from intervalobs.certificates.observability import check_observability, require_horizon
from intervalobs.certificates.observer_gain import check_observer, gain_threshold, local_stability
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.certificates.stability import judge_stability, smooth_slopes
from intervalobs.data.ranges import as_range
from intervalobs.errors import InputError
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.continuous.feedback import design_feedback
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.models.continuous.stage_structured import StageModel
from intervalobs.models.continuous.two_zone import TwoZoneModel


def certify(
    model: ContinuousModel | AgeStructuredModel,
    *,
    theta: Any = None,
    observer: str = "high-gain",
    feedback: str | None = None,
    claimed_lipschitz: Any = None,
    effort: Any = None,
    horizon: int | None = None,
    on_certificate: Callable[[Certificate], None] | None = None,
) -> list[Certificate]:
    """Check what observers of this model rest on.

    For a continuous model, `theta` adds the claims about an observer, and `feedback` those about
    that design. An age-structured one is checked at `effort`, over `horizon` steps.
    """
    if isinstance(model, AgeStructuredModel):
        if effort is None or any(
            option is not None for option in (theta, feedback, claimed_lipschitz)
        ):
            raise InputError(
                "an age-structured model is certified at one effort; "
                "give effort, and no theta, feedback or Lipschitz constant"
            )
        claims = _age_claims(model, effort, horizon)
    elif not isinstance(model, ContinuousModel):
        raise InputError(
            "certify takes a continuous or age-structured model; use check_observability for others"
        )
    elif effort is not None or horizon is not None:
        raise InputError(
            "a continuous model holds its own effort and has no horizon; leave them out"
        )
    else:
        if theta is not None or feedback is not None:
            model.require_known("a claim about an observer or feedback")
        if theta is not None:
            as_range(theta, "theta", positive=True)
        claims = _continuous_claims(model, theta, observer, feedback, claimed_lipschitz)
    results = []
    for certificate in claims:
        results.append(certificate)
        if on_certificate is not None:
            on_certificate(certificate)
    return results


def _age_claims(
    model: AgeStructuredModel, effort: Any, horizon: int | None
) -> Iterator[Certificate]:
    if horizon is not None:
        require_horizon(horizon)
    claim = f"there is an invariant box for efforts from {as_range(effort, 'effort')}"
    try:
        yield Certificate(
            claim, Verdict.PROVED, "the step maps this box into itself", model.invariant_box(effort)
        )
    except InputError as error:
        yield Certificate(claim, Verdict.UNDECIDED, str(error))
    yield check_observability(model, effort, horizon)


def _continuous_claims(
    model: ContinuousModel, theta: Any, observer: str, feedback: str | None, claimed: Any
) -> Iterator[Certificate]:
    if isinstance(model, StageModel) and not model.unknowns:
        yield from check_assumptions(model)
    if isinstance(model, TwoZoneModel):
        yield Certificate(
            "every triangle with a total of at least w₀ is invariant",
            Verdict.PROVED,
            "the value is w₀",
            model.least_total(),
        )
    yield check_invariance(model)
    yield lipschitz(model, claimed=claimed)
    if isinstance(model, StageModel):
        yield lipschitz(model, of="unfished")
    if model.unknowns or not model.effort.is_constant:
        return
    yield from _equilibrium_claims(model)
    if len(model.traced_output.outputs) == 1:
        yield from _observer_claims(model, theta, observer)
    if feedback is not None:
        law = design_feedback(model, feedback)
        yield region_of_attraction(law)
        yield non_negative_level(law)


def _equilibrium_claims(model: ContinuousModel) -> Iterator[Certificate]:
    claim = "there is an equilibrium X*"
    try:
        rest = model.equilibrium()
    except InputError as error:
        yield Certificate(claim, Verdict.UNDECIDED, str(error))
        return
    yield Certificate(claim, Verdict.PROVED, "the value holds it", rest)
    yield judge_stability("X* is stable", smooth_slopes(model.autonomous[0], rest))


def _observer_claims(model: ContinuousModel, theta: Any, observer: str) -> Iterator[Certificate]:
    if theta is not None and observer != "high-gain":
        # The explicit-gain observer does not use Φ.
        yield local_stability(model, theta, observer)
        return
    nonsingular = check_nonsingular(model)
    yield nonsingular
    yield check_one_to_one(model, nonsingular)
    if nonsingular.verdict == Verdict.PROVED:
        for of in ("phi", "psi", *["extended-psi"] * is_linear(model)):
            yield lipschitz(model, tolerance=1e-4, of=of)
    if theta is not None:
        if nonsingular.verdict == Verdict.PROVED:
            threshold = gain_threshold(model, theta)
            if threshold.verdict == Verdict.PROVED:
                yield threshold
                return
            if is_linear(model):
                yield Certificate(
                    "every θ above θ* converges with φ extended",
                    Verdict.PROVED,
                    "the value is θ*, which is only sufficient",
                    threshold.value,
                )
        yield check_observer(model, theta)
