"""Decide which nodes of a tape are linear, and which relations tie the others together."""

import functools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Integers
from intervalobs.compilation.plain import record_type
from intervalobs.expression import operators as ops

# A node's role. Columns are the LP's variables; a linear node is an affine form in them.
UNUSED, FIXED, COLUMN, LINEAR = range(4)

# A relation's kind:
#   CURVE    out = factor·y(argument), where left is the argument
#   CONE     out = factor·scale·y(argument) and left = scale·x(argument), where scale >= 0
#   PRODUCT  out = left·right
#   PLANE    out = any other operator on left and right
CURVE, CONE, PRODUCT, PLANE = range(4)
NONE = -1

NODE_FIELDS = ("node", "out", "left", "right", "argument", "x", "y", "factor", "third", "fourth")
RELATION = record_type(
    [(name, np.int64) for name in (*NODE_FIELDS, "kind", "is_cut", "body", "body_end", "rows")]
)
"""`node` is the last node involved. A cone's scale is `right`. `third` and `fourth` are further
unknowns that a curve depends on. A cut is implied by other relations and only tightens."""


class Hint(NamedTuple):
    """Says that `outputs` are best bounded as functions of `argument`.

    With a `scale`, each output is scale·y(argument), and the first rises with the argument.
    """

    argument: int
    outputs: tuple[int, ...]
    scale: int = NONE


@dataclass(frozen=True)
class Plan:
    code: Integers
    role: Integers
    relations: Any
    """An array of RELATION records, in the order of their nodes."""
    bodies: Integers
    """The steps of each curve: a node, and whether each operand varies with the argument."""
    is_bounded: Any
    """For each node, whether the LP needs a row to hold it to its range."""

    @functools.cached_property
    def columns(self) -> int:
        return int(np.count_nonzero(self.role == COLUMN))

    @functools.cached_property
    def rows(self) -> int:
        return self.columns + int(np.count_nonzero(self.is_bounded) + self.relations["rows"].sum())


def make_plan(
    code: Integers, wanted: Iterable[int], free: Iterable[int] = (), hints: Sequence[Hint] = ()
) -> Plan:
    """Plan the relaxation of the `wanted` nodes.

    A `free` variable is of no interest in itself. If it is used once, as a factor or as the
    argument of a cone, it is eliminated exactly and costs the LP no column.
    """
    return _Planner(code, list(wanted), set(free), hints).plan()


