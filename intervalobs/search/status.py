"""Why a search stopped."""

from enum import StrEnum


class Status(StrEnum):
    """The bounds are valid whatever the status."""

    CONVERGED = "converged"
    """The tolerance was met."""
    BUDGET = "budget"
    """The work limit, or the precision of doubles, was reached first."""
    INCONSISTENT = "inconsistent"
    """Proved: no point satisfies the assumptions."""
