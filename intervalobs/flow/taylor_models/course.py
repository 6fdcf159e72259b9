"""Follow one box through all the times, as one polynomial."""

import math
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.float_errors import magnitude_sums, rounded_down, sum_up
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.flow.guessing.step_size import SHORTEST_STEP
from intervalobs.flow.path import Path
from intervalobs.flow.taylor_models import ranges, sets
from intervalobs.flow.taylor_models.basis import make_basis
from intervalobs.flow.taylor_models.guessing import shapes, spans, work
from intervalobs.flow.taylor_models.programme import Programme
from intervalobs.flow.taylor_models.step import LONGEST_SPAN, Fit, Step

_HALVINGS = 40
_SIGNS = np.array([-1.0, 1.0])


class Course(NamedTuple):
    path: Path
    attained: Floats
    """times × states × 2. Some solution is at most the first, and some at least the second."""
    shape: shapes.Shape
    work: float
    """In steps of the budget."""


class _ProvedStep(NamedTuple):
    step: Step
    fit: Fit
    distance: Floats
    start: float
    end: float

    def in_units(self, times: Floats) -> Floats:
        """For (lo, hi) rows of times that lie within the step."""
        spans = (Interval.unchecked(times[:, 0], times[:, 1]) - self.start) / self.step.unit
        return np.clip(spans.to_pairs(), 0.0, self.fit.span)