class _Planner:
    def __init__(self, code: Integers, wanted: list[int], free: set[int], hints: Sequence[Hint]):
        self.code, self.wanted, self.hints = code, wanted, hints
        self.ops: list[int] = code[:, 0].tolist()
        self.operands: list[list[int]] = []
        """The operands of each node that are not constant."""
        self.varies: list[bool] = []
        for op, x, y, _ in code.tolist():
            operands = [] if op <= ops.VARIABLE else [x] if op >= ops.COPY else [x, y]
            self.operands.append([node for node in operands if self.varies[node]])
            self.varies.append(op == ops.VARIABLE or bool(self.operands[-1]))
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
        self.relations: list[dict[str, int]] = []
        self.bodies: list[tuple[int, bool, bool]] = []

    def plan(self) -> Plan:
        for hint in self.hints:
            self._follow(hint)
        for node in reversed(range(len(self.ops))):
            if node in self.needed and self.varies[node]:
                self._explain(node)
        self.relations.sort(key=lambda relation: relation["node"])
        records = [
            tuple(r.get(name, NONE) for name in RELATION.names or ()) for r in self.relations
        ]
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
        first, second = operands[0], operands[-1]
        while first != second and min(first, second) != NONE:
            first, second = min(first, second), self.sources[max(first, second)]
        return min(first, second)

    def _is_linear(self, node: int) -> bool:
        op, operands = self.ops[node], self.operands[node]
        if op == ops.DIVIDE:
            return not self.varies[self.code[node, 2]]
        scaled = op == ops.MULTIPLY and len(operands) == 1
        return scaled or op in (ops.ADD, ops.SUBTRACT, ops.NEGATE, ops.COPY)

    def _base(self, node: int) -> int:
        """The node of which this one is only a shift and a multiple."""
        while len(self.operands[node]) == 1 and self._is_linear(node):
            node = self.operands[node][0]
        return node

    def _explain(self, node: int) -> None:
        self.role[node] = COLUMN
        operands = self.operands[node]
        if self.ops[node] == ops.VARIABLE or node in self.explained:
            return
        factor = self._free_factor(node)
        if self._is_linear(node):
            self.role[node] = LINEAR
            self.needed.update(operands)
        elif factor != NONE:
            self._add_factor(node, factor, sum(operands) - factor)
        elif self.sources[node] != NONE:
            self._add_curve(self.sources[node], node, node)
        elif self.ops[node] == ops.DIVIDE:
            self._add(PRODUCT, 4, out=operands[0], left=node, right=operands[1])
        else:
            kind = PRODUCT if self.ops[node] == ops.MULTIPLY else PLANE
            self._add(kind, 4, out=node, left=operands[0], right=operands[1])

    def _free_factor(self, node: int) -> int:
        if self.ops[node] != ops.MULTIPLY or len(self.operands[node]) != 2:
            return NONE
        return next((operand for operand in self.operands[node] if operand in self.free), NONE)

    def _add_factor(self, node: int, factor: int, scaled: int) -> None:
        curve = self._base(scaled)
        is_private = self.uses[scaled] == self.uses[curve] == 1 and curve not in self.needed
        is_curve = is_private and self.sources[curve] != NONE and not self._is_linear(curve)
        self._add_curve(self.sources[curve] if is_curve else scaled, scaled, node, factor=factor)

    def _add_curve(self, argument: int, y: int, out: int, **fields: int) -> None:
        fields |= self._body(argument, [y])[0]
        rows = 3 if y == argument else 8
        self._add(CURVE, rows, out=out, left=argument, argument=argument, x=argument, y=y, **fields)

    def _body(self, argument: int, ends: list[int]) -> tuple[dict[str, int], list[int]]:
        """Store the steps from `argument` to `ends`; also return the other unknowns met."""
        between, pending = set(), list(ends)
        while pending:
            node = pending.pop()
            if node > argument and node not in between:
                between.add(node)
                pending.extend(self.operands[node])
        start, inside, others = len(self.bodies), {argument}, set()
        for node in sorted(between):
            if inside.intersection(self.operands[node]):
                _, x, y, _ = self.code[node]
                self.bodies.append((node, x in inside, y in inside))
                others.update(set(self.operands[node]) - inside)
                inside.add(node)
        fields = dict(zip(("third", "fourth"), sorted(others), strict=False))
        return {"body": start, "body_end": len(self.bodies), **fields}, sorted(others)

    def _follow(self, hint: Hint) -> None:
        argument, outputs, scale = hint
        if not self.varies[argument]:
            return
        if scale == NONE:
            for out in outputs:
                if 0 < len(self._body(argument, [out])[1]) <= 2:
                    self._add_curve(argument, out, out, is_cut=1)
            return
        shapes = {out: sum(self.operands[out]) - scale for out in outputs}
        left, x = outputs[0], shapes[outputs[0]]
        others = self._body(argument, list(shapes.values()))[1]
        is_exact = self._base(argument) in self.free and not others
        for out in (outputs[1:] or outputs) if len(others) <= 2 else ():
            fields = self._body(argument, [x, shapes[out]])[0] | {"x": x, "y": shapes[out]}
            user = self._only_user(out) if is_exact and out != left else NONE
            if user != NONE and self._free_factor(user) != NONE:
                fields["factor"], out = self._free_factor(user), user
            fields["is_cut"] = int(not is_exact)
            self._add(CONE, 7, out=out, left=left, right=scale, argument=argument, **fields)
            if is_exact:
                self.explained.update((out, left))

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


def repeat(plan: Plan, count: int, carried: dict[int, int], shared: Sequence[int]) -> Plan:
    """Chain copies of a plan.

    Each `carried` variable takes the value of a node of the copy before it, and each `shared`
    variable is the same in all copies.
    """
    size = len(plan.code)
    # The last column maps NONE to itself.
    place = np.full((count, size + 1), NONE, dtype=np.int64)
    place[:, :size] = np.arange(count * size).reshape(count, size)
    place[:, list(shared)] = shared
    code = np.tile(plan.code, (count, 1, 1))
    code[:, :, 1:3] = place[:, plan.code[:, 1:3]]
    role, is_bounded = np.tile(plan.role, (count, 1)), np.tile(plan.is_bounded, (count, 1))
    code[1:, list(shared), 0], role[1:, list(shared)] = ops.CONSTANT, UNUSED
    for variable, source in carried.items():
        code[1:, variable, 0] = ops.COPY
        code[1:, variable, 1:3] = place[:-1, source, None]
        role[1:, variable] = LINEAR
    relations = np.tile(plan.relations, (count, 1))
    for name in NODE_FIELDS:
        relations[name] = place[:, plan.relations[name]]
    relations["node"] = plan.relations["node"] + size * np.arange(count)[:, None]
    for name in ("body", "body_end"):
        relations[name] += len(plan.bodies) * np.arange(count)[:, None]
    bodies = np.tile(plan.bodies, (count, 1, 1))
    bodies[:, :, 0] = place[:, plan.bodies[:, 0]]
    return Plan(
        code.reshape(-1, 4),
        role.ravel(),
        relations.ravel(),
        bodies.reshape(-1, 3),
        is_bounded.ravel(),
    )


def truncate(plan: Plan, size: int) -> Plan:
    """The plan of the first `size` nodes."""
    relations = plan.relations[: np.searchsorted(plan.relations["node"], size)]
    return Plan(plan.code[:size], plan.role[:size], relations, plan.bodies, plan.is_bounded[:size])
