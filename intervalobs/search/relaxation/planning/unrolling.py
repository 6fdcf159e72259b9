"""Make larger plans from smaller ones: chain steps into a window, or append sums."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.expression import operators as ops
from intervalobs.search.relaxation.planning.plan import (
    BODY_NODE,
    COLUMN,
    CURVE,
    FIXED,
    LINEAR,
    NODE_FIELDS,
    NONE,
    RELATION,
    ROWS_OF_A_LINE,
    UNUSED,
    Plan,
    Sums,
)

_STEPS_BETWEEN_LINKS = 4


def repeat(plan: Plan, count: int, carried: dict[int, int], shared: Sequence[int]) -> Plan:
    """Chain copies of a plan.

    Each `carried` variable takes the value of a node of the copy before it, and each `shared`
    variable is the same in all copies. Only the first copy's node for it has a meaning.
    """
    if np.any(plan.role[list(carried.values())] == UNUSED):
        raise ValueError("a carried node was not among those wanted of the plan")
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
    relations = relations.ravel()
    if count > _STEPS_BETWEEN_LINKS:
        relations = _link(plan, carried, relations, role)
    bodies = np.tile(plan.bodies, (count, 1, 1))
    bodies[:, :, BODY_NODE] = place[:, plan.bodies[:, BODY_NODE]]
    return Plan(
        code.reshape(-1, 4),
        role.ravel(),
        relations,
        bodies.reshape(-1, 3),
        is_bounded.ravel(),
    )


def _link(plan: Plan, carried: dict[int, int], relations: Any, role: Integers) -> Any:
    """Every few copies, give a carried sum a column of its own, so that no form grows long.

    The variable is a copy of its source, so the straight line out = left holds at every point.
    """
    sums = [pair for pair in carried.items() if _is_sum(plan, pair[1])]
    if not sums:
        return relations
    variables, sources = np.array(sums).T
    copies = np.arange(_STEPS_BETWEEN_LINKS, len(role), _STEPS_BETWEEN_LINKS)[:, None]
    role[copies, variables] = COLUMN
    links = np.full(len(copies) * len(sums), NONE, RELATION)
    size = len(plan.code)
    for name in ("node", "out"):
        links[name] = (copies * size + variables).ravel()
    for name in ("left", "argument", "x", "y"):
        links[name] = ((copies - 1) * size + sources).ravel()
    links["kind"], links["rows"] = CURVE, ROWS_OF_A_LINE
    links["is_cut"] = links["body"] = links["body_end"] = 0
    joined = np.concatenate([relations, links]).view(RELATION)
    return joined[np.argsort(joined["node"], kind="stable")]


def _is_sum(plan: Plan, node: int) -> bool:
    """Whether it is more than a shift and a multiple of one column."""
    while plan.role[node] == LINEAR:
        op, left, right, _ = plan.code[node]
        operands = [x for x in (left, right)[: ops.operand_count(op)] if plan.role[x] != FIXED]
        if len(operands) > 1:
            return True
        node = operands[0]
    return False


def truncate(plan: Plan, size: int) -> Plan:
    """The plan of the first `size` nodes."""
    relations = plan.relations[: np.searchsorted(plan.relations["node"], size)]
    return Plan(plan.code[:size], plan.role[:size], relations, plan.bodies, plan.is_bounded[:size])


def with_sums(plan: Plan, terms: Integers, weights: Floats) -> Plan:
    """Append one node for each row of finite weights, so that its range limits that sum."""
    if np.any(plan.role[terms] == UNUSED) or not np.isfinite(weights).all():
        raise ValueError("a sum needs finite weights, on nodes that were wanted of the plan")
    added = len(plan.code) + np.arange(len(weights))
    code = np.stack([np.full_like(added, ops.VARIABLE), added, added, 0 * added], axis=1)
    return Plan(
        np.concatenate([plan.code, code]),
        np.append(plan.role, np.full_like(added, LINEAR)),
        plan.relations,
        plan.bodies,
        np.append(plan.is_bounded, np.ones(len(added), dtype=bool)),
        Sums(terms, np.ascontiguousarray(weights)),
    )
