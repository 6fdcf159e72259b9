"""An interval with a stated probability on one year's true catch, from its readings alone."""

import math
from collections.abc import Mapping
from fractions import Fraction

from intervalobs.arithmetic.interval import Interval
from intervalobs.data.gaussian import upper_quantile
from intervalobs.data.series import Reading
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.age.readings import channels


def bound_true_catch(
    stock: AgeStructuredModel, time: Fraction, cells: Mapping[str, Reading], confidence: float
) -> tuple[float, float]:
    """From the reported total, or else from the catch at every age. NaN if there is neither."""
    names, weights = ["catch"], [Interval(1)]
    if "catch" not in cells:
        names = [f"catch_{age}" for age in stock.true_ages]
        values = stock.values(lambda _, limits: limits.interval, time)
        weights = values.get("catch_weight", weights * stock.ages)
    if not all(name in cells for name in names):
        return math.nan, math.nan
    known = channels(stock)
    # Each reading has at most one error, and the risk is shared equally over their two tails.
    errors = sum(known[name].noise.is_random for name in names)
    z = upper_quantile((1 - Fraction(confidence)) / (2 * max(errors, 1)))
    total = Interval(0)
    for name, weight in zip(names, weights, strict=True):
        ends = known[name].noise.boxed(z).true_value(cells[name], non_negative=True)
        total = total + weight * Interval(*ends)
    return float(total.lo), float(total.hi)
