import math
from fractions import Fraction

import numpy as np
import pytest

import intervalobs as iob
from intervalobs.expression.function import trace
from intervalobs.flow.faces import follow_faces


@pytest.mark.parametrize(
    ("field", "box", "exact"),
    [
        # Both 0 and t²/4 solve this from 0.
        (lambda x: iob.sqrt(x), [(0, 0)], [(0, 0.25)]),
        (lambda x: -iob.sqrt(x), [(0.1, 1)], [(0, 0.25)]),
        (lambda x: -(x**1.5), [(0, 1)], [(0, 4 / 9)]),
        (lambda x: [-x[0], x[0]], [(1, 2), (0, 0)], np.outer([1 / math.e, 1 - 1 / math.e], [1, 2])),
    ],
)
def test_closed_forms_are_held_closely(field, box, exact):
    box = np.array(box, dtype=float)
    anywhere = np.full(box.shape, (-math.inf, math.inf))
    path = follow_faces(trace(field, len(box)), box, Fraction(1), 4, anywhere)
    slack = (path.ends[-1] - exact) * [-1, 1]
    assert np.all((slack >= 0) & (slack < 0.08))
    assert np.all(path.tubes[..., 0] <= np.minimum(path.ends[:-1, :, 0], path.ends[1:, :, 0]))
