"""Find every solution of a square system in a box, by branching and pruning."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.arithmetic.pairs import Floats
from intervalobs.arithmetic.sides import exact_sides
from intervalobs.errors import InputError
from intervalobs.expression import operators as ops
from intervalobs.search.optimiser.clusters import find_clusters
from intervalobs.search.options import require_budget, require_tolerance
from intervalobs.search.roots import Root, trace_square
from intervalobs.search.square_system import SquareSystem, as_boxes, halves
from intervalobs.search.status import Status

DEFAULT_BUDGET = 100_000
# A batch has about this many entries in its Jacobians.
_BATCH_ENTRIES = 2**16
# A box is narrowed again, and not split, while some side shrinks below this share.
_PROGRESS = 0.6
_FEWEST_ULPS = 4


@dataclass(frozen=True, eq=False)
class Roots:
    """Every solution in the box that was searched is in `roots` or in `undecided`."""

    roots: tuple[Root, ...]
    """In order of position. Their boxes are disjoint, and each holds exactly one solution."""
    on_edge: tuple[Root, ...]
    """Those of `roots` whose box reaches over the edge, so that they may be just outside."""
    undecided: tuple[Interval, ...]
    """Boxes that may hold any number of solutions, as around a multiple root."""
    status: Status
    """`budget` if the work limit came first. What was not searched is then `undecided`."""

    @property
    def is_complete(self) -> bool:
        """Whether the box is proved to hold no solutions but `roots`."""
        return not self.undecided


def find_roots(
    function: Callable[[Any], Any], box: Any, tolerance: float = 1e-10, *, budget: int | None = None
) -> Roots:
    """Find all the solutions of n equations in n unknowns in a box, and prove each.

    A point at which the function is undefined is no solution. No side narrower than `tolerance`
    is split, and at most `budget` boxes are examined.
    """
    box = list(box) if isinstance(box, Iterator) else box
    domain = as_box(box)
    if not np.isfinite(domain.to_pairs()).all():
        raise InputError("the box is empty or unbounded; give each side two finite ends")
    require_tolerance(tolerance)
    require_budget(budget)
    system = SquareSystem(trace_square(function, len(domain)))
    search = _Search(system, domain, float(tolerance))
    search.run(DEFAULT_BUDGET if budget is None else budget)

    found = system.polish(as_boxes(search.proved))
    distinct, doubtful = _tell_apart(system, found[~(found & domain).is_empty.any(axis=1)])
    roots = [
        Root(_onto_edge(system, enclosure, domain), system.function, range(len(domain)))
        for enclosure in sorted(distinct, key=lambda enclosure: enclosure.lo.tolist())
    ]
    # An end such as "0.1" lies between two doubles. These are the inner ones.
    lower, upper = np.transpose([(Interval(lo).hi, Interval(hi).lo) for lo, hi in exact_sides(box)])
    on_edge = [root for root in roots if np.any((root.box.lo < lower) | (upper < root.box.hi))]
    left = np.concatenate([search.waiting, search.undecided, (doubtful & domain).to_pairs()])
    status = Status.BUDGET if len(search.waiting) else Status.CONVERGED
    return Roots(tuple(roots), tuple(on_edge), tuple(find_clusters(left)), status)


class _Search:
    """Every root in the domain stays in one of three arrays of boxes × sides × (lo, hi)."""

    def __init__(self, system: SquareSystem, domain: Interval, tolerance: float) -> None:
        self._system = system
        self._tolerance = tolerance
        self.waiting = domain.to_pairs()[None]
        self.proved = self.undecided = self.waiting[:0]

    def run(self, budget: int) -> None:
        """Breadth first, so that a curve of roots cannot take all the work from the others."""
        batch = max(1, _BATCH_ENTRIES // self.waiting.shape[1] ** 2)
        while len(self.waiting) and budget:
            boxes, later = np.split(self.waiting, [min(batch, budget)])
            budget -= len(boxes)
            with np.errstate(all="ignore"):
                self.waiting = np.concatenate([later, *self._examine(as_boxes(boxes))])

    def _examine(self, given: Interval) -> list[Floats]:
        """Returns the boxes that need more work."""
        narrowed = self._system.narrow(given)
        is_left = ~narrowed.boxes.is_empty.any(axis=1)
        boxes = narrowed.boxes[is_left]
        widths = boxes.width
        finest = np.maximum(self._tolerance, _FEWEST_ULPS * np.spacing(abs(boxes).hi))
        can_split = widths > finest
        is_final = narrowed.is_blurred[is_left] | ~can_split.any(axis=1)
        has_shrunk = widths < _PROGRESS * narrowed.widths_before[is_left]
        goes_on = np.any(has_shrunk & can_split, axis=1) & ~is_final
        is_open = ~goes_on
        is_tried = is_open & (narrowed.is_contracting[is_left] | is_final)
        if is_tried.any():
            proofs = self._system.prove(boxes[is_tried])
            is_proved = ~proofs.is_empty.any(axis=1)
            self.proved = np.concatenate([self.proved, proofs[is_proved].to_pairs()])
            is_open[is_tried] = ~is_proved
        self.undecided = np.concatenate([self.undecided, boxes[is_open & is_final].to_pairs()])
        is_split = is_open & ~is_final
        sides = _guess_sides(narrowed.slopes[is_left], np.where(can_split, widths, 0.0))
        return [boxes[goes_on].to_pairs(), *halves(boxes[is_split], sides[is_split])]


def _guess_sides(slopes: Floats, widths: Floats) -> Any:
    """The side with the greatest share in the spread of the equations, or else the widest."""
    spreads = slopes * widths[:, None, :]
    shares = np.nan_to_num(spreads / spreads.sum(axis=2, keepdims=True)).sum(axis=1)
    is_usable = np.isfinite(spreads).all(axis=(1, 2)) & shares.any(axis=1)
    return np.where(is_usable, shares.argmax(axis=1), widths.argmax(axis=1))


def _tell_apart(system: SquareSystem, found: Interval) -> tuple[Interval, Interval]:
    """Disjoint boxes, one for each root, and the boxes that could not be told from those.

    A root near a face is found from both sides. Two boxes hold the same one if their hull is
    proved to hold only one.
    """
    pairs = found.to_pairs()
    is_kept, is_doubtful = np.zeros((2, len(found)), dtype=bool)
    for k, (lo, hi) in enumerate(zip(found.lo, found.hi, strict=True)):
        meets = np.all((pairs[:k, :, 0] <= hi) & (lo <= pairs[:k, :, 1]), axis=1) & is_kept[:k]
        if not meets.any():
            is_kept[k] = True
            continue
        other = found[meets.argmax()]
        if other not in found[k] and found[k] not in other:
            is_doubtful[k] = not system.has_at_most_one_root(found[k] | other)
    return found[is_kept], found[is_doubtful]


def _onto_edge(system: SquareSystem, enclosure: Interval, domain: Interval) -> Interval:
    """A root that is exactly on the edge, as at 0, is in the domain for certain."""
    if enclosure in domain:
        return enclosure
    is_below, is_above = enclosure.lo < domain.lo, domain.hi < enclosure.hi
    point = np.where(enclosure.contains(0), 0.0, enclosure.mid)
    point = np.select([is_below, is_above], [domain.lo, domain.hi], point)
    values, regularity = system.function.enclose(Interval(point))
    if regularity >= ops.DEFINED and not values.to_pairs().any():
        return Interval(point)
    room = _FEWEST_ULPS * (enclosure.width + np.spacing(np.abs(point)))
    face = Interval(point) + Interval(-1, 1) * np.where(is_below | is_above, 0.0, room)
    if system.has_root(face) and system.has_at_most_one_root(face | enclosure):
        return face & enclosure
    return enclosure
