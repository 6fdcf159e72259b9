"""The public names. Each of them is a promise to users."""

from intervalobs.arithmetic.functions import cos, exp, log, maximum, minimum, sin, sqrt
from intervalobs.arithmetic.interval import PI, Interval
from intervalobs.certificates.observability import check_observability
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.errors import InputError, RoundingModeError, TracingError, UndecidableError
from intervalobs.estimation.cost import horizon_cost
from intervalobs.estimation.estimator import Estimator, estimate
from intervalobs.estimation.result import Estimate
from intervalobs.expression.precise import evaluate_arb
from intervalobs.files.bounds_file import write_bounds
from intervalobs.files.model_file import load_model
from intervalobs.files.series_file import read_series
from intervalobs.files.series_writer import write_series
from intervalobs.models.age_structured import AgeStructuredModel
from intervalobs.models.continuous import ContinuousModel
from intervalobs.models.discrete import DiscreteModel
from intervalobs.models.domains import Triangle
from intervalobs.models.feedback import design_feedback
from intervalobs.models.ranges import Range
from intervalobs.models.recruitment import Recruitment
from intervalobs.models.series import Series
from intervalobs.models.simulation import simulate
from intervalobs.models.stage_structured import StageModel
from intervalobs.models.two_zone import TwoZoneModel
from intervalobs.plots.bounds import plot_bounds
from intervalobs.search.optimiser.minimize import Minimum, minimize
from intervalobs.search.roots import find_root
from intervalobs.search.status import Status

__all__ = [
    "PI",
    "AgeStructuredModel",
    "Certificate",
    "ContinuousModel",
    "DiscreteModel",
    "Estimate",
    "Estimator",
    "InputError",
    "Interval",
    "Minimum",
    "Range",
    "Recruitment",
    "RoundingModeError",
    "Series",
    "StageModel",
    "Status",
    "TracingError",
    "Triangle",
    "TwoZoneModel",
    "UndecidableError",
    "Verdict",
    "check_observability",
    "cos",
    "design_feedback",
    "estimate",
    "evaluate_arb",
    "exp",
    "find_root",
    "horizon_cost",
    "load_model",
    "log",
    "maximum",
    "minimize",
    "minimum",
    "plot_bounds",
    "read_series",
    "simulate",
    "sin",
    "sqrt",
    "write_bounds",
    "write_series",
]
