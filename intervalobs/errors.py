"""The exceptions that intervalobs raises on purpose."""


class InputError(ValueError):
    """A value, key or file that cannot be used. The message names the cause and the fix."""


class UndecidableError(TypeError):
    """A question about an interval that is true for some of its points and false for others."""


class TracingError(TypeError):
    """A function did something that cannot be recorded as a formula."""


class RoundingModeError(RuntimeError):
    """The processor is not in the floating-point mode that every proof here assumes."""
