"""Refuse to work in a floating-point mode that the proofs do not cover."""

import sys

from intervalobs.errors import RoundingModeError

# Variables, so that Python cannot fold the tests below when it compiles them.
_TINY = float.fromhex("0x1p-80")
_SMALLEST_NORMAL = sys.float_info.min


def require_default_float_mode() -> None:
    """Raise unless doubles round to nearest and keep their subnormals."""
    if 1.0 + _TINY != 1.0 - _TINY:
        raise RoundingModeError(
            "the processor's rounding mode is not round-to-nearest, so no bound can be proved; "
            "another library (Codac and IBEX do this) changed it: run that one in its own process"
        )
    if _SMALLEST_NORMAL / 2 * 2 != _SMALLEST_NORMAL:
        raise RoundingModeError(
            "the processor flushes subnormal numbers to zero, so no bound can be proved; "
            "a library built with -ffast-math switched that on: run it in its own process"
        )
