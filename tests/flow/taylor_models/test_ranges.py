import itertools

import numpy as np
import pytest

from intervalobs.flow.taylor_models.basis import make_basis
from intervalobs.flow.taylor_models.ranges import allocate_room, bound_maxima
from tests.strategies import examples


@pytest.mark.parametrize("boxes", [1, 5, 2000])
def test_the_maximum_on_a_grid_is_between_the_two_answers(boxes):
    basis = make_basis(2, 1, 5)
    grid = np.array(list(itertools.product(np.linspace(-1, 1, 201), repeat=2))).T
    monomials = [np.ones(grid.shape[1])]
    for parent, side in zip(basis.parents[1:], basis.sides[1:], strict=True):
        monomials.append(monomials[parent] * grid[side])
    count, random = examples(40), np.random.default_rng(0)
    decay = random.uniform(0.05, 1, (count, 1)) ** basis.grades[: len(monomials)]
    polynomials = random.normal(size=decay.shape) * decay
    found = np.empty((count, 2))
    room = allocate_room(basis, 2, boxes)
    bound_maxima(polynomials, basis, np.full(count, 1e-4), boxes, room, found)
    greatest = (polynomials @ monomials).max(axis=1)
    assert np.all(greatest <= found[:, 0] + 1e-14)
    assert np.all(found[:, 1] <= greatest + 1e-3)
    assert (np.max(found[:, 0] - found[:, 1]) <= 1e-4) == (boxes == 2000)
