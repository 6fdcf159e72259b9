"""A stock with known errors, and a tuned VPA of its data, in NumPy and SciPy alone."""

import numpy as np
from scipy.optimize import least_squares

import intervalobs as iob

AGES, MORTALITY, FIRST_YEAR = 5, 0.2, 1980
FECUNDITY = np.array([0, 0.5, 2, 3, 4])
CATCHABILITY = np.array([0.01, 0.02, 0.03, 0.03, 0.03])
SDS = {"recruitment": 0.5, "survival": 0.08, "catch": 0.1, "survey": 0.3}


class Simulated:
    """The last age is no plus group. F is a selectivity times an effort that wanders."""

    def __init__(self, seed, years):
        random = np.random.default_rng(seed)

        def factors(name):
            return np.exp(SDS[name] * random.standard_normal((years, AGES)))

        self.years = range(FIRST_YEAR, FIRST_YEAR + years)
        self.effort = np.exp(0.1 * random.standard_normal(years).cumsum())
        self.fishing = np.outer(self.effort, [0.1, 0.3, 0.5, 0.5, 0.5])
        total, survival = self.fishing + MORTALITY, factors("survival")
        self.numbers = 1000 * factors("recruitment") * np.exp(-0.5 * np.arange(AGES))
        for k in range(1, years):
            self.numbers[k, 1:] = (self.numbers[k - 1] * np.exp(-total[k - 1]) * survival[k])[:-1]
        self.spawning = self.numbers @ FECUNDITY
        self.catch = self.numbers * self.fishing / total * -np.expm1(-total) * factors("catch")
        self.survey = CATCHABILITY * self.numbers * factors("survey")

    def series(self, first=0, **others):
        tables = {"catch": self.catch, "survey_trawl": self.survey}
        columns = {f"{k}_{a + 1}": v[first:, a] for k, v in tables.items() for a in range(AGES)}
        return iob.Series(times=self.years[first:], columns=columns, **others)

    def truth(self):
        return _assessment(self.numbers, self.fishing)

    def vpa(self, years):
        """Pope's (1972) cohort analysis, with the last year's F fitted to the survey."""

        def misfit(log_fishing):
            logs = np.log(self.survey[:years] / self._cohorts(np.exp(log_fishing), years)[0])
            return (logs - logs.mean(axis=0)).ravel()

        best = least_squares(misfit, np.full(AGES - 1, -1.0), bounds=(-5, 1))
        return _assessment(*self._cohorts(np.exp(best.x), years))

    def _cohorts(self, last_fishing, years):
        numbers, fishing = np.empty((2, years, AGES))
        fishing[-1, :-1] = last_fishing
        for k in reversed(range(years)):
            if k < years - 1:
                halfway = numbers[k + 1, 1:] * np.exp(MORTALITY / 2) + self.catch[k, :-1]
                fishing[k, :-1] = np.log(halfway / numbers[k + 1, 1:]) - MORTALITY / 2
            fishing[k, -1] = fishing[k, -2]
            total = fishing[k] + MORTALITY
            numbers[k] = self.catch[k] * total / fishing[k] / -np.expm1(-total)
        return numbers, fishing


def _assessment(numbers, fishing):
    biology = {"mortality": MORTALITY, "fecundity": FECUNDITY, "plus_group": False}
    return iob.Assessment(numbers, fishing, first_year=FIRST_YEAR, **biology)
