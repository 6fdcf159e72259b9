"""The frame in which Lohner's method carries its errors."""

import numpy as np

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, get
from intervalobs.compilation.decorators import inner


@inner
def choose_frame(moved: Floats, errors: Floats, frame: Floats) -> None:
    """Set the lower ends in `frame` by Gram-Schmidt on the moved frame, longest error first."""
    size = len(frame)
    for j in range(size):
        width = errors[j, 1] - errors[j, 0] + 1e-100
        for i in range(size):
            frame[i, j, 0] = pairs.midpoint(get(moved[i], j)) * width
    for j in range(size):
        longest, length = j, 0.0
        for column in range(j, size):
            norm = 0.0
            for i in range(size):
                norm = np.hypot(norm, frame[i, column, 0])
            if norm > length:
                longest, length = column, norm
        for i in range(size):
            unit = frame[i, longest, 0] / length
            frame[i, longest, 0] = frame[i, j, 0]
            frame[i, j, 0] = unit
        for column in range(j + 1, size):
            # The second projection removes what rounding left of the first.
            for _ in range(2):
                along = 0.0
                for i in range(size):
                    along += frame[i, j, 0] * frame[i, column, 0]
                for i in range(size):
                    frame[i, column, 0] -= along * frame[i, j, 0]
