"""A three-age stock fished to a quota, in plain NumPy."""

import numpy as np

from tests.histories import paper_stock

CATCHABILITY = np.array([0.24, 0.36, 0.42])
START = np.array([4000.0, 1800, 600])
MOST_EFFORT = 1e4


def stock(law="beverton-holt", **changes):
    return paper_stock(law) | {"prior": np.c_[START, START]} | changes


def caught(numbers, fishing):
    return (numbers * fishing / (fishing + 0.2) * (1 - np.exp(-fishing - 0.2))).sum(axis=-1)


def take(numbers, catch, pattern=CATCHABILITY):
    """F at age for each stock, and whether it supplies the catch. If not, nearly all is caught."""
    low, high = np.zeros((len(numbers), 1)), np.full((len(numbers), 1), MOST_EFFORT)
    for _ in range(70):
        middle = (low + high) / 2
        is_enough = (caught(numbers, middle * pattern) >= catch)[:, None]
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    return high * pattern, high[:, 0] < MOST_EFFORT


def spawners(numbers, fishing=0.0, share=0.0):
    return 5 * (numbers * np.exp(-share * fishing)).sum(axis=-1)


def advance(numbers, fishing, recruitment, law="beverton-holt", share=0.0):
    spawning = spawners(numbers, fishing, share)
    shape = 1 / (1 + 0.0002 * spawning) if law == "beverton-holt" else np.exp(-0.0002 * spawning)
    survivors = numbers * np.exp(-0.2 - fishing)
    return np.column_stack([recruitment * spawning * shape, survivors[:, :2]])
