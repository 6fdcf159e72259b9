"""Constraints on the state of a model that a user writes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.data.series import RELATIVE_DOUBT, time_label
from intervalobs.errors import InputError
from intervalobs.expression import operators as ops
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Term


def as_functions(given: Any) -> list[Callable[..., Any]]:
    if given is None:
        return []
    functions = list(given) if isinstance(given, list | tuple) else [given]
    if not all(map(callable, functions)):
        raise InputError(
            "constraints needs a function of x, or a list of them, whose values are at most 0; "
            "write it like lambda x: [x[0] + x[1] - 1]"
        )
    return functions


class Constraints:
    """Functions of the states and then the unknown constants, each defined and at most 0."""

    def __init__(self, leaves: Sequence[Term], values: Sequence[Term]) -> None:
        self._function = TracedFunction(leaves, values)

    def terms(self, leaves: Sequence[Term]) -> list[Term]:
        return list(self._function(leaves))

    def hold_on(self, box: Interval) -> bool:
        """True if they are proved to hold all over the box."""
        values, regularity = self._function.enclose(box)
        return regularity >= ops.DEFINED and bool(np.all(values.hi <= 0))

    def first_broken(self, point: Sequence[float]) -> int | None:
        """The number, from 1, of one that a simulated point breaks by more than its rounding."""
        if not np.isfinite(point).all():
            return None
        around = np.array(point) * (1 + Interval(-RELATIVE_DOUBT, RELATIVE_DOUBT))
        # An undefined value is empty, and its lower end is +∞.
        broken = np.flatnonzero(self._function(around).lo > 0)
        return int(broken[0]) + 1 if len(broken) else None

    def require_met(self, point: Sequence[float], time: Fraction) -> None:
        number = self.first_broken(point)
        if number is not None:
            raise InputError(
                f"the simulation breaks constraint {number} at time {time_label(time)}; "
                "give another start, other inputs or another seed, or check the model"
            )

    def describe(self) -> str:
        count = len(self._function.outputs)
        subject = "the constraint" if count == 1 else f"each of the {count} constraints"
        return f"{subject} is at most 0 at every time"
