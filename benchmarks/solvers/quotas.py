"""Catch advice on simulated stocks, and their futures in plain NumPy."""

import time

import numpy as np

import intervalobs as iob
from benchmarks.measurement import Measurement

CATCHABILITY = np.array([0.24, 0.36, 0.42])
MORTALITY, FECUNDITY, BETA = 0.2, 5, 0.0002
RECRUITMENT_SD, CATCH_SD = 0.3, 0.1
PAST, YEARS, LIMIT, FUTURES = 4, 2, 15_000, 1000
MOST_EFFORT = 1e4


def _caught(numbers, effort):
    fishing = effort * CATCHABILITY
    total = fishing + MORTALITY
    return (numbers * fishing / total * (1 - np.exp(-total))).sum(axis=1)


def _advance(numbers, effort, random):
    spawning = FECUNDITY * numbers.sum(axis=1)
    factor = np.exp(RECRUITMENT_SD * random.standard_normal(len(numbers)))
    survivors = numbers * np.exp(-MORTALITY - effort * CATCHABILITY)
    return np.column_stack([factor * spawning / (1 + BETA * spawning), survivors[:, :2]])


def _failures(numbers, catch, random):
    """For each year, the share of futures that are below the limit or have failed to supply."""
    numbers, has_run_out, shares = np.tile(numbers, (FUTURES, 1)), False, []
    for _ in range(YEARS):
        low, high = np.zeros((FUTURES, 1)), np.full((FUTURES, 1), MOST_EFFORT)
        for _ in range(60):
            middle = (low + high) / 2
            is_enough = (_caught(numbers, middle) >= catch)[:, None]
            low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
        has_run_out = has_run_out | (high[:, 0] == MOST_EFFORT)
        numbers = _advance(numbers, high, random)
        shares.append(np.mean(has_run_out | (FECUNDITY * numbers.sum(axis=1) < LIMIT)))
    return shares


def measure_risk(stocks: int, confidence: float) -> Measurement:
    """For each stock, its advised catch and its chance of failing in each year."""
    model = iob.AgeStructuredModel(
        FECUNDITY,
        CATCHABILITY,
        MORTALITY,
        iob.Recruitment("beverton-holt", 1, BETA),
        prior=[(2000, 6000), (1000, 3000), (400, 1500)],
        deviations={"recruitment": iob.LogNormal(RECRUITMENT_SD), "catch": iob.LogNormal(CATCH_SD)},
    )
    cpu, wall, trials = time.process_time(), time.perf_counter(), []
    for seed in range(stocks):
        random = np.random.default_rng(seed)
        numbers = random.uniform([2000, 1000, 400], [6000, 3000, 1500], (1, 3))
        efforts, catches = random.uniform(1, 2.5, PAST).round(2), []
        for effort in efforts:
            catches.append(_caught(numbers, effort)[0] * random.lognormal(0, CATCH_SD))
            numbers = _advance(numbers, effort, random)
        series = iob.Series(efforts, catches)
        catch = iob.safe_catch(model, series, LIMIT, YEARS, confidence=confidence, budget=20).catch
        risks = [0.0] * YEARS if catch is None else _failures(numbers, float(catch), random)
        trials.append((catch, risks))
    return Measurement(trials, time.process_time() - cpu, time.perf_counter() - wall)
