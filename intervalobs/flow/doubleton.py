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


class Doubleton(NamedTuple):
    vectors: Floats
    matrices: Floats


CENTRE, FIRST_BOX, ERRORS, IMAGE, _SPARE, _OTHER = range(6)
JACOBIAN, _CARRIER, _FRAME, _MOVED, _INVERSE, _PRODUCT = range(6)


def allocate_doubleton(size: int) -> Doubleton:
    return Doubleton(np.zeros((6, size, 2)), np.zeros((6, size, size, 2)))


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
def _choose_frame(moved: Floats, errors: Floats, frame: Floats) -> None:
    """Gram-Schmidt in floats on the moved frame, longest error first. Any frame would be valid."""
    size = len(frame)
    for j in range(size):
        for i in range(size):
            frame[i, j, 0] = pairs.midpoint(get(moved[i], j)) * (
                errors[j, 1] - errors[j, 0] + 1e-100
            )
    for j in range(size):
        longest, length = j, 0.0
        for column in range(j, size):
            norm = 0.0
            for i in range(size):
                norm = np.hypot(norm, frame[i, column, 0])
            longest, length = (column, norm) if norm > length else (longest, length)
        for i in range(size):
            frame[i, longest, 0], frame[i, j, 0] = frame[i, j, 0], frame[i, longest, 0] / length
            frame[i, j, 1] = frame[i, j, 0]
        for twice in range(2 * (j + 1), 2 * size):
            column, along = twice // 2, 0.0
            for i in range(size):
                along += frame[i, j, 0] * frame[i, column, 0]
            for i in range(size):
                frame[i, column, 0] -= along * frame[i, j, 0]


@inner
def _invert_frame(frame: Floats, inverse: Floats, product: Floats) -> None:
    """With δ = ‖I - B′B‖∞ < 1, B⁻¹ is within δ/(1 - δ) times B's largest entry of B′."""
    size, skew, largest, is_finite = len(frame), 0.0, 0.0, True
    for i in range(size):
        for j in range(size):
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
    vectors, matrices, size = shape.vectors, shape.matrices, len(box)
    new_errors, hull, moved = vectors[IMAGE], vectors[_SPARE], matrices[_MOVED]
    pairs.copy_rows(new_errors, hull)
    _multiply(matrices[JACOBIAN], matrices[_CARRIER], moved)
    _add_image(moved, vectors[FIRST_BOX], hull)
    for i in range(size):
        put(vectors[CENTRE], i, _split(new_errors, i))
        for j in range(size):
            put(matrices[_CARRIER, i], j, _split(moved[i], j))
    _add_image(moved, vectors[FIRST_BOX], new_errors)
    _multiply(matrices[JACOBIAN], matrices[_FRAME], moved)
    _add_image(moved, vectors[ERRORS], hull)
    _choose_frame(moved, vectors[ERRORS], matrices[_FRAME])
    _invert_frame(matrices[_FRAME], matrices[_INVERSE], matrices[_PRODUCT])
    _multiply(matrices[_INVERSE], moved, matrices[_PRODUCT])
    clear(vectors[_OTHER])
    _add_image(matrices[_PRODUCT], vectors[ERRORS], vectors[_OTHER])
    _add_image(matrices[_INVERSE], new_errors, vectors[_OTHER])
    pairs.copy_rows(vectors[_OTHER], vectors[ERRORS])
    for i in range(size):
        put(box, i, pairs.intersect(get(box, i), get(hull, i)))
