"""The arrays on which interval arithmetic is timed."""

import numpy as np

COUNT = 1_000_000
SAMPLE = slice(None, None, 1000)
"""The results that are compared between libraries."""


def draw_operands() -> list[tuple[np.ndarray, np.ndarray]]:
    """Lower and upper bounds of two arrays of mixed signs. The second never holds 0."""
    random = np.random.default_rng(1)
    first = random.uniform(-10, 10, COUNT)
    second = random.uniform(2, 10, COUNT) * random.choice([-1, 1], COUNT)
    return [(lower, lower + random.random(COUNT)) for lower in (first, second)]
