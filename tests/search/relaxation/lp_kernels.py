"""Entry points to the relaxation's inner functions."""

from intervalobs.compilation.decorators import kernel
from intervalobs.search.relaxation.guessing import local_search
from intervalobs.search.relaxation.proving import contraction, safe_bound


@kernel
def bound_by_lp(work, forms, lp, ranges, node, side, stop):
    return contraction.bound_by_lp(work, forms, lp, ranges, node, side, stop)


@kernel
def lower_bound(forms, lp, node, sign, ray, residuals):
    return safe_bound.lower_bound(forms, lp, node, sign, ray, residuals)


@kernel
def propagate(work, lp, ranges):
    return contraction.propagate(work, lp, ranges)


@kernel
def descend(work, forms, lp, trial, ranges, objective, margin, stop):
    return local_search.descend(work, forms, lp, trial, ranges, objective, margin, stop)


@kernel
def measure_errors(work, values, ranges):
    return local_search.measure_errors(work, values, ranges)
