"""Guiro, Iggidr, Ngom and Touré (2008): the high-gain and Kalman-like observers."""

import functools
from collections.abc import Iterator

from intervalobs.certificates.canonical_form import check_nonsingular, check_one_to_one
from intervalobs.certificates.invariance import check_invariance
from intervalobs.certificates.lipschitz import lipschitz
from intervalobs.certificates.observer_gain import gain_threshold, quadratic_certificate
from intervalobs.models.continuous.published import guiro_2008
from intervalobs.observers.observe import observe
from intervalobs.reproduction.findings import NOT_PRINTED, Finding, certified, compared, enclosed
from intervalobs.reproduction.paper import Drawing, Experiment, Paper, side_by_side

_TITLE = "Guiro, Iggidr, Ngom and Touré (2008)"


def _verify() -> Iterator[Finding]:
    model = guiro_2008()
    yield certified("D is invariant", "yes", check_invariance(model))
    yield compared("the equilibrium X*", "12.4382, 11.0562, 8.8449", model.equilibrium())
    nonsingular = check_nonsingular(model)
    assert nonsingular.value is not None
    yield compared("det DΦ = α³q₂³E³", "0.001728", nonsingular.value)
    yield certified("Φ is one-to-one on D", "yes", check_one_to_one(model, nonsingular))
    for name, of in (("f", "field"), ("φ", "phi"), ("ψ", "psi"), ("extended ψ", "extended-psi")):
        yield enclosed(f"the Lipschitz constant of {name}", lipschitz(model, tolerance=1e-5, of=of))
    claim = "θ = 30 is above the sufficient threshold θ*, and so converges"
    yield certified(claim, NOT_PRINTED, gain_threshold(model, 30), "θ* in")
    claim = "θ = 30 converges from any guess with φ extended"
    yield certified(claim, "yes", quadratic_certificate(model, 30), "decay rate at least")


def _figure(
    subject: str, observer: str, theta: int, start: tuple[int, ...], guess: tuple[int, ...]
) -> Drawing:
    run = functools.partial(
        observe,
        guiro_2008(),
        observer=observer,
        theta=theta,
        start=start,
        guess=guess,
        duration=3.5,
    )
    return side_by_side(
        _TITLE,
        f"{subject}, {observer}, θ = {theta}",
        Experiment("no extension", run(extension="none"), should_converge=False),
        Experiment("f extended", run(extension="f")),
        Experiment("φ extended", run(extension="phi", coordinates="x")),
    )


PAPER = Paper(
    _TITLE,
    _verify,
    {
        "guiro-2008-figures-1-6": functools.partial(
            _figure, "Figures 1 to 6", "high-gain", 30, (21, 20, 15), (35, 12, 8)
        ),
        "guiro-2008-figures-7-12": functools.partial(
            _figure, "Figures 7 to 12", "kalman-like", 5, (25, 20, 15), (30, 14, 10)
        ),
    },
)
