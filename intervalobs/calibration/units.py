"""Warn of data in different units, which the fitted limits would absorb."""

import statistics

from intervalobs.calibration.residuals import Residuals, Stock

# An assessment follows its catches far more closely than this, and units differ by 10 or more.
_FAR = 5
_CATCHES = {
    "catch_at_age": ("catch at age", "the numbers and the catch"),
    "catch": ("total catch", "the numbers, the catch weights and the catch"),
}


def unit_warnings(residuals: Residuals, stocks: list[Stock]) -> list[str]:
    warnings = []
    for kind, (subject, parts) in _CATCHES.items():
        if factor := _far_from_one([residual.factor.mid for residual in residuals.get(kind, [])]):
            warnings.append(
                f"the {subject} is about {factor:.3g} times what the published numbers and "
                f"fishing mortality give; check the units of {parts}"
            )
    ratios = [
        caught.mid / weight.mid
        for stock in stocks
        if "catch_weight" in stock.values and "weight" in stock.values
        for caught, weight in zip(stock.values["catch_weight"], stock.values["weight"], strict=True)
        if weight.mid
    ]
    if factor := _far_from_one(ratios):
        warnings.append(
            f"the catch weights are about {factor:.3g} times the stock weights; check their units"
        )
    return warnings


def _far_from_one(factors: list[float]) -> float | None:
    """The median of those above 0, if it is far from 1."""
    typical = statistics.median([factor for factor in factors if factor > 0] or [1.0])
    return None if 1 / _FAR < typical < _FAR else typical
