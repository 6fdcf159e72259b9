"""Taylor steps with a proved remainder. `_validate` decides whether a guessed step is taken."""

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
from intervalobs.compilation.decorators import inner, kernel, plain_at_first
from intervalobs.expression import operators as ops
from intervalobs.flow import doubleton
from intervalobs.flow.doubleton import CENTRE, IMAGE, JACOBIAN, Doubleton
from intervalobs.flow.guessing import step_size
from intervalobs.flow.guessing.step_size import (
    KINK_STEP,
    REMAINDER,
    SHORTEST_STEP,
    SPEED,
    USELESS_WIDTH,
)
from intervalobs.flow.taylor import Expansion, expand, polynomial

BOX, TUBE, SLACK, SCRATCH_BOXES = range(4)


class Run(NamedTuple):
    times: Floats
    """Each as an interval. The first is the start."""
    ends: Floats
    """times × states. The first is given."""
    tubes: Floats
    """From each time to the next."""
    scratch: Floats
    """The rows BOX, TUBE and SLACK."""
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
    span = (0.0, length)
    trial = field.series[0]
    for i in range(len(tube)):
        put(tube, i, polynomial(start, i, order, span))
        if _is_constant(field, i):
            reach = 0.0
        elif order > 1:
            reach = slack[i, REMAINDER]
        else:
            reach = slack[i, REMAINDER] + slack[i, SPEED] * length
        if not reach >= 0.0:
            return False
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
def _turn_shape(
    field: Expansion, start: Expansion, shape: Doubleton, order: int, step: Pair, box: Floats
) -> None:
    """Narrow the box after a step by the mean value form of the Taylor polynomial."""
    size = len(box)
    image = shape.vectors[IMAGE]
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
    """Move the box to the end of a validated step, by Taylor's theorem with remainder."""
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


@plain_at_first(seconds=5)
@kernel
def integrate(
    field: Expansion, start: Expansion, shape: Doubleton, lower_count: int, run: Run
) -> int:
    """Fill the ends and tubes as far as possible, and return the number of times reached.

    `start` is a second copy of the field, or the field with its variational equations, which
    switches `shape` on. With `lower_count` > 0 the states are that many lower bounds and then
    upper bounds, and each step ends by moving them outward to single points.
    """
    box, tube, slack = run.scratch[BOX], run.scratch[TUBE], run.scratch[SLACK]
    size = len(box)
    full_order = len(field.series) - 1
    has_shape = len(start.rates) > size
    copy_rows(run.ends[0], box)
    doubleton.reset(shape, box[: len(shape.vectors[CENTRE])])
    now = get(run.times, 0)
    run.reached[0] = now[0]
    whole = run.times[-1, 1] - run.times[0, 0]
    length = whole
    longest = 0.0
    steps = 0
    first_size = 1e-280
    for i in range(size):
        first_size = max(first_size, pairs.magnitude(get(box, i)))
    for target in range(1, len(run.times)):
        goal = get(run.times, target)
        is_there = False
        copy_rows(box, run.tubes[target - 1])
        while not is_there:
            steps += 1
            if has_shape:
                for i in range(size):
                    # The mean value theorem needs the centre inside the box.
                    centre = get(shape.vectors[CENTRE], i)
                    put(box, i, pairs.hull(get(box, i), centre))
                    too_wide = USELESS_WIDTH * (first_size + abs(centre[0]))
                    if box[i, 1] - box[i, 0] > too_wide and length < 0.01 * longest:
                        return target
            if steps > run.most_steps or run.stop[0]:
                return target
            is_smooth = _expand_from(start, box, full_order - 1) == ops.SMOOTH
            step_size.set_slack(start, box, lower_count, slack)
            if is_smooth:
                order, length = full_order, step_size.after_success(length)
            else:
                order, length = 1, KINK_STEP * whole
            while True:
                # Any length will do that goes forward, since a step is cut short at the goal.
                if not length >= 0.0:
                    return target
                is_there = now[1] + length >= goal[0]
                later = goal if is_there else (now[1] + length, now[1] + length)
                step = pairs.intersect(pairs.subtract(later, now), NON_NEGATIVE)
                if _validate(field, start.series, order, step[1], slack, tube):
                    break
                length = step_size.after_failure(min(length, step[1]))
                if order > 1 and length < KINK_STEP * whole and _has_kink(field):
                    order, length = 1, KINK_STEP * whole
                if not length > SHORTEST_STEP * max(whole, abs(now[1])):
                    return target
            _finish_step(field, start, shape, order, step, box, tube)
            now = later
            run.reached[0] = now[0]
            length = min(length, whole)
            longest = max(longest, step[0])
            so_far = run.tubes[target - 1]
            for i in range(size):
                put(so_far, i, pairs.hull(get(so_far, i), get(tube, i)))
                # A lower bound that is lowered is still one, and so is an upper bound raised.
                if i < lower_count:
                    box[i, 1] = box[i, 0]
                elif i < 2 * lower_count:
                    box[i, 0] = box[i, 1]
        copy_rows(box, run.ends[target])
    return len(run.times)


@inner
def _has_kink(field: Expansion) -> bool:
    """Whether the last trial box met a point where the field is defined but not smooth."""
    return ops.PARTIAL < expand(field, 1) < ops.SMOOTH
