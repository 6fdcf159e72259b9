"""The part of a forecast that is shown and saved with advice."""

import dataclasses

import numpy as np

from intervalobs.advice.result import Advice
from intervalobs.estimation.result import Estimate


def covered_forecast(advice: Advice) -> Estimate:
    """Leave out the last row's catch: it is a further year's, and taking it may break the limit."""
    bounds = advice.forecast.bounds.copy()
    bounds[-1, -1] = np.nan
    return dataclasses.replace(advice.forecast, bounds=bounds)
