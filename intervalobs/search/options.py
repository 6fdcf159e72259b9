"""Checks on the options that the searches share."""

import numbers
import sys

from intervalobs.errors import InputError

# The kernels count in 64 bits.
_LARGEST_COUNT = 2**63 - 1
# Steps take memory at once, and the ways to place outliers are counted before they are limited.
_LIMITS = {"steps": 100_000, "inputs": 100_000, "outliers": 200}
_MOST_SHOWN_BITS = 128


def require_tolerance(value: object, name: str = "tolerance", *, allow_zero: bool = False) -> None:
    if isinstance(value, numbers.Real) and not value < 0:
        try:
            number = float(value)
        except OverflowError:
            number = float("inf")
        if 0 < number <= sys.float_info.max or (number == 0 and allow_zero):
            return
    raise InputError(f"{name} is {_shown(value)}; give a finite number above 0")


def require_count(value: object, name: str, least: int) -> None:
    """`name` is a keyword or its flag, and decides the upper limit."""
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} is {_shown(value)}; give a whole number of at least {least}")
    most = _LIMITS.get(name.removeprefix("--"))
    if most is not None and int(value) > most:
        raise InputError(f"{name} is {_shown(value)} and the limit is {most}; give a smaller one")
    # A seed counts nothing.
    if int(value) > _LARGEST_COUNT and name != "seed":
        raise InputError(f"{name} is {_shown(value)}, which is too large; give a smaller one")


def require_budget(value: object) -> None:
    if value is not None:
        require_count(value, "budget", 0)


def _shown(value: object) -> str:
    """Python refuses to print a whole number of thousands of digits."""
    if isinstance(value, numbers.Rational):
        longest = max(abs(int(value.numerator)), int(value.denominator))
        if longest.bit_length() > _MOST_SHOWN_BITS:
            return "a number of over 38 digits"
    return repr(value)