class Follower:
    """Bounds the first `shown` states. `times` holds intervals, of which the first is a point."""

    def __init__(
        self,
        programme: Programme,
        box: Floats,
        degree: int,
        times: Floats,
        shown: int,
        tolerance: float,
        most_work: float,
    ) -> None:
        self._programme, self._times, self._shown = programme, times, shown
        self._tolerance, self._most_work = tolerance, most_work
        sides = sets.wide_sides(box)
        self._basis = make_basis(len(sides), len(box), degree)
        self._room = ranges.allocate_room(self._basis, len(sides), work.MOST_BOXES)
        self._set = sets.from_box(box, sides, self._basis)
        self._watch = shapes.Watch(self._basis, len(box))
        self._ends = np.full((len(times), shown, 2), ENTIRE)
        self._tubes = np.full((len(times) - 1, shown, 2), (math.inf, -math.inf))
        self._attained = np.full(self._ends.shape, (math.inf, -math.inf))
        self._ends[0] = self._latest = box[:shown]
        self._count = 1
        self._reaches = [0.0] * len(programme.calls)
        self._work = work.Work(programme, self._basis)

    # Overflow only makes a step fail, since every bound is checked to be finite.
    @np.errstate(all="ignore")
    def run(self) -> Course:
        times = self._times
        now = float(times[0, 1])
        length = (times[-1, 1] - now) / 64
        while self._count < len(times) and self._spent() < self._most_work:
            self._watch.note(self._set.polynomial)
            proved = None if self._watch.is_lost(self._set.radii) else self._prove(now, length)
            if proved is None or not self._cross(proved):
                break
            now, length, self._reaches = proved.end, proved.end - now, proved.fit.reaches
        self._tubes[self._count - 1 :] = ENTIRE
        path = Path(self._ends, self._tubes, self._count, now)
        return Course(path, self._attained, self._watch.shape(), self._spent())

    def _spent(self) -> float:
        return self._work.total(int(self._room.evaluations[0]))

    def _prove(self, now: float, last_length: float) -> _ProvedStep | None:
        times = self._times
        step = Step(self._programme, self._basis, self._set, last_length, self._reaches)
        self._work.steps += 1
        if not step.is_finite:
            return None
        span, allowed = spans.first_span(step.state_norms, self._set.radii, LONGEST_SPAN / 2)
        span = min(span, 1.01 * (times[-1, 1] - now) / step.unit)
        fit = step.fit(span)
        for _ in range(_HALVINGS):
            self._work.fits += 1
            if not span * step.unit > SHORTEST_STEP * now:
                return None
            is_fine = fit is not None and np.all(fit.defect * span * step.unit <= allowed)
            shorter = None if is_fine else step.fit(span / 2)
            if fit is not None and (
                shorter is None
                or not spans.gains(fit.defect, shorter.defect, allowed / (span * step.unit))
            ):
                distance = step.distance(fit)
                if distance is not None:
                    end = self._end_before(rounded_down(now + rounded_down(span * step.unit)))
                    return _ProvedStep(step, fit, distance, now, end) if end > now else None
            span /= 2
            fit = shorter or step.fit(span)
        return None

    def _end_before(self, latest: float) -> float:
        """No step ends inside one of the times, so that each time lies within one step."""
        times = self._times
        following = np.searchsorted(times[:, 1], latest, side="right")
        return float(times[-1, 1] if following == len(times) else min(latest, times[following, 0]))

    def _cross(self, proved: _ProvedStep) -> bool:
        """Bound the solutions during the step, and move the set to its end."""
        step, fit, shown = proved.step, proved.fit, self._shown
        wanted = self._times[self._count : np.searchsorted(self._times[:, 1], proved.end, "right")]
        parts = spans.chord_count(step.sag(fit, 0.0, fit.span)[:shown], fit.spreads[:shown])
        stops, is_wanted = _stops(proved.start, proved.end, parts, wanted)
        earlier = 0.0
        for time, is_end in zip(proved.in_units(stops), is_wanted, strict=True):
            self._work.stops += 1
            image, error = step.at(fit, time)
            slack = sum_up(error, proved.distance)
            # With this, no sum in the bounds on a polynomial or its slopes can overflow.
            if not np.all(magnitude_sums(image) + slack < 1e300):
                return False
            if self._count == len(self._times):
                continue
            bounds, attained = self._bound(image[:shown], slack[:shown], is_end)
            # p stays near its chord, whose ends are within both bounds, and a solution near p.
            stray = sum_up(step.sag(fit, earlier, time[1]), proved.distance)[:shown]
            lowest = -sum_up(-np.minimum(bounds[:, 0], self._latest[:, 0]), stray)
            highest = sum_up(np.maximum(bounds[:, 1], self._latest[:, 1]), stray)
            tube = self._tubes[self._count - 1]
            tube[:, 0], tube[:, 1] = np.minimum(tube[:, 0], lowest), np.maximum(tube[:, 1], highest)
            if is_end:
                self._ends[self._count], self._attained[self._count] = bounds, attained
                self._count += 1
            self._latest, earlier = bounds, time[0]
        self._set = sets.advance(self._set, image, slack)
        return bool(np.isfinite(self._set.radii).all())

    def _bound(self, image: Floats, slack: Floats, is_end: bool) -> tuple[Floats, Floats]:
        """The bounds, and how far solutions reach. Each is found as a maximum, of -p or p."""
        count = len(self._basis.parents)
        rest = sum_up(slack, magnitude_sums(image[:, count:]))[:, None]
        reach = magnitude_sums(image[:, 1:count])[:, None]
        found = np.full((len(image), 2, 2), -math.inf)
        found[..., ranges.PROVED] = sum_up(image[:, :1] * _SIGNS, reach)
        gaps = np.repeat(reach * (0.4 * self._tolerance if is_end else 0.01) + rest / 8, 2, axis=1)
        if is_end:
            chosen = np.ones(gaps.shape, dtype=bool)
            times_left = len(self._times) - self._count
            boxes = self._work.boxes(self._most_work - self._spent(), times_left)
        else:
            # The plain bound will do for a tube, unless it is both loose and a new extreme.
            curved = np.abs(image[:, 1 + len(self._room.centre) : count]).sum(axis=1)[:, None]
            is_extreme = found[..., ranges.PROVED] > self._tubes[self._count - 1] * _SIGNS
            chosen, boxes = is_extreme & (curved > gaps), work.FEW_BOXES
        polynomials = (image[:, None, :count] * _SIGNS[:, None])[chosen]
        closer = np.empty((len(polynomials), 2))
        ranges.bound_maxima(polynomials, self._basis, gaps[chosen], boxes, self._room, closer)
        found[chosen] = closer
        attained = rounded_down(found[..., ranges.ATTAINED] - rest)
        return sum_up(found[..., ranges.PROVED], rest) * _SIGNS, attained * _SIGNS


def _stops(start: float, end: float, parts: int, wanted: Floats) -> tuple[Floats, list[bool]]:
    """The wanted times, with points between them where they are far apart, and then the end."""
    stops, is_wanted = [], []
    length = end - start
    goals = [*wanted.tolist(), *([] if len(wanted) and wanted[-1, 0] == end else [[end, end]])]
    for index, (lo, hi) in enumerate(goals):
        count = min(math.ceil((lo - start) / length * parts), parts)
        between = [min(start + (lo - start) * k / count, lo) for k in range(1, count)]
        stops += [*([time, time] for time in between), [lo, hi]]
        is_wanted += [False] * len(between) + [index < len(wanted)]
        start = hi
    return np.array(stops), is_wanted
