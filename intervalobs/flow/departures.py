"""Compiled steps that enclose how far solutions depart from a linear map around one of them.

Let y be the solution from a centre, V its derivative by the start, and z another start less that
centre. Write that other solution as x = y + V·z + e. By Taylor's theorem, with δ = x - y,

    de/dt = J(y)·e + δᵀ·H·δ/2,

where J is the field's Jacobian and H its Hessian somewhere between y and x. So e is of second order
in the box's width, however far the box moves. y and V come from Taylor series with a remainder.
"""

from typing import NamedTuple

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ONE, ZERO, Floats, Integers, Pair, copy_rows, get, put
from intervalobs.compilation.decorators import inner, kernel, plain_at_first
from intervalobs.expression import operators as ops
from intervalobs.expression.sweeps import evaluate
from intervalobs.flow.taylor import Expansion, expand, polynomial

ORDER = 7
CENTRE, COURSE, SPREAD, DELTA, LIMITS, BOX, TUBE, ERROR, TRIAL, IMAGE, FORCE, LOST, ROWS = range(13)
"""Rows of the scratch: y and V now and over a piece; z; δ; x; e and its forcing; what the series
added to e. Those of e are indexed by moving state, and the others by state."""

_MOST_TRIES = 6
_LARGEST = 1e150


class Formula(NamedTuple):
    code: Integers
    values: Floats
    outputs: Integers


class Equations(NamedTuple):
    series: Expansion
    """Of the field with its tangents."""
    first_terms: Floats
    """Room for the series of its states at the start of a piece."""
    slopes: Formula
    """J, among the moving states."""
    bends: Formula
    """For the moving states dx/dt, then d²x/dt², and then the entries of H."""
    places: Integers
    """For each entry of H: the moving state, and the two states j <= k."""
    moving: Integers
    columns: Integers
    """The states that z varies. y takes any other, which is constant, at its true value."""
    is_constant: Integers


@inner
def _widened(x: Pair, share: float) -> Pair:
    """A guess."""
    room = share * (x[1] - x[0]) + 1e-14 * pairs.magnitude(x) + 1e-60
    return x[0] - room, x[1] + room


@inner
def _is_within(x: Pair, trial: Pair) -> bool:
    return bool(-_LARGEST < trial[0] < x[0] <= x[1] < trial[1] < _LARGEST)


@inner
def _enclose_centre(equations: Equations, length: Pair, scratch: Floats) -> bool:
    """Enclose y and V over a piece, and leave the coefficient of their remainder in the series.

    If the polynomial plus the remainder over a trial box lies strictly inside that box, the
    solution does not leave it (Corliss and Rihm, 1996).
    """
    field, first, course = equations.series, equations.first_terms, scratch[COURSE]
    copy_rows(scratch[CENTRE], field.series[0])
    if expand(field, ORDER - 1) < ops.SMOOTH:
        return False
    span = (0.0, length[1])
    power = pairs.integer_power(span, ORDER)
    for i in range(len(course)):
        for k in range(ORDER):
            put(first[k], i, get(field.series[k], i))
        put(course, i, polynomial(first, i, ORDER, span))
    for _ in range(_MOST_TRIES):
        for i in range(len(course)):
            if not equations.is_constant[i]:
                put(field.series[0], i, _widened(get(course, i), 0.05))
        if expand(field, ORDER) < ops.SMOOTH:
            return False
        is_proved = True
        for i in range(len(course)):
            if not equations.is_constant[i]:
                remainder = pairs.multiply(power, get(field.series[ORDER], i))
                put(course, i, pairs.add(polynomial(first, i, ORDER, span), remainder))
                is_proved = is_proved and _is_within(get(course, i), get(field.series[0], i))
        if is_proved:
            return True
    return False


