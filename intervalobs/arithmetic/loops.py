"""Compiled loops that apply one interval operation to whole arrays.

Each operation has a loop of its own so that the compiler can vectorise it. Operands are flat
arrays of lower and upper bounds; results go to `lo` and `hi`.
"""

from intervalobs.arithmetic import angles, derived_pairs, pairs
from intervalobs.arithmetic.elementary import exp_bounds
from intervalobs.arithmetic.pairs import Floats
from intervalobs.arithmetic.rounding import add_up
from intervalobs.compilation.decorators import flattened, kernel, plain_at_first


@plain_at_first()
@kernel
def add(x_lo: Floats, x_hi: Floats, y_lo: Floats, y_hi: Floats, lo: Floats, hi: Floats) -> None:
    for i in range(len(lo)):
        lo[i], hi[i] = pairs.add((x_lo[i], x_hi[i]), (y_lo[i], y_hi[i]))


@plain_at_first()
@kernel
def subtract(
    x_lo: Floats, x_hi: Floats, y_lo: Floats, y_hi: Floats, lo: Floats, hi: Floats
) -> None:
    for i in range(len(lo)):
        lo[i], hi[i] = pairs.subtract((x_lo[i], x_hi[i]), (y_lo[i], y_hi[i]))


@flattened
@plain_at_first()
@kernel
def multiply(
    x_lo: Floats, x_hi: Floats, y_lo: Floats, y_hi: Floats, lo: Floats, hi: Floats
) -> None:
    for i in range(len(lo)):
        lo[i], hi[i] = pairs.multiply((x_lo[i], x_hi[i]), (y_lo[i], y_hi[i]))


@flattened
@plain_at_first()
@kernel
def divide(x_lo: Floats, x_hi: Floats, y_lo: Floats, y_hi: Floats, lo: Floats, hi: Floats) -> None:
    for i in range(len(lo)):
        lo[i], hi[i] = pairs.divide((x_lo[i], x_hi[i]), (y_lo[i], y_hi[i]))


@plain_at_first()
@kernel
def power(x_lo: Floats, x_hi: Floats, y_lo: Floats, y_hi: Floats, lo: Floats, hi: Floats) -> None:
    for i in range(len(lo)):
        lo[i], hi[i] = pairs.power((x_lo[i], x_hi[i]), (y_lo[i], y_hi[i]))


@plain_at_first()
@kernel
def sqrt(x_lo: Floats, x_hi: Floats, lo: Floats, hi: Floats) -> None:
    for i in range(len(lo)):
        lo[i], hi[i] = pairs.sqrt((x_lo[i], x_hi[i]))


@plain_at_first()
@kernel
def exp(x_lo: Floats, x_hi: Floats, lo: Floats, hi: Floats) -> None:
    # pairs.exp, written out: a call to it is too large for the compiler to vectorise.
    for i in range(len(lo)):
        empty = x_lo[i] > x_hi[i]
        least, greatest = exp_bounds(x_lo[i])[0], exp_bounds(x_hi[i])[1]
        lo[i], hi[i] = pairs.EMPTY if empty else (least, greatest)


@plain_at_first()
@kernel
def log(x_lo: Floats, x_hi: Floats, lo: Floats, hi: Floats) -> None:
    for i in range(len(lo)):
        lo[i], hi[i] = pairs.log((x_lo[i], x_hi[i]))


@plain_at_first()
@kernel
def sine(x_lo: Floats, x_hi: Floats, lo: Floats, hi: Floats, quarter_turns: int) -> None:
    for i in range(len(lo)):
        lo[i], hi[i] = pairs.sine((x_lo[i], x_hi[i]), quarter_turns)


@plain_at_first()
@kernel
def tanh(x_lo: Floats, x_hi: Floats, lo: Floats, hi: Floats) -> None:
    for i in range(len(lo)):
        lo[i], hi[i] = pairs.tanh((x_lo[i], x_hi[i]))


@plain_at_first()
@kernel
def derived(x_lo: Floats, x_hi: Floats, lo: Floats, hi: Floats, kind: int) -> None:
    for i in range(len(lo)):
        lo[i], hi[i] = derived_pairs.enclose(kind, (x_lo[i], x_hi[i]))


@plain_at_first()
@kernel
def arctan2(y_lo: Floats, y_hi: Floats, x_lo: Floats, x_hi: Floats, lo: Floats, hi: Floats) -> None:
    for i in range(len(lo)):
        lo[i], hi[i] = angles.arctan2((y_lo[i], y_hi[i]), (x_lo[i], x_hi[i]))


@plain_at_first()
@kernel
def integer_power(x_lo: Floats, x_hi: Floats, lo: Floats, hi: Floats, exponent: int) -> None:
    for i in range(len(lo)):
        lo[i], hi[i] = pairs.integer_power((x_lo[i], x_hi[i]), exponent)


@plain_at_first()
@kernel
def midpoint_radius(x_lo: Floats, x_hi: Floats, middle: Floats, radius: Floats) -> None:
    for i in range(len(middle)):
        middle[i] = pairs.midpoint((x_lo[i], x_hi[i]))
        radius[i] = max(add_up(middle[i], -x_lo[i]), add_up(x_hi[i], -middle[i]))


@plain_at_first()
@kernel
def sum_rows(x_lo: Floats, x_hi: Floats, lo: Floats, hi: Floats) -> None:
    for i in range(len(lo)):
        total = pairs.ZERO
        for j in range(x_lo.shape[1]):
            total = pairs.add(total, (x_lo[i, j], x_hi[i, j]))
        lo[i], hi[i] = total
