"""Share the risk, 1 - confidence, among the limits that make up a set of errors.

The chance that any limit fails is at most the sum of their chances, however they are related.
"""

from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import Any

from intervalobs.data.gaussian import upper_quantile
from intervalobs.data.series import MAX_STEPS
from intervalobs.errors import InputError
from intervalobs.wording import option

DEFAULT_CONFIDENCE = 0.95
MOST_STEPS = 2 * MAX_STEPS
"""The steps that the risk is shared over: the longest series, and room for any forecast."""

_SERIES_BOX = Fraction(1, 100)
_WINDOW_BOX = Fraction(7, 100)
_SHARED_SLABS = Fraction(10, 100)
_OWN_SLAB = 1 - _SERIES_BOX - _WINDOW_BOX - _SHARED_SLABS
_LEAST_RISK = 1e-9


def require_confidence(value: Any) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not 0 < float(value) <= 1 - _LEAST_RISK
    ):
        raise InputError(
            f"{option('confidence')} is {value!r}; give a probability above 0 and below 1, "
            "such as 0.95"
        )


@dataclass(frozen=True)
class Risk:
    """Each method gives a limit z on standard normal values."""

    confidence: float

    def series_box(self, errors_per_step: int) -> float:
        """On |ε|, for every error of the whole series and of its constants."""
        return self._both_sides(_SERIES_BOX, errors_per_step * (MOST_STEPS + 1))

    def window_box(self, errors: int) -> float:
        """On |ε|, for each error of one window."""
        return self._both_sides(_WINDOW_BOX, errors)

    def shared_slabs(self, slabs: int) -> float:
        """On |w·ε|, for each of the unit directions w that all of a window's quantities use."""
        return self._both_sides(_SHARED_SLABS, slabs)

    def own_slab(self, *, one_sided: bool) -> float:
        """On |w·ε|, or on -w·ε alone, for the direction of the one quantity being bounded."""
        if one_sided:
            return upper_quantile(_OWN_SLAB * (1 - Fraction(self.confidence)))
        return self._both_sides(_OWN_SLAB, 1)

    def _both_sides(self, share: Fraction, count: int) -> float:
        return upper_quantile(share * (1 - Fraction(self.confidence)) / (2 * max(count, 1)))