@inner
def _linear_part(equations: Equations, centre: Floats, spread: Floats, row: int) -> Pair:
    """One row of V·z."""
    count = len(equations.columns)
    first = len(centre) - (len(equations.moving) - row) * count
    total = ZERO
    for k in range(count):
        term = pairs.multiply(get(centre, first + k), get(spread, equations.columns[k]))
        total = pairs.add(total, term)
    return total


@inner
def _force(equations: Equations, scratch: Floats) -> bool:
    """Enclose each de/dt but for its term in that same e, for as long as e is in the trial box."""
    bends, slopes, moving = equations.bends, equations.slopes, equations.moving
    course, delta, force, count = scratch[COURSE], scratch[DELTA], scratch[FORCE], len(moving)
    size = len(course) - count * len(equations.columns)
    for i in range(size):
        put(delta, i, get(scratch[SPREAD], i))
    for row in range(count):
        linear = _linear_part(equations, course, scratch[SPREAD], row)
        put(delta, moving[row], pairs.add(linear, get(scratch[TRIAL], row)))
    for i in range(size):
        y, limits = get(course, i), get(scratch[LIMITS], i)
        x = pairs.intersect(pairs.add(y, get(delta, i)), limits)
        put(delta, i, pairs.intersect(get(delta, i), pairs.subtract(limits, y)))
        if pairs.is_empty(x) or pairs.is_empty(get(delta, i)):
            return False
        put(bends.values, i, pairs.hull(x, y))
    if evaluate(bends.code, bends.values) < ops.SMOOTH:
        return False
    for row in range(count):
        total = ZERO
        for other in range(count):
            if other != row:
                slope = get(slopes.values, slopes.outputs[row * count + other])
                total = pairs.add(total, pairs.multiply(slope, get(scratch[TRIAL], other)))
        put(force, row, total)
    for entry in range(len(equations.places)):
        row, j, k = (
            equations.places[entry, 0],
            equations.places[entry, 1],
            equations.places[entry, 2],
        )
        if j == k:
            product = pairs.scale(0.5, pairs.square(get(delta, j)))
        else:
            product = pairs.multiply(get(delta, j), get(delta, k))
        term = pairs.multiply(get(bends.values, bends.outputs[2 * count + entry]), product)
        put(force, row, pairs.add(get(force, row), term))
    return True


@inner
def _error_after(equations: Equations, scratch: Floats, row: int, time: Pair) -> Pair:
    """Solve de/dt = a·e + force by variation of constants, where a varies within its range."""
    slopes = equations.slopes
    own = get(slopes.values, slopes.outputs[row * len(equations.moving) + row])
    exponent = pairs.multiply(own, time)
    growth = pairs.exp(exponent)
    # The mean of a convex function lies between its middle value and the mean of its end values.
    mean = pairs.sqrt(growth)[0], pairs.scale(0.5, pairs.add(ONE, growth))[1]
    forced = pairs.multiply(pairs.multiply(time, mean), get(scratch[FORCE], row))
    return pairs.add(pairs.multiply(growth, get(scratch[ERROR], row)), forced)


@inner
def _enclose_error(equations: Equations, length: Pair, scratch: Floats) -> bool:
    """Prove `FORCE` for a piece: e cannot leave a box while it is strictly inside that box."""
    slopes, image, trial = equations.slopes, scratch[IMAGE], scratch[TRIAL]
    for i in range(len(image) - len(equations.moving) * len(equations.columns)):
        put(slopes.values, i, get(scratch[COURSE], i))
    if evaluate(slopes.code, slopes.values) < ops.SMOOTH:
        return False
    copy_rows(scratch[ERROR], image)
    for _ in range(2 * _MOST_TRIES):
        for row in range(len(equations.moving)):
            put(trial, row, _widened(get(image, row), 0.05))
        if not _force(equations, scratch):
            return False
        is_proved = True
        for row in range(len(equations.moving)):
            put(image, row, _error_after(equations, scratch, row, (0.0, length[1])))
            is_proved = is_proved and _is_within(get(image, row), get(trial, row))
        if is_proved:
            return True
    return False


