"""A continuous-time model dx/dt = field(x, u), y = output(x, u), written as plain Python."""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import numpy as np

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.deviations import as_noises
from intervalobs.data.noise import require_hard_limits
from intervalobs.data.ranges import as_range
from intervalobs.data.vector_noise import as_vector_noise
from intervalobs.errors import InputError
from intervalobs.expression.derivatives import differentiate
from intervalobs.expression.function import TracedFunction, call_traced
from intervalobs.expression.graph import Graph, Term
from intervalobs.models.continuous.domains import Domain, as_domain
from intervalobs.models.continuous.effort import Effort
from intervalobs.search.roots import find_root

_SETTLING_TIME = 1000.0


class ContinuousModel:
    """A vector field with one input u (the effort) and an output, on a domain D.

    `effort` is a number, a `Range`, or a function of time, whose limits `effort_range` gives.
    With `parameters`, a mapping of names to numbers or `Range`s, the functions take them as a
    third argument, p["name"].

    The rest is for `estimate`. The first state lies in `prior`, by default D. The noise is as in
    `DiscreteModel`; `deviations={"catch": (min, max)}` is another name for the factor. With
    `sampling="total"` a reading is the output's integral to the next time, and not its value.
    """

    domain_caveats: tuple[str, ...] = ()
    """What to know of a default D before it serves as the prior."""
    is_fishery = False
    """Whether the input is an effort and the output a catch, so that neither is negative."""

    def __init__(
        self,
        field: Callable[..., Any],
        output: Callable[..., Any],
        domain: Any,
        *,
        effort: Any = 0,
        effort_range: Any = None,
        parameters: Mapping[str, Any] | None = None,
        names: Sequence[str] | None = None,
        prior: Any = None,
        measurement_noise: Any = None,
        measurement_factor: Any = None,
        deviations: Mapping[str, Any] | None = None,
        sampling: str = "instant",
    ) -> None:
        self.domain: Domain = as_domain(domain)
        self.size = len(self.domain)
        self.effort = (
            effort if isinstance(effort, Effort) else Effort(effort, effort_range, signed=True)
        )
        self.parameters = {
            name: as_range(value, name, signed=True) for name, value in (parameters or {}).items()
        }
        self.unknowns = {
            name: value for name, value in self.parameters.items() if not value.is_known
        }
        self.state_names = (
            tuple(f"x_{i + 1}" for i in range(self.size)) if names is None else tuple(names)
        )
        if (
            len(set(self.state_names) - set(self.unknowns)) != self.size
            or len(self.state_names) != self.size
        ):
            raise InputError(f"give {self.size} different names, one for each state")
        graph = Graph()
        leaves = graph.variables(self.size + 1 + len(self.unknowns))
        values = {name: graph.lift(value.min) for name, value in self.parameters.items()}
        extra = (
            [values | dict(zip(self.unknowns, leaves[self.size + 1 :], strict=True))]
            if values
            else []
        )
        self.traced_field, self.traced_output = (
            TracedFunction(
                leaves,
                call_traced(graph, function, leaves[: self.size].copy(), leaves[self.size], *extra),
            )
            for function in (field, output)
        )
        """Functions of the state, then the effort, then the unknown constants."""
        if len(self.traced_field.outputs) != self.size:
            raise InputError(
                f"the field returns {len(self.traced_field.outputs)} values but the domain has "
                f"{self.size} states; return one for each"
            )
        self.prior = None if prior is None else as_domain(prior, "prior")
        self.sampling = sampling
        if self.prior is not None and len(self.prior) != self.size:
            raise InputError(
                f"the prior has {len(self.prior)} sides; give {self.size}, one for each state"
            )
        if sampling not in ("instant", "total"):
            raise InputError(f"sampling {sampling!r} is unknown; use 'instant' or 'total'")
        if "total" in (*self.state_names, *self.unknowns):
            raise InputError("the name total is kept for the sum of the states; choose another")
        if deviations:
            if set(deviations) != {"catch"} or measurement_factor is not None:
                raise InputError(
                    "deviations of a continuous model has just the key catch, in place of "
                    "measurement_factor"
                )
            (noise,) = as_noises(deviations["catch"], 1, "deviations.catch")
            require_hard_limits(noise.is_random, "a bound in continuous time")
            measurement_factor = noise.factor
        self.measurement = as_vector_noise(
            "catch" if deviations else "measurement",
            measurement_noise,
            measurement_factor,
            len(self.traced_output.outputs),
        )

    def extended_field(self, *, with_totals: bool) -> TracedFunction:
        """The field with the effort and unknowns as constant states, then the outputs' totals."""
        field = self.traced_field
        graph = field.graph
        totals = self.traced_output.outputs if with_totals else []
        constant = [graph.lift(0)] * (len(field.inputs) - self.size)
        return TracedFunction(
            [*field.inputs, *self._totals[: len(totals)]], [*field.outputs, *constant, *totals]
        )

    @functools.cached_property
    def _totals(self) -> list[Term]:
        return list(self.traced_field.graph.variables(len(self.traced_output.outputs)))

    def field(self, box: Any, effort: Any = None) -> Interval:
        """Enclose dx/dt over a box, for all unknown constants. The effort is the model's own."""
        return self._enclose(self.traced_field, box, effort)

    def output(self, box: Any, effort: Any = None) -> Interval:
        """Enclose the outputs, as `field` does."""
        return self._enclose(self.traced_output, box, effort)

    def _enclose(self, function: TracedFunction, box: Any, effort: Any) -> Interval:
        limits = self.effort.limits if effort is None else as_range(effort, "effort", signed=True)
        return function.enclose(
            [*as_box(box), *(r.interval for r in (limits, *self.unknowns.values()))]
        )[0]

    def on_domain(self, domain: Any) -> Self:
        """The same model with another D."""
        other = copy.copy(self)
        other.domain = as_domain(domain)
        other.domain_caveats = ()
        if len(other.domain) != self.size:
            raise InputError(
                f"the domain has {len(other.domain)} sides but the model has {self.size} states"
            )
        return other

    def require_known(self, purpose: str) -> None:
        """Refuse work that needs one constant effort and one value for each parameter."""
        if self.unknowns or not self.effort.is_constant:
            raise InputError(f"{purpose} needs a constant effort and each parameter as one number")

    @functools.cached_property
    def autonomous(self) -> tuple[TracedFunction, TracedFunction]:
        """The field f and the output h as functions of the state alone, on one graph."""
        self.require_known("this")
        state = Graph().variables(self.size)
        leaves = [*state, self.effort.limits.min]
        return TracedFunction(state, self.traced_field(leaves)), TracedFunction(
            state, self.traced_output(leaves)
        )

    @functools.cached_property
    def _lie_derivatives(self) -> list[Term]:
        self.require_known("the observability map")
        field, output = self.autonomous
        if len(output.outputs) != 1:
            raise InputError("the observability map needs a model with exactly one output")
        chain = list(output.outputs)
        for _ in range(self.size):
            chain += differentiate(chain[-1:], field.inputs, field.outputs)
        return chain

    @functools.cached_property
    def observability_map(self) -> TracedFunction:
        """Φ(x): the output and its next n - 1 time derivatives."""
        outputs = self._lie_derivatives[:-1]
        return TracedFunction(self.autonomous[0].inputs, outputs)

    @functools.cached_property
    def last_derivative(self) -> TracedFunction:
        """φ(x): the output's nth time derivative. In the coordinates z = Φ(x) it is called ψ."""
        outputs = self._lie_derivatives[-1:]
        return TracedFunction(self.autonomous[0].inputs, outputs, scalar=True)

    def equilibrium(self, guess: Any = None) -> Interval:
        """A box proved to hold exactly one rest point: the one near `guess`, or where D settles."""
        self.require_known("an equilibrium")
        root = find_root(self.autonomous[0], self._settled_state() if guess is None else guess)
        if root is None:
            raise InputError("no simple equilibrium could be proved; pass a guess near one")
        return root.box

    def _settled_state(self) -> Floats:
        from scipy.integrate import LSODA

        field, _ = self.autonomous
        start = np.array(self.domain.project(self.domain.hull.mid / 2))
        solver = LSODA(lambda _, x: field.at(x), 0.0, start, _SETTLING_TIME)
        for _ in range(5000):
            if solver.status == "running":
                solver.step()
        return np.array(solver.y) if np.all(np.abs(solver.y) < 1e100) else start

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {', '.join(self.state_names)} on {self.domain}>"


def require_continuous(model: object) -> ContinuousModel:
    if not isinstance(model, ContinuousModel):
        raise InputError("this needs a StageModel, a TwoZoneModel or a ContinuousModel")
    return model
