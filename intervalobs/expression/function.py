"""A traced function: evaluated on boxes, differentiated, or replayed on other kinds of number."""

import functools
import inspect
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.float_mode import require_default_float_mode
from intervalobs.arithmetic.functions import constants_lifted_by
from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.arithmetic.numpy_rules import SUPPORTED
from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.errors import InputError, TracingError, UndecidableError
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.expression.arrays import as_term_array
from intervalobs.expression.graph import Graph, Term
from intervalobs.expression.rules import OPERATOR_RULES, Rules, apply_rule
from intervalobs.expression.tape import Tape, flatten


def call_traced(graph: Graph, function: Callable[..., Any], *arguments: Any) -> list[Term]:
    """Run a user's function on terms and return its results as a flat list."""
    return _as_terms(graph, _call(graph, function, *arguments))


def _call(graph: Graph, function: Callable[..., Any], *arguments: Any) -> Any:
    name = getattr(function, "__name__", "the function")
    try:
        with constants_lifted_by(graph.lift):
            return function(*map(as_term_array, arguments))
    except IndexError as error:
        raise InputError(f"{name} reads more variables than it was given: {error}") from error
    except (TracingError, UndecidableError):
        raise
    except (TypeError, ValueError, AttributeError) as error:
        if isinstance(error.__cause__, TracingError):
            raise error.__cause__ from None
        if isinstance(error, ValueError) and not re.search(r"Term|object array", str(error)):
            raise
        if not _accepts(function, len(arguments)):
            advice = f"give it exactly the arguments that it is called with, here {len(arguments)}"
            raise TracingError(f"{name} cannot be traced ({error}); {advice}") from error
        raise TracingError(f"{name} cannot be traced ({error}); use only {SUPPORTED}") from error


def _accepts(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except (TypeError, ValueError) as error:
        # A ValueError only means that the function does not show its signature.
        return isinstance(error, ValueError)
    return True


def _as_terms(graph: Graph, result: Any) -> list[Term]:
    if result is None:
        raise TracingError("the function returned None; return its value, or a list of values")
    try:
        items = list(np.asarray(result, dtype=object).flat)
    except ValueError:
        items = [result]
    if any(isinstance(item, list | tuple) or getattr(item, "ndim", 0) for item in items):
        raise TracingError(
            "the function returned parts of different shapes; join them in one flat list, "
            "as in [a, *b] or np.hstack([a, b])"
        )
    return [graph.lift(item) for item in items]


class TracedFunction:
    """A function of one vector, as a graph. Calling it on a box encloses its range."""

    def __init__(self, inputs: Sequence[Term], outputs: Sequence[Term], *, scalar: bool = False):
        self.graph = inputs[0].graph
        self.inputs, self.outputs, self.is_scalar = list(inputs), list(outputs), scalar

    @functools.cached_property
    def tape(self) -> Tape:
        """The compiled form, with its constant parts already evaluated."""
        tape = flatten(self.graph, self.inputs, self.outputs)
        sweeps.fold_constants(tape.code, tape.ranges)
        return tape

    def __call__(self, box: Any) -> Any:
        """Enclose the values over a box. On traced values, extend their graph."""
        if not isinstance(box, Interval) and any(isinstance(x, Term) for x in box):
            graph = next(x.graph for x in box if isinstance(x, Term))
            terms = self.replay([graph.lift(x) for x in box], graph.lift)
            return terms[0] if self.is_scalar else terms
        result = self.enclose(box)[0]
        return result[0] if self.is_scalar else result

    def enclose(self, box: Any) -> tuple[Interval, int]:
        """The outputs over a box, and the regularity that is proved on all of it."""
        values = self._leaves(box)
        regularity = sweeps.evaluate(self.tape.code, values)
        return Interval.unchecked(*values[self._output_rows].T), regularity

    def at(self, point: Any) -> Floats:
        """The outputs at a point, in floats and not proved; NaN where they are undefined."""
        values = self.tape.ranges.copy()
        values[: len(self.inputs), 0] = values[: len(self.inputs), 1] = point
        if not np.isfinite(point).all():
            return np.full(len(self.outputs), np.nan)
        sweeps.evaluate(self.tape.code, values)
        lo, hi = values[self._output_rows].T
        middle = np.full(len(lo), np.nan)
        np.add(lo / 2, hi / 2, out=middle, where=(-np.inf < lo) & (lo <= hi))
        return middle

    @functools.cached_property
    def _output_rows(self) -> Integers:
        return self.tape.rows(self.outputs)

    def jacobian(self, box: Any) -> Interval:
        """Enclose the Jacobian over a box; the whole line where no derivative is proved."""
        values = self._leaves(box)
        jacobian = np.empty((len(self.outputs), len(self.inputs), 2))
        scratch, outputs = np.empty((3 * len(values), 2)), self._output_rows
        if (
            sweeps.evaluate_jacobian(self.tape.code, values, outputs, scratch, jacobian)
            < ops.LIPSCHITZ
        ):
            return Interval.entire(jacobian.shape[:2])
        return Interval.unchecked(jacobian[..., 0], jacobian[..., 1])

    def replay(
        self,
        point: Sequence[Any],
        lift: Callable[[Fraction | Interval], Any],
        rules: Rules = OPERATOR_RULES,
    ) -> list[Any]:
        """Evaluate on any kind of number; `lift` turns the constants into that kind."""
        self._require_size(len(point))
        known = {term.index: x for term, x in zip(self.inputs, point, strict=True)}
        for index in self._ancestors:
            op, x, y, exponent = self.graph.nodes[index]
            if op == ops.CONSTANT:
                known[index] = lift(self.graph.constants[index])
            elif op != ops.VARIABLE:
                known[index] = apply_rule(rules, op, known[x], known[y], exponent)
        return [known[term.index] for term in self.outputs]

    @functools.cached_property
    def exponent_inputs(self) -> list[int]:
        """The inputs that some exponent depends on."""
        nodes = [self.graph.nodes[index] for index in self._ancestors]
        exponents = [Term(self.graph, y) for op, _, y, _ in nodes if op == ops.REAL_POWER]
        used = set(self.graph.ancestors(exponents))
        return [i for i, term in enumerate(self.inputs) if term.index in used]

    def with_fixed(self, values: dict[int, float]) -> "TracedFunction":
        """The same function where these inputs have these values, which it takes as constants."""
        point = [self.graph.lift(values.get(i, term)) for i, term in enumerate(self.inputs)]
        outputs = self.replay(point, self.graph.lift)
        return TracedFunction(self.inputs, outputs, scalar=self.is_scalar)

    @functools.cached_property
    def _ancestors(self) -> list[int]:
        return self.graph.ancestors(self.outputs)

    def _leaves(self, box: Any) -> Floats:
        require_default_float_mode()
        box = as_box(box)
        self._require_size(len(box))
        values = self.tape.ranges.copy()
        values[: len(box)] = box.to_pairs()
        return values

    def _require_size(self, size: int) -> None:
        if size != len(self.inputs):
            raise InputError(f"the function takes {len(self.inputs)} variables but got {size}")


def trace(function: Callable[[Any], Any], size: int) -> TracedFunction:
    """Record `function(z)` for a vector z of this size. It may return one value or a list."""
    if isinstance(function, TracedFunction) and len(function.inputs) == size:
        return function
    graph = Graph()
    inputs = graph.variables(size)
    result = _call(graph, function, inputs.copy())
    outputs = _as_terms(graph, result)
    return TracedFunction(inputs, outputs, scalar=np.asarray(result, dtype=object).ndim == 0)
