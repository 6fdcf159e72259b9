"""The equations of the age-structured model, for floats, intervals and traced values alike."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from intervalobs.arithmetic.functions import exp


class Rates(NamedTuple):
    """What one step does to one age."""

    fishing: Any
    """F."""
    survival: Any
    """The share left after the step (the paper's v)."""
    catch: Any
    """The share caught (the paper's C)."""


def losses(fishing: Any, mortality: Any, season: Any) -> Any:
    """Minus the logarithm of the share that survives a step."""
    return mortality + season * fishing


def rates(fishing: Any, mortality: Any, season: Any, *, is_immortal: bool) -> Rates:
    """Baranov's equations. Without natural mortality F/Z is 1, even at F = 0."""
    total = mortality + fishing
    dying = 1 - exp(-(season * total))
    return Rates(
        fishing,
        exp(-losses(fishing, mortality, season)),
        dying if is_immortal else fishing / total * dying,
    )


def rates_apart_from_mortality(fishing: Any, mortality: Any, season: Any) -> Rates:
    """`rates` for terms, with the survival divided by exp(-M) and the catch by exp(-season·M/2).

    What is left barely depends on M, since F/Z·(1 - exp(-τZ)) = τF·exp(-τZ/2)·sinh(τZ/2)/(τZ/2).
    """
    half = season / 2
    bend = (half * (mortality + fishing)).sinhc()
    catch = season * fishing * exp(-(half * fishing)) * bend
    return Rates(fishing, exp(-(season * fishing)), catch)


def weighted_sum(weights: Sequence[Any] | None, values: Sequence[Any]) -> Any:
    terms = values if weights is None else [w * x for w, x in zip(weights, values, strict=True)]
    return sum(terms[1:], terms[0])


def no_deviation(name: str, age: int) -> int:
    return 1


def next_numbers(
    recruits: Any, survivors: Sequence[Any], factor: Callable[[str, int], Any], *, plus_group: bool
) -> list[Any]:
    """The next numbers at age; `factor` gives the deviations."""
    grown = older(survivors, factor, plus_group=plus_group)
    return [factor("recruitment", 0) * recruits, *grown]


def older(
    survivors: Sequence[Any], factor: Callable[[str, int], Any], *, plus_group: bool
) -> list[Any]:
    """Move each age up by one."""
    arrivals = list(survivors[:-1])
    if plus_group:
        arrivals[-1] = arrivals[-1] + survivors[-1]
    return [factor("survival", age) * arriving for age, arriving in enumerate(arrivals)]


class Step(NamedTuple):
    """Everything that one step computes from the state."""

    numbers: list[Any]
    rates: list[Rates]
    at_spawning: list[Any]
    """The numbers alive at spawning time, for the ages that spawn."""
    spawning: Any
    shape: Any
    """f(spawning)/alpha."""
    survivors: list[Any]
    caught: list[Any]
    catch: Any
    next_numbers: list[Any]
    """The next state."""
    is_apart: bool = False
    """Whether the rates are `rates_apart_from_mortality`."""


Values = Mapping[str, Any]
"""Each parameter by name, as one kind of number: a list by age, or a single value."""
