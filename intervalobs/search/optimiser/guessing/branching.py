"""Choose what to narrow and what to split in a leaf of the relaxation."""

import math

import numpy as np

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.search.relaxation.leaves import LeafSolver
from intervalobs.search.relaxation.planning.plan import CURVE, Plan

# A split is moved this share of the way from the middle to the LP's point.
_PULL_TO_POINT = 0.3
_SHORTEST, _LONG = 1e-13, 1e-2


def operands(plan: Plan) -> Integers:
    """The nodes on whose ranges the rows depend."""
    relations = plan.relations
    return np.concatenate([relations["left"], relations["right"][relations["kind"] != CURVE]])


def add_operands(scores: Floats, nodes: Integers) -> None:
    """Have these nodes narrowed after those that are blamed."""
    scores[nodes] += 1e-300


def choose_split(solver: LeafSolver, size: int) -> tuple[int, float]:
    """A node and a point. If no relation is to blame, it is the widest of the `size` variables."""
    node = int(solver.scores.argmax())
    if not solver.scores[node] > 0:
        sides, whole = solver.leaf[:size], solver.root[:size]
        sizes = np.maximum(np.abs(sides).max(axis=1), np.minimum(whole[:, 1] - whole[:, 0], 1.0))
        shares = (sides[:, 1] - sides[:, 0]) / np.clip(sizes, 1e-300, 1e300)
        node = int(shares.argmax())
        if not shares[node] > _SHORTEST:
            return -1, 0.0
    lo, hi = solver.leaf[node].tolist()
    at, value = middle(lo, hi), float(solver.values[node])
    is_pulled = lo < value < hi and hi - lo < math.inf
    return node, at + _PULL_TO_POINT * (value - at) if is_pulled else at


def middle(lo: float, hi: float) -> float:
    """A half-line is cut near its end."""
    if math.isfinite(lo) and math.isfinite(hi):
        return lo / 2 + hi / 2
    if lo < 0 < hi:
        return 0.0
    return 2 * lo + 1 if lo >= 0 else 2 * hi - 1


def long_side(leaf: Floats, domain: Floats) -> int:
    """The variable whose range could best hide several minimisers; -1 if all are short."""
    sides = leaf[: len(domain)]
    sizes = np.minimum(domain[:, 1] - domain[:, 0], 10 + 10 * np.abs(sides).min(axis=1))
    shares = np.nan_to_num((sides[:, 1] - sides[:, 0]) / sizes)
    return int(shares.argmax()) if shares.max() > _LONG else -1
