"""Taylor steps with a proved remainder and an automatic length."""

from typing import NamedTuple

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import (
    NON_NEGATIVE,
    ONE,
    ZERO,
    Floats,
    Integers,
    Pair,
    copy_rows,
    get,
    put,
)
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, kernel
from intervalobs.expression import operators as ops
from intervalobs.flow import doubleton
from intervalobs.flow.doubleton import CENTRE, IMAGE, JACOBIAN, Doubleton
from intervalobs.flow.taylor import Expansion, expand, polynomial

# The remainder of a step may be this share of a state's size, plus this share of its width.
_OF_SIZE, _OF_WIDTH = 1e-15, 1e-5
# Across a kink, first-order steps of this share of the whole time are taken.
_KINK_STEP = 2.0**-20
_SHORTEST_STEP = 2.0**-44
USELESS_WIDTH = 10.0
"""A box this many times its first size, and that of its centre, is given up if it is slow too."""


class Run(NamedTuple):
    times: Floats
    """Each as an interval. The first is the start."""
    ends: Floats
    """times × states. The first is given."""
    tubes: Floats
    """From each time to the next."""
    scratch: Floats
    """Three boxes."""
    reached: Floats
    """The time up to which the solutions are enclosed."""
    most_steps: int
    stop: Integers


@inner
def _is_constant(field: Expansion, state: int) -> bool:
    rate = field.rates[state]
    return bool(field.code[rate, 0] == ops.CONSTANT and get(field.series[0], rate) == ZERO)


@inner
def _validate(
    field: Expansion, start: Floats, order: int, length: float, slack: Floats, tube: Floats
) -> bool:
    """Enclose all solutions for this long, leaving the remainder's coefficient in the field.

    If the Taylor polynomial plus the remainder over a trial box lies strictly inside that box,
    no solution leaves it (Corliss and Rihm, 1996). Order 1 needs only a continuous field.
    A constant cannot leave its range, so it gets no room, which would be in other states' units.
    """
    span, trial = (0.0, length), field.series[0]
    for i in range(len(tube)):
        put(tube, i, polynomial(start, i, order, span))
        reach = slack[i, 0] if order > 1 else slack[i, 0] + slack[i, 1] * length
        reach = 0.0 if _is_constant(field, i) else reach
        put(trial, i, pairs.add(get(tube, i), (-reach, reach)))
        if not pairs.magnitude(get(trial, i)) < INF:
            return False
    if expand(field, order) < (ops.SMOOTH if order > 1 else ops.DEFINED):
        return False
    power = pairs.integer_power(span, order)
    for i in range(len(tube)):
        put(tube, i, pairs.add(get(tube, i), pairs.multiply(power, get(field.series[order], i))))
        if not (_is_constant(field, i) or trial[i, 0] < tube[i, 0] <= tube[i, 1] < trial[i, 1]):
            return False
    return True


