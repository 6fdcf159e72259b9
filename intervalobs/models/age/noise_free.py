"""One step of a stock with every deviation equal to 1, for a best fit."""

from __future__ import annotations

from collections.abc import Sequence

from intervalobs.data.series import Observation
from intervalobs.errors import InputError
from intervalobs.expression.graph import Term
from intervalobs.models.age import equations
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.age.step import advance, traced_values


def trace_step(
    stock: StockParameters, state: Sequence[Term], parameters: Sequence[Term], row: Observation
) -> tuple[list[Term], list[Term]]:
    """The total catch, and the next state."""
    require_one_year_lag(stock, "a best fit")
    graph = state[0].graph
    (limits,) = stock.input_ranges(row)
    values = traced_values(stock, graph.lift, parameters, row.time)
    effort = graph.lift(limits.min if limits.is_known else limits.interval)
    step = advance(stock, state, effort, values, equations.no_deviation)
    return [step.catch], step.next_numbers


def require_one_year_lag(stock: StockParameters, purpose: str) -> None:
    if stock.lag != 1:
        raise InputError(
            f"{purpose} needs the numbers at age to be the whole state, and with first_age = "
            f'{stock.first_age} they are not; use the recruitment law "constant", or estimate '
            "with bounded-error"
        )
