"""Make the plan of a tape.

A plan is sound if each linear node is linear, and each relation holds at every point of the tape.
It need not be complete: leaving out a relation only adds points. Only wanted nodes may be bounded.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Integers
from intervalobs.expression import operators as ops
from intervalobs.search.relaxation.planning.plan import (
    COLUMN,
    CONE,
    CURVE,
    FIXED,
    LINEAR,
    NONE,
    PARAMETER_FIELDS,
    PLANE,
    PRODUCT,
    RELATION,
    ROWS_OF_A_CONE,
    ROWS_OF_A_CURVE,
    ROWS_OF_A_LINE,
    ROWS_OF_TWO_OPERANDS,
    UNUSED,
    Hint,
    Plan,
)

# A strip, and two rows at each end of the angle's range.
_ROWS_OF_AN_ANGLE = 5


class _Body(NamedTuple):
    """The nodes that lead from a curve's argument to its values."""

    steps: list[tuple[int, bool, bool]]
    nodes: set[int]
    parameters: list[int]
    """The other unknowns that the steps read."""


def make_plan(
    code: Integers, wanted: Iterable[int], free: Iterable[int] = (), hints: Sequence[Hint] = ()
) -> Plan:
    """Plan the relaxation of the `wanted` nodes.

    A `free` variable is of no interest in itself. If it is used once, as a factor or as the
    argument of a cone, it is eliminated exactly and costs the LP no column.
    """
    return _Planner(code, list(wanted), set(free)).plan(hints)


