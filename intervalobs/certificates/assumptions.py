"""The papers' assumptions on the stage-structured model, checked one by one in exact arithmetic."""

from fractions import Fraction

from intervalobs.arithmetic.interval import Interval
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.models.continuous.stage_structured import StageModel


def _decided(claim: str, holds: bool, detail: str, value: Fraction | None = None) -> Certificate:
    verdict = Verdict.PROVED if holds else Verdict.REFUTED
    return Certificate(claim, verdict, detail, None if value is None else Interval(value))


def check_assumptions(model: StageModel) -> list[Certificate]:
    """Assumptions 1 to 5 of El Mazoudi et al. (2008), for every effort in the model's range."""
    eggs, eaten, catchability = (
        model.exact(name) for name in ("fecundity", "predation", "catchability")
    )
    effort = model.effort.limits
    loss = model.ageing.min + model.exact("mortality")[0]

    def total(weights: list[Fraction], *, least: bool) -> Fraction:
        return sum(
            (w * share for w, share in zip(weights, model.profile(least=least), strict=True)),
            Fraction(0),
        )

    spawning = total(eggs, least=True)
    unfished = [str(i) for i in range(1, model.size) if not catchability[i]]
    faults = []
    if unfished:
        faults.append(f"stage {' and '.join(unfished)} not fished")
    if not eggs[-1]:
        faults.append("the last stage lays no eggs")
    return [
        _decided(
            "assumption 1: there is competition or predation",
            any(eaten),
            "Σ p_i",
            sum(eaten, Fraction(0)),
        ),
        _decided(
            "assumption 2: spawning outweighs the loss of pre-recruits",
            spawning > loss,
            f"Σ f_i l_i π_i at the greatest effort, against α_0 = {float(loss):g}",
            spawning,
        ),
        _decided(
            "assumption 3: every stage from 1 is fished, and the last spawns",
            not faults,
            "; ".join(faults),
        ),
        _predators_gain(model, loss),
        _decided(
            "assumption 5: the effort is bounded and stays above 0",
            effort.min > 0,
            f"effort {effort}",
        ),
    ]


def _predators_gain(model: StageModel, loss: Fraction) -> Certificate:
    """X_0* < μ means Σ (f_i l_i - μ p_i)·π_i < α_0 + μ p_0, and each π_i falls with effort."""
    claim = "assumption 4: each predator lays more eggs than it eats (X_0* < μ)"
    limit = model.predation_limit
    if limit is None:
        return Certificate(claim, Verdict.PROVED, "no stage both spawns and preys")
    gains = [
        eggs - limit * eaten
        for eggs, eaten in zip(model.exact("fecundity"), model.exact("predation"), strict=True)
    ]
    terms = [
        [gain * share for gain, share in zip(gains, model.profile(least=least), strict=True)]
        for least in (False, True)
    ]
    verdict = Verdict.UNDECIDED
    if sum(map(max, *terms)) < loss:
        verdict = Verdict.PROVED
    elif any(sum(at_one_end) >= loss for at_one_end in terms):
        verdict = Verdict.REFUTED
    return Certificate(claim, verdict, "the value is μ", Interval(limit))
