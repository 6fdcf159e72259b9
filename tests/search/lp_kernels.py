"""Entry points to the relaxation's inner functions."""

from intervalobs.arithmetic.compilation import kernel
from intervalobs.search.relaxation import contraction, safe_bound


@kernel
def bound_by_lp(work, forms, lp, ranges, node, side, stop):
    return contraction.bound_by_lp(work, forms, lp, ranges, node, side, stop)


@kernel
def lower_bound(forms, lp, node, sign, ray, residuals):
    return safe_bound.lower_bound(forms, lp, node, sign, ray, residuals)
