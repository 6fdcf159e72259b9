"""How many steps of a model one window can hold, under the limit on the variables of an LP."""

from intervalobs.errors import InputError
from intervalobs.models.interface import SteppedModel
from intervalobs.search.relaxation.solver import MAX_COLUMNS
from intervalobs.wording import option

# A model whose usual window is too large is also slow at the longest one that fits.
_HORIZON_OF_A_LARGE_MODEL = 12


def fitting_steps(model: SteppedModel, wanted: int, *, uncertain_inputs: bool) -> int:
    """The most steps that fit, up to `wanted`; 0 if not even one does."""
    transition = model.transition(uncertain_inputs=uncertain_inputs)
    if (wanted + 1) * len(transition.ranges) <= MAX_COLUMNS:
        return wanted
    first, second = (transition.unrolled(steps).columns for steps in (1, 2))
    if first > MAX_COLUMNS:
        return 0
    if second == first:
        return wanted
    # Each further step adds the same variables.
    return min(wanted, 1 + (MAX_COLUMNS - first) // (second - first))


def fitting_horizon(model: SteppedModel, usual: int, *, uncertain_inputs: bool = False) -> int:
    """A default horizon: the usual one if it fits, and otherwise a short one."""
    longest = fitting_steps(model, usual, uncertain_inputs=uncertain_inputs)
    return usual if longest == usual else max(1, min(longest, _HORIZON_OF_A_LARGE_MODEL))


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
