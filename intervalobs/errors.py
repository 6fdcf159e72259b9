"""The exceptions and the warning that intervalobs raises on purpose."""


class InputError(ValueError):
    """A value, key or file that cannot be used. The message names the cause and the fix."""


class InputWarning(UserWarning):
    """Part of an input was left out, or was read in a way that is worth checking."""


class UndecidableError(TypeError):
    """A question about an interval that is true for some of its points and false for others."""


class TracingError(TypeError):
    """A function did something that cannot be recorded as a formula."""


class RoundingModeError(RuntimeError):
    """The processor is not in the floating-point mode that every proof here assumes."""


def require_result(value: object, kind: type, makers: str) -> None:
    """Refuse anything but a `kind`, and say what makes one."""
    if not isinstance(value, kind):
        raise InputError(f"cannot use this {type(value).__name__}; give the result of {makers}")
