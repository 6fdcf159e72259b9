"""El Mazoudi, Mrabti and Elalami (undated): Lyapunov and Riccati feedback."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.linear_algebra import eigenvalues, matrix_norm, transpose
from intervalobs.certificates.attraction import non_negative_level, region_of_attraction
from intervalobs.models.continuous.feedback import Feedback, design_feedback, linearise
from intervalobs.models.continuous.published import el_mazoudi_stabilisation
from intervalobs.models.continuous.stage_structured import StageModel
from intervalobs.observers.closed_loop import simulate_feedback
from intervalobs.observers.result import Run
from intervalobs.reproduction.findings import Finding, compared, decide, enclosed, enclosure
from intervalobs.reproduction.paper import Drawing, Experiment, Paper, side_by_side

_TITLE = "El Mazoudi, Mrabti and Elalami (undated)"
_PRINTED_EQUILIBRIUM = "5.71, 4.57, 3.66, 1.54, 0.52"
_OFFSET = np.array([0, 0.5, -1, 1, -2])
"""The paper's x_ini."""


class _Printed(NamedTuple):
    matrix: list[list[float]]
    norm: str
    least_eigenvalue: str
    radius: str


_PRINTED = {
    "lyapunov": _Printed(
        [
            [10.7888, 6.3311, 4.3539, 2.9791, 1.5735],
            [6.3311, 6.0649, 4.1675, 1.9715, 0.8466],
            [4.3539, 4.1675, 4.3340, 1.7395, 0.6176],
            [2.9791, 1.9715, 1.7395, 1.2587, 0.3532],
            [1.5735, 0.8466, 0.6176, 0.3532, 0.5458],
        ],
        "18.92",
        "0.63",
        "0.152",
    ),
    "riccati": _Printed(
        [
            [0.4476, 0.4019, 0.2309, 1.2472, 0.7016],
            [0.4019, 1.8360, 1.1324, 1.9415, 0.9514],
            [0.2309, 1.1324, 2.0924, 2.0454, 0.8626],
            [1.2472, 1.9415, 2.0454, 7.7197, 3.7671],
            [0.7016, 0.9514, 0.8626, 3.7671, 2.3687],
        ],
        "11.1",
        "3.145",
        "0.31",
    ),
}


def _length(vector: Interval) -> Interval:
    return (vector**2).sum().sqrt()


def _verify() -> Iterator[Finding]:
    model = el_mazoudi_stabilisation()
    rest = model.equilibrium()
    yield compared("the equilibrium X*", _PRINTED_EQUILIBRIUM, rest, 5)
    yield enclosed("the equilibrium X_0*", rest[0], 15)
    last = (rest + _OFFSET)[-1]
    claim = "x_ini leaves the oldest stage non-negative"
    yield Finding(claim, "implied", enclosure(last), decide(last.lo >= 0, last.hi < 0))
    for design in _PRINTED:
        for finding in _verify_design(model, design_feedback(model, design)):
            yield replace(finding, claim=f"{design.capitalize()}: {finding.claim}")


def _verify_design(model: StageModel, feedback: Feedback) -> Iterator[Finding]:
    printed = _PRINTED[feedback.design]
    slopes, by_effort = linearise(model, feedback.equilibrium)
    rounded = Interval(np.array(printed.matrix)) + Interval("-0.0001", "0.0001")
    push = (rounded * by_effort).sum(axis=-1)
    square = push[:, None] * push[None, :]
    residual = transpose(slopes) @ rounded + rounded @ slopes + 2 * np.eye(model.size)
    size = abs(residual - square if feedback.design == "riccati" else residual).max()
    found = f"greatest residual {enclosure(size, 4)}"
    yield Finding("the printed P solves its equation", "yes", found, decide(False, size.lo > 0))
    yield compared("λ_min(PBB′P)", printed.least_eigenvalue, eigenvalues(square)[0], 1)
    matrix = Interval(feedback.matrix)
    norm = matrix_norm(matrix, 2)
    yield compared("‖P‖, with P solved in floats", printed.norm, norm)
    catchability, predation = (Interval(model.exact(n)) for n in ("catchability", "predation"))
    spread = _length(Interval(feedback.gain)) * _length(catchability) + _length(predation)
    radius = 1 / (norm * spread)
    yield compared("the radius by the paper's formula", printed.radius, radius)
    yield enclosed("the level of x′Px inside that ball", eigenvalues(matrix)[0] * radius**2)
    yield enclosed("the greatest level of x′Px on which V falls", region_of_attraction(feedback))
    yield enclosed("the level with no negative abundance or effort", non_negative_level(feedback))


def _run(feedback: Feedback) -> Run:
    return simulate_feedback(feedback, feedback.equilibrium.mid + _OFFSET, duration=35)


def _figure(number: int, design: str) -> Drawing:
    model = el_mazoudi_stabilisation()
    correct = design_feedback(model, design)
    matrix = np.array(_PRINTED[design].matrix)
    printed_rest = Interval(_PRINTED_EQUILIBRIUM.split(", "))
    gain = -linearise(model, printed_rest)[1].mid @ matrix
    printed = Feedback(model, design, printed_rest, gain, matrix)
    recentred = replace(printed, equilibrium=correct.equilibrium)
    return side_by_side(
        _TITLE,
        f"Figure {number}, {design.capitalize()} feedback",
        Experiment("printed gain and X*", _run(printed)),
        Experiment("printed gain, true X*", _run(recentred), is_printed=False),
        Experiment("gain and X* recomputed", _run(correct), is_printed=False),
    )


PAPER = Paper(
    _TITLE,
    _verify,
    {
        "el-mazoudi-stabilisation-figure-1": functools.partial(_figure, 1, "lyapunov"),
        "el-mazoudi-stabilisation-figure-2": functools.partial(_figure, 2, "riccati"),
    },
)
