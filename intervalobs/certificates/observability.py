"""Do exact outputs determine the state? See condition (21) of Guiro, Iggidr and Ngom (2009)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.certificates.injectivity import check_injectivity, seek_kernel
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.data.ranges import is_sequence
from intervalobs.data.series import Observation, Series
from intervalobs.errors import InputError
from intervalobs.expression import operators as ops
from intervalobs.expression.derivatives import differentiate
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph, Term
from intervalobs.models.age import equations
from intervalobs.models.age import readings as age_readings
from intervalobs.models.age import step as age_step
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.age.noise_free import require_one_year_lag
from intervalobs.models.discrete.model import DiscreteModel
from intervalobs.models.interface import SteppedModel, has_constraints, require_fittable
from intervalobs.search.optimiser.minimize import minimize
from intervalobs.search.options import require_count

DEFAULT_BUDGET = 8000
# Each step costs two minimisations that no budget limits, and adds variables to one LP.
_LONGEST_HORIZON = 2500


def require_horizon(horizon: int) -> None:
    require_count(horizon, "horizon", 1)
    if horizon > _LONGEST_HORIZON:
        raise InputError(f"the horizon is above the limit of {_LONGEST_HORIZON} steps; give fewer")


def check_observability(
    model: SteppedModel,
    effort: Any,
    horizon: int | None = None,
    box: Any = None,
    *,
    budget: int = DEFAULT_BUDGET,
    readings: Sequence[str] | None = None,
) -> Certificate:
    """Decide whether two different first states in `box` can give the same exact outputs.

    `effort` is one value for `horizon` steps, or a list with one for each step. Deviations and
    noise are left out. The box is by default the prior, or for a stock with none, the box that is
    invariant at this effort. A refutation's witness has two rows, one for each state.

    A stock's outputs are its catch, by age if it declares `catch_at_age`, and each survey by age.
    `readings` chooses others, named as the columns of a series.
    """
    require_fittable(model)
    columns = _columns(model, readings)
    if not is_sequence(effort):
        horizon = len(model.state_names) if horizon is None else horizon
        require_horizon(horizon)
        effort = [effort] * horizon
    elif horizon not in (None, len(effort)):
        raise InputError(
            f"horizon is {horizon} but effort has {len(effort)} values; leave out horizon"
        )
    elif len(effort):
        require_horizon(len(effort))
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
        require_one_year_lag(model, "observability")
        if box is None and model.prior is None:
            box = model.invariant_box(min(model.input_ranges(row)[0].min for row in series))
        model = model.replace(deviations={})
    domain = model.prior_box() if box is None else as_box(box)
    if len(domain) != len(model.state_names) or not np.isfinite(domain.to_pairs()).all():
        raise InputError(f"the box needs {len(model.state_names)} finite sides, one for each state")
    claim = f"exact outputs over {len(series)} steps determine the first state in {domain:.6}"
    if isinstance(model, AgeStructuredModel):
        claim += f", from {', '.join(columns)}"
        if _shows_every_age(model, columns, series[0]):
            return Certificate(claim, Verdict.PROVED, "the first step reads each age on its own")
        if _meets_slope_condition(model, columns, series, domain, budget):
            return Certificate(
                claim, Verdict.PROVED, "no secant slopes of the recruitment law hide a difference"
            )
    state = list(Graph().variables(len(domain)))
    first, outputs, states = state, [], []
    for row in series:
        states += state
        observed, state = _respond(model, columns, state, row)
        outputs += observed
    try:
        result = check_injectivity(TracedFunction(first, outputs), domain, claim, budget)
    except InputError as too_large:
        if not isinstance(model, AgeStructuredModel):
            raise
        detail = f"the slope condition was not met, and twins cannot be sought: {too_large}"
        return Certificate(claim, Verdict.UNDECIDED, detail)
    course = TracedFunction(first, states)
    if result.witness is not None and not all(
        _is_admitted(model, course, twin) for twin in result.witness
    ):
        detail = "two states give the same outputs, but may then go negative or undefined"
        if has_constraints(model):
            detail += ", or break a constraint"
        return Certificate(claim, Verdict.UNDECIDED, detail)
    return result


def _columns(model: SteppedModel, readings: Sequence[str] | None) -> list[str]:
    """The readings of a stock, named as the columns of a series."""
    if not isinstance(model, AgeStructuredModel):
        if readings is not None:
            raise InputError("readings is for a stock; a model of your own uses all its outputs")
        return []
    if readings is None:
        return age_readings.declared_columns(model)
    known = age_readings.channels(model)
    if not is_sequence(readings) or not len(readings):
        raise InputError('readings needs a list of columns; write it like ["catch", "catch_1"]')
    for name in readings:
        if str(name).lower() not in known:
            raise InputError(f"the model has no reading {name!r}; use one of {', '.join(known)}")
    return list(dict.fromkeys(name.lower() for name in readings))


def _shows_every_age(model: AgeStructuredModel, columns: list[str], row: Observation) -> bool:
    """A reading at age is that age's number times a share, which is above 0 if its q is."""
    effort = model.input_ranges(row)[0].min
    shares = {"catch": [q.min * effort for q in model.by_age["catchability"]]}
    for name, survey in model.surveys.items():
        shares[f"survey_{name}"] = [q.min for q in survey.catchability]
    return all(
        any(
            by_age[age] and f"{name}_{model.true_ages[age]}" in columns
            for name, by_age in shares.items()
        )
        for age in range(model.ages)
    )


def _advance(
    model: AgeStructuredModel, columns: list[str], numbers: Sequence[Term], row: Observation
) -> tuple[list[Term], equations.Step]:
    """The chosen readings, each linear in the numbers, and the step."""
    graph, places = numbers[0].graph, age_readings.channels(model)
    values = model.values(lambda _, value: graph.lift(value.min))
    effort = graph.lift(model.input_ranges(row)[0].min)
    step = age_step.advance(model, numbers, effort, values, equations.no_deviation)
    outputs = age_step.readings(model, step, values)
    return [outputs[places[name].place] for name in columns], step


def _respond(
    model: SteppedModel, columns: list[str], state: list[Term], row: Observation
) -> tuple[list[Term], list[Term]]:
    if not isinstance(model, AgeStructuredModel):
        return require_fittable(model).noise_free_step(state, [], row)
    outputs, step = _advance(model, columns, state, row)
    return outputs, step.next_numbers


def _is_admitted(model: SteppedModel, course: TracedFunction, start: Interval) -> bool:
    """Whether the states from this start are proved to be ones that the model allows."""
    states, regularity = course.enclose(start)
    if isinstance(model, DiscreteModel) and model.non_negative and np.any(states.lo < 0):
        return False
    if isinstance(model, DiscreteModel) and model.constraints is not None:
        each_time = states.reshape(-1, len(start))
        if not all(map(model.constraints.hold_on, each_time)):
            return False
    return regularity >= ops.DEFINED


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
    model: AgeStructuredModel, columns: list[str], series: Series, box: Interval, budget: int
) -> bool:
    """The gap between two stocks follows the linear model with f replaced by a secant slope."""
    graph, reach = Graph(), box
    gap = graph.variables(model.ages)
    fecundity = Interval([item.interval for item in model.by_age["fecundity"]])
    numbers: Sequence[Term] = gap
    outputs, slopes = [], []
    for row in series:
        observed, step = _advance(model, columns, numbers, row)
        outputs += observed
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
