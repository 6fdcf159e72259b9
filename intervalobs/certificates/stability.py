"""Lyapunov's indirect method: the stability of a rest point, from its linearisation."""

import functools
import math
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import acb_mat, arb_mat

from intervalobs.arithmetic.balls import at_precision
from intervalobs.arithmetic.interval import Interval
from intervalobs.certificates.common_lyapunov import prove_decay_rate
from intervalobs.certificates.result import Certificate, Verdict
from intervalobs.expression import operators as ops
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.precise import to_ball

_PRECISION = 200


def smooth_slopes(function: TracedFunction, box: Interval) -> Interval:
    """The Jacobian, or the whole line at a kink, where eigenvalues do not decide stability."""
    slopes = function.jacobian(box)
    return slopes if function.enclose(box)[1] == ops.SMOOTH else Interval.entire(slopes.shape)


def judge_stability(
    claim: str, slopes: Interval, gain: Sequence[Any] = (), seen: Sequence[Any] = ()
) -> Certificate:
    """For the matrix slopes - gain·seen′. Large gains would lose too much if rounded to doubles."""
    if not np.isfinite(slopes.to_pairs()).all():
        return Certificate(claim, Verdict.UNDECIDED, "the field is not proved smooth there")
    matrix = arb_mat(slopes.to_arb())
    if gain:
        rows = [[(to_ball(g, _PRECISION) * to_ball(c, _PRECISION)).arb for c in seen] for g in gain]
        matrix = at_precision(_PRECISION, operator.sub, matrix, arb_mat(rows))
    abscissa = _spectral_abscissa(matrix)
    if abscissa is not None and abscissa.lo > 0:
        detail = "unstable: an eigenvalue has this positive real part"
        return Certificate(claim, Verdict.REFUTED, detail, abscissa)
    if abscissa is None:
        rounded = Interval.from_arb(matrix.tolist())
        rate = prove_decay_rate(rounded[None]) if np.isfinite(rounded.to_pairs()).all() else None
        abscissa = None if rate is None else Interval(-math.inf, -rate)
    if abscissa is not None and abscissa.hi < 0:
        detail = "locally only: the value holds the greatest real part of an eigenvalue"
        return Certificate(claim, Verdict.PROVED, detail, abscissa)
    detail = "the eigenvalues could not be told from the imaginary axis"
    return Certificate(claim, Verdict.UNDECIDED, detail, abscissa)


def _spectral_abscissa(matrix: Any) -> Interval | None:
    """Enclose the greatest real part of an eigenvalue; None if Arb cannot tell them apart."""
    # With `nonstop`, eigenvalues that cannot be isolated are NaN.
    solve = functools.partial(acb_mat(matrix).eig, multiple=True, nonstop=True)
    values = at_precision(_PRECISION, solve)
    if not all(value.is_finite() for value in values):
        return None
    return Interval.from_arb([value.real for value in values]).max()
