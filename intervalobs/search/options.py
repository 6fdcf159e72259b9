"""Checks on the options that the searches share."""

import math
import numbers

from intervalobs.errors import InputError


def require_tolerance(value: object, name: str = "tolerance", *, allow_zero: bool = False) -> None:
    is_number = isinstance(value, numbers.Real)
    if not is_number or not 0 <= float(value) < math.inf or (value == 0 and not allow_zero):  # type: ignore[arg-type]
        raise InputError(f"{name} is {value!r}; give a finite number above 0")


def require_count(value: object, name: str, least: int) -> None:
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; give a whole number of at least {least}")


def require_budget(value: object) -> None:
    if value is not None:
        require_count(value, "budget", 0)
