"""A function on a domain, pulled back to a cube so that every search sees a box of doubles."""

from collections.abc import Callable, Sequence
from typing import Any

from intervalobs.arithmetic.interval import Interval
from intervalobs.data.ranges import Range
from intervalobs.errors import InputError
from intervalobs.expression.function import TracedFunction, trace
from intervalobs.expression.graph import Graph, Term
from intervalobs.models.continuous.domains import Box, Domain, as_domain
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.search.signs import is_regular


class Subject:
    """Variables z on `cube`, which give a `state` in the domain and `others` in their ranges."""

    def __init__(self, domain: Domain, ranges: Sequence[Range] = ()) -> None:
        self.domain = domain
        self.graph = Graph()
        limits = Box(tuple(r.min for r in ranges), tuple(r.max for r in ranges))
        self.inputs = list(self.graph.variables(len(domain) + len(ranges)))
        self.cube = Interval([*domain.cube, *[Interval(0, 1)] * len(ranges)])
        self.coordinates = self.inputs[: len(domain)]
        self.state = self._lifted(domain.place(self.coordinates))
        self.others = self._lifted(limits.place(self.inputs[len(domain) :]))

    def _lifted(self, values: Sequence[Any]) -> list[Term]:
        return [self.graph.lift(value) for value in values]

    def pull_back(self, function: TracedFunction, state: Sequence[Any] | None = None) -> list[Term]:
        """The outputs of a function of the state and the others, as terms in z."""
        point = [*self._lifted(self.state if state is None else state), *self.others]
        return function.replay(point[: len(function.inputs)], self.graph.lift)

    def function(self, outputs: Sequence[Any]) -> TracedFunction:
        return TracedFunction(self.inputs, self._lifted(outputs))

    def is_regular(self, function: TracedFunction, regularity: int) -> bool:
        """True if a function of the state and the others is proved this regular on the domain."""
        # A side of no width is a constant, and folding it would hide a kink or a root there.
        state = [
            x if x.exact is None else x + 0 * z
            for x, z in zip(self.state, self.coordinates, strict=True)
        ]
        return is_regular(self.function(self.pull_back(function, state)), self.cube, regularity)

    def locate(self, z: Any, state: Sequence[Any] | None = None) -> Interval:
        """Enclose the state that a point of the cube stands for."""
        return self.function(self.state if state is None else state).enclose(Interval(z))[0]


def field_and_domain(
    given: Callable[[Any], Any] | ContinuousModel, domain: Any
) -> tuple[TracedFunction, Domain, list[Range]]:
    """A function or a model's field, its domain, and the ranges of its further arguments."""
    if isinstance(given, ContinuousModel):
        model = given if domain is None else given.on_domain(domain)
        return model.traced_field, model.domain, [model.effort.limits, *model.unknowns.values()]
    if not callable(given):
        raise InputError("give a function of the state, or a continuous model")
    if domain is None:
        raise InputError("give a box, as one (lower, upper) pair for each variable")
    exact = as_domain(domain, "the box")
    return trace(given, len(exact)), exact, []
