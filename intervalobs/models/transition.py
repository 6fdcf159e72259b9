"""One time step of a model as a graph: the form in which the estimator takes every model."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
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

# A few more copies of a step cost far less than chaining them again.
_FEWEST_COPIES = 16
_KEPT_WINDOWS = 4


@dataclass(frozen=True)
class Transition:
    """The plan of one step, with the rows of the nodes that matter."""

    plan: Plan
    ranges: Floats
    head: int
    """The number of nodes that quantities and constraints need: all of a window's last time."""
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

    @functools.cached_property
    def any_needs_own_inputs(self) -> bool:
        return bool(self.needs_own_inputs.any())

    @functools.cached_property
    def state_places(self) -> list[int]:
        """Where each state is among the quantities."""
        return list(map(self.quantities.tolist().index, self.states.tolist()))

    def unrolled(self, steps: int) -> Plan:
        """The plan of a window."""
        return self._chain.first(steps * len(self.ranges) + self.head)

    @functools.cached_property
    def _chain(self) -> "_Chain":
        carried = dict(zip(self.states.tolist(), self.next_states.tolist(), strict=True))
        return _Chain(self.plan, carried, self.parameters.tolist())


class _Chain:
    """Copies of a step, one after another. The plan of every window is a first part of them."""

    def __init__(self, step: Plan, carried: dict[int, int], shared: list[int]) -> None:
        self._step, self._carried, self._shared = step, carried, shared
        self._whole = repeat(step, _FEWEST_COPIES, carried, shared)
        self._recent: dict[int, Plan] = {}

    def first(self, nodes: int) -> Plan:
        """Recent plans are kept, since most windows have the same length."""
        plan = self._recent.get(nodes)
        if plan is not None:
            return plan
        whole = self._whole
        # No window reaches the last copy, so its plan is the same however long the chain is.
        if nodes > len(whole.code) - len(self._step.code):
            copies = 2 * nodes // len(self._step.code)
            whole = self._whole = repeat(self._step, copies, self._carried, self._shared)
        if len(self._recent) >= _KEPT_WINDOWS:
            self._recent.clear()
        plan = self._recent[nodes] = truncate(whole, nodes)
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
        constraints: Sequence[Term] = (),
    ) -> Transition:
        """A state that is not among the quantities is hidden. `floor` is below all the others.

        Each of the `constraints` is at most 0 at every time, and reads no inputs.
        """
        reported = {term.index for term in quantities}
        hidden = [state for state in self.states if state.index not in reported]
        quantities = [*quantities, *hidden]
        of_inputs = self._descendants(term.index for term in self.inputs)
        needs_own_inputs = [term.index in of_inputs for term in quantities]
        leaves = [*self.states, *self.parameters, *self.inputs, *self.coefficients]
        varying = self._descendants(self._unknown_variables())
        quantities = [self._own_node(term, varying) for term in quantities]
        next_states = [self._own_node(self.graph.lift(term), varying) for term in next_states]
        outputs = [self._own_node(term, varying) for term in outputs]
        constraints = [self._own_node(term, varying) for term in constraints]
        of_each_time = [*quantities, *constraints]
        tape = flatten(self.graph, leaves, of_each_time, [*next_states, *outputs])
        code = tape.code
        ranges = tape.ranges
        ranges[tape.rows(state for state in self.states if state.index in reported), 0] = floor
        ranges[tape.rows(constraints), 1] = 0.0
        code[tape.rows(self.coefficients), 0] = ops.CONSTANT
        if not self._uncertain_inputs:
            code[tape.rows(self.inputs), 0] = ops.CONSTANT
        kept = [*self.states, *self.parameters, *of_each_time, *next_states, *outputs]
        head = int(tape.rows([*leaves, *of_each_time]).max()) + 1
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
            quantities=tape.rows(quantities),
            first_hidden=np.reshape(first_hidden, (len(hidden), 2)),
            needs_own_inputs=np.array(needs_own_inputs, dtype=bool),
            next_states=tape.rows(next_states),
            outputs=tape.rows(outputs),
            fallible_outputs=fallible_outputs,
            coefficients_at=coefficients_at,
        )

    def _own_node(self, term: Term, varying: set[int]) -> Term:
        """A node for this result that has a form in the LP at every step of a window."""
        if any(term.index == parameter.index for parameter in self.parameters):
            # The steps share the first one's node for an unknown constant.
            return self.graph.apply(ops.COPY, term)
        if term.index in varying:
            return term
        # A constant has no form, but 0·state + constant has.
        return [*self.states, *self.parameters][0] * 0 + term

    def _unknown_variables(self) -> set[int]:
        variables = {i for i, (op, _, _, _) in enumerate(self.graph.nodes) if op == ops.VARIABLE}
        return variables - {term.index for term in (*self.inputs, *self.coefficients)}

    def _descendants(self, leaves: Iterable[int]) -> set[int]:
        """The nodes that are computed from any of these, themselves included."""
        found = set(leaves)
        for index, (_, left, right, _) in enumerate(self.graph.nodes):
            if left in found or right in found:
                found.add(index)
        return found
