"""Bound polynomials in ξ over [-1, 1]^m, by monotonicity and a brief branch and bound."""

from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ONE, ZERO, Floats, Integers, get, put
from intervalobs.arithmetic.rounding import INF, add_up
from intervalobs.compilation.decorators import inner, kernel, plain_at_first
from intervalobs.flow.taylor_models.basis import Basis

PROVED, ATTAINED = range(2)


class Room(NamedTuple):
    boxes: Floats
    tops: Floats
    """An upper bound on each box."""
    cuts: Integers
    """The side of each box to bisect next."""
    monomials: Floats
    tails: Floats
    slopes: Floats
    centre: Floats
    evaluations: Integers


def allocate_room(basis: Basis, sides: int, most_boxes: int) -> Room:
    return Room(
        boxes=np.empty((most_boxes, sides, 2)),
        tops=np.empty(most_boxes),
        cuts=np.zeros(most_boxes, dtype=np.int64),
        monomials=np.empty((len(basis.parents), 2)),
        tails=np.empty((len(basis.parents), 2)),
        slopes=np.empty((sides, 2)),
        centre=np.empty((sides, 2)),
        evaluations=np.zeros(1, dtype=np.int64),
    )


@inner
def _horner(polynomial: Floats, basis: Basis, box: Floats, tails: Floats) -> None:
    """Each monomial's tail is the sum of the terms that descend from it, divided by it."""
    for term in range(len(tails)):
        put(tails, term, (polynomial[term], polynomial[term]))
    for term in range(len(tails) - 1, 0, -1):
        parent = basis.parents[term]
        part = pairs.multiply(get(box, basis.sides[term]), get(tails, term))
        put(tails, parent, pairs.add(get(tails, parent), part))


@inner
def _enclose_slopes(basis: Basis, box: Floats, room: Room) -> None:
    for side in range(len(box)):
        put(room.slopes, side, ZERO)
    put(room.monomials, 0, ONE)
    for term in range(1, len(room.tails)):
        side, parent = basis.sides[term], get(room.monomials, basis.parents[term])
        put(room.monomials, term, pairs.multiply(parent, get(box, side)))
        part = pairs.multiply(parent, get(room.tails, term))
        put(room.slopes, side, pairs.add(get(room.slopes, side), part))


@inner
def _examine(polynomial: Floats, basis: Basis, room: Room, slot: int) -> float:
    """Shrink a box to a face that holds its maximum, bound that, and return a value attained."""
    box = room.boxes[slot]
    has_shrunk = is_wide = True
    while has_shrunk and is_wide:
        room.evaluations[0] += 1
        _horner(polynomial, basis, box, room.tails)
        _enclose_slopes(basis, box, room)
        has_shrunk = is_wide = False
        for side in range(len(box)):
            if box[side, 0] == box[side, 1]:
                continue
            if room.slopes[side, 0] >= 0.0 or room.slopes[side, 1] <= 0.0:
                end = box[side, 1] if room.slopes[side, 0] >= 0.0 else box[side, 0]
                put(box, side, (end, end))
                has_shrunk = True
            else:
                is_wide = True
    natural = room.tails[0, 1]
    rise = greatest = 0.0
    for side in range(len(box)):
        middle = pairs.midpoint(get(box, side))
        put(room.centre, side, (middle, middle))
        offsets = pairs.subtract(get(box, side), (middle, middle))
        part = pairs.multiply(get(room.slopes, side), offsets)[1]
        rise = add_up(rise, part)
        if part >= greatest:
            greatest, room.cuts[slot] = part, side
    _horner(polynomial, basis, room.centre, room.tails)
    # The mean value form.
    room.tops[slot] = min(natural, add_up(room.tails[0, 1], rise))
    return float(room.tails[0, 0])


@plain_at_first(seconds=1)
@kernel
def bound_maxima(
    polynomials: Floats, basis: Basis, gaps: Floats, most_boxes: int, room: Room, found: Floats
) -> None:
    """Give each polynomial an upper bound, and a value that it is proved to reach or pass."""
    for row in range(len(polynomials)):
        for side in range(room.boxes.shape[1]):
            put(room.boxes[0], side, (-1.0, 1.0))
        attained = -INF
        best, count = 0, 1
        while True:
            # A bisection leaves its halves in the slots `best` and `count - 1`.
            for half in range(1 if count == 1 else 2):
                slot = count - 1 if half else best
                attained = max(attained, _examine(polynomials[row], basis, room, slot))
            for slot in range(count):
                if room.tops[slot] > room.tops[best]:
                    best = slot
            if count >= most_boxes or room.tops[best] <= attained + gaps[row]:
                break
            side = room.cuts[best]
            middle = pairs.midpoint(get(room.boxes[best], side))
            pairs.copy_rows(room.boxes[best], room.boxes[count])
            room.boxes[best, side, 1] = room.boxes[count, side, 0] = middle
            count += 1
        found[row, PROVED], found[row, ATTAINED] = room.tops[best], attained
