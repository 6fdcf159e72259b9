"""Stocks, their histories and their worst futures, in NumPy alone: a check on the advice.

A *course* is a vector in the unit cube: the first state, then every deviation of every step.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize

_NUDGE = 1e-6


@dataclass(frozen=True)
class Stock:
    law: str
    alpha: float
    beta: float
    fecundity: np.ndarray
    catchability: np.ndarray
    mortality: np.ndarray
    plus_group: bool
    prior_upper: np.ndarray
    errors: dict[str, float]
    """How far each deviation may lie from 1, either way."""

    @property
    def ages(self) -> int:
        return len(self.fecundity)

    def course_size(self, steps: int) -> int:
        return self.ages + steps * 2 * self.ages

    def unroll(self, courses: np.ndarray, efforts) -> tuple[np.ndarray, np.ndarray]:
        """For each course, the true catch of each step and the spawning stock after it."""
        n = self.ages
        x = courses[:, :n] * self.prior_upper
        names = ["recruitment", *["survival"] * (n - 1), *["fishing"] * n]
        errors = np.array([self.errors.get(name, 0) for name in names])
        factors = 1 + errors * (2 * courses[:, n:].reshape(len(courses), -1, 2 * n) - 1)
        catches, spawning = [], []
        for k, effort in enumerate(efforts):
            fishing = factors[:, k, n:] * self.catchability * effort
            total = fishing + self.mortality
            left, s = x * np.exp(-total), x @ self.fecundity
            catches.append((fishing / total * (x - left)).sum(axis=1))
            crowding = np.exp(-self.beta * s) if self.law == "ricker" else 1 / (1 + self.beta * s)
            x = np.column_stack([self.alpha * s * crowding, left[:, :-1]])
            x[:, -1] += self.plus_group * left[:, -1]
            x *= factors[:, k, :n]
            spawning.append(x @ self.fecundity)
        return np.array(catches).T, np.array(spawning).T


@dataclass(frozen=True)
class History:
    stock: Stock
    course: np.ndarray
    efforts: np.ndarray
    catches: np.ndarray
    """As reported."""


def paper_stock() -> Stock:
    """The stock of Guiro, Iggidr and Ngom (2009), with noise."""
    return Stock(
        law="beverton-holt",
        alpha=1.0,
        beta=0.0002,
        fecundity=np.full(3, 5.0),
        catchability=np.array([0.24, 0.36, 0.42]),
        mortality=np.full(3, 0.2),
        plus_group=False,
        prior_upper=np.array([6500.0, 5400, 4400]),
        errors={"catch": 0.05, "recruitment": 0.3},
    )


def random_stock(random: np.random.Generator, law: str) -> Stock:
    ages = int(random.integers(2, 6))
    fecundity = np.sort(random.uniform(0.2, 5, ages))
    mortality = random.uniform(0.1, 0.5, ages)
    unfished = np.exp(-np.r_[0, mortality[:-1].cumsum()])
    # Recruits for each recruit at low density. Above e², a Ricker stock may cycle.
    replacement = random.uniform(3, 12)
    alpha, beta = replacement / (unfished @ fecundity), 10 ** random.uniform(-5, -3)
    errors = {"catch": random.uniform(0.01, 0.15), "recruitment": random.uniform(0.05, 0.4)}
    errors |= {
        name: random.uniform(0.01, 0.1) for name in ("survival", "fishing") if random.random() < 0.3
    }
    return Stock(
        law=law,
        alpha=alpha,
        beta=beta,
        fecundity=fecundity,
        catchability=np.sort(random.uniform(0.1, 0.6, ages)),
        mortality=mortality,
        plus_group=bool(random.random() < 0.5),
        prior_upper=unfished * alpha / beta / (np.e if law == "ricker" else 1),
        errors=errors,
    )


def draw_history(random: np.random.Generator, stock: Stock, efforts) -> History:
    """Half of all deviations lie at an end of their range."""

    def draw(size: int) -> np.ndarray:
        return np.clip(random.uniform(-0.5, 1.5, size), _NUDGE, 1 - _NUDGE)

    course = draw(stock.course_size(len(efforts)))
    course[: stock.ages] = random.uniform(0.2, 0.8, stock.ages)
    misreporting = 1 + stock.errors["catch"] * (2 * draw(len(efforts)) - 1)
    catches = stock.unroll(course[None], efforts)[0][0] * misreporting
    return History(stock, course, np.asarray(efforts), catches)


def lowest_spawning(history: History, effort: float, years: int, futures: int = 200) -> float:
    """The least spawning stock found in any future year of any course that fits the catches.

    It tries extreme futures of the true stock. It then optimises the worst of them, and the one
    with the poorest recruitment and survival, over past and future at once.
    """
    stock, past = history.stock, len(history.efforts)
    efforts = [*history.efforts, *[effort] * years]

    def judge(courses: np.ndarray) -> np.ndarray:
        """For each course, the log of the least spawning, then the room left by each catch."""
        catches, spawning = stock.unroll(courses, efforts)
        with np.errstate(divide="ignore"):
            misfit = (catches[:, :past] / history.catches).clip(1e-9) ** -1 - 1
            least = np.log(spawning[:, past:].min(axis=1).clip(1e-300))
        room = stock.errors["catch"]
        return np.column_stack([least, room - misfit, room + misfit])

    corners = np.random.default_rng(0).integers(0, 2, (futures, years * 2 * stock.ages))
    corners[0] = np.tile(np.repeat([0, 1], stock.ages), years)
    courses = np.column_stack([np.tile(history.course, (futures, 1)), corners])
    starts = {0, int(judge(courses)[:, 0].argmin())}
    verdicts = judge(np.vstack([courses, *(_descend(judge, courses[k]) for k in starts)]))
    return float(np.exp(verdicts[(verdicts[:, 1:] >= 0).all(axis=1), 0].min()))


def _descend(judge, start: np.ndarray) -> np.ndarray:
    memory = {}

    def linearise(course: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        key = course.tobytes()
        if key not in memory:
            values = judge(np.vstack([course, course + _NUDGE * np.eye(len(course))]))
            memory[key] = values[0], (values[1:] - values[0]).T / _NUDGE
        return memory[key]

    found = minimize(
        lambda course: linearise(course)[0][0],
        start,
        jac=lambda course: linearise(course)[1][0].copy(),
        method="SLSQP",
        bounds=[(0, 1)] * len(start),
        # The nudge keeps the answer strictly within the catch limits.
        constraints={
            "type": "ineq",
            "fun": lambda course: linearise(course)[0][1:] - _NUDGE,
            "jac": lambda course: linearise(course)[1][1:].copy(),
        },
        options={"maxiter": 60, "ftol": 1e-8},
    )
    return found.x.clip(0, 1)


def best_effort(history: History, limit: float, years: int) -> float:
    """The effort at which the worst future found just meets the limit.

    A worse future may have been missed, so the true optimum is at most this.
    """
    return brentq(lambda effort: lowest_spawning(history, effort, years) - limit, 0, 30, rtol=1e-4)
