"""Codac 2: contract to a fixpoint with centred forms, and bisect the boxes that set the hull."""

import heapq
import itertools
import math
import time

import codac

from benchmarks.measurement import Bounds, Measurement, measure
from benchmarks.window import Window

LONGEST_VECTOR = 10
"""Codac 2.1.2 crashes on a longer list of formulas."""


def bound_last_state(window: Window, form: str, width: float, seconds: float) -> Measurement:
    """Refine until every age is within `width`. Building the contractors is not timed."""
    problem = FORMS[form](window)
    return measure(lambda: _refine(*problem, width, seconds))


def _nested(window: Window):
    """The first state and the deviations are the variables. Formulas grow with every step."""
    steps, has_deviations = len(window.catch), window.recruitment_factor != (1, 1)
    sides = [[0, most] for most in window.prior_upper]
    sides += [list(window.recruitment_factor)] * steps * has_deviations
    z = codac.VectorVar(len(sides))

    def recruit(step, spawning):
        recruits = window.recruits(spawning, codac.exp)
        return z[window.ages + step] * recruits if has_deviations else recruits

    catches, last = _unroll(window, z, recruit)
    contractor = _inverse(z, catches, window.true_catch_ranges)
    return _assemble(z, sides, contractor, last, len(sides))


def _lifted(window: Window):
    """Each recruitment is a variable, so each step's constraints stay short."""
    steps, has_deviations = len(window.catch), window.recruitment_factor != (1, 1)
    sides = [[0, most] for most in window.prior_upper] + [[0, window.most_recruits]] * steps
    z, laws = codac.VectorVar(len(sides)), []
    factor = codac.Interval(*window.recruitment_factor)

    def recruit(step, spawning):
        recruits = z[window.ages + step]
        laws.append(recruits - factor * window.recruits(spawning, codac.exp))
        return recruits

    catches, last = _unroll(window, z, recruit)
    # One contractor for the whole window acts as a Newton step, but only pays on short windows.
    contractor, group = None, steps if 2 * steps <= LONGEST_VECTOR else 1
    for first in range(0, steps, group):
        part = slice(first, first + group)
        allowed = window.true_catch_ranges[part] + [(0, 0)] * len(laws[part])
        inverse = _inverse(z, catches[part] + laws[part], allowed)
        contractor = inverse if contractor is None else contractor & inverse
    return _assemble(z, sides, contractor, last, len(sides) if has_deviations else window.ages)


FORMS = {"nested": _nested, "lifted": _lifted}


def _unroll(window: Window, z, recruit):
    start = [z[age] for age in range(window.ages)]
    return window.unroll(start, recruit, window.rates(codac.Interval, codac.exp))


def _function(z, formulas):
    if len(formulas) <= LONGEST_VECTOR:
        return codac.AnalyticFunction([z], formulas)
    # A longer vector is a sum of short ones, each moved into place by a matrix.
    parts = []
    for first in range(0, len(formulas), LONGEST_VECTOR):
        short = formulas[first : first + LONGEST_VECTOR]
        place = [[float(i == first + j) for j in range(len(short))] for i in range(len(formulas))]
        parts.append(codac.Matrix(place) * codac.vec(*short))
    return codac.AnalyticFunction([z], sum(parts[1:], parts[0]))


def _inverse(z, formulas, ranges):
    allowed = codac.IntervalVector([list(ends) for ends in ranges])
    return codac.CtcInverse(_function(z, formulas), allowed, with_centered_form=True)


def _assemble(z, sides, contractor, last, free_count: int):
    predict = _function(z, last)
    return codac.IntervalVector(sides), codac.CtcFixpoint(contractor), predict, free_count


def _refine(prior, contractor, predict, free_count: int, width: float, seconds: float) -> Bounds:
    deadline, ages = time.process_time() + seconds, predict.output_size()
    scales = [prior[i].diam() for i in range(free_count)]
    # One heap for each face of the hull, with the outermost box on top.
    faces, boxes, keys = [[] for _ in range(2 * ages)], {}, itertools.count()

    def add(box):
        box = contractor.contract(box)
        if not box.is_empty():
            key, image = next(keys), predict.eval(box)
            boxes[key] = box
            for age in range(ages):
                heapq.heappush(faces[age], (image[age].lb(), key))
                heapq.heappush(faces[ages + age], (-image[age].ub(), key))

    add(codac.IntervalVector(prior))
    for turn in itertools.cycle(faces):
        if not boxes:
            return Bounds([math.nan] * ages, [math.nan] * ages, False)
        for face in faces:
            while face[0][1] not in boxes:
                heapq.heappop(face)
        ends = [face[0][0] for face in faces]
        hull = Bounds(ends[:ages], [-end for end in ends[ages:]], True)
        if max(hull.widths) <= width:
            return hull
        if time.process_time() > deadline:
            return hull._replace(is_finished=False)
        box = boxes.pop(turn[0][1])
        widest = max(range(free_count), key=lambda i: box[i].diam() / scales[i])
        for half in box.bisect(widest):
            add(half)
