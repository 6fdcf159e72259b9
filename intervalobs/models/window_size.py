"""How many steps of a model one window can hold, under the limit on the variables of an LP."""

import bisect
import math

from intervalobs.errors import InputError
from intervalobs.models.interface import SteppedModel
from intervalobs.search.relaxation.solver import MAX_COLUMNS
from intervalobs.wording import option

# A model whose usual window is too large to be worth its time gets this horizon instead.
_HORIZON_OF_A_LARGE_MODEL = 12


def fitting_steps(
    model: SteppedModel, wanted: int, *, uncertain_inputs: bool, columns: float = math.inf
) -> int:
    """The most steps that fit in so many columns, up to `wanted`; 0 if not even one does."""
    transition = model.transition(uncertain_inputs=uncertain_inputs)
    columns = min(columns, MAX_COLUMNS)
    if (wanted + 1) * len(transition.ranges) <= columns:
        return wanted
    # Doubling avoids building a window that is far too large.
    too_many = 1
    while too_many < wanted and transition.unrolled(too_many).columns <= columns:
        too_many *= 2
    lengths = range(1, min(too_many, wanted) + 1)
    return bisect.bisect_right(lengths, columns, key=lambda n: transition.unrolled(n).columns)


def fitting_horizon(
    model: SteppedModel, usual: int, *, uncertain_inputs: bool = False, columns: int = 3000
) -> int:
    """A default horizon: the usual one if it has at most so many columns, or else a short one."""
    if fitting_steps(model, usual, uncertain_inputs=uncertain_inputs, columns=columns) < usual:
        usual = min(usual, _HORIZON_OF_A_LARGE_MODEL)
    return max(1, fitting_steps(model, usual, uncertain_inputs=uncertain_inputs))


def require_window(
    model: SteppedModel, steps: int, purpose: str, *, uncertain_inputs: bool, horizons: int = 1
) -> None:
    """Refuse a window that is too large. It is at most `horizons` horizons long."""
    longest = fitting_steps(model, steps, uncertain_inputs=uncertain_inputs)
    if longest == steps:
        return
    if not longest:
        raise InputError(
            f"one step of this model has more than the limit of {MAX_COLUMNS} unknowns; "
            "use fewer states or deviations"
        )
    subject = "this model with uncertain inputs" if uncertain_inputs else "this model"
    advice = f"shorten the {option('horizon')}"
    if longest >= horizons:
        advice += f" to {longest // horizons}"
    raise InputError(
        f"{purpose} needs a window of {steps} steps, but the limit of {MAX_COLUMNS} unknowns "
        f"allows {longest} for {subject}; {advice}, or leave it out"
    )