class _Planner:
    def __init__(self, code: Integers, wanted: list[int], free: set[int]):
        self.code, self.wanted = code, wanted
        self.ops: list[int] = code[:, 0].tolist()
        self.operands: list[list[int]] = []
        """The operands of each node that are not constant."""
        self.varies: list[bool] = []
        counts = {op: ops.operand_count(op) for op in set(self.ops)}
        for op, x, y, _ in code.tolist():
            operands = [x] if counts[op] > 0 and self.varies[x] else []
            if counts[op] > 1 and self.varies[y]:
                operands.append(y)
            self.operands.append(operands)
            self.varies.append(op == ops.VARIABLE or bool(operands))
        self.uses = Counter([*wanted, *(node for nodes in self.operands for node in nodes)])
        self.free = {node for node in free if self.uses[node] == 1}
        self.sources: list[int] = []
        """The nearest node through which all of each node's variation passes, if there is one."""
        for operands in self.operands:
            self.sources.append(self._common_source(operands))
        self.role = [UNUSED if varies else FIXED for varies in self.varies]
        self.needed = set(wanted)
        self.bounded = set(wanted)
        self.explained: set[int] = set()
        self.fused: set[int] = set()
        self.relations: list[dict[str, int]] = []
        self.bodies: list[tuple[int, bool, bool]] = []

    def plan(self, hints: Sequence[Hint]) -> Plan:
        for hint in hints:
            if hint.argument == NONE:
                self.fused.update(hint.outputs)
            elif not self.varies[hint.argument]:
                continue
            elif hint.scale == NONE:
                self._add_cuts(hint)
            else:
                self._add_cones(hint)
        # Users come after their operands, so each node is reached after all that need it.
        for node in reversed(range(len(self.ops))):
            if node in self.needed and self.varies[node]:
                self._explain(node)
        self.relations.sort(key=lambda relation: relation["node"])
        blank = dict.fromkeys(RELATION.names or (), NONE)
        records = [tuple((blank | relation).values()) for relation in self.relations]
        is_bounded = np.zeros(len(self.ops), dtype=bool)
        is_bounded[[self._base(node) for node in self.bounded]] = True
        role = np.array(self.role, dtype=np.int64)
        bodies = np.array(self.bodies, dtype=np.int64).reshape(-1, 3)
        return Plan(
            self.code, role, np.array(records, RELATION), bodies, is_bounded & (role == LINEAR)
        )

    def _common_source(self, operands: list[int]) -> int:
        if not operands:
            return NONE
        # A source of a source is a source, so follow the two chains down to where they meet.
        first, second = operands[0], operands[-1]
        while first != second and min(first, second) != NONE:
            first, second = min(first, second), self.sources[max(first, second)]
        return min(first, second)

    def _is_linear(self, node: int) -> bool:
        op = self.ops[node]
        if op == ops.DIVIDE:
            return not self.varies[self.code[node, 2]]
        if op == ops.MULTIPLY:
            return len(self.operands[node]) == 1
        return op in (ops.ADD, ops.SUBTRACT, ops.NEGATE, ops.COPY)

    def _base(self, node: int) -> int:
        """The node of which this one is only a shift and a multiple."""
        while len(self.operands[node]) == 1 and self._is_linear(node):
            node = self.operands[node][0]
        return node

    def _other_factor(self, product: int, factor: int) -> int:
        """The unknown by which `factor` is multiplied; NONE if the node is no such product."""
        operands = self.operands[product]
        if self.ops[product] != ops.MULTIPLY or len(operands) != 2 or factor not in operands:
            return NONE
        return operands[1] if operands[0] == factor else operands[0]

    def _free_factor(self, node: int) -> int:
        for operand in self.operands[node]:
            if operand in self.free and self._other_factor(node, operand) != NONE:
                return operand
        return NONE

    def _explain(self, node: int) -> None:
        """Make the node linear, or else a column with the relation that defines it."""
        self.role[node] = COLUMN
        operands = self.operands[node]
        if self.ops[node] == ops.VARIABLE or node in self.explained:
            return
        if self._is_linear(node):
            self.role[node] = LINEAR
            self.needed.update(operands)
        elif self._free_factor(node) != NONE:
            self._add_scaled_curve(node, self._free_factor(node))
        elif self.sources[node] != NONE:
            source = self.sources[node]
            while node in self.fused and self.sources[source] != NONE:
                source = self.sources[source]
            self._add_curve(source, node, node)
        elif self.ops[node] == ops.DIVIDE:
            # A quotient times its divisor is the dividend.
            self._add(PRODUCT, ROWS_OF_TWO_OPERANDS, out=operands[0], left=node, right=operands[1])
        elif self.ops[node] == ops.ARCTAN2:
            # Its rows are drawn for the angle's own range too, so that must be watched.
            y, x = operands
            self._add(PLANE, _ROWS_OF_AN_ANGLE, out=node, left=y, right=x, first_parameter=node)
        else:
            kind = PRODUCT if self.ops[node] == ops.MULTIPLY else PLANE
            self._add(kind, ROWS_OF_TWO_OPERANDS, out=node, left=operands[0], right=operands[1])

    def _add_scaled_curve(self, node: int, factor: int) -> None:
        """The rows will hold for the factor's whole range, so the factor needs no column."""
        scaled = self._other_factor(node, factor)
        curve = self._base(scaled)
        is_private = self.uses[scaled] == self.uses[curve] == 1 and curve not in self.needed
        is_curve = is_private and self.sources[curve] != NONE and not self._is_linear(curve)
        self._add_curve(self.sources[curve] if is_curve else scaled, scaled, node, factor=factor)

    def _add_curve(self, argument: int, y: int, out: int, **fields: int) -> None:
        fields |= self._store(self._body(argument, [y]))
        rows = ROWS_OF_A_LINE if y == argument else ROWS_OF_A_CURVE
        self._add(CURVE, rows, out=out, left=argument, argument=argument, x=argument, y=y, **fields)

    def _body(self, argument: int, ends: list[int]) -> _Body:
        """Every operand of a step is an earlier step, the argument, a parameter or a constant."""
        between, pending = set(), list(ends)
        while pending:
            node = pending.pop()
            if node > argument and node not in between:
                between.add(node)
                pending.extend(self.operands[node])
        steps, inside, others = [], {argument}, set()
        for node in sorted(between):
            if inside.intersection(self.operands[node]):
                _, x, y, _ = self.code[node].tolist()
                steps.append((node, x in inside, y in inside))
                others.update(set(self.operands[node]) - inside)
                inside.add(node)
        return _Body(steps, inside, sorted(others))

    def _store(self, body: _Body) -> dict[str, int]:
        """Keep a body, and return the fields by which a relation finds it."""
        # Rows are valid only for the ranges that they were drawn on, so each must be watched.
        names = PARAMETER_FIELDS[: len(body.parameters)]
        parameters = dict(zip(names, body.parameters, strict=True))
        start = len(self.bodies)
        self.bodies += body.steps
        return {"body": start, "body_end": len(self.bodies), **parameters}

    def _add_cuts(self, hint: Hint) -> None:
        """A formula in the argument and a few other unknowns is a curve for each value of those."""
        for out in hint.outputs:
            if 0 < len(self._body(hint.argument, [out]).parameters) <= len(PARAMETER_FIELDS):
                self._add_curve(hint.argument, out, out, is_cut=1)

    def _add_cones(self, hint: Hint) -> None:
        """Bound together the outputs scale·y(argument), such as the catch and the survivors.

        Both are products on the tape, so each cone holds at every point. If the argument is free
        and the shapes read nothing else, or only faintly, the cones say all that the products do.
        The products are then left out, and with them the argument and the shapes.
        """
        argument, outputs, scale, is_faint = hint
        shapes = {out: self._other_factor(out, scale) for out in outputs}
        whole = self._body(argument, list(shapes.values()))
        has_that_form = whole.nodes.issuperset(shapes.values())
        if not has_that_form or len(whole.parameters) > len(PARAMETER_FIELDS):
            return
        is_exact = self._base(argument) in self.free and (is_faint or not whole.parameters)
        if is_exact:
            self.needed.update(whole.parameters)
        left = outputs[0]
        # If more than the shapes needs the argument, the first product stays and ties it in.
        uses_in_shapes = sum(self.operands[node].count(argument) for node in whole.nodes)
        keeps_left = self.uses[argument] > uses_in_shapes
        for out in outputs[1:] or outputs:
            fields = self._store(self._body(argument, [shapes[left], shapes[out]]))
            fields |= {"x": shapes[left], "y": shapes[out], "is_cut": int(not is_exact)}
            user = self._only_user(out) if is_exact and out != left else NONE
            if user != NONE and self._free_factor(user) != NONE:
                # The output is only ever multiplied by a free factor, so that joins the cone.
                fields["factor"] = self._free_factor(user)
                out = user
            fields |= {"out": out, "left": left, "right": scale, "argument": argument}
            self._add(CONE, ROWS_OF_A_CONE, **fields)
            if is_exact:
                self.explained.update((out, left))
        if keeps_left:
            self.explained.discard(left)

    def _only_user(self, node: int) -> int:
        if self.uses[node] != 1 or node in self.wanted:
            return NONE
        return next(user for user, operands in enumerate(self.operands) if node in operands)

    def _add(self, kind: int, rows: int, **fields: int) -> None:
        involved = [fields[name] for name in ("out", "left", "right") if name in fields]
        self.needed.update(involved)
        self.bounded.update(involved)
        self.relations.append(
            {"kind": kind, "rows": rows, "node": max(involved), "is_cut": 0, **fields}
        )
