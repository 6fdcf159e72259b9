"""Guiro, Iggidr, Ngom and Touré (2009): high-gain observers for three stages and for two zones."""

import functools
from collections.abc import Iterator
from typing import Any

from intervalobs.arithmetic.interval import Interval
from intervalobs.certificates.canonical_form import check_nonsingular, check_one_to_one
from intervalobs.certificates.invariance import check_invariance
from intervalobs.certificates.lipschitz import lipschitz
from intervalobs.certificates.observer_gain import quadratic_certificate
from intervalobs.models.continuous.published import guiro_2009_stages, guiro_2009_zones
from intervalobs.observers.observe import observe
from intervalobs.observers.result import Run
from intervalobs.reproduction.findings import (
    NOT_PRINTED,
    Finding,
    certified,
    compared,
    enclosed,
    enclosure,
)
from intervalobs.reproduction.paper import Drawing, Experiment, Paper, side_by_side

_TITLE = "Guiro, Iggidr, Ngom and Touré (2009)"
_PRINTED_BOX = [(0, 25), (0, "20.639"), (0, "17.868")]


def _verify() -> Iterator[Finding]:
    model = guiro_2009_stages()
    yield compared("the equilibrium x*", "18.572, 15.89, 13.743", model.equilibrium())
    printed_box = check_invariance(model, _PRINTED_BOX)
    yield certified("the printed box is invariant", "yes", printed_box, "outward speed")
    yield certified("the box [0, 50π] is invariant", NOT_PRINTED, check_invariance(model))
    slopes = model.observability_map.jacobian(Interval([0, 0, 0]))
    yield compared("entry (3, 3) of DΦ at the origin", "0.191338", slopes[2, 2])
    fold = check_nonsingular(model)
    found = f"det DΦ = 0 within {enclosure(fold.witness, 4)}"
    yield Finding("Φ is non-singular on [0, 50π]", "yes", found, fold.verdict)
    twins = check_one_to_one(model, fold)
    found = twins.detail if twins.witness is None else "two states have one image"
    yield Finding("Φ is one-to-one on [0, 50π]", "yes", found, twins.verdict)
    clear = model.on_domain(model.scaled_box(1, 50))
    yield certified("[π, 50π] is invariant", NOT_PRINTED, check_invariance(clear))
    yield certified("Φ is one-to-one on [π, 50π]", NOT_PRINTED, check_one_to_one(clear))
    constant = lipschitz(model, tolerance=1e-4, of="phi")
    yield enclosed("the Lipschitz constant of φ on [0, 50π]", constant)
    claim = "θ = 17 converges from any guess with φ extended, on [π, 50π]"
    yield certified(claim, "yes", quadratic_certificate(clear, 17))
    zones = guiro_2009_zones()
    yield compared("two zones: w₀", "8.987", zones.least_total(), 15)
    yield certified("two zones: the triangle w = 20 is invariant", "yes", check_invariance(zones))
    yield enclosed("two zones: the equilibrium x*", zones.equilibrium())
    claim = "two zones: θ = 4 converges from any guess with φ extended"
    yield certified(claim, NOT_PRINTED, quadratic_certificate(zones, 4))


def _run_stages(*, on_printed_box: bool, **options: Any) -> Run:
    model = guiro_2009_stages()
    model = model.on_domain(_PRINTED_BOX if on_printed_box else model.scaled_box(1, 50))
    return observe(model, theta=17, start=(21, 20, 15), guess=(35, 40, 10), duration=2.5, **options)


def _printed_stages() -> Drawing:
    run = functools.partial(_run_stages, on_printed_box=True)
    return side_by_side(
        _TITLE,
        "Figures 2 to 7, printed box",
        Experiment("no extension", run(extension="none"), should_converge=False),
        Experiment("f extended as in (15)", run(extension="f", jacobian_at="estimate")),
        Experiment("φ extended", run(coordinates="x")),
    )


def _corrected_stages() -> Drawing:
    run = functools.partial(_run_stages, on_printed_box=False)
    return side_by_side(
        _TITLE,
        "Figures 3, 5 and 7, on [π, 50π]",
        Experiment("φ extended, integrated in x", run(coordinates="x"), is_printed=False),
        Experiment("φ extended, integrated in z", run(coordinates="z"), is_printed=False),
        Experiment("f extended, DΦ at the projection", run(extension="f"), is_printed=False),
    )


def _zones() -> Drawing:
    # The paper prints no first states. From a nearer guess, such as (4, 6), all three converge.
    run = functools.partial(observe, guiro_2009_zones(), theta=4, start=(5, 3), guess=(10, 5))
    return side_by_side(
        _TITLE,
        "Figures 8 to 11, two zones",
        Experiment("no extension", run(extension="none"), should_converge=False),
        Experiment("f extended", run(extension="f", duration=22)),
        Experiment("φ extended", run(extension="phi", duration=22), is_printed=False),
    )


PAPER = Paper(
    _TITLE,
    _verify,
    {
        "guiro-2009-figures-2-7": _printed_stages,
        "guiro-2009-figures-2-7-corrected": _corrected_stages,
        "guiro-2009-figures-8-11": _zones,
    },
)
