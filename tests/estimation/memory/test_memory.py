"""What is carried between windows holds the truth, and keeps what a box would forget."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

import intervalobs as iob
from intervalobs.estimation.bounded_error import BoundedError
from intervalobs.estimation.memory.guessing import directions, shape
from tests.random_models import random_own_history
from tests.strategies import RANDOMS, examples


def drifting_pair():
    """Only x + y is read at first, and only x at the end."""
    return iob.DiscreteModel(
        lambda x, u: x, lambda x, u: [x[0] + u[0] * x[1]], [(-9, 9)] * 2, measurement_noise="0.1"
    )


STRIP = iob.Series(inputs=[1] * 8 + [0], outputs=[5] + [None] * 7 + [2])


def ranging():
    """A point that stays put, and its squared distance from a beacon on the x axis."""
    return iob.DiscreteModel(
        lambda x, u: x,
        lambda x, u: [(x[0] - u[0]) ** 2 + x[1] ** 2],
        [(-9, 9), (-9, 9)],
        measurement_noise=1,
    )


RING = iob.Series(inputs=[0] * 5 + [6], outputs=[25] + [None] * 4 + [25])


@pytest.fixture(scope="module")
def on_the_ring():
    estimator = iob.Estimator(ranging(), 2)
    sets = []
    for beacon, reading in zip([0] * 5 + [6], [25] + [None] * 4 + [25], strict=True):
        estimator.update(beacon, reading)
        sets.append(estimator.state_set() if estimator.time in (4, 6) else None)
    return estimator.result(), sets[3], sets[5]


def test_a_link_outlasts_the_window(monkeypatch):
    result = iob.estimate(drifting_pair(), STRIP, 2)
    assert result.bounds[-1, 1] == pytest.approx([2.8, 3.2], abs=0.01)
    assert result.bounds[-1, 1, 0] <= Fraction("2.8") < Fraction("3.2") <= result.bounds[-1, 1, 1]
    monkeypatch.setattr(BoundedError, "remembers", False)
    assert np.diff(iob.estimate(drifting_pair(), STRIP, 2).bounds[-1, 1]) > 10


def test_a_link_serves_outliers_and_forecasts():
    summed = iob.forecast(drifting_pair(), STRIP[:8], 1, 2, horizon=2)
    assert summed.bounds[1, -1] == pytest.approx([4.9, 5.1], abs=0.01)
    series = iob.Series(inputs=[1] * 7 + [0] * 3, outputs=[5, 5, 50, *[None] * 4, 2, 2, 2])
    robust = iob.estimate(drifting_pair(), series, 3, outliers=1)
    assert robust.bounds[-1, 1] == pytest.approx([2.8, 3.2], abs=0.01)


def test_a_ring_outlasts_the_window(on_the_ring):
    result, _, _ = on_the_ring
    # The two readings differ by 12x - 36.
    exact = np.array([[3 - 1 / 6, 3 + 1 / 6], [-(17**0.5), 17**0.5]])
    excess = (result.bounds[-1] - exact) * [-1, 1]
    assert np.all((excess >= 0) & (excess < 0.03))


def test_the_set_is_the_ring_and_then_its_two_parts(on_the_ring):
    _, ring, parts = on_the_ring
    for angle in np.linspace(0, 2 * np.pi, 17):
        unit = np.array([np.cos(angle), np.sin(angle)])
        inside = [radius * unit in ring for radius in (0, 4.6, 4.9, 5.099, 5.4)]
        assert inside == [False, False, True, True, False]
    assert [point in parts for point in ([3, 4], [3, -4], [3, 0])] == [True, True, False]
    assert {"x_2": 4} in parts
    assert {"x_2": 1} not in parts


def test_the_pieces_are_drawn(on_the_ring, tmp_path):
    figure = iob.plot_set(on_the_ring[1], ("x_2", "x_1"), tmp_path / "set.png", truth=(4, 3))
    radii = np.hypot(*np.concatenate([patch.get_xy() for patch in figure.axes[0].patches]).T)
    assert 4.6 < radii.min() < 4.9 < 5.09 < radii.max() < 5.4
    assert (tmp_path / "set.png").stat().st_size > 5000


def test_a_set_names_what_is_wrong_with_a_question(on_the_ring):
    with pytest.raises(iob.InputError, match="has 3 values; give x_1, x_2"):
        _ = [1, 2, 3] in on_the_ring[1]
    with pytest.raises(iob.InputError, match="unknown quantity 'z'"):
        iob.plot_set(on_the_ring[1], ("x_1", "z"))


def test_a_stored_result_has_its_box_and_a_contradiction_has_nothing():
    result = iob.estimate(drifting_pair(), STRIP[:3], 2)
    assert [0, 0] not in result.state_set()
    assert [0, 0] in pickle.loads(pickle.dumps(result)).state_set()
    clash = iob.Series(inputs=[1] * 6, outputs=[5, None, None, None, None, 3])
    assert not iob.estimate(drifting_pair(), clash, 2).state_set().pieces


def test_pieces_join_again_once_the_set_is_whole():
    model = iob.DiscreteModel(
        lambda x, u: u[0] * x, lambda x, u: x**2, [(-9, 9)], process_noise=0.1, measurement_noise=1
    )
    estimator = iob.Estimator(model, 2)
    counts = []
    for factor, reading in zip([1] * 3 + [0.001] * 4, [25] + [None] * 6, strict=True):
        estimator.update(factor, reading)
        counts.append(len(estimator._loop.method._keeper.memory.pieces))
    assert counts[2] == 2
    assert counts[-1] <= 1


def holds(piece, truth, names):
    """Whether the piece's bounds and cuts hold the trajectory at every one of its times."""
    for place, known in enumerate(piece.known, piece.first):
        values = iob.Interval.from_arb([truth[place][name] for name in names])
        box = np.concatenate([known[: len(names) - len(piece.constants)], piece.constants])
        tests = [(values, box)]
        tests += [(iob.Interval(cut.weights) @ values, cut.limits) for cut in piece.cuts_at(place)]
        if any(np.any((x.hi < limits[:, 0]) | (limits[:, 1] < x.lo)) for x, limits in tests):
            return False
    return True


