"""Numbers that a broken guess might hand to a proof."""

import math

import numpy as np

KINDS = ("nan", "infinite", "negative", "random", "mixed")


def garbage(kind, seed=0):
    """A function from a shape to an array of that kind of nonsense."""
    random = np.random.default_rng(seed)
    choices = {
        "nan": [math.nan],
        "infinite": [math.inf, -math.inf],
        "negative": [-0.5, -3.0],
        "random": random.normal(0, 2, 100),
        "mixed": [math.nan, math.inf, -math.inf, 0.0, 1e300, -1e300, *random.normal(0, 2, 12)],
    }[kind]
    return lambda shape=None: random.choice(choices, shape)
