"""Collect the variables and hints of a graph while a model's equations run, and plan its tape."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.data.ranges import Range
from intervalobs.expression import operators as ops
from intervalobs.expression.graph import Graph, Term
from intervalobs.expression.tape import Tape
from intervalobs.search.relaxation.planning.plan import NONE, Hint, Plan
from intervalobs.search.relaxation.planning.planner import make_plan

# An interval constant wider than this share of its size is more than rounding.
_WIDE = 1e-9


class _Hint(NamedTuple):
    """A `Hint` on terms, before they have rows."""

    argument: Term
    outputs: Sequence[Term]
    scale: Term | None
    is_faint: bool


class GraphBuilder:
    def __init__(self) -> None:
        self.graph = Graph()
        self._limits: dict[int, tuple[float, float]] = {}
        self._noise: list[Term] = []
        self._hints: list[_Hint] = []
        self._fused: list[Term] = []

    def variable(self, bounds: tuple[float, float]) -> Term:
        term = self.graph.variable()
        self._limits[term.index] = bounds
        return term

    def noise(self, limits: Range) -> Term:
        """A value that may lie anywhere in the range, afresh at each step."""
        if limits.is_known:
            return self.graph.lift(limits.min)
        self._noise.append(self.variable(limits.bounds))
        return self._noise[-1]

    def hint(
        self,
        argument: Term,
        outputs: Sequence[Term],
        scale: Term | None = None,
        *,
        is_faint: bool = False,
    ) -> None:
        """See `Hint`. It is passed over unless the outputs have the form that it describes."""
        if scale is None or all(self._is_product(term, scale) for term in outputs):
            self._hints.append(_Hint(argument, outputs, scale, is_faint))

    def _is_product(self, term: Term, factor: Term) -> bool:
        op, *operands, _ = self.graph.nodes[term.index]
        return op == ops.MULTIPLY and factor.index in operands

    def fuse(self, term: Term) -> Term:
        """Bound this formula of one unknown as one curve, and not one operation at a time."""
        self._fused.append(term)
        return term

    def plan(self, tape: Tape, wanted: Sequence[Term]) -> Plan:
        """Give the tape its variables' limits, and plan it."""
        position = tape.position
        for index, limits in self._limits.items():
            if index in position:
                tape.ranges[position[index]] = limits
        free = [position[term.index] for term in self._noise if term.index in position]
        free += self._release_wide_constants(tape.code, tape.ranges, position)
        fused = tuple(position[term.index] for term in self._fused if term.index in position)
        hints = [*self._placed_hints(position), Hint(NONE, fused)]
        return make_plan(tape.code, tape.rows(wanted).tolist(), free, hints)

    def _placed_hints(self, position: dict[int, int]) -> list[Hint]:
        """The hints on rows of the tape, without the outputs that the step does not use."""
        hints = []
        for hint in self._hints:
            if hint.argument.index not in position or hint.outputs[0].index not in position:
                continue
            outputs = tuple(position[term.index] for term in hint.outputs if term.index in position)
            scale = NONE if hint.scale is None else position[hint.scale.index]
            hints.append(Hint(position[hint.argument.index], outputs, scale, hint.is_faint))
        return hints

    def _release_wide_constants(
        self, code: Integers, ranges: Floats, position: dict[int, int]
    ) -> list[int]:
        """An interval written into the equations is a bounded disturbance."""
        rows = [
            position[index]
            for index, constant in self.graph.constants.items()
            if index in position
            and not isinstance(constant, Fraction)
            and not constant.width <= _WIDE * abs(constant.mid)
        ]
        code[rows, 0] = ops.VARIABLE
        return rows
