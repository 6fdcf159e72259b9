"""An objective with its constraints and its box."""

import functools
from dataclasses import dataclass

from intervalobs.arithmetic.interval import Interval
from intervalobs.expression.dependence import opposite_pairs
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Term
from intervalobs.expression.monomials import MOST_NODES


@dataclass(frozen=True, eq=False)
class Programme:
    function: TracedFunction
    """The objective, then the terms that must be 0, then those that must be at most 0."""
    equalities: int
    domain: Interval

    @property
    def zeros(self) -> list[Term]:
        return self.function.outputs[1 : 1 + self.equalities]

    def with_pairs_joined(self) -> "Programme":
        """The same programme, with one equality in place of each g <= 0 and -g <= 0."""
        function, end = self.function, 1 + self.equalities
        limits = function.outputs[end:]
        is_worthwhile = len(limits) > 1 and len(function.tape.code) <= MOST_NODES
        pairs = opposite_pairs(limits) if is_worthwhile else []
        if not pairs:
            return self
        # The second of a pair may have the smaller domain.
        zeros = [limits[first] + 0 * limits[second] for first, second in pairs]
        paired = {place for pair in pairs for place in pair}
        rest = [term for place, term in enumerate(limits) if place not in paired]
        joined = TracedFunction(function.inputs, [*function.outputs[:end], *zeros, *rest])
        return Programme(joined, self.equalities + len(zeros), self.domain)

    @functools.cached_property
    def as_inequalities(self) -> TracedFunction:
        """The objective, and terms that are all at most 0 at exactly the feasible points."""
        if not self.equalities:
            return self.function
        opposites = [-term for term in self.zeros]
        return TracedFunction(self.function.inputs, [*self.function.outputs, *opposites])
