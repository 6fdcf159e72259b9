"""One time step of a model as a graph: the form in which the estimator takes every model."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.data.ranges import Range
from intervalobs.expression import operators as ops
from intervalobs.expression.graph import Term
from intervalobs.expression.tape import flatten
from intervalobs.models.builder import GraphBuilder
from intervalobs.search.relaxation.planning.plan import Plan
from intervalobs.search.relaxation.planning.unrolling import repeat, truncate


@dataclass(frozen=True)
class Transition:
    """The plan of one step, with the rows of the nodes that matter."""

    plan: Plan
    ranges: Floats
    head: int
    """The number of nodes that the quantities need: a window's last time takes only these."""
    states: Integers
    parameters: Integers
    inputs: Integers
    coefficients: Integers
    """Constants that differ from step to step."""
    quantities: Integers
    """Those that are reported, and then the hidden states, which are carried but not reported."""
    first_hidden: Floats
    """Bounds on the hidden states at the first time."""
    needs_own_inputs: Any
    """For each quantity, whether it depends on the inputs of its own time."""
    next_states: Integers
    outputs: Integers
    fallible_outputs: slice
    """The outputs that an outlier may spoil."""
    coefficients_at: Callable[[Fraction], Floats] | None = None
    """Bounds on the coefficients at a time, unless they come with each step's data."""
    _latest: dict[int, Plan] = field(default_factory=dict, repr=False, compare=False)

    def unrolled(self, steps: int) -> Plan:
        """The plan of a window. The last one is kept, since most windows have the same length."""
        plan = self._latest.get(steps)
        if plan is None:
            carried = dict(zip(self.states, self.next_states, strict=True))
            whole = repeat(self.plan, steps + 1, carried, self.parameters.tolist())
            plan = truncate(whole, steps * len(self.ranges) + self.head)
            self._latest.clear()
            self._latest[steps] = plan
        return plan


class TransitionBuilder(GraphBuilder):
    """Collects the variables of a step while a model's equations run on them."""

    def __init__(
        self,
        states: int,
        unknowns: Iterable[Range],
        inputs: int,
        *,
        uncertain_inputs: bool,
        coefficients: int = 0,
    ):
        super().__init__()
        self.states = self.graph.variables(states)
        self.parameters = [self.variable(unknown.bounds) for unknown in unknowns]
        self.inputs = self.graph.variables(inputs)
        self.coefficients = self.graph.variables(coefficients)
        self._uncertain_inputs = uncertain_inputs

    def finish(
        self,
        quantities: Sequence[Term],
        next_states: Sequence[Term],
        outputs: Sequence[Term],
        *,
        floor: float,
        fallible_outputs: slice,
        coefficients_at: Callable[[Fraction], Floats] | None = None,
        first_hidden: Sequence[tuple[float, float]] = (),
    ) -> Transition:
        """A state that is not among the quantities is hidden. `floor` is below all the others."""
        reported = {term.index for term in quantities}
        hidden = [state for state in self.states if state.index not in reported]
        quantities = [*quantities, *hidden]
        inputs = {term.index for term in self.inputs}
        needs_own_inputs = [not inputs.isdisjoint(self.graph.ancestors([q])) for q in quantities]
        leaves = [*self.states, *self.parameters, *self.inputs, *self.coefficients]
        quantities = [self._own_node(term) for term in quantities]
        next_states = [self._own_node(self.graph.lift(term)) for term in next_states]
        outputs = [self._own_node(term) for term in outputs]
        tape = flatten(self.graph, leaves, quantities, [*next_states, *outputs])
        code = tape.code
        ranges = tape.ranges
        ranges[tape.rows(state for state in self.states if state.index in reported), 0] = floor
        code[tape.rows(self.coefficients), 0] = ops.CONSTANT
        if not self._uncertain_inputs:
            code[tape.rows(self.inputs), 0] = ops.CONSTANT
        kept = [*self.states, *self.parameters, *quantities, *next_states, *outputs]
        quantity_rows = tape.rows(quantities)
        head = int(max(len(leaves) - 1, *quantity_rows)) + 1
        if any(needs_own_inputs):
            # Such a quantity may share a relation with the rest of the step.
            head = len(ranges)
        return Transition(
            plan=self.plan(tape, kept),
            ranges=ranges,
            head=head,
            states=tape.rows(self.states),
            parameters=tape.rows(self.parameters),
            inputs=tape.rows(self.inputs),
            coefficients=tape.rows(self.coefficients),
            quantities=quantity_rows,
            first_hidden=np.reshape(first_hidden, (len(hidden), 2)),
            needs_own_inputs=np.array(needs_own_inputs),
            next_states=tape.rows(next_states),
            outputs=tape.rows(outputs),
            fallible_outputs=fallible_outputs,
            coefficients_at=coefficients_at,
        )

    def _own_node(self, term: Term) -> Term:
        """A node for this result that has a form in the LP at every step of a window."""
        if any(term.index == parameter.index for parameter in self.parameters):
            # The steps share the first one's node for an unknown constant.
            return self.graph.apply(ops.COPY, term)
        needed = self.graph.ancestors([term])
        if any(self.graph.nodes[i][0] == ops.VARIABLE and not self._is_input(i) for i in needed):
            return term
        # A constant has no form, but 0·state + constant has.
        return self.states[0] * 0 + term  # type: ignore[no-any-return]

    def _is_input(self, index: int) -> bool:
        return any(term.index == index for term in (*self.inputs, *self.coefficients))
