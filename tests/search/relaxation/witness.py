"""A check from inside: no step of the search may exclude a trajectory that is known to be real.

The loops of the search run as Python, and call its compiled steps through the checks here. So
the library has no hook for this, and its own runs pay nothing.
"""

import contextlib
from collections import Counter
from unittest import mock

import numpy as np
from flint import acb, arb

import intervalobs as iob
from intervalobs.compilation.plain import as_plain
from intervalobs.expression import operators as ops
from intervalobs.search.relaxation import solver, stages
from intervalobs.search.relaxation.guessing import progress
from intervalobs.search.relaxation.planning.plan import COLUMN, FIXED, UNUSED
from intervalobs.search.relaxation.proving import branching, contraction, root
from tests.search.relaxation import lp_kernels


def _integer_power(x, exponent):
    product = arb(1)
    for _ in range(abs(exponent)):
        product *= x
    return product if exponent > 0 else 1 / product


ARB_OPERATORS = {
    ops.ADD: lambda x, y: x + y,
    ops.SUBTRACT: lambda x, y: x - y,
    ops.MULTIPLY: lambda x, y: x * y,
    ops.DIVIDE: lambda x, y: x / y,
    ops.REAL_POWER: lambda x, y: x**y,
    ops.MINIMUM: lambda x, y: x.min(y),
    ops.MAXIMUM: lambda x, y: x.max(y),
    ops.COPY: lambda x, _: x,
    ops.NEGATE: lambda x, _: -x,
    ops.SQRT: lambda x, _: x.sqrt(),
    ops.EXP: lambda x, _: x.exp(),
    ops.LOG: lambda x, _: x.log(),
    ops.SIN: lambda x, _: x.sin(),
    ops.COS: lambda x, _: x.cos(),
    ops.TANH: lambda x, _: x.tanh(),
    ops.TAN: lambda x, _: x.tan(),
    ops.ARCTAN: lambda x, _: x.atan(),
    ops.SINH: lambda x, _: x.sinh(),
    ops.ARCSINH: lambda x, _: x.asinh(),
    ops.COSH: lambda x, _: x.cosh(),
    ops.EXPM1: lambda x, _: x.expm1(),
    ops.LOG1P: lambda x, _: x.log1p(),
    ops.ARCTANH: lambda x, _: x.atanh(),
    ops.ARCCOSH: lambda x, _: x.acosh(),
    ops.ARCSIN: lambda x, _: x.asin(),
    ops.ARCCOS: lambda x, _: x.acos(),
    ops.ARCTAN2: arb.atan2,
    ops.WRAP: lambda x, _: arb.atan2(x.sin(), x.cos()),
    ops.SINHC: lambda x, _: acb(0, x).sinc().real,
    ops.ABS: lambda x, _: abs(x),
}


def evaluate_in_arb(code, leaf):
    """Every node of a tape as a ball. `leaf(node)` gives the constants and variables."""
    values = []
    for node, (op, left, right, exponent) in enumerate(code.tolist()):
        if op in (ops.CONSTANT, ops.VARIABLE):
            values.append(leaf(node))
        elif op == ops.INTEGER_POWER:
            values.append(_integer_power(values[left], exponent))
        else:
            values.append(ARB_OPERATORS[op](values[left], values[right]))
    return values


class ExcludedError(AssertionError):
    """The search lost the real trajectory."""


class Witness:
    """The value of each node of a plan along one real trajectory, between neighbouring doubles."""

    def __init__(self, values):
        self.values = values
        self.checks = Counter()

    def is_inside(self, ranges):
        return bool(np.all((ranges[:, 0] <= self.values.lo) & (self.values.hi <= ranges[:, 1])))

    def require_ranges(self, ranges):
        self.checks["ranges"] += 1
        outside = (self.values.hi < ranges[:, 0]) | (ranges[:, 1] < self.values.lo)
        if outside.any():
            raise ExcludedError(f"the ranges of nodes {np.flatnonzero(outside)} exclude it")

    def require_rows(self, rows):
        self.checks["rows"] += len(rows)
        total = sum(
            self.values[rows[node]] * np.array(rows[weight])
            for node, weight in (("first", "a"), ("second", "b"), ("third", "c"))
        )
        outside = (total.hi < rows["drawn_lo"]) | (rows["drawn_hi"] < total.lo)
        if outside.any():
            raise ExcludedError(f"rows {np.flatnonzero(outside)} exclude it")

    def require_forms(self, forms, role, targets):
        columns = self.values[role == COLUMN]
        for node in {*np.flatnonzero(role != UNUSED), *targets} - {*np.flatnonzero(role == FIXED)}:
            self.checks["forms"] += 1
            entries = slice(forms.start[node], forms.start[node + 1])
            terms = iob.Interval(*forms.coefficient[entries].T) * columns[forms.column[entries]]
            if ((terms.sum() + iob.Interval(*forms.offset[node])) & self.values[node]).is_empty:
                raise ExcludedError(f"the form of node {node} excludes it")

    def require_kept(self, is_kept, what):
        self.checks[what] += 1
        if not is_kept:
            raise ExcludedError(f"it was in a discarded {what}")

    @contextlib.contextmanager
    def watching(self, *, is_compiled=True):
        """Unless `is_compiled`, the steps run as Python too, and their parts can be replaced."""
        inner = lp_kernels if is_compiled else contraction
        refine = branching._refine

        def propagate(work, lp, ranges):
            was_inside = self.is_inside(ranges)
            is_possible = inner.propagate(work, lp, ranges)
            if was_inside:
                self.require_kept(is_possible, "box")
                self.require_ranges(ranges)
                self.require_rows(lp.rows)
            return is_possible

        def bound_by_lp(work, forms, lp, ranges, objective, accuracy, stop):
            was_inside = self.is_inside(ranges)
            outcome = inner.bound_by_lp(work, forms, lp, ranges, objective, accuracy, stop)
            if was_inside:
                self.require_kept(outcome != contraction.NO_POINT, "box")
                self.require_ranges(ranges)
                self.require_rows(lp.rows)
            return outcome

        def checked_refine(work, forms, lp, trial, search, ranges, *more):
            was_inside = self.is_inside(ranges)
            is_left, split, at = refine(work, forms, lp, trial, search, ranges, *more)
            if was_inside:
                self.require_kept(is_left, "leaf")
                self.require_ranges(ranges)
            return is_left, split, at

        def run_stage(worker, stage, target, side):
            is_possible = as_plain(stages.run_stage.py_func)(worker, stage, target, side)
            self.require_kept(is_possible, "window")
            self.require_ranges(worker.search.ranges)
            if stage == stages.SET_UP:
                self.require_forms(worker.forms, worker.role, worker.search.targets)
            return is_possible

        steps = {"propagate": propagate, "bound_by_lp": bound_by_lp}
        searches = lp_kernels if is_compiled else progress
        guesses = {"descend": searches.descend, "measure_errors": searches.measure_errors}
        with (
            mock.patch.multiple(root, **steps),
            mock.patch.multiple(branching, _refine=checked_refine, **steps),
            mock.patch.multiple(progress, **guesses),
            mock.patch.object(solver, "run_stage", run_stage),
        ):
            yield
