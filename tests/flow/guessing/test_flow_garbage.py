"""Whatever the integrator's guesses return, the solutions stay inside the bounds."""

import itertools

import numpy as np
import pytest
from flint import arb

from intervalobs.compilation.plain import as_plain
from intervalobs.expression.function import trace
from intervalobs.flow import integrator, stepping
from intervalobs.flow.guessing import frames, step_size
from tests.garbage import KINDS, garbage

BOX = np.array([[1, 1.125], [0, 0.125]])
TIMES = np.array([[0, 0], [0.125, 0.125], [0.25, 0.25], [0.375, 0.375]])


def follow_rotation():
    """Enclose x′ = y, y′ = -x, and check each corner's solution against Arb."""
    path = integrator.Integrator(trace(lambda x: [x[1], -x[0]], 2), 8).by_mean_values(BOX, TIMES)
    for time, ends in zip(TIMES[:, 0], path.ends, strict=True):
        sine, cosine = arb(time).sin_cos()
        for x, y in itertools.product(*BOX.tolist()):
            solution = [x * cosine + y * sine, y * cosine - x * sine]
            for value, (lo, hi) in zip(solution, ends.tolist(), strict=True):
                assert lo <= value <= hi
    return path


@pytest.fixture(autouse=True)
def plain_steps(monkeypatch):
    source = getattr(stepping.integrate, "py_func", stepping.integrate)
    monkeypatch.setattr(stepping, "integrate", as_plain(source))
    # Plain Python is slow, and at a low order a step that is wrongly taken shows.
    monkeypatch.setattr(integrator, "_ORDER", 6)


@pytest.mark.parametrize("kind", KINDS)
def test_any_frame_will_do(monkeypatch, kind):
    draw = garbage(kind)

    def choose(_moved, _errors, frame):
        frame[:] = draw(frame.shape)

    monkeypatch.setattr(frames, "choose_frame", choose)
    path = follow_rotation()
    assert path.times_reached == len(TIMES)
    assert np.diff(path.ends).max() < 0.2


@pytest.mark.parametrize("kind", KINDS)
def test_any_length_may_be_tried(monkeypatch, kind):
    draw = garbage(kind)
    monkeypatch.setattr(step_size, "after_success", lambda _: draw())
    monkeypatch.setattr(step_size, "after_failure", lambda _: draw() / 10)
    path = follow_rotation()
    assert 0 <= path.reached <= TIMES[-1, 1]


@pytest.mark.parametrize("kind", KINDS)
def test_any_trial_box_may_be_tried(monkeypatch, kind):
    draw = garbage(kind)

    def set_slack(_start, _box, _lower_count, slack):
        slack[:] = draw(slack.shape)

    monkeypatch.setattr(step_size, "set_slack", set_slack)
    follow_rotation()
