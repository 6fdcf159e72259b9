"""Ask intervalobs for advice on simulated stocks, and set the independent search against it."""

from typing import NamedTuple

import numpy as np

import intervalobs as iob
from benchmarks import futures
from benchmarks.measurement import Measurement, measure
from benchmarks.simulated import LAWS


class Trial(NamedTuple):
    law: str
    lowest: float | None
    """The least spawning stock found under the advice, over the limit; None without advice."""
    is_consistent: bool


def advise(history: futures.History, limit: float, years: int) -> iob.Advice:
    stock = history.stock
    model = iob.AgeStructuredModel(
        stock.fecundity,
        stock.catchability,
        stock.mortality,
        {"law": stock.law, "alpha": stock.alpha, "beta": stock.beta},
        plus_group=stock.plus_group,
        prior={"upper": stock.prior_upper},
        deviations={name: (1 - error, 1 + error) for name, error in stock.errors.items()},
    )
    return iob.safe_effort(model, iob.Series(history.efforts, history.catches), limit, years)


def try_stock(seed: int) -> Trial:
    random, law = np.random.default_rng(seed), LAWS[seed % len(LAWS)]
    stock = futures.random_stock(random, law)
    history = futures.draw_history(random, stock, random.uniform(0.3, 2, random.integers(3, 7)))
    present = stock.unroll(history.course[None], history.efforts)[1][0, -1]
    limit, years = present * random.uniform(0.2, 0.7), int(random.integers(2, 6))
    advice = advise(history, limit, years)
    is_consistent = advice.forecast.status != "inconsistent"
    if advice.effort is None:
        return Trial(law, None, is_consistent)
    lowest = futures.lowest_spawning(history, float(advice.effort), years)
    return Trial(law, float(lowest / limit), is_consistent)


def share_of_optimum(seed: int, limit: float, years: int) -> float:
    """The advised effort over the best possible, on the paper's stock after 10 noisy catches."""
    random = np.random.default_rng(seed)
    history = futures.draw_history(random, futures.paper_stock(), random.uniform(2.1, 3.2, 10))
    advised = advise(history, limit, years).effort or 0
    return float(advised) / futures.best_effort(history, limit, years)


def try_stocks(advised: int) -> Measurement:
    """Go on until this many stocks have been given an effort."""

    def try_all() -> list[tuple]:
        trials = []
        while sum(lowest is not None for _, lowest, _ in trials) < advised:
            # As a plain tuple, so that the parent process need not import this module.
            trials.append(tuple(try_stock(len(trials))))
        return trials

    return measure(try_all)


def shares_of_optimum(histories: int, limit: float, years: int) -> Measurement:
    return measure(lambda: [share_of_optimum(seed, limit, years) for seed in range(histories)])
