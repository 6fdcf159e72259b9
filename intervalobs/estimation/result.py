"""What an estimate returns."""

import functools
import importlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.series import RELATIVE_DOUBT
from intervalobs.errors import InputError
from intervalobs.estimation.state_set import Polytope, StateSet
from intervalobs.search.status import Status


class Statuses(tuple[Status, ...]):
    """One status for each time. Compared with a single status, it stands for its worst."""

    __slots__ = ()

    @property
    def worst(self) -> Status:
        return max(self, key=list(Status).index)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, str):
            return self.worst == other
        return isinstance(other, list | tuple) and tuple(self) == tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __str__(self) -> str:
        return str(self.worst)


@dataclass(frozen=True)
class Cell:
    """One reading of a series."""

    time: float
    column: str
    reported: float
    limits: tuple[float, float] | None = None
    """The ends of a reading that was given as a range. `reported` is then its middle."""

    def __str__(self) -> str:
        figures = " to ".join(f"{figure:.12g}" for figure in self.limits or [self.reported])
        return f"{self.column} in {self.time} (reported {figures})"


@dataclass(frozen=True)
class Contradiction:
    """Proof that nothing satisfies the assumptions and the data."""

    time: float
    """The first time with no bounds. The data before it already conflict."""
    loosen: tuple[str, ...]
    """Assumptions for which a much weaker version was not refuted. This is advice, not proof."""
    message: str
    catch_error: float | None = None
    """Proved: catches that are off by no more than this share cannot explain the data."""
    conflicting: tuple[Cell, ...] = ()
    """Proved: these readings alone contradict the assumptions. Empty if no such set was found."""
    suspects: tuple[Cell, ...] = ()
    """Without any one of these, no contradiction was found. This is advice, not proof."""


class SetFinder:
    """Finds the polytopes of one time when they are first asked for. A pickle leaves that out."""

    def __init__(
        self, find: Callable[[], list[Polytope]] | None = None, constants: int = 0
    ) -> None:
        self.find = find and functools.cache(find)
        self.constants = constants

    def __reduce__(self) -> tuple[Any, ...]:
        return SetFinder, (None, self.constants)

    def state_set(self, result: "Estimate", place: int) -> StateSet:
        if result.confidence is not None:
            raise InputError(
                "bounds with a probability hold for each quantity on its own, so they form no "
                "set; use hard limits, or read result.bounds"
            )
        bounds = result.bounds[place]
        box, pieces = Interval.unchecked(bounds[:, 0], bounds[:, 1]), []
        if result.status[place] != Status.INCONSISTENT:
            pieces = [Polytope(box, np.empty((0, len(box))), Interval.entire(0))]
            if self.find is not None:
                pieces = [piece._replace(box=piece.box & box) for piece in self.find()]
                pieces = [piece for piece in pieces if not np.any(piece.box.is_empty)]
        time = result.times[place].item()
        return StateSet(time, result.quantities, tuple(pieces), result.state_count, self.constants)


