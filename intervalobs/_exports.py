"""The public names. Each of them is a promise to users."""

from intervalobs.arithmetic.functions import cos, exp, log, maximum, minimum, sin, sqrt
from intervalobs.arithmetic.interval import PI, Interval
from intervalobs.errors import InputError, RoundingModeError, TracingError, UndecidableError
from intervalobs.estimation.cost import horizon_cost
from intervalobs.estimation.estimator import Estimator, estimate
from intervalobs.estimation.result import Estimate
from intervalobs.models.age_structured import AgeStructuredModel
from intervalobs.models.ranges import Range
from intervalobs.models.recruitment import Recruitment
from intervalobs.models.series import Series
from intervalobs.models.simulation import simulate
from intervalobs.search.optimiser.minimize import Minimum, minimize
from intervalobs.search.status import Status

__all__ = [
    "PI",
    "AgeStructuredModel",
    "Estimate",
    "Estimator",
    "InputError",
    "Interval",
    "Minimum",
    "Range",
    "Recruitment",
    "RoundingModeError",
    "Series",
    "Status",
    "TracingError",
    "UndecidableError",
    "cos",
    "estimate",
    "exp",
    "horizon_cost",
    "log",
    "maximum",
    "minimize",
    "minimum",
    "simulate",
    "sin",
    "sqrt",
]
