"""Bounds with a probability, on histories that `random_systems` draws."""

from collections import Counter
from contextlib import contextmanager, nullcontext
from typing import NamedTuple
from unittest import mock

import numpy as np
from scipy.stats import binom

import intervalobs as iob
from benchmarks import random_systems
from benchmarks.measurement import Measurement, measure
from benchmarks.random_systems import History, Logistic, Stock
from intervalobs.estimation.probable.method import ProbableBounds
from intervalobs.estimation.probable.risk import Risk


class Coverage(NamedTuple):
    runs: int
    held: dict[str, int]
    """By quantity. An inconsistent row holds nothing."""
    inconsistent: int

    @property
    def least(self) -> float:
        return min(self.held.values()) / self.runs

    def p_value(self, confidence: float) -> float:
        """Of the one-sided binomial test on the worst quantity, with Bonferroni's correction."""
        return min(1.0, len(self.held) * binom.cdf(min(self.held.values()), self.runs, confidence))


def _model(system: Stock | Logistic):
    if isinstance(system, Logistic):
        return iob.DiscreteModel(
            system.step,
            system.output,
            prior=[system.prior],
            process_noise=iob.Normal(system.process_sd),
            measurement_noise=iob.Normal(system.sensor_sd),
            names=["x"],
        )
    deviations = {
        "recruitment": iob.LogNormal(system.recruitment_sd),
        "catch_at_age" if system.by_age else "catch": iob.LogNormal(system.catch_sd),
    }
    if system.fishing_sd:
        deviations["fishing"] = iob.LogNormal(system.fishing_sd)
    if system.hard_error:
        deviations["fishing"] = deviations["survival"] = (
            1 - system.hard_error,
            1 + system.hard_error,
        )
    return iob.AgeStructuredModel(
        random_systems.FECUNDITY,
        system.catchability.tolist(),
        random_systems.MORTALITY,
        iob.Recruitment(system.law, system.alpha, random_systems.BETA),
        prior={"upper": system.prior_upper.tolist()},
        deviations=deviations,
    )


def _series(system: Stock | Logistic, history: History) -> iob.Series:
    if isinstance(system, Logistic):
        return iob.Series(inputs=history.inputs, outputs=history.readings[:, 0])
    if system.by_age:
        return iob.Series(effort=history.inputs, catch_at_age=history.readings)
    return iob.Series(effort=history.inputs, catch=history.readings[:, 0])


def count_coverage(system: Stock | Logistic, confidence: float, runs: int) -> Coverage:
    """Only the last time of each run counts, so that the trials are independent."""
    random = np.random.default_rng(round(100 * confidence))
    model, held, inconsistent = _model(system), Counter(), 0
    for _ in range(runs):
        history = system.draw(random)
        result = iob.estimate(model, _series(system, history), system.steps, confidence=confidence)
        inconsistent += result.status[-1] == "inconsistent"
        held.update({name: int(x in result[name][-1]) for name, x in history.last.items()})
    return Coverage(runs, dict(held), inconsistent)


@contextmanager
def narrowed_slab(share: float):
    """A fault made on purpose, which the test of coverage must find."""
    sound = Risk.own_slab
    with mock.patch.object(Risk, "own_slab", lambda risk, **how: share * sound(risk, **how)):
        yield


def coverage(system: Stock | Logistic, confidence: float, runs: int, slab=1.0) -> Measurement:
    with narrowed_slab(slab), _only_time(system.steps):
        return measure(lambda: count_coverage(system, confidence, runs))


class Band(NamedTuple):
    lower: float
    upper: float
    truth: float

    @property
    def holds(self) -> bool:
        return self.lower <= self.truth <= self.upper


def _histories(stock: Stock, runs: int) -> list[History]:
    random = np.random.default_rng(0)
    return [stock.draw(random) for _ in range(runs)]


@contextmanager
def _only_time(wanted: int):
    """Skip the earlier times' windows. One that starts at the first time uses none of them."""
    bound_time = ProbableBounds._bound_time

    def bound_if_wanted(method, place, row):
        if place == wanted:
            return bound_time(method, place, row)
        return method._latest, iob.Status.BUDGET

    with mock.patch.object(ProbableBounds, "_bound_time", bound_if_wanted):
        yield


def our_bands(stock: Stock, runs: int, every_time: bool = False) -> Measurement:
    """On the last spawning stock, at 95%, from one window that holds the whole history."""

    def band(history: History) -> Band:
        result = iob.estimate(_model(stock), _series(stock, history), stock.steps, confidence=0.95)
        lower, upper = result.bounds[-1, result.quantities.index("spawning")]
        return Band(lower, upper, history.last["spawning"])

    with nullcontext() if every_time else _only_time(stock.steps):
        return measure(lambda: list(map(band, _histories(stock, runs))))


def gaussian_bands(stock: Stock, runs: int) -> Measurement:
    """For the same histories as `our_bands`."""

    def band(history: History) -> Band:
        return Band(*random_systems.gaussian_band(stock, history, 0.95), history.last["spawning"])

    return measure(lambda: list(map(band, _histories(stock, runs))))