@dataclass(frozen=True, eq=False)
class Estimate:
    """Bounds over time. They are NaN where the status is `inconsistent`."""

    times: Any
    quantities: tuple[str, ...]
    """The states, then totals such as `spawning`, then any unknown constants."""
    bounds: Floats
    """times × quantities × (lower, upper)."""
    state_count: int
    status: Statuses
    method: str
    horizon: int
    tolerance: float
    assumptions: tuple[str, ...]
    """What the guarantee rests on."""
    guarantee: str
    """What the bounds are proved to hold."""
    contradiction: Contradiction | None = None
    wrong_catches: tuple[float, ...] = ()
    """With outliers allowed, the times of the catches that are proved wrong."""
    kind: str = "filtered"
    """`filtered` (each time from earlier data only), `corrected`, `smoothed` or `forecast`."""
    between: Floats | None = None
    """For a continuous model, (times - 1) × states × (lower, upper), from each time to the next."""
    valid_until: float | None = None
    """If a step of a continuous model could not be validated, the last time with finite bounds."""
    outliers: int | None = None
    """How many catches in a window were allowed to be wrong; None if a file did not say."""
    confidence: float | None = None
    """Each interval holds its true value with at least this probability. None for hard limits."""
    _set_finder: SetFinder = field(default=SetFinder(), repr=False)

    _to_html: ClassVar["Callable[[Estimate], str] | None"] = None

    @property
    def lower(self) -> Floats:
        """times × states."""
        return self.bounds[:, : self.state_count, 0]

    @property
    def upper(self) -> Floats:
        """times × states."""
        return self.bounds[:, : self.state_count, 1]

    def __getitem__(self, quantity: str) -> Interval:
        """One quantity over time, such as `result["spawning"]`; empty where inconsistent."""
        if quantity not in self.quantities:
            raise InputError(
                f"unknown quantity {quantity!r}; use one of {', '.join(self.quantities)}"
            )
        lo, hi = self.bounds[:, self.quantities.index(quantity)].T
        return Interval.unchecked(
            np.where(np.isnan(lo), np.inf, lo), np.where(np.isnan(hi), -np.inf, hi)
        )

    def state_set(self) -> StateSet:
        """The set of the last time, which shows how the quantities are linked.

        It is just the box for a forecast, a best fit, or a result that was stored.
        """
        return self._set_finder.state_set(self, -1)

    def to_frame(self) -> Any:
        """A pandas frame of `time`, `quantity`, `lower`, `upper` and `status`, not rounded.

        Bounds with a probability also have the `probability_columns`.
        """
        try:
            pandas = importlib.import_module("pandas")
        except ImportError:
            raise ImportError("to_frame needs pandas; run: pip install pandas") from None
        count = len(self.quantities)
        return pandas.DataFrame(
            {
                "time": np.repeat(self.times, count),
                "quantity": list(self.quantities) * len(self.times),
                "lower": self.bounds[..., 0].flatten(),
                "upper": self.bounds[..., 1].flatten(),
                "status": [str(status) for status in self.status for _ in range(count)],
                **probability_columns(self),
            }
        )

    def _repr_html_(self) -> str | None:
        """A notebook takes None to mean that it should show the plain `repr`."""
        return None if Estimate._to_html is None else Estimate._to_html(self)

    def __repr__(self) -> str:
        first, last = self.times[0], self.times[-1]
        chance = "" if self.confidence is None else f", confidence {self.confidence} per interval"
        return f"<Estimate for times {first} to {last}, {self.method}, {self.status}{chance}>"


def probability_columns(result: Estimate) -> dict[str, float | str]:
    """What every row of a table adds, so that none is taken for a sure bound."""
    if result.confidence is None:
        return {}
    return {"confidence": result.confidence, "applies_to": "each interval on its own"}


def show_in_notebooks_with(to_html: Callable[[Estimate], str]) -> None:
    """The layout belongs to `reports`, a layer above this one, so the package passes it in."""
    Estimate._to_html = to_html


def checked_status(bounds: Floats, status: Status) -> Status:
    """An infinite bound is near no trajectory, whatever a search made of it."""
    if status == Status.CONVERGED and not np.isfinite(bounds).all():
        return Status.BUDGET
    return status


def as_reported(found: Any, statuses: Sequence[Status], *, is_prior: bool) -> Floats:
    """Blank the inconsistent times, and widen very thin bounds, but not those of a prior."""
    bounds = np.array(found)
    # Not part of the proof, which holds without it: a stock simulated in floats drifts from the
    # exact one by rounding, and should not fall out of bounds a few ulps apart.
    with np.errstate(invalid="ignore"):
        room = np.abs(bounds).min(axis=-1, keepdims=True) * float(RELATIVE_DOUBT)
        is_thin = np.diff(bounds) < room
        if is_prior:
            is_thin[0] = False
        bounds = np.where(is_thin, bounds + room * [-1, 1], bounds) + 0.0
    bounds[[status == Status.INCONSISTENT for status in statuses]] = np.nan
    return bounds
