"""Guiro, Iggidr and Ngom (2009): the interval observer.

The paper draws Beverton-Holt recruitment; Ricker is added with the same parameters. The paper does
not give its first state, so `_START` is our own choice inside the invariant box.
"""

from collections.abc import Iterator
from typing import Any

from intervalobs.certificates.observability import check_observability
from intervalobs.estimation.estimator import estimate
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.age.recruitment import Recruitment
from intervalobs.models.simulation import simulate
from intervalobs.reproduction.findings import NOT_PRINTED, Finding, enclosed
from intervalobs.reproduction.paper import Drawing, Paper

_TITLE = "Guiro, Iggidr and Ngom (2009)"
_LAWS = ("beverton-holt", "ricker")
_EFFORT = "8/3"
_START = [(500, 500), (600, 600), (50, 50)]
_HORIZON = 3
_STEPS = 12
_NARROW = 1e-6


def _stock(law: str, alpha: int = 1, fecundity: Any = (5, 5, 5)) -> AgeStructuredModel:
    """On its invariant box Ω."""
    model = AgeStructuredModel(
        fecundity=fecundity,
        catchability=["0.24", "0.36", "0.42"],
        mortality="0.2",
        recruitment=Recruitment(law, alpha=alpha, beta="0.0002"),
    )
    return model.replace(prior=model.invariant_box(_EFFORT))


def _check_uniqueness(case: str, printed: str, model: AgeStructuredModel) -> Finding:
    result = check_observability(model, _EFFORT, _HORIZON)
    found = result.detail if result.witness is None else "two states give the same three catches"
    return Finding(f"three catches fix the state on Ω: {case}", printed, found, result.verdict)


def _verify() -> Iterator[Finding]:
    yield enclosed("an invariant box Ω", _stock("beverton-holt").prior_box(), 5)
    yield _check_uniqueness("Beverton-Holt", "yes", _stock("beverton-holt"))
    yield _check_uniqueness("Ricker", NOT_PRINTED, _stock("ricker"))
    yield _check_uniqueness("Ricker, α = 3", NOT_PRINTED, _stock("ricker", alpha=3))
    lighter = _stock("beverton-holt", fecundity=(1, 5, 5))
    yield _check_uniqueness("Beverton-Holt, b = (1, 5, 5)", NOT_PRINTED, lighter)


def figure_1() -> Drawing:
    """Simulate exact catches, and run the paper's estimator on them from Ω."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 6), dpi=110, layout="constrained")
    findings = []
    for law, panels in zip(_LAWS, figure.subplots(len(_LAWS), 3, sharex=True), strict=True):
        model = _stock(law)
        truth = simulate(model, _START, _EFFORT, steps=_STEPS)
        result = estimate(model, truth.series, _HORIZON, method="least-squares")
        for age, axes in enumerate(panels):
            axes.plot(truth.times, truth.states[:, age], color="black", label="state $x$")
            axes.plot(result.times, result.lower[:, age], "C3--", label="interval observer $X$")
            axes.plot(result.times, result.upper[:, age], "C3--")
            axes.set_title(f"{law.title()}: $x_{age + 1}(k)$ and $X_{age + 1}(k)$")
        is_inside = ((result.lower <= truth.states) & (truth.states <= result.upper)).all()
        width = ((result.upper - result.lower) / truth.states)[_HORIZON:].max()
        findings.append(
            Finding(
                f"Figure 1, {law.title()}: converges",
                "converges" if law == "beverton-holt" else NOT_PRINTED,
                f"truth inside: {is_inside}; relative width from k = {_HORIZON}: {width:.0e}",
                "seen" if is_inside and width < _NARROW else "not seen",
                "simulated",
            )
        )
    figure.axes[0].legend()
    figure.suptitle(f"{_TITLE}: Figure 1")
    figure.supxlabel("time $k$")
    return Drawing(figure, findings)


PAPER = Paper(_TITLE, _verify, {"guiro-2009-interval-figure-1": figure_1})