@inner
def _expand_from(start: Expansion, box: Floats, order: int) -> int:
    """Any further states of `start` are the flow's Jacobian, which begins as the identity."""
    size = len(box)
    copy_rows(box, start.series[0])
    for entry in range(len(start.rates) - size):
        put(start.series[0], size + entry, ONE if entry // size == entry % size else ZERO)
    return expand(start, order)


@inner
def _set_slack(start: Expansion, box: Floats, lower_count: int, slack: Floats) -> None:
    """For each state, the remainder allowed, and a generous guess at its speed."""
    largest, fastest = 1e-280, 0.0
    for i in range(len(box)):
        largest = max(largest, pairs.magnitude(get(box, i)))
        fastest = max(fastest, pairs.magnitude(get(start.series[1], i)))
    for i in range(len(box)):
        width = box[i, 1] - box[i, 0]
        if i < 2 * lower_count:
            width = 1e-3 * abs(box[i % lower_count + lower_count, 1] - box[i % lower_count, 0])
        size = pairs.magnitude(get(box, i)) + 1e-3 * largest
        slack[i, 0], slack[i, 1] = _OF_SIZE * size + _OF_WIDTH * width, 2 * fastest
        slack[i, 0] += 1e-6 * _OF_SIZE * fastest


@inner
def _turn_shape(
    field: Expansion, start: Expansion, shape: Doubleton, order: int, step: Pair, box: Floats
) -> None:
    """Narrow the box after a step by the mean value form of the Taylor polynomial."""
    size, image = len(box), shape.vectors[IMAGE]
    power = pairs.integer_power(step, order)
    for i in range(size):
        put(image, i, pairs.multiply(power, get(field.series[order], i)))
        for j in range(size):
            put(
                shape.matrices[JACOBIAN, i],
                j,
                polynomial(start.series, size + i * size + j, order, step),
            )
    _expand_from(field, shape.vectors[CENTRE], order - 1)
    for i in range(size):
        put(image, i, pairs.add(get(image, i), polynomial(field.series, i, order, step)))
    doubleton.advance(shape, box)


@inner
def _finish_step(
    field: Expansion,
    start: Expansion,
    shape: Doubleton,
    order: int,
    step: Pair,
    box: Floats,
    tube: Floats,
) -> None:
    power = pairs.integer_power(step, order)
    for i in range(len(box)):
        remainder = pairs.multiply(power, get(field.series[order], i))
        end = pairs.intersect(
            get(tube, i), pairs.add(polynomial(start.series, i, order, step), remainder)
        )
        if not pairs.holds_zero(get(field.series[1], i)):
            # The state moves one way throughout, so it stays between its ends.
            put(tube, i, pairs.intersect(get(tube, i), pairs.hull(get(box, i), end)))
        put(box, i, end)
    if len(start.rates) > len(box):
        if order > 1:
            _turn_shape(field, start, shape, order, step, box)
        else:
            doubleton.reset(shape, box)


@kernel
def integrate(
    field: Expansion, start: Expansion, shape: Doubleton, lower_count: int, run: Run
) -> int:
    """Fill the ends and tubes as far as possible, and return the number of times reached.

    `start` is a second copy of the field, or the field with its variational equations, which
    switches `shape` on. With `lower_count` > 0 the states are that many lower bounds and then
    upper bounds, and each step ends by moving them outward to single points.
    """
    box, tube, slack = run.scratch[0], run.scratch[1], run.scratch[2]
    size, full_order, has_shape = len(box), len(field.series) - 1, len(start.rates) > len(box)
    copy_rows(run.ends[0], box)
    doubleton.reset(shape, box[: len(shape.vectors[CENTRE])])
    now, whole, steps, first_size = get(run.times, 0), run.times[-1, 1] - run.times[0, 0], 0, 1e-280
    length, longest, run.reached[0] = whole, 0.0, now[0]
    for i in range(size):
        first_size = max(first_size, pairs.magnitude(get(box, i)))
    for target in range(1, len(run.times)):
        goal, is_there = get(run.times, target), False
        copy_rows(box, run.tubes[target - 1])
        while not is_there:
            steps += 1
            for i in range(size if has_shape else 0):
                # The mean value theorem needs the centre inside the box.
                centre = get(shape.vectors[CENTRE], i)
                put(box, i, pairs.hull(get(box, i), centre))
                is_useless = box[i, 1] - box[i, 0] > USELESS_WIDTH * (first_size + abs(centre[0]))
                if is_useless and length < 0.01 * longest:
                    return target
            if steps > run.most_steps or run.stop[0]:
                return target
            is_smooth = _expand_from(start, box, full_order - 1) == ops.SMOOTH
            _set_slack(start, box, lower_count, slack)
            order, length = (full_order, 1.3 * length) if is_smooth else (1, _KINK_STEP * whole)
            while True:
                is_there = now[1] + length >= goal[0]
                later = goal if is_there else (now[1] + length, now[1] + length)
                step = pairs.intersect(pairs.subtract(later, now), NON_NEGATIVE)
                if _validate(field, start.series, order, step[1], slack, tube):
                    break
                length = 0.6 * min(length, step[1])
                if order > 1 and length < _KINK_STEP * whole and _has_kink(field):
                    order, length = 1, _KINK_STEP * whole
                if not length > _SHORTEST_STEP * max(whole, abs(now[1])):
                    return target
            _finish_step(field, start, shape, order, step, box, tube)
            now, run.reached[0], length = later, later[0], min(length, whole)
            longest = max(longest, step[0])
            for i in range(size):
                put(
                    run.tubes[target - 1],
                    i,
                    pairs.hull(get(run.tubes[target - 1], i), get(tube, i)),
                )
                if i < 2 * lower_count:
                    box[i, 0] = box[i, 1] = box[i, 0 if i < lower_count else 1]
        copy_rows(box, run.ends[target])
    return len(run.times)


@inner
def _has_kink(field: Expansion) -> bool:
    """Whether the last trial box met a point where the field is defined but not smooth."""
    return ops.PARTIAL < expand(field, 1) < ops.SMOOTH
