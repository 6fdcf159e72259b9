"""Sets c + C·r₀ + B·r that turn with the flow, against the wrapping effect (Lohner, 1987).

C carries the first box r₀ exactly as the linearised flow does. All later errors go into r, whose
orthogonal frame B follows the directions in which they are stretched.
"""

from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ONE, ZERO, Floats, get, put
from intervalobs.arithmetic.rounding import add_down, add_up, div_up, mul_up
from intervalobs.compilation.decorators import inner
from intervalobs.expression.sweeps import add_product, clear
from intervalobs.flow.guessing import frames


class Doubleton(NamedTuple):
    vectors: Floats
    matrices: Floats


CENTRE, FIRST_BOX, ERRORS, IMAGE, _HULL, _NEXT_ERRORS, _VECTOR_COUNT = range(7)
JACOBIAN, _CARRIER, _FRAME, _MOVED, _INVERSE, _PRODUCT, _MATRIX_COUNT = range(7)


def allocate_doubleton(size: int) -> Doubleton:
    return Doubleton(np.zeros((_VECTOR_COUNT, size, 2)), np.zeros((_MATRIX_COUNT, size, size, 2)))


@inner
def _multiply(left: Floats, right: Floats, result: Floats) -> None:
    for i in range(len(left)):
        clear(result[i])
        for k in range(len(left)):
            for j in range(len(left)):
                add_product(result[i], j, get(left[i], k), get(right[k], j))


@inner
def _add_image(matrix: Floats, vector: Floats, total: Floats) -> None:
    for i in range(len(matrix)):
        for j in range(len(matrix)):
            add_product(total, i, get(matrix[i], j), get(vector, j))


@inner
def _set_identity(matrix: Floats) -> None:
    for i in range(len(matrix)):
        clear(matrix[i])
        put(matrix[i], i, ONE)


@inner
def _split(table: Floats, row: int) -> tuple[float, float]:
    """Take the midpoint out of an entry, and return it as a thin interval."""
    middle = pairs.midpoint(get(table, row))
    put(table, row, pairs.subtract(get(table, row), (middle, middle)))
    return middle, middle


@inner
def reset(shape: Doubleton, box: Floats) -> None:
    pairs.copy_rows(box, shape.vectors[FIRST_BOX])
    clear(shape.vectors[ERRORS])
    _set_identity(shape.matrices[_CARRIER])
    _set_identity(shape.matrices[_FRAME])
    for i in range(len(box)):
        put(shape.vectors[CENTRE], i, _split(shape.vectors[FIRST_BOX], i))


@inner
def _invert_frame(frame: Floats, inverse: Floats, product: Floats) -> None:
    """Enclose the inverse of the guessed frame B, whose entries are the lower ends in `frame`.

    With δ = ‖I - B′B‖∞ < 1, B⁻¹ is within δ/(1 - δ) times B's largest entry of B′.
    A guess that is not nearly orthogonal is replaced by the identity.
    """
    size = len(frame)
    skew = 0.0
    largest = 0.0
    is_finite = True
    for i in range(size):
        for j in range(size):
            frame[j, i, 1] = frame[j, i, 0]
            put(inverse[i], j, get(frame[j], i))
            largest = max(largest, abs(frame[j, i, 0]))
            is_finite &= abs(frame[j, i, 0]) < 2.0
    _multiply(inverse, frame, product)
    for i in range(size):
        row = 0.0
        for j in range(size):
            row = add_up(
                row, pairs.magnitude(pairs.subtract(get(product[i], j), ONE if i == j else ZERO))
            )
        skew = max(skew, row)
    if not (is_finite and skew < 1e-6):
        _set_identity(frame)
        _set_identity(inverse)
        return
    doubt = mul_up(div_up(skew, add_down(1.0, -skew)), largest)
    for i in range(size):
        for j in range(size):
            put(inverse[i], j, pairs.add(get(inverse[i], j), (-doubt, doubt)))


@inner
def advance(shape: Doubleton, box: Floats) -> None:
    """Map the set to IMAGE + JACOBIAN·(x - c), the mean value form, and narrow `box` to that."""
    vectors, matrices = shape.vectors, shape.matrices
    size = len(box)
    new_errors = vectors[IMAGE]
    hull = vectors[_HULL]
    moved = matrices[_MOVED]
    pairs.copy_rows(new_errors, hull)
    _multiply(matrices[JACOBIAN], matrices[_CARRIER], moved)
    _add_image(moved, vectors[FIRST_BOX], hull)
    # The new c and C are midpoints. What they leave out joins the new errors.
    for i in range(size):
        put(vectors[CENTRE], i, _split(new_errors, i))
        for j in range(size):
            put(matrices[_CARRIER, i], j, _split(moved[i], j))
    _add_image(moved, vectors[FIRST_BOX], new_errors)
    _multiply(matrices[JACOBIAN], matrices[_FRAME], moved)
    _add_image(moved, vectors[ERRORS], hull)
    frames.choose_frame(moved, vectors[ERRORS], matrices[_FRAME])
    _invert_frame(matrices[_FRAME], matrices[_INVERSE], matrices[_PRODUCT])
    # Any error e equals B·(B⁻¹·e), so it is carried exactly in any invertible frame.
    _multiply(matrices[_INVERSE], moved, matrices[_PRODUCT])
    clear(vectors[_NEXT_ERRORS])
    _add_image(matrices[_PRODUCT], vectors[ERRORS], vectors[_NEXT_ERRORS])
    _add_image(matrices[_INVERSE], new_errors, vectors[_NEXT_ERRORS])
    pairs.copy_rows(vectors[_NEXT_ERRORS], vectors[ERRORS])
    for i in range(size):
        put(box, i, pairs.intersect(get(box, i), get(hull, i)))
