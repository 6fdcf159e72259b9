"""Run a model forward in floats, drawing its deviations at random. Nothing here is proved."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import as_box
from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError
from intervalobs.models import age_equations as equations
from intervalobs.models.age_structured import AgeStructuredModel
from intervalobs.models.ranges import Range, as_range, is_sequence
from intervalobs.models.series import Series
from intervalobs.search.options import require_count


@dataclass(frozen=True)
class Simulation:
    """One possible history of a stock."""

    times: Any
    """From the first time to one step past the last row of the series."""
    states: Floats
    """times × ages."""
    quantities: dict[str, Floats]
    """The true value over time of all that `estimate` reports, unknown constants included."""
    series: Series
    """The effort and the reported catch."""


def simulate(
    model: AgeStructuredModel,
    start: Any = None,
    effort: Any = 0,
    *,
    steps: int | None = None,
    seed: int = 0,
    first_time: int = 0,
    by_age: bool = False,
) -> Simulation:
    """Simulate from `start`, by default the middle of the prior.

    `effort` is a list, or one number for `steps` steps. Deviations and unknown constants are
    drawn uniformly from their ranges. `by_age` also reports the catch at age.
    """
    require_count(seed, "seed", 0)
    if not is_sequence(effort):
        require_count(steps, "steps", 1)
        effort = [effort] * int(steps or 0)
    elif steps not in (None, len(effort)):
        raise InputError(f"steps is {steps} but effort has {len(effort)} values; leave out steps")
    random = np.random.default_rng(seed)

    def draw(limits: Range) -> float:
        return limits.middle if limits.is_known else float(random.uniform(limits.min, limits.max))  # type: ignore[call-overload]

    def factor(name: str, age: int) -> float:
        return draw(model.deviation(name, age))

    numbers = (model.prior_box() if start is None else as_box(start, "start")).mid
    if len(numbers) != model.ages or not np.all(numbers >= 0):
        raise InputError(f"start needs {model.ages} numbers of 0 or more, one for each age")
    constants = {name: draw(limits) for name, limits in model.unknowns.items()}
    values = model.values(lambda name, limits: constants.get(name, limits.middle))
    states, catches, at_age = [numbers], [], []
    for k, item in enumerate(effort):
        with np.errstate(all="ignore"):
            step = model.advance(
                states[-1], draw(as_range(item, f"effort[{k + 1}]")), values, factor
            )
        states.append(np.array(step.next_numbers, dtype=float))
        if not np.all(states[-1] < 1e100):
            raise InputError(
                f"the stock passes 1e100 at step {k + 1}; check the start and the recruitment law"
            )
        catches.append(factor("catch", 0) * step.catch)
        at_age.append([factor("catch_at_age", age) * x for age, x in enumerate(step.caught)])
    times, history = first_time + np.arange(len(states)), np.array(states)
    weights = [None, values["fecundity"], *([values["weight"]] if "weight" in values else [])]
    columns = [*history.T, *(equations.weighted_sum(w, list(history.T)) for w in weights)]
    quantities = dict(zip(model.quantity_names, columns, strict=True))
    quantities |= {name: np.full(len(times), value) for name, value in constants.items()}
    series = Series(effort, catches, times=times[:-1], catch_at_age=at_age if by_age else None)
    return Simulation(times, history, quantities, series)
