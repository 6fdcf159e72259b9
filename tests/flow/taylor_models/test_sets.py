from fractions import Fraction

import numpy as np
import pytest

from intervalobs.flow.taylor_models import sets
from intervalobs.flow.taylor_models.basis import make_basis
from tests.strategies import examples

exact = np.frompyfunc(Fraction, 1, 1)


@pytest.mark.parametrize("seed", range(examples(3)))
@pytest.mark.parametrize("link", [0, 0.1])
@pytest.mark.parametrize("guess", ["none", "good", "bad"])
def test_the_new_zonotope_holds_the_image_of_the_old(monkeypatch, guess, link, seed):
    """Checked exactly: in a direction w, the zonotope of G reaches to Σ|w·G|."""
    random = np.random.default_rng(seed)
    if guess == "bad":
        frame = random.normal(size=(2, 2))
        monkeypatch.setattr(sets, "principal_axes", lambda generators, _: (frame, generators / 9))
    generators = random.normal(size=(2, 5 if guess == "none" else 90))
    start = sets.BentSet(np.zeros((2, 4)), generators, np.abs(generators).sum(axis=1) + 1)
    alone, linked = random.normal(size=(2, 2)), link * random.normal(size=(2, 2))
    end = sets.advance(start, np.c_[start.polynomial, alone, linked], np.zeros(2))
    assert end.generators.shape[1] < 60
    for side in (-1, 1):
        moved = (exact(alone) + side * exact(linked)) @ (
            exact(generators) / exact(start.radii)[:, None]
        )
        for direction in exact(np.r_[np.eye(2), random.normal(size=(3, 2))]):
            assert sum(abs(direction @ moved)) <= sum(abs(direction @ exact(end.generators)))


def test_the_first_set_covers_its_box_and_its_polynomial_stays_inside():
    box = np.array([[0.1, 0.7], [-1e-3, 1e5 / 3], [1, 1 + 2**-52]])
    sides = sets.wide_sides(box)
    start = sets.from_box(box, sides, make_basis(2, 3, 2))
    centre, slope = exact(start.polynomial[:, 0]), exact(start.polynomial[:, 1:]).sum(axis=1)
    lo, hi = exact(box.T)
    assert sides.tolist() == [0, 1]
    assert np.all((lo <= centre - slope) & (centre + slope <= hi))
    reach = slope + exact(start.generators).sum(axis=1)
    assert np.all((centre - reach <= lo) & (hi <= centre + reach))
