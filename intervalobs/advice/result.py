"""What a search for advice returns."""

from dataclasses import dataclass
from fractions import Fraction

from intervalobs.estimation.result import Estimate


@dataclass(frozen=True)
class CatchOption:
    """What is proved of one constant catch."""

    catch: Fraction
    least_spawning: tuple[float, ...]
    """A lower bound for each of the advice's `times`. Empty unless the catch `is_supplied`."""
    is_supplied: bool
    """Whether the stock is proved able to supply the catch in every year."""
    is_safe: bool


@dataclass(frozen=True)
class Advice:
    """The largest constant effort or catch found that is proved to keep the stock at a limit."""

    effort: Fraction | None
    """An exact decimal. None if no effort, not even 0, is proved safe, and for `safe_catch`."""
    limit: Fraction
    years: int
    forecast: Estimate
    """Under that effort or catch, or with no fishing if there is none."""
    message: str
    catch: Fraction | None = None
    """An exact decimal. None if no catch, not even 0, is proved safe, and for `safe_effort`."""
    times: tuple[float, ...] = ()
    """Those at which the limit applies."""
    options: tuple[CatchOption, ...] = ()
    """From `safe_catch`: the advised catch and some others, from the least to the greatest."""
    history: Estimate | None = None
    """The estimate that the forecast goes on from."""
    quantity: str = "spawning"
    """What the limit is on."""

    @property
    def confidence(self) -> float | None:
        """In each year, the advice fails with a probability of at most 1 minus this."""
        return self.forecast.confidence

    @property
    def is_given(self) -> bool:
        """Whether any effort or catch, if only 0, is proved safe."""
        return self.effort is not None or self.catch is not None
