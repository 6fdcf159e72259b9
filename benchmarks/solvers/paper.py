"""The algorithm of Guiro, Iggidr and Ngom (2009) as printed, on Arb and on pyinterval."""

import math
import sys
import time

from benchmarks.measurement import Bounds, Measurement, measure
from benchmarks.window import Window
from intervalobs.search.optimiser.baseline import bisect_as_printed


class _OutOfTimeError(Exception):
    pass


def on_arb(window: Window, width: float, seconds: float) -> Measurement:
    from flint import arb

    def ends(ball):
        if not ball.is_finite():
            return -math.inf, math.inf
        lower, upper = float(ball.lower()), float(ball.upper())
        return math.nextafter(lower, -math.inf), math.nextafter(upper, math.inf)

    def ball(lo, hi=None):
        return arb(lo) if hi is None else arb(lo).union(arb(hi))

    return _bound_last_state(window, width, seconds, ball, arb.exp, ends)


def on_pyinterval(window: Window, width: float, seconds: float) -> Measurement:
    from interval import imath, interval

    def ends(union):
        return union[0].inf, union[-1].sup

    return _bound_last_state(window, width, seconds, lambda *x: interval(x), imath.exp, ends)


def _bound_last_state(window: Window, width: float, seconds: float, number, exp, ends):
    """Minimise j_sh over the prior, and carry the boxes that are left to the last time."""
    rates = window.rates(number, exp)

    def unroll(box):
        start = [number(*side) for side in box]
        return window.unroll(start, lambda _, spawning: window.recruits(spawning, exp), rates)

    def solve():
        deadline = time.process_time() + seconds

        def enclose_cost(box):
            if time.process_time() > deadline:
                raise _OutOfTimeError
            # Squared by endpoints: a ball's square reaches below 0, and would prune far less.
            least = most = number(0.0)
            for catch, reported in zip(unroll(box)[0], window.catch, strict=True):
                lo, hi = ends(catch - reported)
                near, far = number(max(lo, -hi, 0.0)), number(min(max(-lo, hi), 1e150))
                least, most = least + near * near, most + far * far
            return ends(least)[0] / 2, ends(most)[1] / 2

        prior = [(0.0, most) for most in window.prior_upper]
        try:
            left, best, _ = bisect_as_printed(enclose_cost, prior, width, sys.maxsize)
        except _OutOfTimeError:
            return Bounds([0.0] * window.ages, [math.inf] * window.ages, False)
        boxes = [map(ends, unroll(box)[1]) for box, lower in left if lower <= best]
        ages = list(zip(*boxes, strict=True))
        lower = [min(lo for lo, _ in ranges) for ranges in ages]
        return Bounds(lower, [max(hi for _, hi in ranges) for ranges in ages], True)

    return measure(solve)
