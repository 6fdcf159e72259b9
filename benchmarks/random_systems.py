"""Systems with normal errors, and the usual Gaussian band, in NumPy and SciPy alone.

They are a check on bounds with a probability.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import norm

MORTALITY, FECUNDITY, BETA = 0.2, 5.0, 0.0002
_NUDGE = 1e-6
_SETTLING_YEARS = 20


class History(NamedTuple):
    inputs: np.ndarray
    readings: np.ndarray
    """steps × readings."""
    first: np.ndarray
    last: dict[str, float]
    """The true quantities after the last step."""


@dataclass(frozen=True)
class Stock:
    """The stock of Guiro, Iggidr and Ngom (2009), for any number of ages."""

    ages: int
    steps: int
    recruitment_sd: float
    catch_sd: float
    fishing_sd: float = 0.0
    by_age: bool = False
    law: str = "beverton-holt"
    alpha: float = 1.0
    hard_error: float = 0.0
    """Survival and fishing are each off by exactly this share, one way for a whole history."""

    @property
    def catchability(self) -> np.ndarray:
        if self.ages == 3:
            return np.array([0.24, 0.36, 0.42])
        return np.linspace(0.24, 0.42, self.ages)

    @property
    def prior_upper(self) -> np.ndarray:
        """Far above any stock that is drawn."""
        return np.full(self.ages, 20 * self.alpha / BETA)

    def unroll(self, first, efforts, errors, survival=1.0, fishing=1.0):
        """For each of many courses, the true readings of each step and the last numbers.

        `errors` is courses × steps × (that of recruitment, then of fishing at each age).
        """
        numbers, readings = first, []
        survival = np.broadcast_to(survival, (len(first), len(efforts), self.ages - 1))
        for k, effort in enumerate(efforts):
            rate = fishing * effort * self.catchability * np.exp(self.fishing_sd * errors[:, k, 1:])
            left = numbers * np.exp(-rate - MORTALITY)
            caught = rate / (rate + MORTALITY) * (numbers - left)
            readings.append(caught if self.by_age else caught.sum(axis=1, keepdims=True))
            s = FECUNDITY * numbers.sum(axis=1)
            crowding = np.exp(-BETA * s) if self.law == "ricker" else 1 / (1 + BETA * s)
            recruits = self.alpha * s * crowding * np.exp(self.recruitment_sd * errors[:, k, 0])
            numbers = np.column_stack([recruits, survival[:, k] * left[:, :-1]])
        return np.stack(readings, axis=1), numbers

    def draw(self, random: np.random.Generator) -> History:
        usual_effort = 8 / 3 if self.ages <= 3 else 1
        efforts = usual_effort * random.uniform(0.8, 1.2, self.steps)
        settling = [usual_effort] * _SETTLING_YEARS
        errors = random.standard_normal((1, _SETTLING_YEARS + self.steps, 1 + self.ages))
        _, first = self.unroll(np.full((1, self.ages), 1000.0), settling, errors)
        first = np.minimum(first, self.prior_upper / 2)
        survival, fishing = 1 + self.hard_error * random.choice([-1, 1], 2)
        (true,), (last,) = self.unroll(
            first, efforts, errors[:, _SETTLING_YEARS:], survival, fishing
        )
        readings = true * np.exp(self.catch_sd * random.standard_normal(true.shape))
        quantities = {f"age_{age}": value for age, value in enumerate(last, 1)}
        return History(
            efforts, readings, first[0], quantities | {"spawning": FECUNDITY * last.sum()}
        )


@dataclass(frozen=True)
class Logistic:
    """One state that grows and is harvested, with added noise and a sensor that saturates."""

    steps: int
    process_sd: float = 0.02
    sensor_sd: float = 0.03
    prior = (0.1, 1.5)

    @staticmethod
    def step(x, harvest):
        return [x[0] + x[0] * (1 - x[0]) / 2 - harvest * x[0]]

    @staticmethod
    def output(x, _):
        return [2 * x[0] / (1 + x[0])]

    def draw(self, random: np.random.Generator) -> History:
        inputs = random.uniform(0, 0.3, self.steps)
        state = first = random.uniform(0.3, 1.2, 1)
        readings = []
        for harvest in inputs:
            readings.append(self.output(state, harvest) + random.normal(0, self.sensor_sd, 1))
            state = self.step(state, harvest) + random.normal(0, self.process_sd, 1)
        return History(inputs, np.array(readings), first, {"x": state[0]})


def gaussian_band(stock: Stock, history: History, confidence: float) -> tuple[float, float]:
    """On the last spawning stock: the best fit, and the delta method on its logarithm.

    The fit starts at the true first state, which favours it, and keeps to the prior. It
    takes a deviation with hard limits as independent normal noise of the same variance.
    """
    n = stock.ages
    fitted = replace(stock, fishing_sd=stock.fishing_sd or stock.hard_error)
    errors_per_step = 2 * n if stock.hard_error else 1 + n

    def residuals_and_goal(points):
        errors = points[:, n:].reshape(len(points), stock.steps, errors_per_step)
        survival = np.exp(stock.hard_error * errors[..., 1 + n :]) if stock.hard_error else 1.0
        true, last = fitted.unroll(
            np.exp(points[:, :n]), history.inputs, errors[..., : 1 + n], survival
        )
        misfit = np.log(history.readings / true).reshape(len(points), -1) / stock.catch_sd
        return np.column_stack([misfit, points[:, n:], np.log(FECUNDITY * last.sum(axis=1))])

    def slopes(point):
        nudges = _NUDGE * np.eye(len(point))
        above, below = residuals_and_goal(point + nudges), residuals_and_goal(point - nudges)
        return (above - below).T / (2 * _NUDGE)

    start = np.append(np.log(history.first), np.zeros(stock.steps * errors_per_step))
    upper = np.append(np.log(stock.prior_upper), np.full(len(start) - n, np.inf))
    best = least_squares(
        lambda point: residuals_and_goal(point[None])[0, :-1],
        start,
        lambda point: slopes(point)[:-1],
        bounds=(-np.inf, upper),
    ).x
    jacobian = slopes(best)
    sd = np.linalg.norm(jacobian[-1] @ np.linalg.pinv(jacobian[:-1]))
    centre, reach = residuals_and_goal(best[None])[0, -1], norm.ppf(0.5 + confidence / 2) * sd
    return np.exp(centre - reach), np.exp(centre + reach)
