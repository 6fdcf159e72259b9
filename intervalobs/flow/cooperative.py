"""Prove cheaply that the lowest and highest corner of a box come near the bounds on its flow.

In a cooperative field, solutions keep their order (Kamke, 1932). So the solution from the lowest
corner stays below any solution that is raised after each step, and the highest one likewise.
"""

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph
from intervalobs.flow import taylor
from intervalobs.flow.path import Path, box_hull, run_steps

_ORDER = 10


def attained_by_corners(
    field: TracedFunction, path: Path, times: Floats, most_steps: int
) -> Floats | None:
    """times × states × (at least the lowest solution, at most the highest), for a box's path.

    None unless the field is proved cooperative wherever those two go.
    """
    size = len(field.inputs)
    region = _region_around(path.tubes)
    if not _is_cooperative(field, region):
        return None
    graph = Graph()
    copies = graph.variables(2 * size).reshape(2, size)
    rates = [rate for states in copies for rate in field.replay(list(states), graph.lift)]
    system = taylor.prepare(TracedFunction(list(copies.flat), rates), _ORDER)
    # The steps lower the first copy and raise the second.
    start = path.ends[0].T[::-1].ravel()
    both = (system, system._replace(series=system.series.copy()))
    inner = run_steps(both, np.c_[start, start], times, size, most_steps)
    if not _is_cooperative(
        field, _region_around(np.r_[region[None], inner.tubes.reshape(-1, size, 2)])
    ):
        return None
    return np.stack([inner.ends[:, size:, 1], inner.ends[:, :size, 0]], axis=-1)


def _region_around(boxes: Floats) -> Floats:
    """Strictly larger, so that a solution would have to cross a bound to leave it."""
    return np.nextafter(box_hull(boxes), ENTIRE)


def _is_cooperative(field: TracedFunction, region: Floats) -> bool:
    if not np.isfinite(region).all():
        return False
    slopes = field.jacobian(Interval.unchecked(region[:, 0], region[:, 1])).lo
    return bool(
        np.isfinite(slopes).all() and np.all((slopes >= 0) | np.eye(len(region), dtype=bool))
    )
