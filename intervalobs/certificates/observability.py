"""Do exact outputs determine the state? See condition (21) of Guiro, Iggidr and Ngom (2009)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.certificates.injectivity import check_injectivity, seek_kernel
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.errors import InputError
from intervalobs.expression.derivatives import differentiate
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph, Term
from intervalobs.models import age_equations as equations
from intervalobs.models import age_step
from intervalobs.models.age_structured import AgeStructuredModel
from intervalobs.models.ranges import is_sequence
from intervalobs.models.series import Series
from intervalobs.models.transition import SteppedModel, require_stepped
from intervalobs.search.optimiser.minimize import minimize
from intervalobs.search.options import require_count

DEFAULT_BUDGET = 8000


def check_observability(
    model: SteppedModel,
    effort: Any,
    horizon: int | None = None,
    box: Any = None,
    *,
    budget: int = DEFAULT_BUDGET,
) -> Certificate:
    """Decide whether two different first states in `box` can give the same exact outputs.

    `effort` is one value for `horizon` steps, or a list with one for each step. Deviations and
    noise are left out. The box is by default the prior, or for a stock with none, the box that is
    invariant at this effort. A refutation's witness has two rows, one for each state.
    """
    require_stepped(model)
    if not is_sequence(effort):
        horizon = len(model.state_names) if horizon is None else horizon
        require_count(horizon, "horizon", 1)
        effort = [effort] * horizon
    elif horizon not in (None, len(effort)):
        raise InputError(
            f"horizon is {horizon} but effort has {len(effort)} values; leave out horizon"
        )
    require_count(budget, "budget", 0)
    series = Series(inputs=effort)
    if model.unknowns or not all(u.is_known for row in series for u in row.inputs):
        raise InputError("observability needs each parameter and effort as one number, not a range")
    if isinstance(model, AgeStructuredModel):
        if model.yearly or model.fishing_mortality:
            raise InputError(
                "observability needs constant biology and a catchability; "
                "remove yearly and fishing_mortality"
            )
        if box is None and model.prior is None:
            box = model.invariant_box(min(model.input_ranges(row)[0].min for row in series))
        model = model.replace(deviations={})
    domain = model.prior_box() if box is None else as_box(box)
    if len(domain) != len(model.state_names) or not np.isfinite(domain.to_pairs()).all():
        raise InputError(f"the box needs {len(model.state_names)} finite sides, one for each state")
    claim = f"exact outputs over {len(series)} steps determine the first state in {domain:.6}"
    if isinstance(model, AgeStructuredModel) and _meets_slope_condition(
        model, series, domain, budget
    ):
        return Certificate(
            claim, Verdict.PROVED, "no secant slopes of the recruitment law hide a difference"
        )
    state = list(Graph().variables(len(domain)))
    first, outputs = state, []
    for row in series:
        observed, state = model.respond(state, [], row)
        outputs += observed
    return check_injectivity(TracedFunction(first, outputs), domain, claim, budget)


def _slope_range(model: AgeStructuredModel, spawning: Interval) -> Interval:
    """Enclose f′, and so every secant slope of f, over a range of spawning stock."""
    graph = Graph()
    stock, values = graph.variable(), model.values(lambda _, value: graph.lift(value.min))
    (slope,) = differentiate(
        [values["alpha"] * model.recruitment.shape(stock, values)], [stock], [1]
    )
    least, greatest = (
        minimize(TracedFunction([stock], [term]), spawning[None], 1e-9, budget=500).value.lo
        for term in (slope, -slope)
    )
    return Interval(least, -greatest) if least <= -greatest else Interval.entire()


def _meets_slope_condition(
    model: AgeStructuredModel, series: Series, box: Interval, budget: int
) -> bool:
    """The gap between two stocks follows the linear model with f replaced by a secant slope."""
    graph, reach = Graph(), box
    gap, values = graph.variables(model.ages), model.values(lambda _, value: graph.lift(value.min))
    fecundity = Interval([item.interval for item in model.by_age["fecundity"]])
    numbers: Sequence[Term] = gap
    outputs, slopes = [], []
    for row in series:
        step = age_step.advance(
            model, numbers, graph.lift(row.inputs[0].min), values, equations.no_deviation
        )
        outputs.append(step.catch)
        slopes.append((graph.variable(), _slope_range(model, fecundity @ reach)))
        numbers = equations.next_numbers(
            slopes[-1][0] * step.spawning,
            step.survivors,
            equations.no_deviation,
            plus_group=model.plus_group,
        )
        reach = model.step(reach, row.inputs[0])
    if not all(limits.width < math.inf for _, limits in slopes[:-1]):
        return False
    free = [slope for slope, _ in slopes[:-1]]
    return seek_kernel(outputs, gap, box.width, slopes[:-1], budget // 4, free) is None
