"""A claim, what was printed about it, what was found, and the verdict that follows."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from intervalobs.arithmetic.exact import format_lower, format_upper
from intervalobs.arithmetic.interval import Interval
from intervalobs.certificates.result import Certificate, Verdict

# A dash and not a hyphen, which a spreadsheet would take for the start of a formula.
NOT_PRINTED = "—"


@dataclass(frozen=True)
class Finding:
    claim: str
    printed: str
    found: str
    verdict: str
    """A `Verdict` if verified; "seen" or "not seen" if only simulated."""
    basis: str = "verified"


def enclosure(value: Interval | None, digits: int = 7) -> str:
    """Rounded outward."""
    if value is None:
        return NOT_PRINTED
    if value.ndim:
        return " ".join(enclosure(item, digits) for item in value)
    return f"[{format_lower(value.lo, digits)}, {format_upper(value.hi, digits)}]"


def decide(holds: bool, fails: bool) -> Verdict:
    if holds:
        return Verdict.PROVED
    return Verdict.REFUTED if fails else Verdict.UNDECIDED


def certified(claim: str, printed: str, result: Certificate, label: str = "") -> Finding:
    """The certificate's own verdict, with its value if there is a `label` for one."""
    has_value = label and result.value is not None
    found = f"{label} {enclosure(result.value)}" if has_value else result.detail
    return Finding(claim, printed, found, result.verdict)


def enclosed(claim: str, result: Certificate | Interval, digits: int = 7) -> Finding:
    """A figure that the paper does not print."""
    if isinstance(result, Interval):
        return Finding(claim, NOT_PRINTED, enclosure(result, digits), Verdict.PROVED)
    return Finding(claim, NOT_PRINTED, enclosure(result.value, digits), result.verdict)


def compared(claim: str, printed: str, value: Interval, digits: int = 7) -> Finding:
    """Printed numbers are right if within a unit of their last digit, as the papers truncate."""
    texts: Sequence[str] = printed.split(", ")
    holds, fails = True, False
    for text, item in zip(texts, value if value.ndim else [value], strict=True):
        unit = Fraction(10) ** int(Decimal(text).as_tuple().exponent)
        low, high = Fraction(text) - unit, Fraction(text) + unit
        holds &= low <= item.lo and item.hi <= high
        fails |= item.hi < low or high < item.lo
    return Finding(claim, printed, enclosure(value, digits), decide(holds, fails))
