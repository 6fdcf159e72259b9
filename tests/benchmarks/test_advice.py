"""A small seeded share of the `advice` benchmark."""

import numpy as np

from benchmarks import futures
from benchmarks.solvers import advice
from tests.strategies import examples


def test_no_future_under_the_advice_falls_below_the_limit():
    trials = [advice.try_stock(seed) for seed in range(4, 10)]
    assert all(trial.is_consistent for trial in trials)
    lowest = [trial.lowest for trial in trials if trial.lowest is not None]
    assert len(lowest) >= 5
    # Coming this near shows that the search would notice advice that was too bold.
    assert 1 <= min(lowest) < 1.01


def test_a_little_more_than_the_advice_is_caught():
    random = np.random.default_rng(0)
    history = futures.draw_history(random, futures.paper_stock(), [2.5] * 6)
    effort = float(advice.advise(history, 15_000, 5).effort)
    assert futures.lowest_spawning(history, 1.05 * effort, 5) < 15_000


def test_the_advice_is_near_the_optimum_on_noisy_data():
    assert all(0.9 <= advice.share_of_optimum(seed, 15_000, 5) <= 1 for seed in range(examples(1)))
