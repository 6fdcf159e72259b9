"""The public names. Each of them is a promise to users.

Type checkers import this module. The package only reads it, to learn where each name is.
"""

from intervalobs.advice.forecast import forecast
from intervalobs.advice.result import Advice
from intervalobs.advice.safe_catch import safe_catch
from intervalobs.advice.safe_effort import safe_effort
from intervalobs.arithmetic.functions import (
    arccos,
    arccosh,
    arcsin,
    arcsinh,
    arctan,
    arctan2,
    arctanh,
    cos,
    cosh,
    exp,
    expm1,
    hypot,
    log,
    log1p,
    log2,
    log10,
    maximum,
    minimum,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from intervalobs.arithmetic.interval import PI, Interval
from intervalobs.arithmetic.linear_systems import solve_linear
from intervalobs.batch.run import run_batch
from intervalobs.calibration.assessment import Assessment
from intervalobs.calibration.calibrate import calibrate
from intervalobs.certificates.attraction import region_of_attraction
from intervalobs.certificates.invariance import check_invariance
from intervalobs.certificates.lipschitz import lipschitz
from intervalobs.certificates.observability import check_observability
from intervalobs.certificates.observer_gain import check_observer
from intervalobs.certificates.report import certify
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.data.gaussian import LogNormal, Normal
from intervalobs.data.ranges import Range
from intervalobs.data.series import Series
from intervalobs.errors import (
    InputError,
    InputWarning,
    RoundingModeError,
    TracingError,
    UndecidableError,
)
from intervalobs.estimation.cost import horizon_cost
from intervalobs.estimation.enclose_flow import enclose_flow
from intervalobs.estimation.estimator import Estimator, estimate
from intervalobs.estimation.result import Estimate
from intervalobs.expression.precise import evaluate_arb
from intervalobs.files.models.reader import load_model
from intervalobs.files.models.writer import write_model
from intervalobs.files.results.saved import read_results, write_results
from intervalobs.files.series.assessment import read_assessment
from intervalobs.files.series.reader import read_series
from intervalobs.files.series.writer import write_series
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.age.recruitment import Recruitment
from intervalobs.models.continuous.domains import Triangle
from intervalobs.models.continuous.effort import Schedule
from intervalobs.models.continuous.feedback import design_feedback
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.models.continuous.stage_structured import StageModel
from intervalobs.models.continuous.two_zone import TwoZoneModel
from intervalobs.models.discrete.model import DiscreteModel
from intervalobs.models.simulation import simulate
from intervalobs.observers.closed_loop import simulate_feedback
from intervalobs.observers.observe import observe
from intervalobs.reports.figures.bounds import plot_bounds
from intervalobs.reports.figures.runs import plot_run
from intervalobs.reports.figures.sets import plot_set
from intervalobs.reports.page import write_report
from intervalobs.search.all_roots import find_roots
from intervalobs.search.optimiser.minimize import minimize
from intervalobs.search.roots import find_root
from intervalobs.search.status import Status

__all__ = [
    "PI",
    "Advice",
    "AgeStructuredModel",
    "Assessment",
    "Certificate",
    "ContinuousModel",
    "DiscreteModel",
    "Estimate",
    "Estimator",
    "InputError",
    "InputWarning",
    "Interval",
    "LogNormal",
    "Normal",
    "Range",
    "Recruitment",
    "RoundingModeError",
    "Schedule",
    "Series",
    "StageModel",
    "Status",
    "TracingError",
    "Triangle",
    "TwoZoneModel",
    "UndecidableError",
    "Verdict",
    "arccos",
    "arccosh",
    "arcsin",
    "arcsinh",
    "arctan",
    "arctan2",
    "arctanh",
    "calibrate",
    "certify",
    "check_invariance",
    "check_observability",
    "check_observer",
    "cos",
    "cosh",
    "design_feedback",
    "enclose_flow",
    "estimate",
    "evaluate_arb",
    "exp",
    "expm1",
    "find_root",
    "find_roots",
    "forecast",
    "horizon_cost",
    "hypot",
    "lipschitz",
    "load_model",
    "log",
    "log1p",
    "log2",
    "log10",
    "maximum",
    "minimize",
    "minimum",
    "observe",
    "plot_bounds",
    "plot_run",
    "plot_set",
    "read_assessment",
    "read_results",
    "read_series",
    "region_of_attraction",
    "run_batch",
    "safe_catch",
    "safe_effort",
    "simulate",
    "simulate_feedback",
    "sin",
    "sinh",
    "solve_linear",
    "sqrt",
    "tan",
    "tanh",
    "write_model",
    "write_report",
    "write_results",
    "write_series",
]