@inner
def _advance(equations: Equations, length: Pair, scratch: Floats) -> None:
    """Move to the end of a piece. y and V go on from points, and e takes up what that leaves."""
    centre, left_out, moving = scratch[CENTRE], scratch[COURSE], equations.moving
    power = pairs.integer_power(length, ORDER)
    for i in range(len(centre)):
        if not equations.is_constant[i]:
            remainder = pairs.multiply(power, get(equations.series.series[ORDER], i))
            end = pairs.add(polynomial(equations.first_terms, i, ORDER, length), remainder)
            middle = pairs.midpoint(end)
            put(centre, i, (middle, middle))
            put(left_out, i, pairs.subtract(end, (middle, middle)))
    for row in range(len(moving)):
        lost = _linear_part(equations, left_out, scratch[SPREAD], row)
        lost = pairs.add(lost, get(left_out, moving[row]))
        put(scratch[LOST], row, pairs.add(get(scratch[LOST], row), lost))
        put(scratch[ERROR], row, pairs.add(_error_after(equations, scratch, row, length), lost))


@inner
def _note_boxes(equations: Equations, length: Pair, scratch: Floats) -> None:
    """Enclose x at the end of a piece, and join its course over the piece to the tube."""
    bends, count = equations.bends, len(equations.moving)
    sag = (0.0, pairs.scale(0.125, pairs.square(length))[1])
    for row in range(count):
        i = equations.moving[row]
        end = _linear_part(equations, scratch[CENTRE], scratch[SPREAD], row)
        end = pairs.add(pairs.add(end, get(scratch[ERROR], row)), get(scratch[CENTRE], i))
        end = pairs.intersect(end, get(bends.values, i))
        course = pairs.hull(get(scratch[BOX], i), end)
        # A state that moves one way stays between its ends. Any other is off its chord by
        # -x''·(t - a)·(b - t)/2.
        if pairs.holds_zero(get(bends.values, bends.outputs[row])):
            acceleration = get(bends.values, bends.outputs[count + row])
            course = pairs.subtract(course, pairs.multiply(sag, acceleration))
        course = pairs.intersect(course, get(bends.values, i))
        put(scratch[TUBE], i, pairs.hull(get(scratch[TUBE], i), course))
        put(scratch[BOX], i, end)


@plain_at_first(seconds=2)
@kernel
def follow_centre(
    equations: Equations, start: Floats, length: Pair, pieces: int, scratch: Floats, offset: Floats
) -> bool:
    """Enclose the solutions from `start` that stay within `LIMITS`. False if nothing is proved.

    At the end, each moving state less its row of V times the start lies in `offset`.
    The rest of the scratch must be 0 at first.
    """
    centre, moving, columns = scratch[CENTRE], equations.moving, equations.columns
    copy_rows(start, centre)
    copy_rows(start, scratch[BOX])
    copy_rows(start, scratch[TUBE])
    for k in range(len(columns)):
        middle = pairs.midpoint(get(start, columns[k]))
        put(centre, columns[k], (middle, middle))
        put(scratch[SPREAD], columns[k], pairs.subtract(get(start, columns[k]), (middle, middle)))
        for row in range(len(moving)):
            if moving[row] == columns[k]:
                put(centre, len(start) + row * len(columns) + k, ONE)
    for _ in range(pieces):
        if not _enclose_centre(equations, length, scratch):
            return False
        if not _enclose_error(equations, length, scratch):
            return False
        _advance(equations, length, scratch)
        _note_boxes(equations, length, scratch)
    for k in range(len(columns)):
        middle = pairs.midpoint(get(start, columns[k]))
        put(scratch[SPREAD], columns[k], (-middle, -middle))
    for row in range(len(moving)):
        shift = _linear_part(equations, centre, scratch[SPREAD], row)
        put(
            offset,
            row,
            pairs.add(pairs.add(shift, get(centre, moving[row])), get(scratch[ERROR], row)),
        )
    return True
