"""Entry points to the relaxation's inner functions."""

import numpy as np

from intervalobs.compilation.decorators import kernel
from intervalobs.search.relaxation.guessing import local_search
from intervalobs.search.relaxation.proving import contraction, safe_bound
from intervalobs.search.relaxation.workspace import Forms

_BOUND, _DESCEND, _PROPAGATE = range(3)


@kernel
def _step(which, work, forms, lp, trial, ranges, objective, precision, stop):
    """These share most of their code, which would be compiled again for each separate kernel."""
    if which == _BOUND:
        return contraction.bound_by_lp(work, forms, lp, ranges, objective, precision[0], stop)
    if which == _DESCEND:
        is_found = local_search.descend(work, forms, lp, trial, ranges, objective, precision, stop)
        return int(is_found)
    return int(contraction.propagate(work, lp, ranges))


def _run(which, work, forms, lp, trial, ranges, objective, precision, stop):
    """Each other type of number would be compiled anew."""
    objective, precision = tuple(map(int, objective)), tuple(map(float, precision))
    return _step(which, work, forms, lp, trial, ranges, objective, precision, stop)


def bound_by_lp(work, forms, lp, ranges, objective, accuracy, stop):
    return _run(_BOUND, work, forms, lp, lp, ranges, objective, (accuracy, 0.0), stop)


def descend(work, forms, lp, trial, ranges, objective, precision, stop):
    return bool(_run(_DESCEND, work, forms, lp, trial, ranges, objective, precision, stop))


def propagate(work, lp, ranges):
    forms = Forms(np.empty(0, np.int64), np.empty(0, np.uint32), *[np.empty((0, 2))] * 2)
    stop = np.zeros(1, np.int64)
    return bool(_run(_PROPAGATE, work, forms, lp, lp, ranges, (0, 0), (0.0, 0.0), stop))


@kernel
def lower_bound(forms, lp, ranges, objective, ray, residuals):
    return safe_bound.lower_bound(forms, lp, ranges, objective, ray, residuals)


@kernel
def measure_errors(work, values, ranges, closeness):
    return local_search.measure_errors(work, values, ranges, closeness)