@settings(max_examples=examples(15))
@given(RANDOMS)
def test_some_piece_holds_the_true_trajectory_after_every_step(random):
    history = random_own_history(random, steps=6)
    names = [*history.model.state_names, *history.model.unknowns]
    loop = iob.Estimator(history.model, 2, budget=40)._loop
    for row in history.series:
        loop.observe(row)
        pieces = loop.method._keeper.memory.pieces
        assert not pieces or any(holds(piece, history.truth, names) for piece in pieces)
    last = iob.Interval.from_arb([history.truth[-1][name] for name in names])
    assert last in loop.result().state_set()


@pytest.mark.parametrize("seed", range(examples(2)))
def test_garbage_guesses_lose_no_state(monkeypatch, seed):
    random = np.random.default_rng(seed)

    def any_directions(transition, *_):
        weights = random.choice([0, 1e-200, 1, -3, 1e60, np.nan, np.inf], size=(4, 2))
        return directions.Guess(np.vstack([weights, random.normal(size=(2, 2))]), True, True)

    monkeypatch.setattr(directions, "guess_directions", any_directions)
    monkeypatch.setattr(shape.Shape, "log_volume", lambda self: random.normal())
    monkeypatch.setattr(shape.Shape, "core", lambda self, _: random.normal(size=self._limits.shape))
    monkeypatch.setattr("intervalobs.estimation.memory.survey.MOST_PIECES", {2: 5})
    states = iob.estimate(ranging(), RING, 2).state_set()
    assert all(point in states for point in ([3, 4], [3, -4.12], [2.84, 4], [3.16, -3.99]))
