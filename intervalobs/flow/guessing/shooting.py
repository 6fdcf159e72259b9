"""One solution and its derivatives in floats, by the method of Dormand and Prince (1980)."""

import math
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.compilation.decorators import inner, kernel, plain_at_first
from intervalobs.expression import operators as ops
from intervalobs.expression.function import TracedFunction

ACCURACY = 1e-10
"""The error allowed in one step, as a share of each state."""

_MOST_STEPS = 2000
# Six rows give the stages, the last of which is the step itself. The seventh gives its error.
_WEIGHTS = np.array(
    [
        [1 / 5, 0, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84, 0],
        [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40],
    ]
)


class FloatTape(NamedTuple):
    code: Integers
    values: Floats
    outputs: Integers


def as_float_tape(function: TracedFunction) -> FloatTape:
    tape = function.tape
    with np.errstate(invalid="ignore"):
        middles = tape.ranges[:, 0] / 2 + tape.ranges[:, 1] / 2
    return FloatTape(tape.code, middles, tape.rows(function.outputs))


class Shot(NamedTuple):
    """The states of `field` are n that move, then constants and totals, and then the tangents."""

    field: FloatTape
    output: FloatTape
    """Of the same states but the tangents: each output, and then its derivatives, row by row."""
    starts: Floats
    """steps × states. All but the first take their n moving states from the step before."""
    ends: Floats
    readings: Floats
    """steps × the results of `output`, at the start of each step."""
    stages: Floats
    """7 × states."""
    weights: Floats = _WEIGHTS


@inner
def _evaluate(tape: FloatTape, results: Floats) -> None:
    code, values = tape.code, tape.values
    for node in range(len(code)):
        op = code[node, 0]
        if op <= ops.VARIABLE:
            continue
        x, y = values[code[node, 1]], values[code[node, 2]]
        if op == ops.MULTIPLY:
            values[node] = x * y
        elif op == ops.ADD:
            values[node] = x + y
        elif op == ops.SUBTRACT:
            values[node] = x - y
        elif op == ops.NEGATE:
            values[node] = -x
        elif op == ops.DIVIDE and y != 0.0:
            values[node] = x / y
        elif abs(x) < math.inf and abs(y) < math.inf:
            lo, hi = ops.value(op, (x, x), (y, y), code[node, 3])
            values[node] = lo / 2 + hi / 2
        else:
            values[node] = math.nan
    for i in range(len(results)):
        results[i] = values[tape.outputs[i]]


@inner
def _try_step(shot: Shot, state: Floats, length: float, judged: int) -> float:
    """Leave the next state in the field's tape, and return its error as a share of the allowed."""
    stages, weights, values = shot.stages, shot.weights, shot.field.values
    for stage in range(6):
        for i in range(len(state)):
            rate = 0.0
            for k in range(stage + 1):
                rate += weights[stage, k] * stages[k, i]
            values[i] = state[i] + length * rate
        _evaluate(shot.field, stages[stage + 1])
    worst = 0.0
    for i in range(judged):
        error = 0.0
        for k in range(7):
            error += weights[6, k] * stages[k, i]
        share = abs(length * error) / (ACCURACY * (abs(state[i]) + abs(values[i])) + 1e-300)
        if not share < math.inf:
            return math.inf
        worst = max(worst, share)
    return worst


@plain_at_first(seconds=2)
@kernel
def shoot(shot: Shot, durations: Floats, moving: int, judged: int) -> bool:
    """Fill the ends and readings. The first `judged` states set the steps. False if one fails."""
    stages, values = shot.stages, shot.field.values
    length = math.inf
    for step in range(len(durations)):
        state, left, tries = shot.ends[step], durations[step], 0
        for i in range(len(state)):
            is_carried = step > 0 and i < moving
            state[i] = values[i] = shot.ends[step - 1, i] if is_carried else shot.starts[step, i]
        for i in range(judged):
            shot.output.values[i] = state[i]
        _evaluate(shot.output, shot.readings[step])
        _evaluate(shot.field, stages[0])
        while left > 0.0:
            tries += 1
            if tries > _MOST_STEPS:
                return False
            taken = min(length, left)
            error = _try_step(shot, state, taken, judged)
            if error <= 1.0:
                left -= taken
                for i in range(len(state)):
                    state[i], stages[0, i] = values[i], stages[6, i]
            if error > 1.0 or taken == length:
                # Roots are rounded alike compiled and not, which a fifth root need not be.
                length = taken * max(0.2, 0.85 / math.sqrt(math.sqrt(error + 1e-3)))
    return True


@plain_at_first(seconds=1)
@kernel
def chain(tangents: Floats, starts: Floats, readings: Floats) -> None:
    """The chain rule: from the slopes of each step's start, to those of its end and readings."""
    moving = tangents.shape[1] - readings.shape[1]
    for step in range(len(tangents)):
        for row in range(tangents.shape[1]):
            for variable in range(starts.shape[2]):
                slope = 0.0
                for k in range(starts.shape[1]):
                    slope += tangents[step, row, k] * starts[step, k, variable]
                if row < moving:
                    starts[step + 1, row, variable] = slope
                else:
                    readings[step, row - moving, variable] = slope
