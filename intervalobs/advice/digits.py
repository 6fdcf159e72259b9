"""Efforts and catches are tried as short exact decimals, which a user can type again."""

import decimal
from fractions import Fraction


def three_digits(value: Fraction, *, upward: bool = False) -> Fraction:
    rounding = decimal.ROUND_CEILING if upward else decimal.ROUND_FLOOR
    context = decimal.Context(prec=3, rounding=rounding)
    return Fraction(context.divide(value.numerator, value.denominator))
